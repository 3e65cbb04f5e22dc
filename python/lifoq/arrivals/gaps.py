"""From the time stamps of a log to gaps that a continuous model can have produced."""

from typing import Any

import numpy as np

from lifoq._checks import Floats
from lifoq.arrivals.stamps import as_array, offsets_of

MIN_ARRIVALS = 20
# In mean gaps. A phase for shorter gaps would only make the process stiffer.
_MIN_GAP = 1e-5


def observed_gaps(arrival_times: Any) -> tuple[Floats, float]:
    """The gaps between the sorted times, in units of their mean, and the mean rate."""
    if arrival_times is None:
        raise ValueError("arrival_times is None; give the instants of arrival, from a log that has them")
    times = np.sort(offsets_of(as_array("arrival_times", arrival_times))[1])
    if times.size < MIN_ARRIVALS:
        raise ValueError(
            f"arrival_times has {times.size} arrivals, too few to fit; give at least {MIN_ARRIVALS}, "
            "or give the model a plain arrival rate"
        )
    gaps, span = np.diff(times), times[-1] - times[0]
    if not 0 < span < np.inf:
        raise ValueError(f"arrival_times spans a time of {span:g}; give the instants of arrival, not all the same")
    if not gaps.all():
        # Otherwise the likelihood has no bound: a phase of infinite rate would explain the ties.
        offsets = _tick(gaps, np.abs(times[[0, -1]]).max()) * np.random.default_rng(0).random(times.size)
        gaps = np.diff(np.sort(times - times[0] + offsets))
    gaps = np.maximum(gaps / gaps.mean(), _MIN_GAP)
    return gaps / gaps.mean(), gaps.size / span


def _tick(gaps: Floats, latest: float) -> float:
    """The resolution of the clock: the least difference between two gaps that rounding does not explain."""
    distinct = np.unique(gaps)
    steps = np.diff(distinct)
    return steps[steps > max(8 * np.spacing(latest), 1e-3 * distinct[1])].min(initial=distinct[1])
