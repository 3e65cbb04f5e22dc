"""The times of a log, from the forms in which Python, NumPy and pandas hold them."""

import datetime
from typing import Any

import numpy as np

from lifoq import _checks
from lifoq._checks import Floats


def as_array(name: str, values: Any) -> Any:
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


def offsets_of(times: Any) -> tuple[float, Floats]:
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
