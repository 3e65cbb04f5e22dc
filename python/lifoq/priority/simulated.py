"""The simulated side of relative priority."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from lifoq import _core
from lifoq._checks import Floats
from lifoq._errors import NoFormulaError
from lifoq.simulation.model import Simulated
from lifoq.simulation.protocol import Measure, SimulatorSpec, Statistic


class SimulatedPriority(Simulated):
    """Gives `RelativePriority` its ``simulate``, which tallies ``waiting_time`` for each class."""

    if TYPE_CHECKING:
        arrival_rates: Sequence[float]
        services: Sequence[Any]
        weights: Sequence[float]
        within_class: str

        @property
        def load(self) -> float: ...
        @property
        def mean_waiting_times(self) -> Floats: ...

    def _measures(self) -> Mapping[str, Measure]:
        return {"waiting_time": Measure(tuple(f"waiting_time[{index}]" for index in range(len(self.weights))))}

    def _simulator(self, statistics: Sequence[Statistic], limit: int) -> SimulatorSpec:
        laws, greatest = [law._sampler for law in self.services], max(self.weights)
        weights = [weight / greatest for weight in self.weights]
        return partial(
            _core.Simulator.conserving, self.arrival_rates, laws, self.within_class, statistics, limit, weights=weights
        )

    def _has_light_busy_period(self) -> bool:
        return self._has_interval("waiting_time", 0)

    def _has_interval(self, label: str, order: int) -> bool:
        return all(law._has_moment(2 * order + 2) for law in self.services)

    def _exact(self, label: str, method: str | None, *arguments: float) -> float:
        if label == "idle_probability":
            return 1 - self.load
        if method != "mean":
            raise NoFormulaError("only the mean waits are exact")
        return self.mean_waiting_times[self._measures()["waiting_time"].labels.index(label)]
