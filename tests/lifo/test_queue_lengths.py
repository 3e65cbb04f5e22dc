"""Capacities, buffers and the longest queue, against Markov chains and closed forms."""

import itertools
import math

import lifoq as lq
import numpy as np
import pytest
from scipy import stats

EXPONENTIAL = lq.Exponential(mean=1)
BATCH = {1: 0.5, 3: 0.5}


def chain(rate, capacity):
    """The generator of the number in system, for exponential service and `BATCH`."""
    rates = np.diag(np.ones(capacity), -1)
    for n, (size, weight) in itertools.product(range(capacity), BATCH.items()):
        rates[n, min(n + size, capacity)] += rate * weight
    return rates - np.diag(rates.sum(axis=1))


@pytest.mark.parametrize("rule", ["resume", "resample"])
@pytest.mark.parametrize(("rate", "capacity"), [(0.3, 1), (0.3, 2), (0.3, 9), (2, 9)])
def test_a_finite_room_follows_its_markov_chain(rule, rate, capacity):
    equations = np.vstack([chain(rate, capacity).T[1:], np.ones(capacity + 1)])
    masses, n = np.linalg.solve(equations, np.eye(capacity + 1)[-1]), np.arange(capacity + 1)
    queue, served = lq.PreemptiveLIFO(rate, EXPONENTIAL, rule, batch=BATCH, capacity=capacity), 1 - masses[0]
    assert queue.number_in_system.pmf(n) == pytest.approx(masses, rel=1e-10)
    assert queue.loss_probability == pytest.approx(1 - served / (2 * rate), rel=1e-10)
    assert queue.sojourn_time.mean() == pytest.approx(masses @ n / served, rel=1e-10)
    assert (queue.load, queue.idle_probability) == pytest.approx((2 * rate, masses[0]))
    assert queue.max_queue_length.sf(capacity) == 0


@pytest.mark.parametrize("rate", [0.3, 0.9])
def test_the_longest_queue_is_a_first_passage(rate):
    longest = lq.PreemptiveLIFO(rate, EXPONENTIAL, "resume", batch=BATCH).max_queue_length
    rates = chain(rate, 8)
    overflow = np.linalg.solve(rates[1:-1, 1:-1], -rates[1:-1, -1])
    assert [longest.given(initial=k).sf(7) for k in range(1, 8)] == pytest.approx(overflow, rel=1e-10)
    assert longest.sf(7) == pytest.approx((overflow[0] + overflow[2]) / 2, rel=1e-10)
    assert longest.given(initial=8).sf(7) == 1


def test_the_longest_queue_is_exact_past_underflow_and_near_the_critical_rate():
    longest = lq.PreemptiveLIFO(0.3, EXPONENTIAL, "resume").max_queue_length
    assert longest.logsf([5000, 1e9]) == pytest.approx(math.log(0.7) + np.array([5000, 1e9]) * math.log(0.3), rel=1e-13)
    assert longest.given(initial=2).logsf(5000) == pytest.approx(math.log(0.91) + 4999 * math.log(0.3), rel=1e-13)
    assert lq.PreemptiveLIFO(1, EXPONENTIAL, "resume").max_queue_length.sf(9999) == pytest.approx(1e-4, rel=1e-9)


def test_the_longest_queue_of_an_unstable_queue_levels_off():
    queue = lq.PreemptiveLIFO(1.25, EXPONENTIAL, "resample")
    longest = queue.max_queue_length
    assert longest.sf([1e4, 1e15, np.inf]) == pytest.approx(0.2, rel=1e-10)
    assert longest.given(initial=3).sf(np.inf) == pytest.approx(1 - 0.8**3)
    assert (longest.mean(), longest.ppf(0.9), queue.buffer_size(0.1), queue.buffer_size(0.3)) == (
        np.inf,
        np.inf,
        np.inf,
        4,
    )
    assert np.isinf(longest.rvs(20_000, rng=1)).mean() == pytest.approx(0.2, abs=0.012)


