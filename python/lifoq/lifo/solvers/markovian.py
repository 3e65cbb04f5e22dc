"""Markovian arrivals, with and without a capacity."""

import math
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq.arrivals import MarkovianArrivals
from lifoq.distributions.law import Law
from lifoq.lifo.markovian import times
from lifoq.lifo.markovian.lengths import MarkovianMaxQueueLength, MatrixGeometricNumber
from lifoq.lifo.occupancy import MAX_CAPACITY
from lifoq.lifo.solvers.base import CapacityStability, Solver
from lifoq.results.count import Count
from lifoq.results.inverted import Inverted
from lifoq.results.moments_only import CountMomentsOnly, MomentsOnly

# A load that is greater, or infinite, counts as this in the search for the critical rate.
_MAX_LOAD = 1e6
# A large overloaded queue loses its excess. Under the repeat rules a small one can lose less, and is sought up to this.
_OVERLOADED_CAPACITY = 4096


class _MarkovianBase(Solver):
    """What does not depend on the capacity."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self.arrivals: MarkovianArrivals = model.arrivals
        self.gap_decay = self.arrivals._core.slowest_decay
        # It knows what holds of the rule under any arrivals.
        self.poisson = self.rule._kernel(self.arrivals.rate, self.service)
        self.has_batches = self.batch.tail.size > 1
        self.circumstance += " with batches" if self.has_batches else ""

    def _queue_under(self, arrivals: MarkovianArrivals) -> core.MatrixQueue:
        service = self.service._as_core_service(decomposed=self.poisson.integrates)
        return core.MatrixQueue(arrivals._core, self.rule._core, service, self.batch.tail[self.batch.tail > 1e-20])

    @cached_property
    def _queue(self) -> core.MatrixQueue:
        return self._queue_under(self.arrivals)

    @cached_property
    def _root(self) -> core.Stationary | None:
        """None if the time at the server has no finite mean, or the queue is overloaded beyond computing."""
        return self._queue.stationary() if self.rule._has_moment(self.service, 1, self.gap_decay) else None

    @cached_property
    def _opening(self) -> Floats:
        """β, the phase in which busy periods begin."""
        rates = self._root.opening_rates if self._root else self.arrivals._after_arrival
        return rates / rates.sum()

    @property
    def regeneration_phase(self) -> int:
        # Rounded, so that a tie falls the same way on every CPU.
        return int(np.round(self._opening, 6).argmax())

    def load(self) -> float:
        if self.poisson.conserves_work:
            return self.batch.mean * self.poisson.preemptions
        return self._root.load if self._root else math.inf

    def require_single(self, name: str) -> None:
        if self.has_batches:
            self.refuse(name)

    def max_queue_length(self) -> MarkovianMaxQueueLength:
        self.require_single("max_queue_length")
        provenance = self.provenance("max_queue_length")
        if self._root and self.load() < 1:
            return MarkovianMaxQueueLength(provenance, self._queue, self._opening, self._root.rate_matrix, None)
        root = self._queue.least_root()
        return MarkovianMaxQueueLength(provenance, self._queue, self._opening, root.rate_matrix, root.escape)

    def _bounded(self, capacity: int, loss: float = 0.0) -> core.Bounded:
        return self._queue.bounded(self.poisson.unpreempted._as_core_service(decomposed=False), capacity, loss)

    def least_capacity(self, loss: float) -> float:
        self.require_single("buffer_size")
        if not self.service._has_moment(1):
            return math.inf
        load = self.load()
        most = _OVERLOADED_CAPACITY if 1 / load < 1 - loss else MAX_CAPACITY
        found = self._bounded(most if self.rule._has_moment(self.service, 1, self.gap_decay) else 1, loss)
        if found.loss_probability <= loss:
            return found.capacity
        if load > 1:
            return math.inf
        raise ValueError(
            f"overflow is {loss}, and no capacity up to the limit of {MAX_CAPACITY:,} loses so few; "
            "give a greater overflow"
        )


class MarkovianSolver(_MarkovianBase):
    """The queue without a capacity, in which everything follows from the matrices G and R."""

    circumstance = "under Markovian arrivals"

    def is_stable(self) -> bool:
        return self.load() < 1

    def critical_arrival_rate(self) -> float:
        from scipy.optimize import brentq

        guess, rate = self.poisson.critical_rate(self.batch.mean), self.arrivals.rate
        if self.poisson.conserves_work or guess in (0, math.inf):
            return guess

        @cache
        def log_load(log_factor: float) -> float:
            root = self._queue_under(self.arrivals.scaled(math.exp(log_factor))).stationary()
            return math.log(min(root.load, _MAX_LOAD) if root else _MAX_LOAD)

        # Beyond this the mean time at the server is infinite, though the load may stay under 1 up to it.
        end = math.log(self.rule._max_rate(self.service) / self.gap_decay) - 1e-12
        high = low = min(math.log(guess / rate), end)
        while log_load(high) < 0:
            if high == end:
                return rate * math.exp(end + 1e-12)
            low, high = high, min(high + 0.7, end)
        while low == high or log_load(low) >= 0:
            low, high = low - 0.7, low
        return rate * math.exp(brentq(log_load, low, high, xtol=1e-11))

    def _solved(self, name: str) -> core.Stationary:
        self.require_stable()
        self.require_single(name)
        return self._root or self.refuse(name)

    def idle_probability(self) -> float:
        self.require_stable()
        return 1 - self.load()

    def number_in_system(self) -> Count:
        return MatrixGeometricNumber(self.provenance("number_in_system"), self._solved("number_in_system"))

    def _passage(self, name: str, initial: Floats) -> Law:
        queue, service = self._solved(name), self.poisson.unpreempted
        spec = times.passage(queue, self.arrivals, service, initial, self.has_moment)
        return Inverted(self.provenance(name), replace(spec, keeps_atoms=self.rule._keeps_atoms))

    def sojourn_time(self) -> Law:
        return self._passage("sojourn_time", self.arrivals._after_arrival)

    def busy_period(self) -> Law:
        return self._passage("busy_period", self._opening)

    def workload(self) -> Law:
        def has_moment(order: int) -> bool:
            # A long service is held for as long as it is served, or retried.
            tilt = self.gap_decay if self.rule._max_rate(self.service) < math.inf else 0.0
            return self.service._has_moment(order + self.rule._length_bias, tilt)

        spec = times.workload(self._solved("workload"), self.arrivals, self.service, has_moment)
        return Inverted(self.provenance("workload"), spec or self.poisson.refuse_held_work())

    def _mean_only(self, name: str, by_phase: Floats, low: float) -> MomentsOnly:
        mean = max(float(self.arrivals._after_arrival @ by_phase), low)
        return MomentsOnly(self.provenance(name), self.circumstance, lambda: mean, low=low)

    def visits(self) -> Count:
        mean = 1 + float(self.arrivals._after_arrival @ self._solved("visits").rate_matrix.sum(axis=1))
        return CountMomentsOnly(self.provenance("visits"), self.circumstance, lambda: mean, low=1)

    def dilated_service(self) -> Law:
        return self._mean_only("dilated_service", self._solved("dilated_service").dilated, self.service.support()[0])

    def wasted_service(self) -> Law:
        return self._mean_only("wasted_service", self._solved("wasted_service").wasted(self.service.mean()), 0.0)


class MarkovianCapacitySolver(CapacityStability, _MarkovianBase):
    """The queue with a capacity, which is solved one place at a time."""

    circumstance = "under Markovian arrivals and a capacity"

    def critical_arrival_rate(self) -> float:
        return super().critical_arrival_rate() * (self.arrivals.rate / self.gap_decay)

    @cached_property
    def _found(self) -> core.Bounded:
        return self._bounded(self.model.capacity)

    @cached_property
    def _opening(self) -> Floats:
        if self.has_batches or not self.is_stable() or not np.isfinite(self._found.opening).all():
            return super()._opening
        return self._found.opening

    def _results(self, name: str) -> core.Bounded:
        self.require_stable()
        self.require_single(name)
        return self._found if math.isfinite(self._found.loss_probability) else self.refuse(name)

    def loss_probability(self) -> float:
        return self._results("loss_probability").loss_probability

    def idle_probability(self) -> float:
        return self._results("idle_probability").idle_probability

    def number_in_system(self) -> Count:
        found = self._results("number_in_system")
        # Little's law, for the customers who are admitted.
        mean = self.arrivals.rate * (1 - found.loss_probability) * found.mean_sojourn
        return CountMomentsOnly(
            self.provenance("number_in_system"), self.circumstance, lambda: mean, high=found.capacity
        )

    def sojourn_time(self) -> Law:
        mean, low = self._results("sojourn_time").mean_sojourn, self.poisson.unpreempted.support()[0]
        return MomentsOnly(self.provenance("sojourn_time"), self.circumstance, lambda: mean, low=low)
