"""The lognormal law."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lifoq import _checks
from lifoq._checks import Floats
from lifoq._numerics.logspace import exp
from lifoq.distributions.law import Tail
from lifoq.distributions.parametric import Parametric, mean_and_variation


@dataclass(frozen=True, eq=False, repr=False)
class Lognormal(Parametric):
    """The law of exp(Z), where Z is normal with mean ``mu`` and standard deviation ``sigma``."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._set(mu=_checks.finite("mu", self.mu), sigma=_checks.positive("sigma", self.sigma))
        if abs(self.mu) > 600:
            raise ValueError(f"mu is {self.mu}; it is the mean of the logarithm, so give one between -600 and 600")

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        """The lognormal law with this mean and standard deviation."""
        mean, variation = mean_and_variation(mean, std)
        variance = math.log1p(variation**2)
        return cls(math.log(mean) - variance / 2, math.sqrt(variance))

    @property
    def _native(self) -> tuple[str, list[float]]:
        return "lognormal", [self.mu, self.sigma]

    @property
    def _tail(self) -> Tail:
        return Tail(0.0)

    def _score(self, x: Floats) -> Floats:
        return (np.log(x) - self.mu) / self.sigma

    def _logpdf(self, x: Floats) -> Floats:
        logs = -0.5 * self._score(x) ** 2 - np.log(x) - math.log(self.sigma * math.sqrt(2 * math.pi))
        return np.where(x > 0, logs, -np.inf)

    def _logsf(self, x: Floats) -> Floats:
        from scipy.special import log_ndtr

        return log_ndtr(-self._score(x))

    def _logcdf(self, x: Floats) -> Floats:
        from scipy.special import log_ndtr

        return log_ndtr(self._score(x))

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        from scipy.special import ndtri

        return np.exp(self.mu + self.sigma * np.where(below < 0.5, ndtri(below), -ndtri(above)))

    def _moment(self, order: int) -> float:
        return exp(self._log_raw_moment(order))

    def _log_raw_moment(self, order: int) -> float:
        return order * self.mu + 0.5 * (order * self.sigma) ** 2

    def _var(self) -> float:
        return -self._moment(2) * math.expm1(-(self.sigma**2))