def test_a_heavy_tail_under_restart_escapes_with_a_small_probability():
    longest = lq.PreemptiveLIFO(0.05, lq.Lognormal(0, 1), "restart").max_queue_length
    assert 0 < longest.sf(np.inf) == pytest.approx(longest.sf(2000), rel=1e-8, abs=0)


@pytest.mark.parametrize("rule", ["resume", "resample", "restart"])
@pytest.mark.parametrize(("rate", "loss"), [(0.2, 0.3), (0.2, 1e-9), (0.6, 0.4)])
def test_a_buffer_per_customer_is_the_least_capacity_that_is_enough(rule, rate, loss):
    def model(capacity=None):
        return lq.PreemptiveLIFO(rate, lq.Gamma(2, 0.5), rule, batch=BATCH, capacity=capacity)

    enough = (capacity for capacity in range(1, 200) if model(capacity).loss_probability <= loss)
    assert model().buffer_size(loss, per="customer") == next(enough, np.inf)


def test_a_capacity_is_stable_at_any_finite_load():
    heavy = lq.Lognormal(0, 1)
    assert lq.PreemptiveLIFO(3, heavy, "restart", capacity=1).loss_probability == pytest.approx(
        1 - 1 / (1 + 3 * heavy.mean())
    )
    assert not lq.PreemptiveLIFO(3, heavy, "restart", capacity=2).is_stable
    assert lq.PreemptiveLIFO(0.9, EXPONENTIAL, "restart", capacity=5).critical_arrival_rate == 1
    assert lq.PreemptiveLIFO(2, EXPONENTIAL, "resume", capacity=10**6).loss_probability == pytest.approx(0.5, rel=1e-9)
    assert lq.PreemptiveLIFO(900, lq.Deterministic(1), "restart", capacity=3).number_in_system.pmf(2) == pytest.approx(
        1 / 901
    )


def test_geometric_batches_give_a_geometric_tail_however_far():
    number, n = (
        lq.PreemptiveLIFO(0.2, EXPONENTIAL, "resume", batch=stats.geom(0.5)).number_in_system,
        np.array([0, 3, 1500]),
    )
    assert number.sf(n) == pytest.approx(0.4 * 0.7**n, rel=1e-9, abs=0)
    assert number.pmf(n + 1) == pytest.approx(0.12 * 0.7**n, rel=1e-9, abs=0)


def test_busy_period_customers_are_borel_for_constant_service():
    customers, n = lq.PreemptiveLIFO(0.95, lq.Deterministic(1), "resume").busy_period_customers, np.arange(1, 60_000)
    masses = stats.poisson.pmf(n - 1, 0.95 * n) / n
    assert customers.pmf([1, 7, 1000]) == pytest.approx(masses[[0, 6, 999]], rel=1e-9, abs=0)
    assert customers.sf([1024, 1025, 4000]) == pytest.approx([masses[k:].sum() for k in (1024, 1025, 4000)], abs=1e-10)


@pytest.mark.parametrize("rate", [1e-5, 0.01, 0.4])
def test_geometric_batches_of_exponential_work_are_one_exponential_job(rate):
    queue = lq.PreemptiveLIFO(rate, EXPONENTIAL, "resume", batch=stats.geom(0.5))
    assert (queue.workload_tail.rate, queue.workload_tail.constant) == pytest.approx((0.5 - rate, 2 * rate), rel=1e-6)
    assert queue.workload.logsf(500) == pytest.approx(math.log(2 * rate) - 500 * (0.5 - rate), abs=1e-6)


@pytest.mark.parametrize("size", [2, 3, 50])
def test_busy_period_customers_come_in_whole_batches_however_many(size):
    customers, n = (
        lq.PreemptiveLIFO(0.95 / size, lq.Deterministic(1), "resume", batch=size).busy_period_customers,
        np.arange(1, 2001),
    )
    tails, at = 1 - np.cumsum(stats.poisson.pmf(n - 1, 0.95 * n) / n), np.array([1500, 1501, 1502, 3001])
    assert customers.sf(at) == pytest.approx(tails[at // size - 1], abs=1e-9)
