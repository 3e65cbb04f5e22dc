import math
import pickle

import lifoq as lq
import numpy as np
import pytest
from scipy import stats

LAWS = [lq.Exponential(mean=1), lq.Uniform(0.2, 1.8), lq.Discrete([0, 0.5, 1.3, 3], [0.1, 0.4, 0.3, 0.2])]


def constant_cdf(length, rate, x):
    """P(D <= x) for a constant service under restart, from its finite series."""
    terms = [(k, rate * (x - (k + 1) * length)) for k in range(int(x / length + 1e-12))]
    return sum((-y) ** k / math.factorial(k) * math.exp(-(k + 1) * rate * length) * (1 + y / (k + 1)) for k, y in terms)


@pytest.mark.parametrize(("service", "interval"), [(0.3, 0.1), (3 * 0.1, 0.1), (2.1, 0.7), (3 * 1.1, 1.1), (3e9, 1e9)])
def test_three_intervals_have_two_saves_whatever_the_rounding(service, interval):
    rule, rate = lq.Checkpoint(interval, 0.1 * interval), 0.1 / interval
    load = lq.PreemptiveLIFO(rate, lq.Deterministic(service), rule).load
    assert load == pytest.approx(2 * math.expm1(0.11) + math.expm1(0.1), rel=1e-12)
    assert lq.replay([0.0], [service], rule).wasted_service[0] == pytest.approx(0.2 * interval)


@pytest.mark.parametrize("interval", [5, 0.5, 1e-2, 1e-4, 1e-12])
def test_the_load_for_exponential_service_has_its_closed_form_however_short_the_interval(interval):
    rate, cost = 0.3, 0.05 * interval
    saves = 1 / math.expm1(interval)
    last = math.expm1(-(1 - rate) * interval) / math.expm1(-interval) / (1 - rate) - 1 if interval > 1e-9 else 0
    queue = lq.PreemptiveLIFO(rate, LAWS[0], lq.Checkpoint(interval, cost))
    load = saves * math.expm1(rate * (interval + cost)) + last
    assert queue.load == pytest.approx(load, rel=1e-8)
    # The core's kernel is built apart from the load, and its slope at 0 must agree.
    assert (1 - queue.dilated_service.lst(1e-7)) / 1e-7 == pytest.approx(load / rate, rel=1e-6)


@pytest.mark.parametrize("law", [*LAWS[:2], lq.Empirical(np.random.default_rng(1).gamma(2, 0.5, 3000))], ids=type)
@pytest.mark.parametrize(("rule", "limit"), [(lq.Checkpoint(math.inf, 3), "restart"), (lq.Checkpoint(1e-9), "resume")])
def test_the_two_ends_are_restart_and_resume(law, rule, limit):
    ours, theirs = (lq.PreemptiveLIFO(0.15, law, preemption, batch={1: 0.6, 2: 0.4}) for preemption in (rule, limit))
    for measure in (
        lambda q: q.critical_arrival_rate,
        lambda q: q.sojourn_time.moment(3),
        lambda q: q.visits.pmf([1, 2, 5]),
        lambda q: q.max_queue_length.sf(12),
        lambda q: q.busy_period.lst(0.3 + 2j),
    ):
        assert measure(ours) == pytest.approx(measure(theirs), rel=1e-7)


def test_a_constant_service_has_the_convolution_of_its_stretches_kinks_included():
    from scipy.integrate import quad

    rate, queue = 0.6, lq.PreemptiveLIFO(0.6, lq.Deterministic(1.4), lq.Checkpoint(1, 0.2))

    def expected(x):
        # The first stretch has an atom at 1.2, and then a density.
        def density(t):
            return (constant_cdf(1.2, rate, t + 1e-6) - constant_cdf(1.2, rate, t - 1e-6)) / 2e-6

        kinks = [t for t in [2.4, 3.6, *(x - 0.4 * np.arange(1, 9))] if 1.21 < t < x - 0.41]
        rest = quad(lambda t: density(t) * constant_cdf(0.4, rate, x - t), 1.200001, x - 0.4, points=kinks)[0]
        return math.exp(-1.2 * rate) * constant_cdf(0.4, rate, x - 1.2) + max(rest, 0)

    x = [1.6, 2.0, 2.3, 2.8, 4.0]
    assert queue.dilated_service.cdf(x) == pytest.approx([expected(t) for t in x], abs=1e-5)
    assert queue.wasted_service.cdf(np.array(x) - 1.4) == pytest.approx([expected(t) for t in x], abs=1e-5)


