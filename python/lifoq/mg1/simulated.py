"""The simulated side of the M/G/1 queue."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lifoq import _core
from lifoq.simulation.model import Simulated
from lifoq.simulation.request import Series


class SimulatedMG1(Simulated):
    """Gives `MG1` its ``simulate``, which tallies ``waiting_time``."""

    if TYPE_CHECKING:
        arrival_rate: float
        service: Any
        discipline: str
        front_probability: float | None

    def _offered(self) -> Mapping[str, Sequence[str]]:
        return {"waiting_time": ("waiting_time",)}

    def _simulator(self, series: Sequence[Series], limit: int) -> _core.Simulator:
        rates, laws, front = [self.arrival_rate], [self.service._core], self.front_probability or 0.0
        return _core.Simulator.conserving(rates, laws, self.discipline, series, limit, front_probability=front)

    def _has_light_busy_period(self) -> bool:
        return self.service._has_moment(2)

    def _has_interval(self, label: str, order: int) -> bool:
        # Unless arrivals go straight into service, a long service delays as many customers as it is long.
        blocks_others = self.discipline not in ("ps", "preemptive-lifo")
        return self.service._has_moment(2 * (order + blocks_others))
