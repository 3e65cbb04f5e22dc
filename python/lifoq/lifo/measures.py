"""The measures that a simulation of the preemptive LIFO queue can tally."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lifoq import _checks
from lifoq.simulation import Estimate, SimulatedCount, SimulatedTime
from lifoq.simulation.protocol import Measure


@dataclass(frozen=True, eq=False)
class SimulatedService:
    """The service found in progress, as ``run.in_service``.

    Attributes
    ----------
    age, remaining, total : SimulatedTime
        The service that it has had and that still counts, the service that it still needs, and their sum.
    """

    age: SimulatedTime
    remaining: SimulatedTime
    total: SimulatedTime
    _both_exceed: Mapping[tuple[float, ...], SimulatedCount] = field(repr=False)

    def joint_sf(self, x: float, y: float) -> Estimate:
        """P(age > x, remaining > y), at a pair that the run counted: ``points={"in_service": [(x, y)]}``."""
        pair = _checks.finite("x", x), _checks.finite("y", y)
        if pair not in self._both_exceed:
            raise ValueError(f"the run did not count the pair {pair}; simulate with points={{'in_service': [{pair}]}}")
        return self._both_exceed[pair].pmf(1)


# The core reads each label in ``simulation/lifo/measures.rs``.
MEASURES = {
    "sojourn_time": Measure(("sojourn_time",)),
    "number_in_system": Measure(("number_in_system",), is_count=True),
    "workload": Measure(("workload",)),
    "visits": Measure(("visits",), is_count=True),
    "dilated_service": Measure(("dilated_service",)),
    "wasted_service": Measure(("wasted_service",)),
    "busy_period": Measure(("busy_period",)),
    "busy_period_customers": Measure(("busy_period_customers",), is_count=True),
    "max_queue_length": Measure(("max_queue_length",), is_count=True),
    "in_service": Measure(
        ("in_service.age", "in_service.remaining", "in_service.total"), by_default=False, joint=SimulatedService
    ),
}
