"""The replay of given customers, whatever the process that they came from."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks, _core
from lifoq._checks import Floats, Seed
from lifoq.lifo.records import Records
from lifoq.lifo.rules import Rule, as_rule


def replay(
    arrival_times: ArrayLike,
    service_times: ArrayLike,
    preemption: str | Rule,
    *,
    capacity: int | None = None,
    rng: Seed = None,
) -> Records:
    """Serve given customers in preemptive LIFO order, or in order of arrival as a yardstick.

    At one instant, those who finish depart first. Then all the arrivals join in the order given, as far as they fit,
    so under LIFO the last is on top; only then does service go on. A visit that lasted no time is no preemption. A
    departure that misses an arrival only by the rounding of floats, as 0.1 + 0.2 misses 0.3, is at the same instant.

    Parameters
    ----------
    arrival_times : array_like
        In any order. Dates and times become seconds since the earliest.
    service_times : array_like
        One for each arrival, in the same unit. Time spans become seconds.
    preemption : {"resume", "resample", "restart", "fifo"} or Checkpoint
        Under ``"resample"``, new service times are drawn from the given ones. Under ``"fifo"`` nobody is preempted.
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
    >>> lq.replay([0, 1], [3, 1], "fifo").departure_time.tolist()
    [3.0, 4.0]
    """
    rule, seed = _rule(preemption), _checks.seed(rng)
    capacity = None if capacity is None else _checks.whole("capacity", capacity, 1, 2**53)
    origin, arrivals = _offsets(_as_array("arrival_times", arrival_times))
    services = _checks.non_negative_vector("service_times", _as_array("service_times", service_times)) + 0.0
    if arrivals.size != services.size:
        raise ValueError(
            f"arrival_times has {arrivals.size:,} entries and service_times has {services.size:,}, so position "
            f"{min(arrivals.size, services.size):,} has no partner; give one service time for each arrival"
        )
    if (arrivals[:-1] <= arrivals[1:]).all():
        columns = _serve(arrivals, services, rule, capacity, seed)
    else:
        order = np.argsort(arrivals, kind="stable")
        served, places = _serve(arrivals.take(order), services.take(order), rule, capacity, seed), np.empty_like(order)
        places[order] = np.arange(order.size)
        # Each column is freed as soon as it has been put in order.
        columns = {"longest_queue": served.pop("longest_queue")}
        columns |= {name: served.pop(name).take(places) for name in list(served)}
    if origin:
        columns["departure_time"] += origin
    return Records(arrivals + origin, services, **columns)


def _rule(preemption: Any) -> Rule | None:
    """The rule, or ``None`` for FIFO."""
    if isinstance(preemption, str) and preemption == "fifo":
        return None
    try:
        return as_rule(preemption)
    except ValueError as error:
        raise ValueError(f"{error}; or give 'fifo' for no preemption") from None


def _serve(arrivals: Floats, services: Floats, rule: Rule | None, capacity: int | None, seed: int) -> dict[str, Any]:
    """The fields of the records, for customers in order of arrival."""
    if rule is not None:
        return _core.replay(arrivals, services, rule._core, capacity, seed)
    departures, sojourns = np.empty(arrivals.size), np.empty(arrivals.size)
    return {
        "longest_queue": _core.replay_fifo(arrivals, services, capacity, departures, sojourns),
        "departure_time": departures,
        "sojourn_time": sojourns,
        "visits": (~np.isnan(sojourns)).astype(np.int64),
        "wasted_service": np.zeros(arrivals.size),
    }


def _as_array(name: str, values: Any) -> Any:
    """Turn Python's and pandas' dates and time spans into NumPy's; leave the rest to be checked."""
    if hasattr(values, "compressed") and np.ma.is_masked(values):
        raise ValueError(
            f"{name}[{np.argmax(values.mask)}] is masked; leave those customers out of both arguments, by indexing "
            f"each with ~{name}.mask"
        )
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        return np.asarray(values, dtype="datetime64[ns]")
    try:
        array = np.asarray(values)
    except ValueError:
        return values
    if array.dtype.kind == "m":
        return values
    if array.dtype.kind not in "OUST" or array.ndim != 1 or not array.size:
        return array
    import pandas as pd

    present = ~pd.isna(array)
    kinds = set(map(type, array[present]))
    if kinds and all(issubclass(kind, datetime.date | np.datetime64) for kind in kinds):
        return pd.to_datetime(array, utc=True).tz_localize(None).to_numpy()
    if kinds and all(issubclass(kind, datetime.timedelta | np.timedelta64) for kind in kinds):
        return pd.to_timedelta(array).to_numpy()
    if any(issubclass(kind, str | bytes) for kind in kinds):
        _check_text(name, array[present])
    return np.where(present, array, np.nan) if array.dtype.kind == "O" else array


def _check_text(name: str, entries: Any) -> None:
    """Refuse text that is no number. Its format is not guessed, since 01/02 may be in either month."""
    try:
        entries.astype(float)
    except (TypeError, ValueError):
        parser = "to_datetime" if name == "arrival_times" else "to_timedelta"
        text = next(entry for entry in entries if isinstance(entry, str | bytes))
        raise TypeError(
            f"{name} is text, such as {_checks.shown(text)}; give numbers, or convert it with pandas.{parser}({name}), "
            "or read the log with lifoq.read_trace"
        ) from None


def _offsets(times: Any) -> tuple[float, Floats]:
    """Arrival times as an origin and the contiguous floats that are to be added to it."""
    origin, kind = 0.0, times.dtype.kind if isinstance(times, np.ndarray) and times.size else "f"
    if kind == "M":
        # Months and years differ in length, so their differences are taken in days.
        times = times.astype(np.result_type(times, "datetime64[D]"), copy=False)
        times = times - np.fmin.reduce(times, axis=None)
    elif kind in "iu" and times.min() > 2**52:
        # Epoch nanoseconds have more digits than a float.
        origin, times = float(times.min()), times - times.min()
    offsets = _checks.floats("arrival_times", times)
    if offsets.ndim != 1:
        raise ValueError(f"arrival_times has shape {offsets.shape}; give a flat sequence of times")
    if not (finite := np.isfinite(offsets)).all():
        raise ValueError(f"arrival_times[{finite.argmin()}] is {offsets[finite.argmin()]}; every time must be finite")
    return origin, np.ascontiguousarray(offsets)
