"""How each simulated measure depends on what is rare: long services, large batches and long busy periods."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from lifoq._checks import Floats

OnService: TypeAlias = Callable[[Floats, Floats, int], Floats]


class Dependence(NamedTuple):
    """How a measure depends on what is rare, for its moment of order k.

    With S a service, K the preemptions that it brings about, both scaled by the arrival rate, and X a batch's size, the
    moment grows as ``on_service(S, K, k)`` and as X to the power ``on_batch(k)``. Order 0 stands for its probabilities.
    """

    on_service: OnService
    on_batch: Callable[[int], int]
    # The least order at which the longest busy periods sway it.
    on_long_cycles: float


def _unaffected(service: Floats, _: Floats, k: int) -> Floats:
    return service**0


def _counted(_: Floats, preemptions: Floats, k: int) -> Floats:
    return preemptions + preemptions**k if k > 1 else 1 + k * preemptions


def _stay(_: Floats, preemptions: Floats, k: int) -> Floats:
    return preemptions**k


def _found(service: Floats, preemptions: Floats, k: int) -> Floats:
    return preemptions * service**k


DEPENDENCE = {
    "sojourn_time": Dependence(_stay, lambda k: k + 1, 1),
    "number_in_system": Dependence(lambda _, preemptions, k: preemptions ** min(k, 1), lambda k: k + 1, 0),
    "workload": Dependence(lambda s, preemptions, k: _found(s, preemptions, k) ** min(k, 1), lambda k: k + 1, 0),
    "visits": Dependence(_counted, lambda _: 0, math.inf),
    "dilated_service": Dependence(_stay, lambda _: 0, math.inf),
    "wasted_service": Dependence(lambda _, lost, k: (lost ** (k + 1) / (1 + lost)) ** min(k, 1), lambda _: 0, math.inf),
    "busy_period": Dependence(_stay, lambda k: k, 1),
    "busy_period_customers": Dependence(_counted, lambda k: k, 1),
    "max_queue_length": Dependence(_unaffected, lambda k: k, 1),
    "in_service": Dependence(_found, lambda _: 0, math.inf),
    "idle_probability": Dependence(_unaffected, lambda _: 0, 0),
    "loss_probability": Dependence(_unaffected, lambda _: 1, 0),
}
