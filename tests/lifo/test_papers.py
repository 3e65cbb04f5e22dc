"""The worked examples of the papers."""

import math

import lifoq as lq
import numpy as np
import pytest
from scipy import special

EXPONENTIAL = lq.Exponential(mean=1)


@pytest.mark.parametrize("rate", [0.01, 1, 1e4])
def test_a_mostly_instant_service_is_stable_at_every_rate(rate):
    service = lq.Mixture([lq.Deterministic(0), lq.Exponential(rate=0.01)], [0.99, 0.01])
    queue = lq.PreemptiveLIFO(rate, service, "resample")
    assert queue.idle_probability == pytest.approx((1 + 98 * rate) / (1 + 99 * rate), rel=1e-12)
    assert queue.critical_arrival_rate == np.inf
    assert queue.in_service.remaining.mean() == pytest.approx(100, rel=1e-10)
    with pytest.raises(lq.NoFormulaError, match="never reaches 1"):
        _ = queue.heavy_traffic_limit


def test_age_and_remainder_are_independent_exponentials_under_restart():
    seen = lq.PreemptiveLIFO(0.3, EXPONENTIAL, "restart").in_service
    x, y = np.array([[0], [0.4], [30]]), np.array([0, 1.1, 200])
    assert seen.joint_sf(x, y) == pytest.approx(np.exp(-x - 0.7 * y), rel=1e-10, abs=0)
    assert seen.joint_pdf(x, y) == pytest.approx(0.7 * np.exp(-x - 0.7 * y), rel=1e-10, abs=0)
    assert [seen.age.mean(), seen.remaining.var(), seen.total.mean()] == pytest.approx([1, 0.7**-2, 1 + 1 / 0.7])


@pytest.mark.parametrize("service", [lq.Gamma(0.5, 1), lq.Uniform(0, 2), lq.Discrete([0.5, 1.8], [0.5, 0.5])], ids=repr)
def test_the_remainder_outlasts_the_age_by_an_exponential_factor(service):
    seen, x = lq.PreemptiveLIFO(0.3, service, "restart").in_service, np.array([0.1, 0.5, 1.7])
    assert seen.remaining.sf(x) == pytest.approx(np.exp(0.3 * x) * seen.age.sf(x), rel=1e-10)
    assert seen.age.mean() == pytest.approx(1 / 0.3 - service.mean() / (service.lst(-0.3) - 1), rel=1e-10)


def test_a_light_service_can_leave_a_heavy_remainder():
    queue = lq.PreemptiveLIFO(1, lq.TemperedLomax(3, 1), "restart")
    remaining = queue.in_service.remaining
    assert (queue.load, queue.critical_arrival_rate) == pytest.approx((0.676875, 1), rel=1e-6)
    assert remaining.sf(2e6) / remaining.sf(1e6) == pytest.approx(0.25, rel=1e-5)
    assert remaining.mean() < remaining.lst(-1e-6) == remaining.var() == np.inf
    assert queue.in_service.age.lst(-0.9) < np.inf
    assert queue.workload_tail.kind == "subexponential"
    assert queue.workload.sf(2000) == pytest.approx(queue.workload_tail(2000), rel=0.05)
    assert not lq.PreemptiveLIFO(1, lq.TemperedLomax(2, 1), "restart").is_stable


@pytest.mark.parametrize("rule", ["resume", "resample", "restart"])
@pytest.mark.parametrize("batch", [1, {1: 0.5, 3: 0.5}])
def test_the_scaled_workload_tends_to_the_heavy_traffic_limit(rule, batch):
    def gap(shortfall):
        queue = lq.PreemptiveLIFO(base.critical_arrival_rate * (1 - shortfall), base.service, rule, batch=batch)
        return np.abs(queue.workload.sf(x / queue.idle_probability) - base.heavy_traffic_limit.sf(x)).max()

    base, x = lq.PreemptiveLIFO(5, lq.Gamma(2, 0.5), rule, batch=batch), np.array([0.2, 1, 4])
    assert gap(0.001) < gap(0.01) / 5 < gap(0.1) / 25 < 0.01


