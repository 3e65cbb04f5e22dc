"""The variance problem of Hemachandra and Gupta.

Orders of service that neither preempt nor look at service times share one mean wait. Their variances fill the
range from FIFO's to LIFO's, and the mixed discipline sweeps it: E W² = E W²_fifo / (1 - front_probability load).
"""

from typing import Any, NamedTuple

from lifoq import _checks
from lifoq.mg1.model import MG1


class VarianceRange(NamedTuple):
    """The least variance of waiting, which FIFO gives, and the greatest, which LIFO gives."""

    low: float
    high: float


def waiting_variance_range(arrival_rate: float, service: Any) -> VarianceRange:
    """The variances of waiting, ``(low, high)``, that an order of service can give without preempting.

    The order may not look at service times. Both ends are ``inf`` if the service has no third moment.
    """
    return VarianceRange(*(MG1(arrival_rate, service, order).waiting_time.var() for order in ("fifo", "lifo")))


def least_waiting_variance(arrival_rate: float, service: Any, at_least: float) -> MG1:
    """The ``"mixed"`` queue whose variance of waiting is the least that is ``at_least`` or more.

    Its ``front_probability`` is 0 if FIFO already meets the bound. A bound above LIFO's variance is refused.
    """
    at_least, fifo = _checks.non_negative("at_least", at_least), MG1(arrival_rate, service)
    low, high = waiting_variance_range(arrival_rate, fifo.service)
    if at_least > high * (1 + 1e-12):
        raise ValueError(
            f"at_least is {at_least:.6g}, which is out of reach: without preemption the variance of waiting runs from "
            f"{low:.6g} (FIFO) to {high:.6g} (LIFO); give a bound of at most {high:.6g}"
        )
    front = 0.0
    if at_least > low:
        # The margin keeps rounding from leaving the variance just short of the bound.
        front = (at_least * (1 + 1e-14) - low) / (at_least + fifo.waiting_time.mean() ** 2) / fifo.load
    return MG1(arrival_rate, fifo.service, "mixed", front_probability=min(front, 1.0))
