"""The simulated side of the preemptive LIFO queue."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lifoq import _checks, _core
from lifoq._checks import Seed
from lifoq.simulation.model import Simulated
from lifoq.simulation.records import Records, SamplePath
from lifoq.simulation.request import Series

# Each customer of these takes about 50 and 200 bytes.
MAX_RECORDS = 100_000_000
MAX_PATH_CUSTOMERS = 10_000_000

_PLAIN = (
    "sojourn_time",
    "number_in_system",
    "workload",
    "visits",
    "dilated_service",
    "wasted_service",
    "busy_period",
    "busy_period_customers",
    "max_queue_length",
)
_OFFERED = {name: (name,) for name in _PLAIN} | {
    "in_service": ("in_service.age", "in_service.remaining", "in_service.total")
}


class SimulatedLIFO(Simulated):
    """Gives `PreemptiveLIFO` its ``simulate``, ``records`` and ``sample_path``."""

    if TYPE_CHECKING:
        arrival_rate: float
        service: Any
        preemption: str
        capacity: int | None

        @property
        def _batch(self) -> Any: ...
        def _require_stable(self) -> None: ...
        def _has_moment(self, order: int) -> bool: ...

    def records(self, customers: int, *, rng: Seed = None) -> Records:
        """Simulate some customers, and keep a row for each.

        The queue starts empty and nobody comes after the last customer, so the first and last busy periods are calmer
        than the rest. It need not be stable.

        Parameters
        ----------
        customers : int
            The number of rows, at most 100 million.
        rng : int, numpy.random.Generator or None
            The seed.

        Returns
        -------
        Records
        """
        customers = _checks.whole("customers", customers, 1, MAX_RECORDS)
        return Records(**_core.records(self._description(), customers, _checks.seed(rng)))

    def sample_path(self, until: float, *, rng: Seed = None) -> SamplePath:
        """Simulate the queue length, the workload and each visit to the server, from an empty queue, stable or not.

        Parameters
        ----------
        until : float
            The time at which the path ends. At most 10 million customers may arrive by then.
        rng : int, numpy.random.Generator or None
            The seed.

        Returns
        -------
        SamplePath
        """
        until = _checks.positive("until", until)
        return SamplePath(**_core.sample_path(self._description(), until, MAX_PATH_CUSTOMERS, _checks.seed(rng)))

    def _description(self) -> "_core._LifoFields":
        batches = list(zip(map(int, self._batch.sizes), self._batch.probabilities.tolist(), strict=True))
        return self.arrival_rate, self.service._core, self.preemption, batches, self.capacity

    def _offered(self) -> Mapping[str, Sequence[str]]:
        return _OFFERED

    def _simulator(self, series: Sequence[Series], limit: int) -> _core.Simulator:
        self._require_stable()
        return _core.Simulator.lifo(self._description(), series, limit)

    def _lattice(self, label: str) -> float | None:
        whole_services = self.preemption == "resume" and label in ("sojourn_time", "busy_period", "dilated_service")
        return self.service._texture.span if whole_services and self.service._texture.atomic else None

    def _loses_customers(self) -> bool:
        return self.capacity is not None

    def _has_light_busy_period(self) -> bool:
        return self._has_moment(2)

    def _has_interval(self, label: str, order: int) -> bool:
        nothing_wasted = self.preemption == "resume" or self.capacity == 1
        if label == "max_queue_length" or (label == "wasted_service" and nothing_wasted):
            return True
        if label == "number_in_system":
            return self._has_moment(2)
        if label == "workload" or label.startswith("in_service"):
            # A service that can run its whole length is seen by arrivals in proportion to that length.
            length_biased = self.preemption == "resume" or self.capacity is not None
            return self._has_moment(2) and self.service._has_moment(2 * (order + length_biased))
        return self._has_moment(2 * order)
