"""The laws of waiting. Each is a delay of the preemptive-resume queue, stretched by busy periods.

A delay during which arrivals at rate a each add their own busy period B has its transform taken at
η = s + a (1 - B(s)).
"""

from dataclasses import replace

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq.distributions import series
from lifoq.distributions.inverted import Recipe
from lifoq.lifo import PreemptiveLIFO
from lifoq.lifo.workload import workload


def fifo(queue: PreemptiveLIFO) -> Recipe:
    """The workload that an arrival finds."""
    return workload(queue._dynamics, queue.in_service)


def _stretch(intruders: PreemptiveLIFO, order: int, *, own: bool) -> Floats:
    """-η as a series, or without ``own``, s - η."""
    exponent = intruders.arrival_rate * series.of_law(intruders.busy_period, order)
    exponent[1] += own
    return exponent


def mixed(queue: PreemptiveLIFO, front: float) -> Recipe:
    """Who joins at the front waits for the service in progress, and who joins at the back for all the work.

    Either is then overtaken by later arrivals at the front.
    """
    back = fifo(queue)
    if front * queue.arrival_rate == 0:
        return back
    intruders, ahead = PreemptiveLIFO(front * queue.arrival_rate, queue.service, "resume"), front * queue.load
    remaining = queue._dynamics.rule.held("remaining")
    delay = core.Transform.mixture([(ahead, remaining), (1 - front, back.transform)])

    def expansion(order: int) -> Floats:
        plain = ahead * series.of_law(queue.in_service.remaining, order) + (1 - front) * back.expansion(order)
        return series.compose(np.append(1.0, plain[1:]), _stretch(intruders, order, own=True))

    transform = delay.delayed(intruders.arrival_rate, intruders._dynamics.passage(), True)
    return replace(back, transform=transform, expansion=expansion, tilted=False)


def preemptive_lifo(queue: PreemptiveLIFO) -> Recipe:
    """The busy periods that interrupt the customer's own service."""
    service, rate = queue.service, queue.arrival_rate
    # Arrivals that need no service leave no trace.
    felt = rate * service.sf(0)
    step = 1e-8 * felt
    once = rate * service._transform.complement(complex(felt, step)).imag / step
    return Recipe(
        service._transform.delayed(rate, queue._dynamics.passage(), False),
        lambda order: series.compose(series.of_law(service, order), _stretch(queue, order, own=False)),
        service._has_moment,
        service,
        rate,
        positive=service._transform.complement(felt).real,
        uninterrupted=(once, felt),
        keeps_atoms=True,
    )


def lrpt(queue: PreemptiveLIFO) -> Recipe:
    """All leave at the end of the busy period, so the work found is stretched, and the interruptions are added."""
    found, interruptions = fifo(queue), preemptive_lifo(queue)

    def expansion(order: int) -> Floats:
        stretched = series.compose(found.expansion(order), _stretch(queue, order, own=True))
        return series.product(stretched, interruptions.expansion(order))

    once, felt = interruptions.uninterrupted
    return replace(
        found,
        transform=found.transform.delayed(queue.arrival_rate, queue._dynamics.passage(), True).plus(
            interruptions.transform
        ),
        expansion=expansion,
        positive=queue.load + queue.idle_probability * interruptions.positive,
        uninterrupted=(queue.idle_probability * once, felt),
        tilted=False,
    )


def random_second_moment(queue: PreemptiveLIFO) -> float:
    """E W² when the next customer is picked at random."""
    return queue.workload.moment(2) / (1 - queue.load / 2)


def sharing_mean(queue: PreemptiveLIFO) -> float:
    """E W under processor sharing."""
    return queue.load * queue.service.mean() / (1 - queue.load)


def sharing_second_moment(queue: PreemptiveLIFO) -> float:
    """E W² under processor sharing, for exponential service."""
    load = queue.load
    return (2 * load / (2 - load) + 2 * load**2) * (queue.service.mean() / (1 - load)) ** 2
