"""What happened to each customer, and to the queue over time."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from lifoq._checks import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Records:
    """A row for each customer, from `replay` or `PreemptiveLIFO.records`. ``len`` gives their number.

    Attributes
    ----------
    arrival_time, service_time : ndarray
        Under ``"resample"``, the service time is the first that the customer had.
    departure_time, sojourn_time : ndarray
        NaN for a customer who was lost.
    visits : ndarray of int
        The times that it entered service: one more than its preemptions, or 0 if it was lost.
    wasted_service : ndarray
        The service that it was given and that was thrown away.
    lost : ndarray of bool
        Whether it was turned away.
    longest_queue : int
        The most that were present at once, with the one in service.
    """

    arrival_time: Floats
    service_time: Floats
    departure_time: Floats
    sojourn_time: Floats
    visits: NDArray[np.int64]
    wasted_service: Floats
    lost: NDArray[np.bool_] = field(init=False)
    longest_queue: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "lost", self.visits == 0)

    def to_frame(self) -> "pd.DataFrame":
        """The arrays as the columns of a DataFrame."""
        import pandas as pd

        return pd.DataFrame({name: column for name, column in vars(self).items() if name != "longest_queue"})

    def __len__(self) -> int:
        return self.visits.size

    def __repr__(self) -> str:
        served = ~self.lost
        mean = f"mean sojourn time {self.sojourn_time[served].mean():.6g}, " if served.any() else ""
        return (
            f"<Records of {len(self):,} customers: {mean}{(self.visits[served] - 1).sum():,} preemptions, "
            f"{self.lost.sum():,} lost, longest queue {self.longest_queue:,}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class SamplePath:
    """The course of a queue from time 0, from `PreemptiveLIFO.sample_path`.

    Attributes
    ----------
    time, number_in_system, workload : ndarray
        The corners of the two curves, which are straight in between. A time comes twice where they jump, so
        ``plot(path.time, path.workload)`` draws the curve as it is.
    visit_customer : ndarray of int
        For each stay at the server, in order of time: whose it was, counting arrivals from 0.
    visit_start, visit_end : ndarray
        When it began and ended. One still in progress ends with the path.
    visit_depth : ndarray of int
        The number present during it, which is the customer's place in the stack.
    visit_preempted, visit_wasted : ndarray of bool
        Whether an arrival ended it, and whether its work was then thrown away.
    """

    time: Floats
    number_in_system: NDArray[np.int64]
    workload: Floats
    visit_customer: NDArray[np.int64]
    visit_start: Floats
    visit_end: Floats
    visit_depth: NDArray[np.int64]
    visit_preempted: NDArray[np.bool_]
    visit_wasted: NDArray[np.bool_]

    def __repr__(self) -> str:
        return (
            f"<SamplePath to time {self.time[-1]:g}: {self.visit_start.size:,} visits, "
            f"{self.visit_preempted.sum():,} preemptions, longest queue {self.number_in_system.max():,}>"
        )
