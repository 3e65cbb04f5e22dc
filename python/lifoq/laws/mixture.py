"""Random choices among laws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks
from lifoq._frozen import Frozen
from lifoq.laws.blend import Blend
from lifoq.laws.convert import as_law
from lifoq.laws.exponential import Exponential
from lifoq.laws.law import Law


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Mixture(Frozen, Blend):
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


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Hyperexponential(Frozen, Blend):
    """An exponential service whose mean is one of ``means``, chosen with the matching one of ``probabilities``."""

    probabilities: tuple[float, ...]
    means: tuple[float, ...]

    def __init__(self, probabilities: ArrayLike, means: ArrayLike) -> None:
        checked = _checks.non_negative_vector("means", means).tolist()
        weights = _checks.probabilities("probabilities", probabilities, "means", len(checked))
        positive = tuple(_checks.positive(f"means[{index}]", mean) for index, mean in enumerate(checked))
        self._set(probabilities=tuple(weights.tolist()), means=positive)

    def _components(self) -> tuple[Sequence[float], Sequence[Law]]:
        return self.probabilities, [Exponential(mean=mean) for mean in self.means]
