import math
import pickle

import lifoq as lq
import numpy as np
import pytest

EXPONENTIAL = lq.Exponential(mean=1)
ORDERS = [("fifo", None), ("lifo", None), ("mixed", 0.3), ("preemptive-lifo", None), ("lrpt", None)]


def erlang_wait_cdf(rate, x):
    """Erlang's formula for the wait of M/D/1 with a service of 1."""
    terms = ((rate * (k - x)) ** k / math.factorial(k) * math.exp(rate * (x - k)) for k in range(math.floor(x) + 1))
    return (1 - rate) * math.fsum(terms)


def test_the_fifo_sojourn_of_mm1_is_exponential():
    sojourn, x = lq.MG1(0.75, EXPONENTIAL).sojourn_time, np.array([0, 0.1, 1, 10, 50])
    assert sojourn.sf(x) == pytest.approx(np.exp(-x / 4), abs=1e-9)
    assert sojourn.pdf(x) == pytest.approx(np.exp(-x / 4) / 4, abs=1e-6)
    assert [sojourn.mean(), sojourn.var(), sojourn.ppf(0.99)] == pytest.approx([4, 16, 4 * math.log(100)])
    assert pickle.loads(pickle.dumps(sojourn)) == sojourn


def test_the_fifo_sojourn_of_observed_durations_mixes_shifted_waits():
    durations, x = np.array([0, 1, 1, 2.5, 7]), np.array([0, 0.5, 1, 2.5, 3, 7, 7.2, 30])
    queue = lq.MG1(0.3, durations)
    assert queue.sojourn_time.sf(x) == pytest.approx(queue.waiting_time.sf(x[:, None] - durations).mean(1), abs=1e-6)


def test_the_fifo_sojourn_of_md1_has_an_atom_at_the_service():
    sojourn, x = lq.MG1(0.4, lq.Deterministic(1)).sojourn_time, [0.5, 1, 1.5, 2, 4.3]
    assert sojourn.cdf(x) == pytest.approx([erlang_wait_cdf(0.4, point - 1) for point in x], abs=1e-6)
    assert sojourn.median() == 1


@pytest.mark.parametrize("service", [lq.Gamma(2, 0.5), lq.Discrete([0, 1, 3], [0.3, 0.5, 0.2])], ids=["gamma", "atoms"])
@pytest.mark.parametrize(("discipline", "front"), ORDERS)
def test_the_law_agrees_with_simulation(discipline, front, service):
    queue, x = lq.MG1(0.5, service, discipline, front_probability=front), [0, 0.5, 1, 2, 3, 8.5]
    found, exact = queue.simulate(400_000, rng=1, points={"sojourn_time": x}).sojourn_time, queue.sojourn_time
    assert (abs(found.sf(x).value - exact.sf(x)) <= 4 * found.sf(x).stderr + 1e-9).all()
    assert abs(found.var().value - exact.var()) < 4 * found.var().stderr
    assert exact.mean() == pytest.approx(queue.waiting_time.mean() + service.mean())


@pytest.mark.parametrize("discipline", ["random", "ps"])
def test_two_moments_agree_with_simulation_where_the_law_has_no_formula(discipline):
    queue = lq.MG1(0.5, EXPONENTIAL, discipline)
    found, exact = queue.simulate(400_000, rng=1).sojourn_time, queue.sojourn_time
    assert exact.mean() == pytest.approx(2)
    assert abs(found.var().value - exact.var()) < 4 * found.var().stderr
    with pytest.raises(lq.NoFormulaError, match="simulate"):
        exact.sf(1)
