"""The work in the system, and how its tail ends.

It is 0 with the idle probability, and otherwise the remaining service plus a geometric number of layers, each
the work that one preempted customer holds. Each of these brings the batch mates who have not yet begun.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning, NoFormulaError, warn
from lifoq.distributions import series
from lifoq.distributions.inverted import Inverted, Recipe
from lifoq.laws import Exponential, Law
from lifoq.laws.interface import elementwise
from lifoq.lifo.dynamics import Dynamics
from lifoq.lifo.in_service import InService


def _suspended(queue: Dynamics, seen: InService) -> Law:
    """The work that a preempted customer holds."""
    return seen.total if queue.rule.remembers else queue.service if queue.rule.repeats else seen.remaining


def _with_mates(queue: Dynamics, quantity: str) -> core.Transform:
    held = queue.rule.held(quantity)
    mates = queue.batch.mates.sum_of(queue.service._transform)
    return held.plus(mates) if queue.batch.mates.mean else held


def workload(queue: Dynamics, seen: InService) -> Recipe:
    """The workload at a random time."""
    load, idle = queue.load, queue.idle

    def expansion(order: int) -> Floats:
        mates = series.compose(queue.batch.mates.series(order), series.of_law(queue.service, order))
        head, layer = (
            series.product(series.of_law(law, order), mates) for law in (seen.remaining, _suspended(queue, seen))
        )
        return idle * series.one(head) + load * series.product(head, series.geometric(layer * load / idle))

    transform = core.Transform.workload(load, _with_mates(queue, "remaining"), _with_mates(queue, "suspended"))
    finite = seen.remaining._has_moment
    return Recipe(
        transform,
        expansion,
        finite,
        queue.service,
        queue.rate,
        load,
        periods=queue.batch.periods(queue.service._transform, queue.service._scale),
        condition=2 * load / idle,
        tilted=True,
    )


def heavy_traffic_limit(critical: Dynamics, seen: InService) -> Exponential:
    """The limit of the idle probability times the workload, from the queue at its critical rate."""
    mean = _suspended(critical, seen).mean()
    if mean == math.inf:
        raise NoFormulaError(
            "there is no heavy-traffic limit, since the work held by a preempted customer has an infinite mean at "
            "the critical rate; use workload, or simulate(), at the rate of interest"
        )
    return Exponential(mean=mean + critical.batch.mates.mean * critical.service.mean())


@dataclass(frozen=True)
class WorkloadTail:
    """The asymptote of ``workload.sf``. Call it at x.

    Attributes
    ----------
    kind : {"exponential", "subexponential"}
    rate, constant : float or None
        For an exponential tail, the γ and C of C exp(-γx). If the service lies on a lattice and repeats,
        exp(γx) P(V > x) oscillates for ever, and C is its mean over one period.
    """

    kind: str
    rate: float | None = None
    constant: float | None = None
    # A subexponential tail is this multiple of the tail of this law.
    _multiple: tuple[float, Law] | None = field(default=None, repr=False)

    def __call__(self, x: ArrayLike) -> Any:
        if self._multiple:
            return self._multiple[0] * self._multiple[1].sf(x)
        return elementwise("x", x, lambda x: np.multiply(self.constant, np.exp(np.multiply(self.rate, -x))))  # type: ignore[arg-type]


def workload_tail(queue: Dynamics, seen: InService, exact: Inverted) -> WorkloadTail:
    """By Cramér's condition if it has a root, and by the single big jump if the layers are heavy-tailed."""
    load, idle, held = queue.load, queue.idle, _suspended(queue, seen)
    edge, rate = held._tail.rate, exact._tail.rate
    if edge == 0:
        if held is not queue.service:
            return WorkloadTail("subexponential", _multiple=(load / idle, seen.remaining))
        multiple = queue.batch.mean + load + load * (load + queue.batch.mates.mean) / idle
        return WorkloadTail("subexponential", _multiple=(multiple, held))
    if rate > edge * (1 - 1e-9):
        if held._has_moment(0, edge):
            raise NoFormulaError(
                "the workload's tail is neither subexponential nor a plain exponential, since the transform of the "
                "service ends before Cramér's condition is met; use workload.sf, or simulate()"
            )
        warn("the load is so light that the constant of the workload's tail has few digits", AccuracyWarning)
    # The slope comes from a step along the imaginary axis, in which nothing cancels.
    step = 1e-10 * min(rate, max(edge - rate, 1e-15 * rate))
    slope = _with_mates(queue, "suspended").complement(complex(-rate, step)).imag / step
    head = 1 - _with_mates(queue, "remaining").complement(-np.nextafter(rate, 0)).real
    return WorkloadTail("exponential", rate, idle * head / (rate * slope))
