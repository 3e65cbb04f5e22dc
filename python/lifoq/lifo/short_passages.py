"""The passages under resume that serve few customers, listed exactly for a service law of atoms.

They are the highest steps of a staircase that inversion could resolve only with millions of nodes. By Takács's
ballot theorem, k passages serve n customers in a time t with probability (k / n) P(n - k arrive in t) P(n services
sum to t).
"""

import math

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._numerics import series
from lifoq.arrivals.batch import CountLaw
from lifoq.distributions.decomposition import Decomposition
from lifoq.lifo.branching import BranchingProcess
from lifoq.results.known_part import KnownPart

_MAX_CUSTOMERS = 10
_MAX_SUMS = 2**19


def short_passages(queue: BranchingProcess, count: CountLaw) -> KnownPart | None:
    """That part of ``count`` passages in a row. There is none if even the sums of two services are too many."""
    whole = queue.service._decomposition
    timed = whole.values > 0
    share = float(whole.masses[timed].sum())
    one = Decomposition(whole.values[timed], whole.masses[timed] / share)
    sums = [one]
    while len(sums) < _MAX_CUSTOMERS and sums[-1].values.size * one.values.size <= _MAX_SUMS:
        values = np.add.outer(sums[-1].values, one.values).ravel()
        values = np.rint(values / whole.span) * whole.span if whole.span else values
        sums.append(Decomposition.of_atoms(values, np.outer(sums[-1].masses, one.masses).ravel()))
    if len(sums) == 1:
        return None

    # Customers who need no service are left out, and so are batches that hold no others.
    order = len(sums)
    initial, batch = (_thinned(law, share, order) for law in (count, queue.batch))
    rate = queue.rate * (1 - batch[0])
    weights = _weights(initial, np.append(0, batch[1:] / (1 - batch[0])))

    def poisson(t: Floats, terms: int) -> Floats:
        """(λt)^m / m! in row m."""
        return np.cumprod([np.ones(t.size), *(rate * t / m for m in range(1, terms))], axis=0)

    powers = [core.Atoms(one.values, row * one.masses, whole.span).transform() for row in poisson(one.values, order)]
    masses = [row @ poisson(law.values, len(row)) * law.masses for row, law in zip(weights, sums, strict=True)]
    # A time within rounding of a sum is at it: 0.3 is 0.1 + 0.2.
    values = [one.values, *(law.values * (1 - 4 * math.ulp(1)) for law in sums[1:])]
    listed = Decomposition.of_atoms(np.concatenate(values), np.concatenate(masses))
    return KnownPart(
        core.Transform.short_passages(powers, rate, weights),
        listed.log_damped_tail(rate),
        lambda x: np.full(x.size, -np.inf),
    )


def _thinned(count: CountLaw, share: float, order: int) -> Floats:
    """P(0), ..., P(order) of how many are kept, if each is with probability ``share``."""
    sizes, choices, masses = np.arange(count.masses.size), count.masses, []
    for k in range(order + 1):
        masses.append(share**k * np.sum(choices * (1 - share) ** np.maximum(sizes - k, 0)))
        choices = choices * np.maximum(sizes - k, 0) / (k + 1)
    return np.array(masses)


def _weights(initial: Floats, batch: Floats) -> list[Floats]:
    """For each n from 1 and m below it: Σ_k (k / n) P(k begin) P(m batches bring n - k)."""
    sums = [series.product(initial * np.arange(initial.size), series.one(batch))]
    while len(sums) < initial.size - 1:
        sums.append(series.product(sums[-1], batch))
    return [np.array(sums)[:n, n] / n for n in range(1, initial.size)]
