"""What a model needs of an arrival process, and the Poisson process."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from lifoq import _core as core


class ArrivalProcess(ABC):
    """A stationary point process of batches."""

    rate: float

    @property
    @abstractmethod
    def _core(self) -> core.Arrivals:
        """What the simulator draws gaps from."""


@dataclass(frozen=True)
class PoissonArrivals(ArrivalProcess):
    """Independent exponential gaps."""

    rate: float

    @property
    def _core(self) -> core.Arrivals:
        return core.Arrivals.poisson(self.rate)
