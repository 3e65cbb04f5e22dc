"""What the simulation package needs of a model."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from lifoq import _core

# It is pickled for an executor. So it holds the samplers of the laws and not the laws, since SciPy's do not all survive
# pickling: any Normal comes back as the standard one.
SimulatorSpec: TypeAlias = Callable[[], _core.Simulator]


class Measure(NamedTuple):
    """A quantity that a model offers to tally."""

    # One for each distribution that it consists of. Several are returned as a tuple, unless there is a `joint`.
    labels: tuple[str, ...]
    # What it is, as one sentence for ``help``.
    meaning: str
    is_count: bool = False
    by_default: bool = True
    # Builds the result from the distributions, and from the indicators that the first two exceed pairs of points.
    # Such an indicator is tallied under the measure's own name.
    joint: Callable[..., Any] | None = None


class Statistic(NamedTuple):
    """One distribution to tally, with the points at which its tail is counted exactly."""

    label: str
    points: tuple[float, ...]


class SimulationModel:
    """A model, as the simulation package sees it."""

    def _measures(self) -> Mapping[str, Measure]:
        """What it offers, by name."""
        raise NotImplementedError

    def _simulator(self, statistics: Sequence[Statistic], limit: int) -> SimulatorSpec:
        """What builds the core's simulator, which cuts a busy period at ``limit``. An unstable model raises here."""
        raise NotImplementedError

    def _has_interval(self, label: str, order: int) -> bool:
        """Whether the sum of a statistic's powers of that order, over one busy period, has a finite variance."""
        raise NotImplementedError

    def _has_light_busy_period(self) -> bool:
        """Whether the busy period has a finite variance."""
        raise NotImplementedError

    def _rests_on_long_cycles(self, label: str, order: int) -> bool:
        """Whether the few longest cycles can sway a moment of a statistic, or at order 0 its probabilities."""
        return True

    def _unseen_share(self, label: str, order: int, customers: int) -> float:
        """The share of that moment, or at order 0 of the observations, due to what so many customers may not bring."""
        raise NotImplementedError

    def _unseen_work(self, customers: int) -> float:
        """The same for the work that the server is given."""
        raise NotImplementedError

    def _longest_return(self) -> float:
        """The mean number of customers until the arrivals next enter their rarest state."""
        return 0.0

    def _is_constant(self, label: str) -> bool:
        """Whether a statistic has only one possible value."""
        return False

    def _lattice(self, label: str) -> float | None:
        """The span of a lattice that holds every value of a time, if there is one."""
        return None

    def _loses_customers(self) -> bool:
        return False

    def _exact(self, label: str, method: str | None, *arguments: float) -> float:
        """The exact value of what is estimated, for a comparison only. It may raise `NoFormulaError`."""
        quantity = attrgetter(label)(self)
        return getattr(quantity, method)(*arguments) if method else quantity
