"""How many customers a busy period serves."""

import math
from functools import cached_property, partial

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning, warn
from lifoq.distributions import series
from lifoq.distributions.count import Count, once_each, pgf_of
from lifoq.distributions.origin import Origin
from lifoq.laws import Deterministic
from lifoq.laws.interface import Complexes
from lifoq.lifo.dynamics import Dynamics

# Up to this count, probabilities come from a recursion that keeps their relative accuracy at a cubic cost.
# Beyond it they come from the generating function, to an absolute error.
_MOST_LISTED = 1024


class BusyPeriodCustomers(Count):
    """The total progeny of a branching process, in which a customer's children are those who preempt it."""

    def __init__(self, origin: Origin, queue: Dynamics) -> None:
        self._origin, self._queue = origin, queue
        self._table = [np.empty(0), np.empty(0)]

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(self._queue.batch.sizes[0]), math.inf

    def _listed(self, n: Floats) -> list[Floats]:
        """P(N = n) and P(N > n)."""
        if n.max(initial=0) >= self._table[0].size:
            last, rule = 2.0 ** math.ceil(math.log2(n.max(initial=32))), self._queue.rule
            preemptions = np.exp(np.append(rule.log_pmf(np.arange(last + 1)), rule.log_sf(np.array([last]))))
            sizes = np.minimum(self._queue.batch.sizes, int(last) + 1)
            batch = np.bincount(sizes, self._queue.batch.probabilities, int(last) + 2)
            self._table = core.busy_period_customers(batch.astype(float), preemptions)
        return [column[n.astype(int)] for column in self._table]

    @cached_property
    def _transform(self) -> core.Transform:
        return self._queue.batch.sum_of(self._queue.passage(in_customers=True))

    @cached_property
    def _inverter(self) -> core.Inverter:
        batch = self._queue.batch
        periods = [*batch.periods(Deterministic(1)._transform, 1), float(np.gcd.reduce(batch.sizes))]
        return core.Inverter(
            self._transform, 1.0, 0.0, [period for period in periods if period > 1.9], 0.0, (1e-9, 0.0), 1.0
        )

    def _tail_and_error(self, n: Floats) -> tuple[Floats, Floats]:
        near = n <= _MOST_LISTED
        tails, errors = np.empty(n.size), np.empty(n.size)
        tails[near] = self._listed(n[near])[1]
        errors[near] = self._rounding * tails[near]
        if not near.all():
            far, errors[~near] = self._inverter.survival(n[~near])
            # The last listed tail bounds all later ones, and so their errors too.
            ceiling = self._listed(np.array([float(_MOST_LISTED)]))[1][0]
            tails[~near], errors[~near] = np.clip(far, 0, ceiling), np.minimum(errors[~near], ceiling)
        return tails, errors

    def _checked(self, method: str, relative: float, absolute: float, n: Floats) -> Floats:
        tails, errors = self._tail_and_error(n)
        if (errors > absolute + relative * tails).any():
            problem = f"busy_period_customers.{method} beyond {_MOST_LISTED:,} rests on a value that may be off by"
            warn(f"{problem} {errors[n > _MOST_LISTED].max():.1e}; see error(x)", AccuracyWarning)
        return tails

    def _sf(self, x: Floats) -> Floats:
        return once_each(partial(self._checked, "sf", 0, 1e-9), x)

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _logsf_at(self, n: Floats) -> Floats:
        return np.log(self._checked("logsf", 1e-3, 0, n))

    def _error(self, x: Floats) -> Floats:
        return once_each(lambda n: self._tail_and_error(n)[1], x)

    def _pmf_at(self, n: Floats) -> Floats:
        near = n <= _MOST_LISTED
        return np.append(self._listed(n[near])[0], self.sf(n[~near] - 1) - self.sf(n[~near]))

    def _binomial_moments(self, order: int) -> Floats:
        queue, low = self._queue, int(self.support()[0])
        finite = sum(queue.rule.has_moment(k) for k in range(1, order + 1))
        moments = series.compose(queue.batch.series(finite), queue.progeny_series(finite))
        shift = np.array([(-1) ** k * float(math.comb(low + k - 1, k)) for k in range(finite + 1)])
        return np.append(series.product(moments, shift), [math.inf] * (order - finite))

    def _pgf(self, z: Complexes) -> Complexes:
        return pgf_of(self._transform, z)
