"""What the simulation machinery needs of a model."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from lifoq import _core
from lifoq.simulation.request import Series


class Subject:
    """A model, as the machinery sees it."""

    def _offered(self) -> Mapping[str, Sequence[str]]:
        """For each measure, the labels of its series."""
        raise NotImplementedError

    def _simulator(self, series: Sequence[Series], limit: int) -> _core.Simulator:
        """The core's simulator, which cuts a busy period at ``limit``. An unstable model raises here."""
        raise NotImplementedError

    def _has_interval(self, label: str, order: int) -> bool:
        """Whether the sum of a series' powers of that order, over one busy period, has a finite variance."""
        raise NotImplementedError

    def _has_light_busy_period(self) -> bool:
        """Whether the busy period has a finite variance."""
        raise NotImplementedError

    def _lattice(self, label: str) -> float | None:
        """The step of a lattice that holds every value of a series of times, if there is one."""
        return None

    def _loses_customers(self) -> bool:
        return False

    def _exact(self, label: str, method: str | None, *arguments: float) -> float:
        """The exact twin of an estimate, for a comparison only. It may raise `NoFormulaError`."""
        quantity = attrgetter(label)(self)
        return getattr(quantity, method)(*arguments) if method else quantity


class Job(NamedTuple):
    """All that another process needs to build the same simulator."""

    model: Subject
    series: tuple[Series, ...]
    limit: int

    def simulator(self) -> _core.Simulator:
        return self.model._simulator(self.series, self.limit)
