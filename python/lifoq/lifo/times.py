"""The times of a customer and of a busy period."""

from lifoq._numerics import series
from lifoq.arrivals.batch import CountLaw
from lifoq.lifo.branching import BranchingProcess
from lifoq.lifo.rules import Kernel
from lifoq.results.inverted import TransformSpec


def dilated_service(kernel: Kernel) -> TransformSpec:
    """Ψ(s, 1)."""
    return TransformSpec(
        kernel.native.transform("dilated"),
        lambda order: kernel.joint_series(0, order),
        kernel.has_moment,
        kernel.service,
        kernel.rate,
        positive=kernel.service.sf(0),
        low=kernel.service.support()[0],
        uninterrupted=(1.0, kernel.rate),
    )


def wasted_service(kernel: Kernel) -> TransformSpec:
    """The attempts that were cut short; under restart, L(s) of Field."""
    transform, positive = kernel.native.transform("wasted"), kernel.service._transform.complement(kernel.rate).real
    return TransformSpec(transform, kernel.wasted_series, kernel.has_moment, kernel.service, kernel.rate, positive)


def passages(queue: BranchingProcess, count: CountLaw) -> TransformSpec:
    """Passages in a row: for a sojourn, as many as the customer's place in its batch; for a busy period, all."""
    kernel, service = queue.kernel, queue.service
    instant = service.cdf(0)
    interruptions = kernel.visible_rate(queue.batch.pgf(instant))
    return TransformSpec(
        count.sum_of(queue.passage()),
        lambda order: series.compose(count.series(order), queue.passage_series(order)),
        kernel.has_moment,
        service,
        queue.rate * queue.batch.largest_common,
        positive=1 - count.pgf(instant),
        low=service.support()[0] * int((count.tail == 1).sum()),
        uninterrupted=(count.pgf_slope(instant), interruptions),
        periods=queue.batch.periods(kernel.native.transform("dilated"), queue.kernel.preemptions / queue.rate),
        keeps_atoms=kernel.rule._keeps_atoms,
    )
