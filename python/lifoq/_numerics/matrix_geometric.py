"""A sequence of the form start Rⁿ end; see Neuts, "Matrix-Geometric Solutions in Stochastic Models"."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifoq._checks import Floats


def spectral_radius(matrix: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


@dataclass(frozen=True)
class MatrixGeometric:
    """No entry is negative, so each term keeps its relative accuracy. All terms are times exp(``log_scale``)."""

    start: Floats
    ratio: Floats
    end: Floats
    log_scale: float = 0.0

    @cached_property
    def radius(self) -> float:
        return spectral_radius(self.ratio)

    def logs(self, n: Floats) -> Floats:
        """The logarithms of the terms numbered ``n``, by repeated squaring."""
        rows, logs = np.tile(self.start, (n.size, 1)), np.full(n.size, self.log_scale)
        power, log_power, tiny = self.ratio, 0.0, np.finfo(float).tiny
        while n.any():
            odd = n % 2 == 1
            rows[odd] = rows[odd] @ power
            sizes = np.maximum(rows.max(axis=1), tiny)
            rows, logs = rows / sizes[:, None], logs + np.log(sizes) + np.where(odd, log_power, 0)
            size = max(power.max(), tiny)
            power, log_power, n = (power / size) @ (power / size), 2 * (log_power + math.log(size)), n // 2
        return logs + np.log(rows @ self.end)

    def binomial_sums(self, inverse: Floats, count: int) -> Floats:
        """Σ_n C(n, k) times term n, for k below ``count``. ``inverse`` is that of I - R."""
        row, sums = self.start @ inverse, np.empty(count)
        for k in range(count):
            sums[k], row = row @ self.end, row @ self.ratio @ inverse
        return sums * math.exp(self.log_scale)

    def generating(self, z: complex) -> complex:
        """Σ_n zⁿ times term n, or NaN where that diverges."""
        if abs(z) * self.radius >= 1:
            return math.nan
        total = self.start @ np.linalg.solve(np.eye(self.end.size) - z * self.ratio, self.end)
        return complex(total) * math.exp(self.log_scale)
