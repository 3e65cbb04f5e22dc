"""Every result has the whole interface, and its methods agree with one another."""

import math
import pickle
from itertools import pairwise
from operator import attrgetter

import lifoq as lq
import numpy as np
import pytest
from scipy import integrate, stats

RULES = ["resume", "resample", "restart"]
TIMES = ["sojourn_time", "busy_period", "workload", "dilated_service", "wasted_service"]
SEEN = ["in_service.age", "in_service.remaining", "in_service.total"]
COUNTS = ["number_in_system", "visits", "busy_period_customers", "max_queue_length"]
QUEUES = {rule: lq.PreemptiveLIFO(0.1, lq.Gamma(3, 0.25), rule, batch={1: 0.6, 3: 0.4}) for rule in RULES}
CASES = [(rule, name) for rule in RULES for name in TIMES + SEEN if (rule, name) != ("resume", "wasted_service")]


def area(function, end=80):
    edges = np.append(0, np.geomspace(1e-3, end, 24))
    return sum(integrate.fixed_quad(function, a, b, n=16)[0] for a, b in pairwise(edges))


# Under restart the integrals run on to where the tail is below rounding.
@pytest.mark.filterwarnings(r"ignore:.*sf at x = .* off by .*e-(1[4-9]|[2-9]\d);")
@pytest.mark.parametrize(("rule", "name"), CASES)
def test_the_methods_of_a_time_agree(rule, name):
    law = attrgetter(name)(QUEUES[rule])
    for order in (1, 2, 3):
        assert area(lambda x, k=order: k * x ** (k - 1) * law.sf(x), 200) == pytest.approx(law.moment(order), rel=1e-5)
    for s in (0.1, 2):
        assert 1 - s * area(lambda x, s=s: np.exp(-s * x) * law.sf(x), 200) == pytest.approx(law.lst(s), abs=1e-9)
    assert area(law.pdf, 2) == pytest.approx(law.sf(0) - law.sf(2), abs=1e-8)
    assert law.cdf(law.ppf([0.95, 0.9999])) == pytest.approx([0.95, 0.9999], abs=1e-10)
    draws, x = law.rvs(200_000, rng=1), np.array([0, 0.3, 1, 4])
    assert np.mean(draws[:, None] > x, axis=0) == pytest.approx(law.sf(x), abs=0.005)
    assert pickle.loads(pickle.dumps(law)) == law == eval(repr(law), vars(lq))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", COUNTS)
def test_the_methods_of_a_count_agree(rule, name):
    law, n = attrgetter(name)(QUEUES[rule]), np.arange(200)
    masses = law.pmf(n)
    assert np.cumsum(masses) == pytest.approx(law.cdf(n + 0.5), abs=1e-12)
    assert [masses @ n**k for k in (1, 2, 4)] == pytest.approx([law.moment(k) for k in (1, 2, 4)], rel=1e-9)
    assert law.var() == pytest.approx(masses @ (n - law.mean()) ** 2, rel=1e-9)
    z = np.array([-0.8, 0, 0.5, 1, 0.3 + 0.6j])
    assert law.pgf(z) == pytest.approx(z[:, None] ** n @ masses, abs=1e-12)
    assert law.ppf(law.cdf([1, 3, 4])).tolist() == [1, 3, 4]
    assert law.pmf([-1, 1.5, np.inf]).tolist() == [0, 0, 0]
    assert np.mean(law.rvs(100_000, rng=1) == 1) == pytest.approx(masses[1], abs=0.007)
    assert pickle.loads(pickle.dumps(law)) == law == eval(repr(law), vars(lq))


def test_transforms_are_finite_to_the_left_only_as_far_as_they_converge():
    queue = lq.PreemptiveLIFO(0.25, lq.Exponential(mean=1), "resample")
    assert queue.workload.lst([-0.5, -0.76, 0.25]) == pytest.approx([1.5, np.inf, 0.9375])
    assert queue.busy_period.lst([-0.2, -0.26]) == pytest.approx([1.4596875763, np.inf])
    assert queue.dilated_service.lst([-0.25, -0.9, -1.1]) == pytest.approx([4 / 3, 10, np.inf])
    assert queue.visits.pgf([2, 5.1]) == pytest.approx([1.6 / 0.6, np.inf])
    assert queue.number_in_system.pgf([2, 4.1]) == pytest.approx([1.5, np.inf])
    assert lq.PreemptiveLIFO(0.25, lq.Exponential(mean=1), "restart").dilated_service.lst(-1e-6) == np.inf


