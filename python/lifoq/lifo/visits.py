"""How many times a customer enters service."""

import math

from lifoq._checks import Floats
from lifoq._numerics.arrays import Complexes
from lifoq.lifo.rules import Kernel
from lifoq.results.count import Count, pgf_of
from lifoq.results.provenance import Provenance


class Visits(Count):
    """One more than the number of preemptions."""

    def __init__(self, provenance: Provenance, kernel: Kernel) -> None:
        self._provenance, self._kernel = provenance, kernel

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return 1.0, math.inf

    def _logsf_at(self, n: Floats) -> Floats:
        return self._kernel.log_sf(n - 1)

    def _logpmf_at(self, n: Floats) -> Floats:
        return self._kernel.log_pmf(n - 1)

    def _log_head_at(self, n: Floats) -> Floats:
        return self._kernel.log_cdf(n - 1)

    def _binomial_moments(self, order: int) -> Floats:
        return self._kernel.preemption_series(order)

    def _pgf(self, z: Complexes) -> Complexes:
        return z * pgf_of(self._kernel.native.transform("preemptions"), z)
