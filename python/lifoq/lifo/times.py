"""The times of a customer and of a busy period."""

import numpy as np

from lifoq._checks import Floats
from lifoq._numerics import series
from lifoq.arrivals.batch import CountLaw
from lifoq.distributions.law import Law
from lifoq.lifo.branching import BranchingProcess
from lifoq.lifo.rules import Kernel
from lifoq.lifo.short_passages import short_passages
from lifoq.results.inverted import TransformSpec
from lifoq.results.known_part import known_measure


def completions(service: Law, rate: float, x: Floats) -> Floats:
    """A bound on the probability that a customer's attempts complete a service by x."""
    return np.minimum(service.cdf(x) * (1 + rate * x), 1)


def dilated_service(kernel: Kernel) -> TransformSpec:
    """Ψ(s, 1)."""
    return TransformSpec(
        kernel.native.transform("dilated"),
        lambda order: kernel.joint_series(0, order),
        kernel.has_moment,
        kernel.unpreempted,
        kernel.rate,
        positive=kernel.unpreempted.sf(0),
        low=kernel.unpreempted.support()[0],
        uninterrupted=(1.0, kernel.rate),
        tilted=True,
        relative_condition=1.0,
        asymptote=kernel.heavy_tail,
        interrupted_bound=None
        if kernel.unpreempted.cdf(0)
        else lambda x: kernel.rate * x * completions(kernel.unpreempted, kernel.rate, x),
    )


def wasted_service(kernel: Kernel) -> TransformSpec:
    """The attempts that were cut short, and any overhead; under restart, L(s) of Field."""
    service, atoms = kernel.unpreempted, kernel.overhead()
    known = known_measure(atoms) if atoms else None
    return TransformSpec(
        kernel.native.transform("wasted"),
        kernel.wasted_series,
        kernel.has_moment,
        service,
        kernel.rate,
        positive=1 - atoms.masses[atoms.values == 0].sum()
        if atoms
        else service._transform.complement(kernel.rate).real,
        low=atoms.values[0] if atoms and atoms.values.size else 0.0,
        tilted=True,
        asymptote=kernel.heavy_tail if atoms is None else lambda: None,
        known=lambda: known,
    )


def passages(queue: BranchingProcess, count: CountLaw) -> TransformSpec:
    """Passages in a row: for a sojourn, as many as the customer's place in its batch; for a busy period, all."""
    kernel, service = queue.kernel, queue.kernel.unpreempted
    instant = service.cdf(0)
    interruptions = kernel.visible_rate(queue.batch.pgf(instant))
    fewest = int((count.tail == 1).sum())

    def interrupted_bound(x: Floats) -> Floats:
        """An arrival or a second passage needs a second service to end by x."""
        second = np.minimum(queue.rate * x + count.tail[1:2].sum(), 1)
        return second * completions(service, queue.rate, x) ** max(fewest, 2)

    return TransformSpec(
        count.sum_of(queue.passage()),
        lambda order: series.compose(count.series(order), queue.passage_series(order)),
        kernel.has_moment,
        service,
        queue.rate * queue.batch.largest_common,
        positive=1 - count.pgf(instant),
        low=service.support()[0] * fewest,
        uninterrupted=(count.pgf_slope(instant), interruptions),
        periods=queue.batch.periods(kernel.native.transform("dilated"), queue.kernel.preemptions / queue.rate),
        keeps_atoms=kernel.rule._keeps_atoms,
        tilted=True,
        relative_condition=queue.condition,
        asymptote=lambda: queue.single_big_jump(count),
        listed_atoms=lambda: short_passages(queue, count) if kernel.conserves_work else None,
        interrupted_bound=None if instant else interrupted_bound,
    )
