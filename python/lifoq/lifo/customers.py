"""How many customers a busy period serves."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._numerics import series
from lifoq._numerics.arrays import Complexes
from lifoq.distributions.smoothness import Regularity, Smoothness
from lifoq.laws import Deterministic
from lifoq.lifo.branching import BranchingProcess
from lifoq.results.count import Count, pgf_of, tail_moments
from lifoq.results.provenance import Provenance
from lifoq.results.tail_inverter import Scaled, TailInverter, decay_rate, warn_of_errors

# Up to this count, probabilities come from a recursion whose cost is cubic. Beyond it they come from the
# generating function.
_MAX_LISTED = 1024
# Below this tail, terms of the recursion underflow.
_LEAST_LISTED = 1e-250
_TOLERANCE = Regularity.SMOOTH.value


class BusyPeriodCustomers(Count):
    """The total progeny of a branching process, in which a customer's children are those who preempt it."""

    def __init__(self, provenance: Provenance, queue: BranchingProcess) -> None:
        self._provenance, self._queue = provenance, queue
        self._table: core.Progeny | None = None

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(self._queue.batch.sizes[0]), math.inf

    def _listed(self, n: Floats) -> core.Progeny:
        """P(N = k) and P(N > k) for every k up to the greatest n."""
        if self._table is None or n.max(initial=0) >= self._table.masses.size:
            last, kernel = 2.0 ** math.ceil(math.log2(n.max(initial=32))), self._queue.kernel
            preemptions = np.exp(np.append(kernel.log_pmf(np.arange(last + 1)), kernel.log_sf(np.array([last]))))
            sizes = np.minimum(self._queue.batch.sizes, int(last) + 1)
            batch = np.bincount(sizes, self._queue.batch.probabilities, int(last) + 2)
            self._table = core.busy_period_customers(batch.astype(float), preemptions)
        return self._table

    @cached_property
    def _transform(self) -> core.Transform:
        return self._queue.batch.sum_of(self._queue.passage(in_customers=True))

    @cached_property
    def _inverter(self) -> TailInverter:
        queue, span = self._queue, float(np.gcd.reduce(self._queue.batch.sizes))
        periods = tuple(period for period in queue.batch.periods(Deterministic(1)._transform, 1) if period > 1.9 * span)
        smoothness = Smoothness(Regularity.SMOOTH, periods, span)
        return TailInverter(
            self._transform,
            smoothness,
            unit=span,
            scale=float(_MAX_LISTED),
            decay=lambda: decay_rate(self._transform, 1 / queue.batch.mean),
            tail_tolerance=smoothness.tail_tolerance,
            asymptote=lambda: queue.single_big_jump(queue.batch, per_time=queue.rate * queue.batch.mean),
            relative_condition=queue.condition,
        )

    def _listed_or(self, n: Floats, column: str, invert: Callable[[NDArray[np.bool_]], Scaled]) -> Scaled:
        """A column of the list, and inversion beyond its end or past underflow."""
        values, far = np.zeros(n.size), n > _MAX_LISTED
        if not far.all():
            table, places = self._listed(n[~far]), n[~far].astype(int)
            values[~far] = getattr(table, column)[places]
            far[~far] = table.tails[places] < _LEAST_LISTED
        found = Scaled.of(values, self._rounding * values)
        if far.any():
            found.put(far, invert(far))
        return found

    def _survival(self, x: Floats, thresholds: Floats | None = None, *, past_underflow: bool = False) -> Scaled:
        n = np.floor(x)

        def invert(far: NDArray[np.bool_]) -> Scaled:
            beside = None if thresholds is None else thresholds[far]
            return self._inverter.survival(n[far], beside, past_underflow=past_underflow)

        return self._listed_or(n, "tails", invert)

    def _masses(self, n: Floats, *, past_underflow: bool = False) -> Scaled:
        def invert(far: NDArray[np.bool_]) -> Scaled:
            found, span = self._inverter.density(n[far], past_underflow=past_underflow), self._inverter.unit
            found.values, found.errors = np.where(n[far] % span, 0, [span * found.values, span * found.errors])
            return found

        return self._listed_or(n, "masses", invert)

    def _checked(self, method: str, n: Floats, found: Scaled) -> Floats:
        values, errors = found.plain()
        inexact = found.has_inexact_log() if "log" in method else errors > np.minimum(_TOLERANCE, found.allowed())
        warn_of_errors(f"busy_period_customers.{method}", n, errors, inexact)
        return found.logs() if "log" in method else values

    def _sf(self, x: Floats) -> Floats:
        return self._checked("sf", x, self._survival(x))

    def _logsf_at(self, n: Floats) -> Floats:
        return self._checked("logsf", n, self._survival(n, past_underflow=True))

    def _pmf_at(self, n: Floats) -> Floats:
        return self._checked("pmf", n, self._masses(n))

    def _logpmf_at(self, n: Floats) -> Floats:
        return self._checked("logpmf", n, self._masses(n, past_underflow=True))

    def _tail_beside(self, x: Floats, thresholds: Floats | None) -> Floats:
        values, errors = self._survival(x, thresholds).plain()
        if thresholds is None:
            warn_of_errors("busy_period_customers.cdf", x, errors, errors > _TOLERANCE)
        return values

    def _log_head_at(self, n: Floats) -> Floats:
        near = n <= _MAX_LISTED
        heads = np.cumsum(self._listed(n[near]).masses)[n[near].astype(int)]
        tails, errors = self._survival(n[~near]).plain()
        return np.append(np.log(heads), np.log(self._checked("cdf", n[~near], Scaled.of(1 - tails, errors))))

    def _error(self, x: Floats) -> Floats:
        return self._survival(x).plain()[1]

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        n = super()._quantile(below, above)
        errors = self._error(np.minimum(n, 1e308))
        warn_of_errors("busy_period_customers.ppf", n, errors, errors > np.minimum(_TOLERANCE, 0.01 * above))
        return n

    def _binomial_moments(self, order: int) -> Floats:
        # Less the smallest batch, they are those who preempt its customers, and the passages of any others.
        queue, low = self._queue, int(self.support()[0])
        finite = sum(queue.kernel.has_moment(k) for k in range(1, order + 1))
        passage = queue.progeny_series(finite)
        others = series.compose(
            queue.kernel.preemption_series(finite), series.compose(queue.batch.series(finite), passage)
        )
        first = series.compose(tail_moments(queue.batch.tail[:low], finite), others)
        rest = series.compose(tail_moments(queue.batch.tail[low:], finite), passage)
        return np.append(series.product(first, rest), [math.inf] * (order - finite))

    def _pgf(self, z: Complexes) -> Complexes:
        return pgf_of(self._transform, z)
