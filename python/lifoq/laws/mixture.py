"""A finite mixture of any laws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks
from lifoq._frozen import Frozen
from lifoq.distributions.law import Law
from lifoq.distributions.mixture import MixtureBase
from lifoq.laws.convert import as_law


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Mixture(Frozen, MixtureBase):
    """A draw from one of ``laws``, chosen with the matching one of ``probabilities``.

    Each law may be anything that `as_law` takes.
    """

    laws: tuple[Law, ...]
    probabilities: tuple[float, ...]

    def __init__(self, laws: Sequence[Any], probabilities: ArrayLike) -> None:
        if not isinstance(laws, list | tuple | np.ndarray):
            raise TypeError(f"laws is {_checks.shown(laws)}; give a list of laws")
        if not len(laws):
            raise ValueError("laws is empty; give at least one law")
        weights = _checks.probabilities("probabilities", probabilities, "laws", len(laws))
        self._set(laws=tuple(map(as_law, laws)), probabilities=tuple(weights.tolist()))

    def _components(self) -> tuple[Sequence[float], Sequence[Law]]:
        return self.probabilities, self.laws
