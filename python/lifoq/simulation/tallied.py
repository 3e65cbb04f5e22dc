"""The distributions that a run saw."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks, _core
from lifoq._checks import Floats
from lifoq._errors import HeavyTailWarning, warn
from lifoq._numerics.tolerances import TWO_ULPS
from lifoq.simulation.estimate import Estimate
from lifoq.simulation.histogram import Histogram
from lifoq.simulation.intervals import ROUNDING, RegenerativeEstimator
from lifoq.simulation.protocol import SimulationModel


def _numbers(name: str, values: ArrayLike, low: float = -math.inf, high: float = math.inf) -> Floats:
    array = _checks.floats(name, values)
    if not ((low <= array) & (array <= high)).all():
        wanted = "numbers that are not NaN" if math.isinf(high) else "probabilities from 0 to 1"
        raise ValueError(f"{name} is {_checks.shown(values)}; give {wanted}")
    return array


@dataclass(frozen=True, eq=False, repr=False)
class _Tallied:
    """One statistic of a run."""

    _label: str
    _tallies: _core.Tallies
    _index: int
    _points: tuple[float, ...]
    _confidence: float
    _model: SimulationModel

    def mean(self) -> Estimate:
        """The mean. It comes with a `HeavyTailWarning` if its interval needs a moment that is infinite."""
        self._check_moment("mean", 1)
        return self._mean()

    def var(self) -> Estimate:
        """The variance. It comes with a `HeavyTailWarning` if its interval needs a moment that is infinite."""
        self._check_moment("variance", 2)
        sizes, means, spreads = self._moments.count, self._moments.mean, self._moments.spread
        with np.errstate(over="ignore", invalid="ignore"):
            mean = self._mean().value
            squares = spreads + sizes * (means - mean) ** 2
            # A constant that was summed from parts varies by rounding alone.
            return self._estimator.mean(squares * (np.sqrt(squares.sum() / sizes.sum()) > ROUNDING * mean))

    def std(self) -> Estimate:
        """The standard deviation: the square root of `var` and of its interval."""
        variance = self.var()
        value, low, high = np.sqrt([variance.value, variance.low, variance.high])
        stderr = variance.stderr / (2 * value) if 0 < value < math.inf else variance.stderr
        return Estimate(value, low, high, stderr, self._confidence)

    def sf(self, x: ArrayLike) -> Estimate:
        """P(X > x), at a number or an array."""
        counts, overstated, understated = self._above(_numbers("x", x))
        share = self._estimator.share(counts)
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
        return int(self._moments.count.sum())

    def __repr__(self) -> str:
        mean = f", mean {self._mean()}" if self.observations else ""
        return f"<simulated {self._label}: {self.observations:,} observations{mean}>"

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({field.name: state[field.name] for field in fields(self)})

    @cached_property
    def _moments(self) -> _core.Moments:
        return self._tallies.moments(self._index, whole=isinstance(self, SimulatedCount))

    def _mean(self) -> Estimate:
        return self._estimator.mean(self._moments.count * self._moments.mean)

    def _above(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        return self._histogram.above(x)

    def _check_moment(self, name: str, order: int) -> None:
        if not self._model._has_interval(self._label, order):
            warn(
                f"the interval for the {name} of {self._label} needs a moment that is infinite in this model, so it "
                "cannot be trusted, however converged it looks; use the exact value, or a quantile",
                HeavyTailWarning,
            )

    @cached_property
    def _estimator(self) -> RegenerativeEstimator:
        if not self.observations:
            raise ValueError(f"the run saw no value of {self._label}; simulate more customers")
        return RegenerativeEstimator(self._moments.count, self._tallies.counts().regenerations.sum(), self._confidence)

    @cached_property
    def _bins(self) -> _core.Bins:
        return self._tallies.histogram(self._index, whole=isinstance(self, SimulatedCount))

    @cached_property
    def _histogram(self) -> Histogram:
        estimator, moments = self._estimator, self._moments
        extremes = moments.least[moments.count > 0].min(), moments.greatest.max()
        return Histogram(self._bins, extremes, estimator, self._model._lattice(self._label))


class SimulatedTime(_Tallied):
    """The distribution of a duration in a run, such as ``run.sojourn_time``. Each method returns an `Estimate`.

    The moments and the mass at 0 are exact tallies, and so is the tail at each of the run's ``points``. Elsewhere the
    tail is interpolated in bins under 1% wide; near an atom that is rough, and the interval widens to say so.
    """

    def _above(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        counts, overstated, understated = super()._above(x)
        if not self._points:
            return counts, overstated, understated
        matches = np.isclose(x[..., None], self._points, rtol=TWO_ULPS, atol=0)
        counted, exact = matches.any(axis=-1), self._tallies.above(self._index).T[matches.argmax(axis=-1)]
        return np.where(np.expand_dims(counted, -1), exact, counts), overstated * ~counted, understated * ~counted


class SimulatedCount(_Tallied):
    """The distribution of a whole number in a run, such as ``run.visits``. Each method returns an `Estimate`.

    Every value is counted exactly.
    """

    def pmf(self, n: ArrayLike) -> Estimate:
        """P(X = n), at a number or an array."""
        estimator, wanted, values = self._estimator, _numbers("n", n), self._bins.lower
        index = np.minimum(np.searchsorted(values, wanted), values.size - 1)
        return estimator.share(self._bins.counts.T[index] * (values[index] == wanted)[..., None])
