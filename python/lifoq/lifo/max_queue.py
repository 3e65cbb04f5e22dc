"""The longest queue of a busy period, after Koole, Nuyens and Righter."""

import math
from functools import cached_property, lru_cache

import numpy as np

from lifoq import _checks
from lifoq import _core as core
from lifoq._checks import Floats
from lifoq.distributions.count import Count, tail_moments
from lifoq.distributions.origin import Origin
from lifoq.distributions.trend import Trend
from lifoq.laws.interface import Complexes
from lifoq.laws.pieces import log_sum
from lifoq.lifo.batch import MOST_IN_BATCH
from lifoq.lifo.dynamics import Dynamics

# Moments and generating functions sum at most this many terms.
_MOST_SUMMED = 2**25


class _Longest(Count):
    """A longest queue, whose tail ends as a geometric one or levels off. A capacity cuts it short."""

    _queue: Dynamics
    _capacity: float
    _low: int

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(min(self._low, self._capacity)), float(self._capacity)

    def _tails(self, slope: float) -> Floats | None:
        """log P(M > b) from the start of the support, until terms that change at this rate have faded."""
        low, high = self.support()
        if high == math.inf and slope >= 0:
            return None
        length = min(high - low, self._queue.batch.tail.size + 64 + 120 / -slope if slope < 0 else math.inf)
        if length > _MOST_SUMMED:
            raise ValueError(f"{self._origin.path} falls too slowly for its tail to be summed; use sf or ppf")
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


class MaxQueueLength(_Longest):
    """The most customers present at once in a busy period.

    In an unstable queue it is infinite with some probability, at which ``sf`` levels off.
    """

    def __init__(self, origin: Origin, queue: Dynamics, capacity: int | None) -> None:
        self._origin, self._queue, self._capacity = origin, queue, capacity or math.inf
        self._low = int(queue.batch.sizes[0])
        slope = queue.overflow_slope

        @lru_cache(maxsize=1)
        def tables(count: int) -> list[Floats]:
            return core.max_queue_log_tails(queue.rule.kernel, queue.batch.tail, slope, count)

        self._overflows, self._breaches = (
            Trend(lambda count, which=which: tables(count)[which], slope, queue.batch.tail.size)  # type: ignore[misc]
            for which in (0, 1)
        )

    def given(self, initial: int) -> Count:
        """The same, for a busy period that begins with ``initial`` customers."""
        initial = _checks.whole("initial", initial, 1, int(min(self._capacity, MOST_IN_BATCH)))
        return _Given(Origin(self._origin.model, "max_queue_length.given", (initial,)), self, initial)

    @property
    def _infinite_mass(self) -> float:
        return self._queue.escape_probability if self._capacity == math.inf else 0.0

    def _logsf_at(self, n: Floats) -> Floats:
        return self._overflows(n)


class _Given(_Longest):
    """Each of the first customers must get through its own service without the queue above it overflowing."""

    def __init__(self, origin: Origin, whole: MaxQueueLength, initial: int) -> None:
        self._origin, self._queue, self._capacity, self._low = origin, whole._queue, whole._capacity, initial
        self._whole = whole

    @cached_property
    def _infinite_mass(self) -> float:
        escape = self._whole._infinite_mass
        if escape in (0, 1):
            return escape
        each = self._queue.rule.kernel.transform("preemptions").complement(-math.log1p(-escape)).real
        return float(-np.expm1(self._low * np.log1p(-each))) if each < 1 else 1.0

    def _logsf_at(self, n: Floats) -> Floats:
        def log_tail(b: Floats) -> Floats:
            breaches = self._whole._breaches(b[:, None] - np.arange(1, self._low + 1))
            total = np.log(-np.expm1(np.log1p(-np.exp(breaches)).sum(axis=1)))
            return np.where(total > -600, total, log_sum(breaches))

        return np.concatenate([log_tail(b) for b in np.array_split(n, 1 + n.size * self._low // 2**20)])