@pytest.mark.parametrize(
    ("rule", "batch"), [("resume", 1), ("resample", 1), ("resume", {1: 0.5, 3: 0.5}), ("resample", {1: 0.5, 3: 0.5})]
)
def test_a_subexponential_workload_meets_its_asymptote(rule, batch):
    queue = lq.PreemptiveLIFO(0.25, lq.Pareto(1.5, 0.3), rule, batch=batch)
    assert (queue.workload_tail.kind, queue.workload_tail.rate) == ("subexponential", None)
    assert queue.workload.sf(1e5) == pytest.approx(queue.workload_tail(1e5), rel=2e-3)


def test_a_tail_between_the_two_kinds_has_no_formula():
    with pytest.raises(lq.NoFormulaError, match="Cramér"):
        _ = lq.PreemptiveLIFO(0.1, lq.TemperedLomax(5, 1), "resume").workload_tail


@pytest.mark.parametrize("rate", [1e-5, 0.3, 0.499])
def test_fields_moments_of_visits_and_dilated_service(rate):
    queue = lq.PreemptiveLIFO(rate, EXPONENTIAL, "restart")
    assert queue.visits.mean() == pytest.approx(1 / (1 - rate), rel=1e-10)
    assert queue.visits.var() == pytest.approx(rate / ((1 - rate) ** 2 * (1 - 2 * rate)), rel=1e-10, abs=0)
    assert queue.dilated_service.mean() == pytest.approx(1 / (1 - rate), rel=1e-10)
    assert queue.wasted_service.mean() == pytest.approx(rate / (1 - rate), rel=1e-10, abs=0)
    assert lq.PreemptiveLIFO(rate, EXPONENTIAL, "resample").visits.var() == pytest.approx(rate * (1 + rate), rel=1e-10)


@pytest.mark.parametrize("rate", [0.5, 0.9])
def test_visits_have_a_mean_but_no_variance_in_fields_window(rate):
    visits = lq.PreemptiveLIFO(rate, EXPONENTIAL, "restart").visits
    assert (visits.mean(), visits.var()) == pytest.approx((1 / (1 - rate), np.inf))


def test_visits_are_yule_simon_however_rare():
    n, visits = np.array([1, 2, 50, 10**4, 10**12]), lq.PreemptiveLIFO(0.25, EXPONENTIAL, "restart").visits
    products = np.prod(n[:, None] + np.arange(1.0, 5), axis=1)
    assert visits.pmf(n) == pytest.approx(96 / (n * products), rel=1e-10, abs=0)
    assert visits.sf(n) == pytest.approx(24 / products, rel=1e-10, abs=0)


def test_visits_under_resume_keep_their_digits():
    n = np.array([1, 5, 400, 3000])
    for service, expected in [
        (EXPONENTIAL, (n - 1) * math.log(0.9 / 1.9) - math.log(1.9)),
        (lq.Deterministic(3000), (n - 1) * math.log(2700) - 2700 - special.gammaln(n)),
    ]:
        assert lq.PreemptiveLIFO(0.9, service, "resume").visits.pmf(n) == pytest.approx(
            np.exp(expected), rel=1e-10, abs=0
        )
    assert lq.PreemptiveLIFO(0.9, EXPONENTIAL, "resume").visits.logsf(n) == pytest.approx(n * math.log(0.9 / 1.9))


@pytest.mark.parametrize(
    ("rate", "family"),
    [
        (0.9, [lq.Uniform(1 - spread, 1 + spread) for spread in (0.1, 0.5, 1)]),
        (0.95, [lq.Pareto(shape, (shape - 1) / shape) for shape in (10, 3, 2, 1.1)]),
        (0.95, [lq.Hyperexponential([1 - 2.0**-k, 2.0**-k], [0.5 / (1 - 2.0**-k), 2.0**k / 2]) for k in (1, 2, 5, 10)]),
    ],
    ids=["uniform", "pareto", "hyperexponential"],
)
def test_more_variable_service_shortens_the_longest_queue_under_resume(rate, family):
    queues = [lq.PreemptiveLIFO(rate, service, "resume") for service in family]
    assert (np.diff([queue.max_queue_length.sf(np.arange(1, 21)) for queue in queues], axis=0) < 0).all()
    assert lq.stochastically_smaller(family[0], family[-1], "cx")
    comparison = lq.compare_max_queue(queues[0], queues[-1])
    assert comparison.smaller == "b"
    assert "Theorem 3.4" in comparison.theorem
