"""What the rules share under which an interrupted service starts again."""

import math
from abc import abstractmethod

import numpy as np

from lifoq._checks import Floats
from lifoq._numerics import series
from lifoq._numerics.logspace import log_poisson_tail
from lifoq.lifo.rules.base import Kernel


class RepeatKernel(Kernel):
    """D is a geometric number of attempts that an arrival cut short, and then one that none did."""

    def joint_series(self, j: int, order: int) -> Floats:
        if j + order < 2:
            return (
                np.array([1.0, self.preemptions / self.rate][: order + 1]) if j == 0 else np.array([self.preemptions])
            )
        return self._attempt_series(j, order, final=True)

    def wasted_series(self, order: int) -> Floats:
        return self._attempt_series(0, order, final=False)

    @abstractmethod
    def _attempt_series(self, j: int, order: int, *, final: bool) -> Floats:
        """`joint_series`, with or without the final attempt."""

    def _log_cut_short(self, i: Floats, t: Floats) -> Floats:
        """log E[T^i / i!; T < t], for the time T to the next arrival."""
        return log_poisson_tail(i + 1, self.rate * t) - i * math.log(self.rate)


def attempts_series(final: Floats, cut_short: Floats, counted: Floats, j: int) -> Floats:
    """The coefficient of ζ^j in final / (1 - (cut_short - cut_short[0]) - ζ counted)."""
    retries = series.geometric(cut_short)
    total = series.product(final, retries)
    for _ in range(j):
        total = series.product(series.product(total, counted), retries)
    return total
