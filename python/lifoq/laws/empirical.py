"""The empirical law of observed durations."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks
from lifoq._checks import Floats
from lifoq.distributions.atomic import Atomic
from lifoq.distributions.decomposition import Decomposition


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Empirical(Atomic):
    """The law that gives each observed duration in ``samples`` the same weight.

    A ``timedelta64`` is taken in seconds. The law ends at the longest observation, which matters under
    restart: there the load rests on the longest services, and a short log may have missed them.
    """

    samples: Floats

    def __init__(self, samples: ArrayLike) -> None:
        checked = _checks.non_negative_vector("samples", samples)
        if not checked.any():
            state = "all 0" if checked.size else "empty"
            raise ValueError(f"samples is {state}; give at least one duration above 0")
        self._set(samples=checked.copy())

    @cached_property
    def _counted(self) -> tuple[Floats, Any]:
        return np.unique(self.samples + 0.0, return_counts=True)

    @cached_property
    def _decomposition(self) -> Decomposition:
        return Decomposition(self._counted[0], self._counted[1] / self.samples.size)

    @cached_property
    def _sums(self) -> tuple[Floats, Floats]:
        count, below = self.samples.size, np.cumsum(self._counted[1])
        return below / count, (count - below) / count
