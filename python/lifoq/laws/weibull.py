"""The Weibull law."""

import math
from dataclasses import dataclass

import numpy as np

from lifoq import _checks
from lifoq._checks import Floats
from lifoq._numerics.logspace import exp
from lifoq.distributions.law import Tail
from lifoq.distributions.parametric import Parametric, cumulative_hazard


@dataclass(frozen=True, eq=False, repr=False)
class Weibull(Parametric):
    """The Weibull law, with P(S > x) = exp(-(x / scale)^shape)."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._set(shape=_checks.positive("shape", self.shape), scale=_checks.positive("scale", self.scale))

    @property
    def _native(self) -> tuple[str, list[float]]:
        return "weibull", [self.shape, self.scale]

    @property
    def _tail(self) -> Tail:
        return Tail(1 / self.scale, -1) if self.shape == 1 else Tail(math.inf if self.shape > 1 else 0.0)

    def _logpdf(self, x: Floats) -> Floats:
        power = (self.shape - 1) * np.log(x / self.scale) if self.shape != 1 else 0
        return np.where(x / self.scale < np.inf, math.log(self.shape / self.scale) + power + self._logsf(x), -np.inf)

    def _logsf(self, x: Floats) -> Floats:
        return -((x / self.scale) ** self.shape)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        return self.scale * cumulative_hazard(below, above) ** (1 / self.shape)

    def _moment(self, order: int) -> float:
        return exp(order * math.log(self.scale) + math.lgamma(1 + order / self.shape))
