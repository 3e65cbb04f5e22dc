"""What a model needs of an arrival process, and the Poisson process."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from lifoq import _core as core


class ArrivalProcess(ABC):
    """A stationary point process of batches."""

    rate: float

    @abstractmethod
    def _sampler(self, regeneration_phase: int) -> core.Arrivals:
        """What the simulator draws gaps from. A cycle begins when an arrival to an empty queue leaves that phase."""


@dataclass(frozen=True)
class PoissonArrivals(ArrivalProcess):
    """Independent exponential gaps."""

    rate: float

    def _sampler(self, regeneration_phase: int) -> core.Arrivals:
        return core.Arrivals.poisson(self.rate)
