"""How many customers a busy period serves."""

import math
from functools import cached_property, partial

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning, warn
from lifoq._numerics import series
from lifoq._numerics.arrays import Complexes, once_each
from lifoq.distributions.smoothness import Regularity
from lifoq.laws import Deterministic
from lifoq.lifo.branching import BranchingProcess
from lifoq.results.count import Count, pgf_of
from lifoq.results.provenance import Provenance

# Up to this count, probabilities come from a recursion that keeps their relative accuracy at a cubic cost.
# Beyond it they come from the generating function, to an absolute error.
_MAX_LISTED = 1024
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
    def _inverter(self) -> core.Inverter:
        batch = self._queue.batch
        periods = [*batch.periods(Deterministic(1)._transform, 1), float(np.gcd.reduce(batch.sizes))]
        periods = [period for period in periods if period > 1.9]
        return core.Inverter(self._transform, unit=1.0, lattice_rate=0.0, periods=periods, tolerance=_TOLERANCE)

    def _tail_and_error(self, n: Floats) -> tuple[Floats, Floats]:
        near = n <= _MAX_LISTED
        tails, errors = np.empty(n.size), np.empty(n.size)
        tails[near] = self._listed(n[near]).tails[n[near].astype(int)]
        errors[near] = self._rounding * tails[near]
        if not near.all():
            far = self._inverter.survival(n[~near])
            # The last listed tail bounds all later ones, and so their errors too.
            ceiling = self._listed(np.array([float(_MAX_LISTED)])).tails[_MAX_LISTED]
            tails[~near], errors[~near] = np.clip(far.values, 0, ceiling), np.minimum(far.errors, ceiling)
        return tails, errors

    def _checked(self, method: str, relative: float, absolute: float, n: Floats) -> Floats:
        tails, errors = self._tail_and_error(n)
        if (errors > absolute + relative * tails).any():
            problem = f"busy_period_customers.{method} beyond {_MAX_LISTED:,} rests on a value that may be off by"
            warn(f"{problem} {errors[n > _MAX_LISTED].max():.1e}; see error(x)", AccuracyWarning)
        return tails

    def _sf(self, x: Floats) -> Floats:
        return once_each(partial(self._checked, "sf", 0, _TOLERANCE), x)

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _logsf_at(self, n: Floats) -> Floats:
        return np.log(self._checked("logsf", 1e-3, 0, n))

    def _error(self, x: Floats) -> Floats:
        return once_each(lambda n: self._tail_and_error(n)[1], x)

    def _pmf_at(self, n: Floats) -> Floats:
        near = n <= _MAX_LISTED
        return np.append(self._listed(n[near]).masses[n[near].astype(int)], self.sf(n[~near] - 1) - self.sf(n[~near]))

    def _binomial_moments(self, order: int) -> Floats:
        queue, low = self._queue, int(self.support()[0])
        finite = sum(queue.kernel.has_moment(k) for k in range(1, order + 1))
        moments = series.compose(queue.batch.series(finite), queue.progeny_series(finite))
        shift = np.array([(-1) ** k * float(math.comb(low + k - 1, k)) for k in range(finite + 1)])
        return np.append(series.product(moments, shift), [math.inf] * (order - finite))

    def _pgf(self, z: Complexes) -> Complexes:
        return pgf_of(self._transform, z)
