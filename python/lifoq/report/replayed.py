"""The real arrivals of a log, served under each rule, and whether the Poisson model describes them."""

import math
from typing import Any

import numpy as np

from lifoq._checks import Floats
from lifoq.lifo import replay

# A difference counts only if it is beyond chance, and also beyond this factor, since a long log shows up any trifle.
MATERIAL = 1.25


def gap_variation(arrivals: Floats) -> float:
    """The coefficient of variation of the gaps between arrivals, which is 1 for a Poisson process."""
    gaps = np.diff(np.sort(arrivals))
    return float(gaps.std() / gaps.mean())


def gaps_look_poisson(variation: float, rows: int) -> bool:
    """For exponential gaps, the estimate has a standard error of about 1 / sqrt(rows)."""
    return not differ(variation, 1) or abs(variation - 1) < 4 / math.sqrt(rows)


def differ(first: float, second: float) -> bool:
    """Whether two numbers are far enough apart to matter."""
    return max(first, second) > MATERIAL * min(first, second)


def beyond_chance(arrivals: Floats, services: Floats, rule: str, seed: int, mean: float, longest: int) -> list[bool]:
    """Whether a mean sojourn time, and a longest queue, lie clear of what Poisson arrivals give.

    The yardstick is a set of logs as long as this one, with Poisson arrivals and the durations shuffled.
    """
    rng = np.random.default_rng(seed)
    found = []
    for _ in range(int(np.clip(2e6 / services.size, 5, 199))):
        times = rng.exponential(size=services.size).cumsum()
        times = (times - times[0]) * (np.ptp(arrivals) / np.ptp(times))
        records = replay(times, rng.permutation(services), rule, rng=rng)
        found.append((records.sojourn_time.mean(), records.longest_queue))
    return [
        not others.min() <= value <= others.max() and differ(value, float(np.median(others)))
        for value, others in zip((mean, longest), np.transpose(found), strict=True)
    ]


def replayed(
    arrivals: Floats, services: Floats, rule: str, seed: int, exact: dict[str, Any], percentiles: dict[str, float]
) -> dict[str, Any]:
    """The findings of a replay, in seconds. ``agrees`` is None where the model has no mean to agree with."""
    records = replay(arrivals, services, rule, rng=seed)
    sojourns, longest = records.sojourn_time, int(records.longest_queue)
    mean, expected = float(sojourns.mean()), exact["sojourn_time"]["mean"]
    quantiles = np.quantile(sojourns, list(percentiles.values()), method="inverted_cdf")
    agrees = None
    if expected is not None:
        doubts = [differ(mean, expected), longest > exact["buffer_size"]]
        agrees = not (any(doubts) and np.dot(doubts, beyond_chance(arrivals, services, rule, seed, mean, longest)))
    return {
        "sojourn_time": {"mean": mean, **dict(zip(percentiles, quantiles.tolist(), strict=True))},
        "longest_queue": longest,
        "agrees": agrees,
    }
