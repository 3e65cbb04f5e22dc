"""The work in the system, and how its tail ends.

It has the Pollaczek-Khinchine form: 0 with the idle probability, and otherwise the residual service plus a geometric
number of ladder heights, each the work that one preempted customer holds. Each term includes the rest of its batch.
The source is Sigman and Bergquist, "Stationary workload for some non-work-conserving M/G/1 Preemptive LIFO queues".
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning, NoFormulaError, warn
from lifoq._numerics import series
from lifoq._numerics.arrays import elementwise
from lifoq.laws import Exponential, Law
from lifoq.lifo.branching import BranchingProcess
from lifoq.lifo.in_service import InService
from lifoq.results.inverted import Inverted, TransformSpec


def _with_rest_of_batch(queue: BranchingProcess, quantity: str) -> core.Transform:
    held = queue.kernel.held(quantity)
    rest_of_batch = queue.batch.equilibrium.sum_of(queue.service._transform)
    return held.plus(rest_of_batch) if queue.batch.equilibrium.mean else held


def workload(queue: BranchingProcess, in_service: InService) -> TransformSpec:
    """The workload at a random time."""
    load, idle = queue.load, queue.idle

    def expansion(order: int) -> Floats:
        rest_of_batch = series.compose(queue.batch.equilibrium.series(order), queue.service._series(order))
        residual, ladder_height = (
            series.product(law._series(order), rest_of_batch)
            for law in (in_service.remaining, queue.kernel.suspended_work(in_service))
        )
        return idle * series.one(residual) + load * series.product(
            residual, series.geometric(ladder_height * load / idle)
        )

    transform = core.Transform.workload(
        load, _with_rest_of_batch(queue, "remaining"), _with_rest_of_batch(queue, "suspended")
    )
    finite = in_service.remaining._has_moment
    return TransformSpec(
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


def heavy_traffic_limit(critical: BranchingProcess, in_service: InService) -> Exponential:
    """The limit of the idle probability times the workload, from the queue at its critical rate."""
    mean = critical.kernel.suspended_work(in_service).mean()
    if mean == math.inf:
        raise NoFormulaError(
            "there is no heavy-traffic limit, since the work held by a preempted customer has an infinite mean at "
            "the critical rate; use workload, or simulate(), at the rate of interest"
        )
    return Exponential(mean=mean + critical.batch.equilibrium.mean * critical.service.mean())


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


def workload_tail(queue: BranchingProcess, in_service: InService, exact: Inverted) -> WorkloadTail:
    """By Cramér's condition if it has a root, and by the single big jump if the ladder heights are heavy-tailed."""
    load, idle, held = queue.load, queue.idle, queue.kernel.suspended_work(in_service)
    edge, rate = held._tail.rate, exact._tail.rate
    if edge == 0:
        if held is not queue.service:
            return WorkloadTail("subexponential", _multiple=(load / idle, in_service.remaining))
        multiple = queue.batch.mean + load + load * (load + queue.batch.equilibrium.mean) / idle
        return WorkloadTail("subexponential", _multiple=(multiple, held))
    if rate > edge * (1 - 1e-9):
        if held._has_moment(0, edge):
            raise NoFormulaError(
                "the workload's tail is neither subexponential nor a plain exponential, since the transform of the "
                "service ends before Cramér's condition is met; use workload.sf, or simulate()"
            )
        warn("the load is so light that the constant of the workload's tail has few digits", AccuracyWarning)
    # Complex-step differentiation, in which nothing cancels.
    step = 1e-10 * min(rate, max(edge - rate, 1e-15 * rate))
    slope = _with_rest_of_batch(queue, "suspended").complement(complex(-rate, step)).imag / step
    residual = 1 - _with_rest_of_batch(queue, "remaining").complement(-np.nextafter(rate, 0)).real
    return WorkloadTail("exponential", rate, idle * residual / (rate * slope))
