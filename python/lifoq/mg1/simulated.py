"""The simulated side of the M/G/1 queue."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from lifoq import _core
from lifoq.simulation.model import Simulated
from lifoq.simulation.protocol import Measure, SimulatorSpec, Statistic

MEASURES = {name: Measure((name,)) for name in ("waiting_time", "sojourn_time")}


class SimulatedMG1(Simulated):
    """Gives `MG1` its ``simulate``, which tallies ``waiting_time`` and ``sojourn_time``."""

    if TYPE_CHECKING:
        arrival_rate: float
        service: Any
        discipline: str
        front_probability: float | None

    def _measures(self) -> Mapping[str, Measure]:
        return MEASURES

    def _simulator(self, statistics: Sequence[Statistic], limit: int) -> SimulatorSpec:
        rates, laws, front = [self.arrival_rate], [self.service._sampler], self.front_probability or 0.0
        return partial(
            _core.Simulator.conserving, rates, laws, self.discipline, statistics, limit, front_probability=front
        )

    def _lattice(self, label: str) -> float | None:
        smoothness = self.service._smoothness
        return smoothness.span if self.discipline == "preemptive-lifo" and smoothness.atomic else None

    def _has_light_busy_period(self) -> bool:
        return self.service._has_moment(2)

    def _has_interval(self, label: str, order: int) -> bool:
        # Unless arrivals go straight into service, a long service delays as many customers as it is long.
        blocks_others = self.discipline not in ("ps", "preemptive-lifo")
        return self.service._has_moment(2 * (order + blocks_others))
