"""The preemptive LIFO queue, as users meet it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lifoq import _checks
from lifoq._errors import NoFormulaError, UnstableQueueError
from lifoq._frozen import Frozen
from lifoq.distributions.count import Count
from lifoq.distributions.inverted import Inverted
from lifoq.distributions.moments_only import MomentsOnly
from lifoq.distributions.origin import Origin
from lifoq.laws import Deterministic, Exponential, Law
from lifoq.laws.convert import as_service
from lifoq.laws.foreign import describe
from lifoq.lifo import times
from lifoq.lifo.batch import Batch
from lifoq.lifo.customers import BusyPeriodCustomers
from lifoq.lifo.dynamics import Dynamics
from lifoq.lifo.in_service import InService
from lifoq.lifo.max_queue import MaxQueueLength
from lifoq.lifo.occupancy import MOST_CAPACITY, BoundedNumber, FiniteRoom, NumberInSystem
from lifoq.lifo.rules import RULES, Repeat
from lifoq.lifo.simulated import SimulatedLIFO
from lifoq.lifo.visits import Visits
from lifoq.lifo.workload import WorkloadTail, heavy_traffic_limit, workload, workload_tail

_SINGLE = Batch(1)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class PreemptiveLIFO(Frozen, SimulatedLIFO):
    """One server with Poisson arrivals, at which the newest arrival always preempts.

    Parameters
    ----------
    arrival_rate : float
        Batches per unit of time.
    service
        The law of a service time, or anything that `as_law` takes.
    preemption : {"resume", "resample", "restart"}
        What a preempted customer does on its return: go on from where it stopped, start again with a new
        service time (alias ``"PRD"``), or start again with the same one (alias ``"PRI"``).
    batch : int, mapping or discrete SciPy law, default 1
        The size of a batch, or its law, with no mass at 0. At most 100,000.
    capacity : int, optional
        The most customers present, the one in service included; at most 1,000,000. A batch is admitted as far
        as it fits, and an arrival that is turned away preempts nobody.

    Notes
    -----
    The stationary quantities of an unstable queue raise `UnstableQueueError`. What has no formula under a
    capacity raises `NoFormulaError`.

    Examples
    --------
    >>> queue = PreemptiveLIFO(0.3, Exponential(mean=1), "restart")
    >>> round(queue.sojourn_time.mean(), 6), queue.buffer_size(1e-6)
    (2.5, 16)
    """

    arrival_rate: float
    service: Law
    preemption: str
    batch: Any
    capacity: int | None

    def __init__(
        self, arrival_rate: float, service: Any, preemption: str, *, batch: Any = 1, capacity: int | None = None
    ) -> None:
        sizes = _SINGLE if type(batch) is int and batch == 1 else Batch(batch)
        self._set(
            arrival_rate=_checks.positive("arrival_rate", arrival_rate),
            service=as_service(service),
            preemption=_checks.preemption(preemption),
            batch=dict(batch) if isinstance(batch, Mapping) else batch,
            capacity=None if capacity is None else _checks.whole("capacity", capacity, 1, MOST_CAPACITY),
        )
        self._set(_dynamics=Dynamics(RULES[self.preemption](self.arrival_rate, self.service), sizes))

    @property
    def _batch(self) -> Batch:
        return self._dynamics.batch

    if TYPE_CHECKING:
        _dynamics: Dynamics

    def _key(self) -> tuple[Any, ...]:
        return self.arrival_rate, self.service, self.preemption, self._batch.masses.tobytes(), self.capacity

    def __repr__(self) -> str:
        batch = "" if self._batch.tail.size == 1 else f", batch={describe(self.batch)}"
        capacity = "" if self.capacity is None else f", capacity={self.capacity}"
        arguments = f"arrival_rate={self.arrival_rate!r}, service={self.service!r}, preemption={self.preemption!r}"
        return f"PreemptiveLIFO({arguments}{batch}{capacity})"

    def _has_moment(self, order: int) -> bool:
        """Whether a moment of the time at the server, and so of a busy period, is finite."""
        rule = self._dynamics.rule
        if self.capacity is None:
            return rule.has_moment(order)
        # Nothing interrupts the customer who fills the last place.
        return self.service._has_moment(order) and (self.capacity == 1 or rule.has_moment(order))

    def _require_stable(self) -> None:
        if not self.is_stable:
            raise UnstableQueueError(
                f"the queue is unstable under {self.preemption}: its load is {self.load:.6g} at arrival_rate "
                f"{self.arrival_rate:.6g}, and the critical arrival rate is {self.critical_arrival_rate:.6g}; "
                "lower the rate, shorten the service, or change the rule"
            )

    def _unbounded(self, name: str, *, stationary: bool = True) -> Origin:
        """The origin of a quantity that has a formula only without a capacity."""
        if self.capacity is not None:
            raise NoFormulaError(f"{name} has no formula under a capacity; simulate() estimates it")
        if stationary:
            self._require_stable()
        return Origin(self, name)

    @property
    def load(self) -> float:
        """The work offered per unit of time, wasted work included. It may exceed 1, or be ``inf``."""
        return self._dynamics.load

    @property
    def is_stable(self) -> bool:
        """Whether the queue has a stationary law."""
        return self.load < 1 if self.capacity is None else self._has_moment(1)

    @cached_property
    def critical_arrival_rate(self) -> float:
        """The least upper bound of the arrival rates at which the queue is stable. It may be 0 or ``inf``."""
        rule = self._dynamics.rule
        if self.capacity is None:
            return rule.critical_rate(self._batch.mean)
        if not self.service._has_moment(1):
            return 0.0
        return self.service._tail.rate if rule.remembers and self.capacity > 1 else math.inf

    @property
    def idle_probability(self) -> float:
        """The share of time for which the system is empty."""
        self._require_stable()
        return self._dynamics.idle if self.capacity is None else self.number_in_system.pmf(0)

    @cached_property
    def _room(self) -> FiniteRoom:
        return FiniteRoom(self._dynamics)

    @cached_property
    def _shares(self) -> tuple[float, float]:
        self._require_stable()
        return (0.0, 1.0) if self.capacity is None else self._room.shares(self.capacity)

    @property
    def loss_probability(self) -> float:
        """The share of customers who are turned away; 0 without a capacity."""
        return 0.0 if self.capacity is None else self._shares[0]

    @cached_property
    def number_in_system(self) -> Count:
        """The number of customers present at a random time."""
        self._require_stable()
        origin = Origin(self, "number_in_system")
        if self.capacity is None:
            return NumberInSystem(origin, self._dynamics)
        return BoundedNumber(origin, self._room.log_probabilities(self.capacity))

    @cached_property
    def sojourn_time(self) -> Law:
        """From arrival to departure, for a random customer. Under a capacity, only its mean has a formula."""
        if self.capacity is None:
            return Inverted(self._unbounded("sojourn_time"), times.passages(self._dynamics, self._batch.position))
        mean = self.number_in_system.mean() / (self.arrival_rate * self._batch.mean * self._shares[1])
        return MomentsOnly(
            Origin(self, "sojourn_time"), "under a capacity", lambda: mean, low=self.service.support()[0]
        )

    @cached_property
    def busy_period(self) -> Law:
        """The length of a busy period."""
        return Inverted(self._unbounded("busy_period"), times.passages(self._dynamics, self._batch))

    @cached_property
    def busy_period_customers(self) -> Count:
        """The number of customers served in a busy period."""
        return BusyPeriodCustomers(self._unbounded("busy_period_customers"), self._dynamics)

    @cached_property
    def max_queue_length(self) -> MaxQueueLength:
        """The most customers present at once in a busy period; ``.given(initial=k)`` if it begins with k."""
        return MaxQueueLength(Origin(self, "max_queue_length"), self._dynamics, self.capacity)

    def buffer_size(self, overflow: float, *, per: str = "busy_period") -> float:
        """The least room that overflows rarely enough: an ``int``, or ``inf`` if there is none.

        Parameters
        ----------
        overflow : float
            The probability allowed, strictly between 0 and 1.
        per : {"busy_period", "customer"}
            For ``"busy_period"``, the least b with P(`max_queue_length` > b) <= ``overflow``. For ``"customer"``,
            the least capacity whose `loss_probability` is that small.
        """
        overflow = _checks.probability("overflow", overflow, ends=False)
        if _checks.one_of("per", per, ("busy_period", "customer")) == "busy_period":
            size = self.max_queue_length.isf(overflow)
            return int(size) if size < math.inf else size
        with np.errstate(all="ignore"):
            return self._room.least_capacity(overflow) if self.service._has_moment(1) else math.inf

    @cached_property
    def visits(self) -> Count:
        """The number of times that a customer enters service, 1 or more."""
        return Visits(self._unbounded("visits", stationary=False), self._dynamics.rule)

    @cached_property
    def dilated_service(self) -> Law:
        """A customer's whole time at the server, wasted attempts included."""
        rule = self._dynamics.rule
        if not isinstance(rule, Repeat):
            return self.service
        return Inverted(self._unbounded("dilated_service", stationary=False), times.dilated_service(rule))

    @cached_property
    def wasted_service(self) -> Law:
        """The part of `dilated_service` that was thrown away. It has an atom at 0."""
        rule = self._dynamics.rule
        if not isinstance(rule, Repeat):
            return Deterministic(0)
        return Inverted(self._unbounded("wasted_service", stationary=False), times.wasted_service(rule))

    @cached_property
    def in_service(self) -> InService:
        """The service found in progress: ``age``, ``remaining``, ``total``, ``joint_sf`` and ``joint_pdf``."""
        return InService(self._unbounded("in_service"), self._dynamics.rule)

    @cached_property
    def _workload(self) -> Inverted:
        return Inverted(self._unbounded("workload"), workload(self._dynamics, self.in_service))

    @property
    def workload(self) -> Law:
        """The service that those present at a random time would need if nobody else arrived."""
        return self._workload

    @cached_property
    def workload_tail(self) -> WorkloadTail:
        """The asymptote of ``workload.sf``: callable, with ``kind``, and ``rate`` and ``constant`` if exponential."""
        self._unbounded("workload_tail")
        return workload_tail(self._dynamics, self.in_service, self._workload)

    @cached_property
    def heavy_traffic_limit(self) -> Exponential:
        """The law that ``idle_probability * workload`` tends to as the arrival rate rises to the critical one."""
        origin, rate = self._unbounded("heavy_traffic_limit", stationary=False), self.critical_arrival_rate
        critical = Dynamics(RULES[self.preemption](rate, self.service), self._batch)
        if not 0 < rate < math.inf or critical.load < 1 - 1e-9:
            raise NoFormulaError(
                f"there is no heavy-traffic limit, since the load never reaches 1 on the way to the critical arrival "
                f"rate {rate:.6g}; use workload, or simulate(), at the rate of interest"
            )
        return heavy_traffic_limit(critical, InService(origin, critical.rule))
