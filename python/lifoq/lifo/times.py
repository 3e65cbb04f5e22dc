"""The times of a customer and of a busy period."""

from lifoq.distributions import series
from lifoq.distributions.inverted import Recipe
from lifoq.lifo.batch import Tally
from lifoq.lifo.dynamics import Dynamics
from lifoq.lifo.rules import Repeat, Rule


def dilated_service(rule: Rule) -> Recipe:
    """Ψ(s, 1)."""
    return Recipe(
        rule.kernel.transform("dilated"),
        lambda order: rule.joint_series(0, order),
        rule.has_moment,
        rule.service,
        rule.rate,
        positive=rule.service.sf(0),
        low=rule.service.support()[0],
        uninterrupted=(1.0, rule.rate),
    )


def wasted_service(rule: Repeat) -> Recipe:
    """The attempts that were cut short; under restart, L(s) of Field."""
    transform, positive = rule.kernel.transform("wasted"), rule.service._transform.complement(rule.rate).real
    return Recipe(transform, rule.wasted_series, rule.has_moment, rule.service, rule.rate, positive)


def passages(queue: Dynamics, count: Tally) -> Recipe:
    """Passages in a row: for a sojourn, as many as the customer's place in its batch; for a busy period, all."""
    rule, service = queue.rule, queue.service
    instant = service.cdf(0)
    # Under resume, a batch that needs no service interrupts without leaving a trace.
    interruptions = queue.rate * (1 if rule.repeats else 1 - queue.batch.pgf(instant))
    return Recipe(
        count.sum_of(queue.passage()),
        lambda order: series.compose(count.series(order), queue.passage_series(order)),
        rule.has_moment,
        service,
        queue.rate * queue.batch.largest_common,
        positive=1 - count.pgf(instant),
        low=service.support()[0] * int((count.tail == 1).sum()),
        uninterrupted=(count.pgf_slope(instant), interruptions),
        periods=queue.batch.periods(rule.kernel.transform("dilated"), queue.rule.preemptions / queue.rate),
        keeps_atoms=not rule.repeats,
    )
