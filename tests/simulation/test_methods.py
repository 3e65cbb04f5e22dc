"""A simulated distribution has the methods of an exact one."""

import math

import lifoq as lq
import numpy as np
import pytest
from scipy import stats

# Under resume, the time at the server is the service.
GAMMA = stats.gamma(3, scale=0.4)
QUEUE = lq.PreemptiveLIFO(0.4, GAMMA, "resume")
RUN = QUEUE.simulate(600_000, rng=1, confidence=0.9999)
TIME, COUNT = RUN.dilated_service, RUN.visits
# A Poisson count over a gamma time.
VISITS = stats.nbinom(3, 1 / 1.16, loc=1)


def holds(estimate, exact, width):
    return exact in estimate and np.all(estimate.high - estimate.low < width)


def test_every_public_method_of_a_result_is_there():
    for simulated, exact in [(RUN.sojourn_time, QUEUE.sojourn_time), (COUNT, QUEUE.visits)]:
        assert {name for name in dir(exact) if not name.startswith("_") and callable(getattr(exact, name))} <= {
            *dir(simulated)
        }


@pytest.mark.parametrize(("simulated", "exact"), [(TIME, GAMMA), (COUNT, VISITS)])
def test_the_methods_agree_with_scipy(simulated, exact):
    for estimate, value, width in zip(
        simulated.stats("mvsk"), exact.stats("mvsk"), [0.02, 0.03, 0.2, 1.5], strict=True
    ):
        assert holds(estimate, value, width)
    assert simulated.stats("v") == simulated.var()
    for order in range(5):
        assert holds(simulated.moment(order), exact.moment(order), 0.1 * exact.moment(order))
    for estimate, value in zip(simulated.interval(0.9), exact.interval(0.9), strict=True):
        assert holds(estimate, value, 0.05)
    assert holds(simulated.logsf([1, 2]), exact.logsf([1, 2]), 0.1)
    assert holds(simulated.logcdf([1, 2]), exact.logcdf([1, 2]), 0.1)
    assert holds(simulated.expect(math.cos), exact.expect(np.cos), 0.02)
    assert holds(simulated.expect(lb=2, ub=3), exact.expect(lb=2, ub=3), 0.03)
    assert holds(simulated.expect(lb=2, conditional=True), exact.expect(lb=2, conditional=True), 0.1)
    assert simulated.error(1) > abs(simulated.sf(1) - exact.sf(1))


def test_densities_masses_and_the_transform():
    assert holds(TIME.pdf([0.5, 1, 2]), GAMMA.pdf([0.5, 1, 2]), 0.1)
    assert holds(TIME.logpdf(1), GAMMA.logpdf(1), 0.1)
    assert TIME.pdf([-1, 1e9, np.inf]).value.tolist() == [0, 0, 0]
    assert holds(COUNT.logpmf([1, 3]), VISITS.logpmf([1, 3]), 0.1)
    assert holds(TIME.lst([0.5, 3]), (1 + 0.4 * np.array([0.5, 3])) ** -3, 0.01)
    assert holds(COUNT.pgf(0.5), VISITS.expect(lambda n: 0.5**n), 0.01)
    assert QUEUE.workload.pdf(0) in RUN.workload.pdf(0)


def test_intervals_allow_for_an_atom_inside_a_bin():
    law = lq.Mixture([lq.Deterministic(0.7), lq.Uniform(0.6, 0.8)], [0.9, 0.1])
    time = lq.PreemptiveLIFO(0.4, law, "resume").simulate(100_000, rng=2, confidence=0.999).dilated_service
    assert law.moment(3) in time.moment(3)
    assert [0.5, 0.5, 0.5] in time.pdf([0.65, 0.7, 0.705])
    assert 0.95 in time.expect(lambda x: x <= 0.7)


def test_draws_follow_what_the_run_saw():
    assert stats.kstest(TIME.rvs(2000, random_state=1), GAMMA.cdf).pvalue > 0.01
    assert np.array_equal(TIME.rvs((2, 3), random_state=1), TIME.rvs((2, 3), rng=1))
    assert type(COUNT.rvs(rng=1)) is int
    assert COUNT.support()[0] == 1
    assert 0 < TIME.support()[0] < 0.1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TIME.stats("x"), "moments is 'x'"),
        (lambda: TIME.interval(95), "confidence is 95"),
        (lambda: TIME.expect(3), "func is 3"),
        (lambda: TIME.expect(lb=1e9, conditional=True), "saw no dilated_service between"),
        (lambda: RUN.wasted_service.stats("s"), "never varied"),
        (lambda: TIME.rvs(rng=1, random_state=1), "both given"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
