"""Laws with a density, which is tabulated once for the integrals that have no closed form."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._frozen import Frozen
from lifoq.laws.law import Law
from lifoq.laws.pieces import DensityPiece, Pieces
from lifoq.laws.texture import EDGED, SMOOTH, Texture, density_periods

LANDMARKS = (0.001, 0.1, 0.5, 0.9, 0.999)
_SMALLEST, _LARGEST = 1e-290, 1e290


class Table(NamedTuple):
    """A tabulated density."""

    density: core.Density
    # Its mass before it was scaled to 1.
    found: float = 1.0
    # Whether it has a jump, a kink or a pole anywhere but at 0.
    rough: bool = False


class Continuous(Law):
    """A law given by its log density and distribution function."""

    @abstractmethod
    def _logpdf(self, x: Floats) -> Floats: ...

    def _pdf(self, x: Floats) -> Floats:
        return np.exp(self._logpdf(x))

    def _logsf(self, x: Floats) -> Floats:
        logs = np.log(self._sf(x))
        far = logs < -690
        if far.any():
            logs[far] = self._pieces.log_mass(above=x[far])
        return logs

    # A rate that is kept out of the table, which then holds _log_reduced(t) = logpdf(t) + _decay t.
    @property
    def _decay(self) -> float:
        return 0.0

    def _log_reduced(self, t: Floats) -> Floats:
        return self._logpdf(t)

    @cached_property
    def _landmarks(self) -> Floats:
        """Roughly the quantiles of `LANDMARKS`, so that the table cannot miss the body of the law."""
        return self.ppf(LANDMARKS)

    @cached_property
    def _scale(self) -> float:
        return max(float(self._landmarks[2]), _SMALLEST)

    def _masses(self, lows: Floats, highs: Floats) -> Floats:
        left = self.cdf(highs)
        return np.where(left < 0.5, left - self.cdf(lows), self.sf(lows) - self.sf(highs))

    def _edges(self) -> Floats:
        """Where the table's first panels meet: doubling away from the landmarks for as far as can matter."""
        low, high = self.support()
        landmarks = self._landmarks
        offsets = np.ldexp(max(self._scale - low, 1e-9 * self._scale), np.arange(-1000, 1000))
        times = low + offsets
        usable = (offsets > max(0.25 * low, _SMALLEST)) & (times < min(high, _LARGEST))
        octaves, times = np.flatnonzero(usable) - 1000, times[usable]
        logs = self._log_reduced(times) + np.log(times)
        # A heavy tail is needed until it underflows; a light one for as far as a tilt can lift it.
        floor = (
            -850 + min(logs.max(initial=-690), 0)
            if self._tail.rate == 0
            else -2e5
            if self._tail.rate == math.inf
            else -1e9
        )
        needed = logs > np.where(octaves >= 0, floor, np.where(octaves > -40, -750, -70))
        near = np.concatenate([times[needed], landmarks])
        times = times[(times >= 0.49 * near.min()) & (times <= 2.01 * near.max())]
        inner = np.unique(np.concatenate([times, landmarks]))
        inner = inner[(inner > low * (1 + 1e-9)) & (inner < high * (1 - 1e-9))]
        inner = inner[np.diff(inner, prepend=0) > 1e-9 * inner]
        if low == 0:
            inner = inner[inner > _SMALLEST]
        return np.concatenate([[low], inner, [high] if high < math.inf else []])

    @cached_property
    def _table(self) -> Table:
        with np.errstate(all="ignore"):
            arguments = self._edges(), self._decay, -self._tail.rate
            return Table(*core.Density.tabulate(self._log_reduced, self._masses, *arguments))

    @cached_property
    def _transform(self) -> core.Transform:
        return self._table.density.transform()

    @cached_property
    def _pieces(self) -> Pieces:
        return Pieces(densities=(DensityPiece(1.0, self._table.density, self._transform),))

    @property
    def _is_smooth(self) -> bool:
        return self.support() == (0, math.inf)

    @cached_property
    def _texture(self) -> Texture:
        short, long = self._landmarks[[1, 3]].tolist()
        pace = 1 / max(short - self.support()[0], 1e-3 * self._scale)
        return Texture(SMOOTH if self._is_smooth else EDGED, density_periods(self._transform, long), pace=pace)


class Integrated(Continuous):
    """A law known only by its density, and that only up to a factor. All else comes from the table."""

    @abstractmethod
    def _log_reduced(self, t: Floats) -> Floats: ...

    def _masses(self, lows: Floats, highs: Floats) -> Floats:
        middles = 0.5 * (lows + highs)
        return (highs - lows) * np.exp(self._log_reduced(middles) - self._decay * middles)

    def _logpdf(self, x: Floats) -> Floats:
        return self._log_reduced(x) - self._decay * x - math.log(self._table.found)

    def _logsf(self, x: Floats) -> Floats:
        return np.where(x > self.support()[0], self._pieces.log_mass(above=x), 0)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(self._logsf(x))

    def _cdf(self, x: Floats) -> Floats:
        return np.exp(self._pieces.log_mass(up_to=x))

    def _moment(self, order: int) -> float:
        return self._pieces.moment(order) if self._has_moment(order) else math.inf

    def _var(self) -> float:
        mean = self.mean()
        if not self.moment(2) < 1.1 * mean * mean:
            return super()._var()
        # A narrow law is integrated about its mean, a side at a time.
        limits = {"above": [-math.inf, mean], "up_to": [mean, math.inf]}
        return np.exp(self._pieces.log_expect(lambda m, t: 2 * np.log(np.abs(t - m)), mean, tilt=0, **limits)).sum()


class Family(Frozen, Continuous):
    """A parametric family that the core draws from, under the same name and parameters."""

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return 0.0, math.inf

    @cached_property
    def _core(self) -> core.Law:
        return core.Law.named(type(self).__name__, list(self._fields().values()))

    @cached_property
    def _transform(self) -> core.Transform:
        return self._core.closed_form() or self._table.density.transform()


class ByHazard(Family):
    """A family whose log tail has a formula, from which the rest follow without loss of digits."""

    @abstractmethod
    def _logsf(self, x: Floats) -> Floats: ...

    def _sf(self, x: Floats) -> Floats:
        return np.exp(self._logsf(x))

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(self._logsf(x))


def hazard(below: Floats, above: Floats) -> Floats:
    """-log(above), from whichever of the two complementary probabilities has all its digits."""
    return np.where(below < 0.5, -np.log1p(-below), -np.log(above))
