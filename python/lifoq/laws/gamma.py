"""The gamma law."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifoq import _checks
from lifoq._checks import Floats
from lifoq.laws.continuous import Family
from lifoq.laws.law import Tail
from lifoq.laws.texture import SMOOTH, Texture


def log_poisson(count: Floats | float, mean: Floats) -> Floats:
    """log(mean^count exp(-mean) / count!), arranged so that a large count loses no digits."""
    from scipy.special import gammaln, xlogy

    k = np.maximum(count, 1000.0)
    excess = (mean - k) / k
    deviance = k * (np.where(excess > -0.5, np.log1p(excess), np.log(mean / k)) - excess)
    stirling = deviance - 0.5 * np.log(2 * np.pi * k) - 1 / (12 * k) + 1 / (360 * k**3)
    return np.where(np.less(count, 1000), xlogy(count, mean) - mean - gammaln(np.add(count, 1)), stirling)


@dataclass(frozen=True, eq=False, repr=False)
class Gamma(Family):
    """The gamma law, with density proportional to x^(shape - 1) exp(-x / scale)."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._set(shape=_checks.positive("shape", self.shape), scale=_checks.positive("scale", self.scale))

    @property
    def _tail(self) -> Tail:
        return Tail(1 / self.scale, -self.shape)

    @cached_property
    def _scale(self) -> float:
        return self.shape * self.scale if self.shape >= 1 else super()._scale

    @cached_property
    def _texture(self) -> Texture:
        # A broad gamma law cannot ring, so there is nothing to search for.
        return Texture(SMOOTH, pace=10 / self._scale) if 1 <= self.shape <= 5 else super()._texture

    def _logpdf(self, x: Floats) -> Floats:
        return log_poisson(self.shape - 1, x / self.scale) - math.log(self.scale)

    def _sf(self, x: Floats) -> Floats:
        from scipy.special import gammaincc

        return gammaincc(self.shape, x / self.scale)

    def _cdf(self, x: Floats) -> Floats:
        from scipy.special import gammainc

        return gammainc(self.shape, x / self.scale)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        from scipy.special import gammainccinv, gammaincinv

        return self.scale * np.where(below < 0.5, gammaincinv(self.shape, below), gammainccinv(self.shape, above))

    def _moment(self, order: int) -> float:
        return math.prod((self.shape + k) * self.scale for k in range(order))

    def _var(self) -> float:
        return self.shape * self.scale * self.scale