def test_a_bounded_service_has_an_exponential_moment_under_restart():
    def given(t, s=-1.2, u=-0.9):
        return u * np.exp(-u * t) / (s + 0.3 * np.exp(-u * t)) / 1.5

    dilated = lq.PreemptiveLIFO(0.3, lq.Uniform(0, 1.5), "restart").dilated_service
    assert dilated.lst([-1.2, -1.3]) == pytest.approx([integrate.quad(given, 0, 1.5)[0], np.inf], rel=1e-9)


def test_draws_land_on_the_atoms():
    queue = lq.PreemptiveLIFO(0.5, lq.Deterministic(1), "resume")
    draws = queue.sojourn_time.rvs(100_000, rng=1)
    assert (draws % 1 == 0).all()
    assert np.mean(draws == 2) == pytest.approx(0.5 * np.exp(-1), abs=0.005)
    dilated = lq.PreemptiveLIFO(0.5, lq.Discrete([0.3, 2**0.5], [0.5, 0.5]), "restart").dilated_service
    assert np.mean(dilated.rvs(100_000, rng=1) == 0.3) == pytest.approx(0.5 * np.exp(-0.15), abs=0.006)


def test_draws_keep_a_heavy_tail():
    dilated = lq.PreemptiveLIFO(0.45, lq.Exponential(mean=1), "restart").dilated_service
    count = np.count_nonzero(dilated.rvs(2_000_000, rng=1) > dilated.isf(1e-4))
    assert stats.binomtest(count, 2_000_000, 1e-4).pvalue > 1e-3


@pytest.mark.parametrize("rule", ["resample", "restart"])
def test_the_dilated_service_gives_the_equivalent_queue(rule):
    queue = lq.PreemptiveLIFO(0.3, lq.Gamma(2, 0.5), rule)
    fifo, dilated = lq.MG1(0.3, queue.dilated_service), queue.dilated_service
    assert fifo.load == pytest.approx(queue.load, rel=1e-12)
    assert fifo.waiting_time.mean() == pytest.approx(0.3 * dilated.moment(2) / (2 * queue.idle_probability), rel=1e-12)
    assert area(fifo.waiting_time.sf, 2000) == pytest.approx(fifo.waiting_time.mean(), rel=1e-6)


def test_what_rests_on_a_table_of_a_result_says_so():
    service = lq.PreemptiveLIFO(0.3, lq.Exponential(mean=1), "resample").dilated_service
    with pytest.warns(lq.AccuracyWarning, match="table"):
        found = lq.PreemptiveLIFO(0.5, service, "resume").visits.pmf(2)
    assert found == pytest.approx(2 / 9, abs=1e-6)


def test_the_highest_moment_and_the_lightest_load_keep_their_digits():
    workload = lq.PreemptiveLIFO(0.5, lq.Exponential(mean=1), "resume").workload
    assert workload.moment(20) == pytest.approx(0.5 * math.factorial(20) * 2**20, rel=1e-9)
    assert lq.PreemptiveLIFO(1e-9, lq.Exponential(mean=1), "resume").workload.sf(0) == 1e-9
    with pytest.warns(lq.AccuracyWarning, match="variance"):
        lq.PreemptiveLIFO(1e-9, lq.Deterministic(1), "resume").sojourn_time.var()


def test_a_quantile_beyond_the_range_of_inversion_warns():
    with pytest.warns(lq.AccuracyWarning):
        assert lq.PreemptiveLIFO(800, lq.Deterministic(1), "resample").dilated_service.median() == np.inf


def test_a_count_or_a_masked_sample_is_refused_as_a_law():
    with pytest.raises(TypeError, match="is a count"):
        lq.as_law(QUEUES["resume"].visits)
    with pytest.raises(ValueError, match="compressed"):
        lq.as_law(np.ma.array([1, 2, 1000.0], mask=[0, 0, 1]))
