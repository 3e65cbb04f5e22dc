"""The longest queue of a busy period, after Koole, Nuyens and Righter."""

import math
from functools import cached_property, lru_cache

import numpy as np

from lifoq import _checks
from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._numerics.arrays import Complexes
from lifoq._numerics.geometric_tail import GeometricTail
from lifoq._numerics.logspace import log_sum
from lifoq.arrivals.batch import MAX_IN_BATCH
from lifoq.lifo.branching import BranchingProcess
from lifoq.results.count import Count, tail_moments
from lifoq.results.provenance import Provenance

# Moments and generating functions sum at most this many terms.
_MAX_SUMMED = 2**25


class _MaximumLength(Count):
    """A longest queue, whose tail ends as a geometric one or levels off. A capacity cuts it short."""

    _queue: BranchingProcess
    _capacity: float
    _low: int

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(min(self._low, self._capacity)), float(self._capacity)

    def _tails(self, slope: float) -> Floats | None:
        """log P(M > b) from the start of the support, until terms that change at this rate are negligible."""
        low, high = self.support()
        if high == math.inf and slope >= 0:
            return None
        length = min(high - low, self._queue.batch.tail.size + 64 + 120 / -slope if slope < 0 else math.inf)
        if length > _MAX_SUMMED:
            raise ValueError(f"{self._provenance.path} falls too slowly for its tail to be summed; use sf or ppf")
        return self._logsf_at(np.arange(low, low + length, dtype=float))

    def _binomial_moments(self, order: int) -> Floats:
        logs = self._tails(self._queue.overflow_slope)
        return np.append(1.0, [math.inf] * order) if logs is None else tail_moments(np.exp(logs), order)

    def _pgf(self, z: Complexes) -> Complexes:
        def at(z: complex) -> complex:
            if z == 1:
                return 1 - self._infinite_mass
            logs = self._tails(math.log(abs(z)) + self._queue.overflow_slope)
            if logs is None:
                return math.nan
            return z ** self.support()[0] * (1 - (1 - z) * np.exp(logs + np.log(z) * np.arange(logs.size)).sum())

        return np.array([at(point) for point in z], dtype=complex)


class MaxQueueLength(_MaximumLength):
    """The most customers present at once in a busy period.

    In an unstable queue it is infinite with some probability, at which ``sf`` levels off.
    """

    def __init__(self, provenance: Provenance, queue: BranchingProcess, capacity: int | None) -> None:
        self._provenance, self._queue, self._capacity = provenance, queue, capacity or math.inf
        self._low = int(queue.batch.sizes[0])
        slope = queue.overflow_slope

        @lru_cache(maxsize=1)
        def tables(count: int) -> core.MaxQueueTails:
            return core.max_queue_log_tails(queue.kernel.native, queue.batch.tail, slope, count)

        memory = queue.batch.tail.size
        self._overflows = GeometricTail(lambda count: tables(count).overflow, slope, memory)
        self._overflow_during_service = GeometricTail(lambda count: tables(count).during_service, slope, memory)

    def given(self, initial: int) -> Count:
        """The same, for a busy period that begins with ``initial`` customers."""
        initial = _checks.whole("initial", initial, 1, int(min(self._capacity, MAX_IN_BATCH)))
        return _Given(Provenance(self._provenance.model, "max_queue_length.given", (initial,)), self, initial)

    @property
    def _infinite_mass(self) -> float:
        return self._queue.escape_probability if self._capacity == math.inf else 0.0

    def _logsf_at(self, n: Floats) -> Floats:
        return self._overflows(n)


class _Given(_MaximumLength):
    """Each of the first customers must get through its own service without the queue above it overflowing."""

    def __init__(self, provenance: Provenance, whole: MaxQueueLength, initial: int) -> None:
        self._provenance, self._queue, self._capacity, self._low = provenance, whole._queue, whole._capacity, initial
        self._whole = whole

    @cached_property
    def _infinite_mass(self) -> float:
        escape = self._whole._infinite_mass
        if escape in (0, 1):
            return escape
        each = self._queue.kernel.native.transform("preemptions").complement(-math.log1p(-escape)).real
        return float(-np.expm1(self._low * np.log1p(-each))) if each < 1 else 1.0

    def _logsf_at(self, n: Floats) -> Floats:
        def log_tail(b: Floats) -> Floats:
            overflows = self._whole._overflow_during_service(b[:, None] - np.arange(1, self._low + 1))
            total = np.log(-np.expm1(np.log1p(-np.exp(overflows)).sum(axis=1)))
            return np.where(total > -600, total, log_sum(overflows))

        return np.concatenate([log_tail(b) for b in np.array_split(n, 1 + n.size * self._low // 2**20)])
