"""What happened to each customer, and the replay of given ones."""

import datetime
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifoq import _checks, _core
from lifoq._checks import Floats, Seed
from lifoq.lifo.rules import Rule, as_rule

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


def replay(
    arrival_times: ArrayLike,
    service_times: ArrayLike,
    preemption: str | Rule,
    *,
    capacity: int | None = None,
    rng: Seed = None,
) -> Records:
    """Serve given customers in preemptive LIFO order, so that any arrival process can be studied.

    At one instant, those who finish depart first. Then all the arrivals are stacked in the order given, so the last is
    on top; only then does service go on. A visit that lasted no time is no preemption. A departure that misses an
    arrival only by the rounding of floats, as 0.1 + 0.2 misses 0.3, is at the same instant.

    Parameters
    ----------
    arrival_times : array_like
        In any order. Dates and times become seconds since the earliest.
    service_times : array_like
        One for each arrival, in the same unit. Time spans become seconds.
    preemption : {"resume", "resample", "restart"}
        Under ``"resample"``, new service times are drawn from the given ones.
    capacity : int, optional
        The most that can be present, with the one in service. An arrival that is turned away preempts nobody.
    rng : int, numpy.random.Generator or None
        The seed, which only ``"resample"`` needs.

    Returns
    -------
    Records
        In the order of the arguments.

    Examples
    --------
    >>> import lifoq as lq
    >>> lq.replay([0, 1], [3, 1], "restart").departure_time.tolist()
    [5.0, 2.0]
    """
    rule, seed = as_rule(preemption), _checks.seed(rng)
    capacity = None if capacity is None else _checks.whole("capacity", capacity, 1, 2**53)
    origin, arrivals = _offsets(_as_array(arrival_times))
    services = _checks.non_negative_vector("service_times", _as_array(service_times)) + 0.0
    if arrivals.size != services.size:
        raise ValueError(
            f"arrival_times has {arrivals.size:,} entries and service_times has {services.size:,}, so position "
            f"{min(arrivals.size, services.size):,} has no partner; give one service time for each arrival"
        )
    order = np.argsort(arrivals, kind="stable")
    columns = _core.replay(arrivals[order], services[order], rule._core, capacity, seed)
    longest_queue = columns.pop("longest_queue")
    for column in columns.values():
        column[order] = column.copy()
    columns["departure_time"] += origin
    return Records(arrivals + origin, services, longest_queue=longest_queue, **columns)


def _as_array(values: Any) -> Any:
    """Turn Python's and pandas' dates and time spans into NumPy's; leave the rest to be checked."""
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        return np.asarray(values, dtype="datetime64[ns]")
    try:
        array = np.asarray(values)
    except ValueError:
        return values
    if array.dtype.kind == "O" and array.ndim == 1 and array.size:
        import pandas as pd

        if isinstance(array[0], datetime.date):
            return pd.to_datetime(array, utc=True).tz_localize(None).to_numpy()
        if isinstance(array[0], datetime.timedelta):
            return pd.to_timedelta(array).to_numpy()
        return np.where(pd.isna(array), np.nan, array)
    return array


def _offsets(times: Any) -> tuple[float, Floats]:
    """Arrival times as an origin and the floats that are to be added to it."""
    origin, kind = 0.0, times.dtype.kind if isinstance(times, np.ndarray) and times.size else "f"
    if kind == "M":
        times = times - np.fmin.reduce(times, axis=None)
    elif kind in "iu" and times.min() > 2**52:
        # Epoch nanoseconds have more digits than a float.
        origin, times = float(times.min()), times - times.min()
    offsets = _checks.floats("arrival_times", times)
    if offsets.ndim != 1:
        raise ValueError(f"arrival_times has shape {offsets.shape}; give a flat sequence of times")
    if (bad := np.flatnonzero(~np.isfinite(offsets))).size:
        raise ValueError(f"arrival_times[{bad[0]}] is {offsets[bad[0]]}; every time must be finite")
    return origin, offsets
