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
    name: Measure((name,), meaning, is_count)
    for name, is_count, meaning in [
        ("sojourn_time", False, "The time from arrival to departure of each customer served."),
        ("number_in_system", True, "The number of customers present at a random time."),
        ("workload", False, "The service that those present at a random time would need if nobody else arrived."),
        ("visits", True, "The number of times that each customer served entered service."),
        ("dilated_service", False, "The whole time at the server of each customer served, wasted attempts included."),
        ("wasted_service", False, "The time at the server of each customer served, less its own service."),
        ("busy_period", False, "The length of each busy period."),
        ("busy_period_customers", True, "The number of customers served in each busy period."),
        ("max_queue_length", True, "The most customers present at once in each busy period."),
    ]
} | {
    "in_service": Measure(
        ("in_service.age", "in_service.remaining", "in_service.total"),
        "The service found in progress at a random time: its age, what remains of it, or their total.",
        by_default=False,
        joint=SimulatedService,
    ),
}