def test_visits_are_negative_binomial_if_the_stretches_are_equal():
    visits = lq.PreemptiveLIFO(0.5, lq.Deterministic(12), lq.Checkpoint(2)).visits
    expected, k = stats.nbinom(6, math.exp(-1)), np.array([0, 3, 100, 1500, 5000])
    assert visits.logpmf(k + 1) == pytest.approx(expected.logpmf(k), rel=1e-7)
    assert visits.sf(k[:3] + 1) == pytest.approx(expected.sf(k[:3]), rel=1e-10)
    assert visits.var() == pytest.approx(expected.var(), rel=1e-12)


@pytest.mark.parametrize("law", LAWS, ids=type)
def test_the_formulas_agree_with_the_simulator(law):
    queue = lq.PreemptiveLIFO(0.2, law, lq.Checkpoint(0.5, 0.1), batch={1: 0.7, 3: 0.3})
    run = queue.simulate(1_000_000, rng=2)
    for name in ["sojourn_time", "busy_period", "dilated_service", "wasted_service", "visits", "max_queue_length"]:
        exact, simulated = getattr(queue, name), getattr(run, name)
        assert simulated.mean().value == pytest.approx(exact.mean(), rel=0.015)
        assert simulated.std().value == pytest.approx(exact.std(), rel=0.04)
        assert simulated.sf(1.13).value == pytest.approx(exact.sf(1.13), abs=0.003)


@pytest.mark.parametrize("interval", [0.5, 1e-3])
def test_a_job_in_the_last_place_still_saves(interval):
    work = 0.3 * (1 + 0.2 * interval / math.expm1(interval))
    same_rates = lq.MarkovianArrivals.modulated([0.3, 0.3], [[-1, 1], [1, -1]])
    for arrivals in [0.3, same_rates]:
        queue = lq.PreemptiveLIFO(arrivals, LAWS[0], lq.Checkpoint(interval, 0.2 * interval), capacity=1)
        assert queue.loss_probability == pytest.approx(work / (1 + work), rel=1e-7)


def test_any_law_of_finite_mean_is_stable_at_some_rate():
    queue = lq.PreemptiveLIFO(0.1, lq.Pareto(1.5, 1), lq.Checkpoint(2, 0.1))
    assert queue.is_stable
    assert queue.sojourn_time.var() == math.inf
    assert lq.PreemptiveLIFO(queue.critical_arrival_rate, queue.service, queue.preemption).load == pytest.approx(1)
    with pytest.raises(lq.NoFormulaError, match="simulate"):
        queue.workload.mean()


def test_the_best_interval_beats_every_jump_of_observed_durations():
    durations = np.round(np.random.default_rng(3).lognormal(3, 0.7, 400))
    rate, cost = 0.015, 1.0

    def load(interval):
        saves = np.ceil(durations / interval * (1 - 1e-12)) - 1
        return np.mean(saves * np.expm1(rate * (interval + cost)) + np.expm1(rate * (durations - saves * interval)))

    jumps = np.outer(np.unique(durations), 1 / np.arange(1, 60)).ravel()
    assert load(lq.best_checkpoint(rate, durations, cost).interval) == pytest.approx(min(map(load, jumps)), rel=1e-12)


def test_the_best_interval_under_bursts_beats_a_grid():
    arrivals = lq.MarkovianArrivals.modulated([1.5, 0.1], [[-0.1, 0.1], [0.02, -0.02]])
    best = lq.best_checkpoint(arrivals, LAWS[0], 0.05)
    loads = [lq.PreemptiveLIFO(arrivals, LAWS[0], lq.Checkpoint(t, 0.05)).load for t in np.geomspace(0.2, 2, 9)]
    assert lq.PreemptiveLIFO(arrivals, LAWS[0], best).load <= min(loads)


@pytest.mark.parametrize("law", LAWS, ids=type)
def test_saving_never_pays_if_it_costs_too_much(law):
    assert lq.best_checkpoint(0.1, law, 3).interval == math.inf


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: lq.Checkpoint(0), "interval is 0"),
        (lambda: lq.Checkpoint(math.nan), "interval is nan"),
        (lambda: lq.Checkpoint(1, -1), "cost is -1"),
        (lambda: lq.PreemptiveLIFO(1, LAWS[0], "checkpoint"), "Checkpoint"),
        (lambda: lq.best_checkpoint(1, LAWS[0], 0), "resume"),
    ],
)
def test_bad_arguments_are_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_a_checkpoint_is_a_value():
    rule = lq.Checkpoint(2, cost=0.1)
    assert pickle.loads(pickle.dumps(lq.PreemptiveLIFO(0.1, LAWS[0], rule))).preemption == rule != lq.Checkpoint(2)
    assert repr(rule) == "Checkpoint(interval=2.0, cost=0.1)"
