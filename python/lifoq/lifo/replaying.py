"""The replay of given customers, whatever the process that they came from."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks, _core
from lifoq._checks import Floats, Seed
from lifoq.arrivals.stamps import as_array, offsets_of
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
    origin, arrivals = offsets_of(as_array("arrival_times", arrival_times))
    services = _checks.non_negative_vector("service_times", as_array("service_times", service_times)) + 0.0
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
