"""The number in system, with and without a capacity.

Its probabilities solve the renewal equation π_n = E K Σ_k P(X >= k) π_(n-k). Nothing preempts a customer who
fills the last place, so there λ E S stands in for E K.
"""

import math
from functools import cached_property

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._numerics import series
from lifoq._numerics.arrays import Complexes
from lifoq._numerics.geometric_tail import GeometricTail
from lifoq._numerics.logspace import log_sum
from lifoq.lifo.branching import BranchingProcess
from lifoq.results.count import Count, tail_moments
from lifoq.results.provenance import Provenance

MAX_CAPACITY = 1_000_000


def renewal(queue: BranchingProcess, log_forcing: Floats, *, endless: bool = False) -> GeometricTail:
    """The solution of u_n = forcing_n + E K Σ_k P(X >= k) u_(n-k), scaled by its geometric tail.

    An ``endless`` forcing goes on falling as the batch's tail does.
    """
    batch, slope, ratio = queue.batch, queue.slope, queue.batch.geometric_ratio
    scaled = log_forcing - slope * np.arange(log_forcing.size)
    level = scaled.max()

    def compute(count: int) -> Floats:
        later = np.arange(1, count - scaled.size + 1) * (math.log(ratio) - slope) if endless and ratio else np.empty(0)
        forcing = np.exp(np.append(scaled, scaled[-1] + later) - level)
        terms = core.solve_renewal(batch.tail, ratio, queue.kernel.log_preemptions, slope, forcing, count)
        return np.log(terms) + level + slope * np.arange(count)

    return batch.sequence(compute, slope)


def _log_excess(queue: BranchingProcess) -> Floats:
    """log E (X - j)⁺ for j from 0 on."""
    tail, ratio = queue.batch.tail, queue.batch.geometric_ratio
    return np.log(np.cumsum(tail[::-1])[::-1] + tail[-1] * ratio / (1 - ratio))


class NumberInSystem(Count):
    """The number of customers present at a random time."""

    def __init__(self, provenance: Provenance, queue: BranchingProcess) -> None:
        self._provenance, self._queue = provenance, queue

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return 0.0, math.inf

    @cached_property
    def _masses(self) -> GeometricTail:
        return renewal(self._queue, np.log([self._queue.idle]))

    @cached_property
    def _tails(self) -> GeometricTail:
        return renewal(self._queue, self._queue.kernel.log_preemptions + _log_excess(self._queue), endless=True)

    def _logpmf_at(self, n: Floats) -> Floats:
        return self._masses(n)

    def _logsf_at(self, n: Floats) -> Floats:
        return self._tails(n)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        self._tails.require(self._queue.least_length(above.min()))
        return super()._quantile(below, above)

    def _binomial_moments(self, order: int) -> Floats:
        return series.geometric(self._queue.batch.position.series(order) * self._queue.load / self._queue.idle)

    def _pgf(self, z: Complexes) -> Complexes:
        loop = self._queue.load * self._queue.batch.position.pgf(z)
        return np.where(np.abs(loop) < 1, self._queue.idle / (1 - loop), np.nan)


class TruncatedRenewal:
    """The stationary law for every capacity at once, since below the last place its shape does not depend on it."""

    def __init__(self, queue: BranchingProcess) -> None:
        self._queue = queue
        self._log_service = math.log(queue.rate * queue.kernel.unpreempted.mean())

    @cached_property
    def _masses(self) -> GeometricTail:
        return renewal(self._queue, np.zeros(1))

    def _log_weights(self, capacity: int) -> tuple[Floats, Floats]:
        """For n from 0 to ``capacity``: the weight of n customers if there is room for more, and if there is not."""
        if capacity == 1:
            return np.zeros(2), np.full(2, self._log_service)
        not_full = self._masses(np.arange(capacity + 1.0))
        return not_full, not_full + (self._log_service - self._queue.kernel.log_preemptions)

    def log_probabilities(self, capacity: int) -> Floats:
        with np.errstate(all="ignore"):
            not_full, full = self._log_weights(capacity)
            logs = np.append(not_full[:-1], full[-1])
            return logs - log_sum(logs)

    def shares(self, capacity: int) -> tuple[float, float]:
        """The shares of customers who are turned away, and who are admitted."""
        batch, by_free_places = self._queue.batch, self.log_probabilities(capacity)[::-1]
        excess = _log_excess(self._queue)[: capacity + 1]
        fitting = np.cumsum(np.pad(batch.tail, (1, capacity))[: capacity + 1])
        lost = np.exp(log_sum(by_free_places[: excess.size] + excess))
        return min(float(lost / batch.mean), 1.0), float(np.exp(by_free_places) @ fitting / batch.mean)

    def least_capacity(self, loss: float) -> float:
        """The least capacity that loses at most this share. Under the repeat rules, more room can lose more."""
        queue = self._queue
        if self.shares(1)[0] <= loss:
            return 1
        if queue.kernel.log_preemptions == math.inf:
            return math.inf
        self._masses.require(queue.least_length(loss))
        # Σ_j π_(b-j) E (X - j)⁺, over j from 1, solves the renewal equation too.
        excess = _log_excess(queue)
        partly_lost = renewal(queue, np.append(-np.inf, excess[1:]), endless=True) if excess.size > 1 else None
        largest = 128
        while True:
            not_full, full = self._log_weights(largest)
            lost = (
                full if partly_lost is None else np.logaddexp(full, partly_lost(np.arange(largest + 1.0)) - excess[0])
            )
            losses = lost[2:] - np.logaddexp(np.logaddexp.accumulate(not_full)[1:-1], full[2:])
            enough = np.flatnonzero(losses <= math.log(loss) + 1e-13)
            # In overload the loss falls to a limit, which rounding alone would let it reach.
            if queue.load > 1 and enough.size and losses[enough[0] :].min() > math.log(loss) - 1e-12:
                enough = enough[losses[enough] < losses[enough - 1] - 1e-11] if enough[0] else enough
            if enough.size:
                return int(enough[0]) + 2
            if queue.load > 1 and np.ptp(losses[largest // 2 :]) < 1e-9 and largest > 2 * excess.size:
                return math.inf
            if largest == MAX_CAPACITY:
                raise ValueError(
                    f"overflow is {loss}, and no capacity up to the limit of {MAX_CAPACITY:,} loses so few; "
                    "give a greater overflow"
                )
            largest = min(4 * largest, MAX_CAPACITY)


class BoundedNumber(Count):
    """The number of customers present at a random time, under a capacity."""

    def __init__(self, provenance: Provenance, log_probabilities: Floats) -> None:
        self._provenance, self._logs = provenance, log_probabilities
        self._log_tails = np.logaddexp.accumulate(log_probabilities[:0:-1])[::-1]

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return 0.0, float(self._log_tails.size)

    def _logpmf_at(self, n: Floats) -> Floats:
        return self._logs[n.astype(int)]

    def _logsf_at(self, n: Floats) -> Floats:
        return self._log_tails[n.astype(int)]

    def _log_head_at(self, n: Floats) -> Floats:
        return np.logaddexp.accumulate(self._logs)[n.astype(int)]

    def _binomial_moments(self, order: int) -> Floats:
        return tail_moments(np.exp(self._log_tails), order)

    def _var(self) -> float:
        return float(np.exp(self._logs) @ (np.arange(self._logs.size) - self.mean()) ** 2)

    def _pgf(self, z: Complexes) -> Complexes:
        return np.array([np.exp(self._logs + np.log(point) * np.arange(self._logs.size)).sum() for point in z], complex)
