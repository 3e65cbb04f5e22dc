"""The distributions that a run saw."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks, _core
from lifoq._checks import Floats
from lifoq._errors import HeavyTailWarning, warn
from lifoq.simulation.estimate import Estimate
from lifoq.simulation.histogram import Histogram
from lifoq.simulation.intervals import ROUNDING, Groups
from lifoq.simulation.subject import Subject


def _numbers(name: str, values: ArrayLike, low: float = -math.inf, high: float = math.inf) -> Floats:
    array = _checks.floats(name, values)
    if not ((low <= array) & (array <= high)).all():
        wanted = "numbers that are not NaN" if math.isinf(high) else "probabilities from 0 to 1"
        raise ValueError(f"{name} is {_checks.shown(values)}; give {wanted}")
    return array


@dataclass(frozen=True, eq=False, repr=False)
class _Tallied:
    """One series of a run."""

    _label: str
    _tallies: _core.Tallies
    _index: int
    _points: tuple[float, ...]
    _confidence: float
    _model: Subject

    def mean(self) -> Estimate:
        """The mean. It comes with a `HeavyTailWarning` if its interval needs a moment that is infinite."""
        self._check_moment("mean", 1)
        return self._mean()

    def var(self) -> Estimate:
        """The variance. It comes with a `HeavyTailWarning` if its interval needs a moment that is infinite."""
        self._check_moment("variance", 2)
        sizes, means, spreads = self._moments[:3]
        with np.errstate(over="ignore", invalid="ignore"):
            mean = self._mean().value
            squares = spreads + sizes * (means - mean) ** 2
            # A constant that was summed from parts varies by rounding alone.
            return self._groups.mean(squares * (np.sqrt(squares.sum() / sizes.sum()) > ROUNDING * mean))

    def std(self) -> Estimate:
        """The standard deviation: the square root of `var` and of its interval."""
        variance = self.var()
        value, low, high = np.sqrt([variance.value, variance.low, variance.high])
        stderr = variance.stderr / (2 * value) if 0 < value < math.inf else variance.stderr
        return Estimate(value, low, high, stderr, self._confidence)

    def sf(self, x: ArrayLike) -> Estimate:
        """P(X > x), at a number or an array."""
        counts, overstated, understated = self._above(_numbers("x", x))
        share = self._groups.share(counts)
        low, high = np.maximum(share.low - overstated, 0), np.minimum(share.high + understated, 1)
        return Estimate(share.value, low, high, share.stderr, self._confidence)

    def cdf(self, x: ArrayLike) -> Estimate:
        """P(X ≤ x), at a number or an array."""
        tail = self.sf(x)
        return Estimate(1 - tail.value, 1 - tail.high, 1 - tail.low, tail.stderr, self._confidence)

    def ppf(self, q: ArrayLike) -> Estimate:
        """The least x with P(X ≤ x) ≥ q. ``high`` is ``inf`` where the run saw too little of the tail."""
        return self._histogram.quantile(1 - _numbers("q", q, 0, 1))

    def isf(self, q: ArrayLike) -> Estimate:
        """The least x with P(X > x) ≤ q."""
        return self._histogram.quantile(_numbers("q", q, 0, 1))

    def median(self) -> Estimate:
        """The same as ``ppf(0.5)``."""
        return self.ppf(0.5)

    @property
    def observations(self) -> int:
        """The number of values seen: one for each customer served, arrival or busy period."""
        return int(self._moments[0].sum())

    def __repr__(self) -> str:
        mean = f", mean {self._mean()}" if self.observations else ""
        return f"<simulated {self._label}: {self.observations:,} observations{mean}>"

    @property
    def _moments(self) -> Floats:
        """Rows of each group's count, mean, sum of squared distances from that, least and greatest."""
        raise NotImplementedError

    def _mean(self) -> Estimate:
        return self._groups.mean(self._moments[0] * self._moments[1])

    def _above(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        return self._histogram.above(x)

    def _check_moment(self, name: str, order: int) -> None:
        if not self._model._has_interval(self._label, order):
            warn(
                f"the interval for the {name} of {self._label} needs a moment that is infinite in this model, so it "
                "cannot be trusted, however settled it looks; use the exact value, or a quantile",
                HeavyTailWarning,
            )

    @cached_property
    def _groups(self) -> Groups:
        if not self.observations:
            raise ValueError(f"the run saw no value of {self._label}; simulate more customers")
        return Groups(self._moments[0], self._tallies.counts()[:, 3].sum(), self._confidence)

    @cached_property
    def _bins(self) -> tuple[Floats, Floats, Floats]:
        return self._tallies.histogram(self._index, whole=isinstance(self, SimulatedCount))

    @cached_property
    def _histogram(self) -> Histogram:
        groups, (sizes, _, _, least, greatest) = self._groups, self._moments
        return Histogram(
            *self._bins, (least[sizes > 0].min(), greatest.max()), groups, self._model._lattice(self._label)
        )


class SimulatedTime(_Tallied):
    """The distribution of a duration in a run, such as ``run.sojourn_time``. Each method returns an `Estimate`.

    The moments and the mass at 0 are exact tallies, and so is the tail at each of the run's ``points``. Elsewhere the
    tail is interpolated in bins under 1% wide; near an atom that is rough, and the interval widens to say so.
    """

    @cached_property
    def _moments(self) -> Floats:
        return self._tallies.moments(self._index).T

    def _above(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        counts, overstated, understated = super()._above(x)
        if not self._points:
            return counts, overstated, understated
        matches = np.isclose(x[..., None], self._points, rtol=4e-16, atol=0)
        counted, exact = matches.any(axis=-1), self._tallies.above(self._index).T[matches.argmax(axis=-1)]
        return np.where(np.expand_dims(counted, -1), exact, counts), overstated * ~counted, understated * ~counted


class SimulatedCount(_Tallied):
    """The distribution of a whole number in a run, such as ``run.visits``. Each method returns an `Estimate`.

    Every value is counted exactly.
    """

    def pmf(self, n: ArrayLike) -> Estimate:
        """P(X = n), at a number or an array."""
        groups, wanted, (values, _, counts) = self._groups, _numbers("n", n), self._bins
        index = np.minimum(np.searchsorted(values, wanted), values.size - 1)
        return groups.share(counts.T[index] * (values[index] == wanted)[..., None])

    @cached_property
    def _moments(self) -> Floats:
        values, _, counts = self._bins
        sizes = counts.sum(axis=1)
        means = (counts * values).sum(axis=1) / np.maximum(sizes, 1)
        spreads = (counts * (values - means[:, None]) ** 2).sum(axis=1)
        return np.array([sizes, means, spreads, np.zeros_like(sizes), np.full_like(sizes, math.inf)])


@dataclass(frozen=True, eq=False)
class SimulatedService:
    """The service found in progress, as ``run.in_service``.

    Attributes
    ----------
    age, remaining, total : SimulatedTime
        The service that it has had and that still counts, the service that it still needs, and their sum.
    """

    age: SimulatedTime
    remaining: SimulatedTime
    total: SimulatedTime
    _both_exceed: Mapping[tuple[float, ...], SimulatedCount] = field(repr=False)

    def joint_sf(self, x: float, y: float) -> Estimate:
        """P(age > x, remaining > y), at a pair that the run counted: ``points={"in_service": [(x, y)]}``."""
        pair = _checks.finite("x", x), _checks.finite("y", y)
        if pair not in self._both_exceed:
            raise ValueError(f"the run did not count the pair {pair}; simulate with points={{'in_service': [{pair}]}}")
        return self._both_exceed[pair].pmf(1)
