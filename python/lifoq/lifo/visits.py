"""How many times a customer enters service."""

import math

import numpy as np

from lifoq._checks import Floats
from lifoq.distributions.count import Count, pgf_of
from lifoq.distributions.origin import Origin
from lifoq.laws.interface import Complexes
from lifoq.lifo.rules import Rule


class Visits(Count):
    """One more than the number of preemptions."""

    def __init__(self, origin: Origin, rule: Rule) -> None:
        self._origin, self._rule = origin, rule

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return 1.0, math.inf

    def _logsf_at(self, n: Floats) -> Floats:
        return self._rule.log_sf(n - 1)

    def _pmf_at(self, n: Floats) -> Floats:
        return np.exp(self._rule.log_pmf(n - 1))

    def _binomial_moments(self, order: int) -> Floats:
        return self._rule.preemption_series(order)

    def _pgf(self, z: Complexes) -> Complexes:
        return z * pgf_of(self._rule.kernel.transform("preemptions"), z)
