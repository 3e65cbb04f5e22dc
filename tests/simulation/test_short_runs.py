"""A run that is too short for an estimate covers the truth or warns, and an ordinary one is silent."""

import math
import warnings

import lifoq as lq
import numpy as np
import pytest

Queue, EXPONENTIAL = lq.PreemptiveLIFO, lq.Exponential(mean=1)
RARELY_LONG = lq.Discrete([1, 1e5], [1 - 1e-6, 1e-6])


def covers_or_warns(read, run, exact):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return exact in read(run) or bool(caught)


@pytest.mark.parametrize(
    ("model", "read"),
    [
        (Queue(0.997, EXPONENTIAL, "resume"), lambda q: q.sojourn_time.mean()),
        (Queue(0.97, EXPONENTIAL, "resume"), lambda q: q.number_in_system.var()),
        (lq.MG1(0.995, EXPONENTIAL), lambda q: q.waiting_time.ppf(0.9)),
        (Queue(0.001, lq.Lognormal(0, 3), "resume"), lambda q: q.workload.mean()),
        (Queue(0.3, RARELY_LONG, "resume"), lambda q: q.idle_probability),
        (lq.MG1(0.3, RARELY_LONG), lambda q: q.waiting_time.mean()),
        (Queue(0.3, lq.Discrete([1, 30], [1 - 1e-5, 1e-5]), "restart"), lambda q: q.sojourn_time.mean()),
        (Queue(0.3, EXPONENTIAL, "resume", batch={1: 1 - 1e-5, 3000: 1e-5}), lambda q: q.sojourn_time.sf(20)),
        (Queue(2e-4, EXPONENTIAL, "restart"), lambda q: q.wasted_service.mean()),
    ],
)
def test_a_run_that_cannot_see_enough_covers_or_warns(model, read):
    runs, exact = lq.simulate_many([model] * 50, 10_000, rng=1), read(model)
    assert np.mean([covers_or_warns(read, run, exact) for run in runs]) >= 0.88


def test_a_value_that_is_far_off_warns_unless_the_run_is_plainly_short():
    queue = Queue(0.9999, EXPONENTIAL, "resume")
    with pytest.warns(lq.AccuracyWarning, match="too short for the mean of sojourn_time"):
        assert queue.simulate(100_000, rng=0).sojourn_time.mean().high == math.inf
    assert Queue(0.95, EXPONENTIAL, "resume").simulate(200, rng=0).sojourn_time.mean().high == math.inf


@pytest.mark.parametrize(
    "model",
    [
        Queue(0.9, EXPONENTIAL, "resume"),
        Queue(0.3, lq.Lognormal(0, 1), "resample"),
        Queue(0.2, lq.Uniform(0, 2), "restart", batch=2),
        Queue(1.5, EXPONENTIAL, "resume", capacity=8),
        lq.MG1(0.8, lq.Weibull(0.7, 0.7)),
        lq.RelativePriority([0.3, 0.5], [EXPONENTIAL] * 2, [1, 0]),
    ],
)
def test_an_ordinary_run_is_silent_and_its_means_are_tight(model):
    table = model.simulate(400_000, rng=2).compare()
    means = table[table.index.str.endswith("mean()")]
    assert (means.high <= 1.2 * means.simulated).all()


def test_values_that_never_varied_bound_nothing():
    run = Queue(1e-9, lq.Deterministic(1), "restart").simulate(20_000, rng=3)
    for estimate in (run.wasted_service.mean(), run.visits.mean(), run.sojourn_time.var()):
        assert estimate.high == math.inf
    with pytest.warns(UserWarning, match="raise customers"):
        run.model.simulate(10**6, rng=3, rtol=0.01, measures=["wasted_service"])


@pytest.mark.parametrize("rule", ["resume", "resample", "restart"])
@pytest.mark.parametrize("options", [{}, {"capacity": 1}, {"capacity": 2}, {"capacity": 2, "batch": 2}])
def test_a_constant_is_known_as_one_so_rtol_stops(rule, options):
    queue = Queue(0.3, lq.Deterministic(0.7), rule, **options)
    run = queue.simulate(10**6, rng=4, rtol=0.1, points={"in_service.total": [1]})
    assert run.customers < 10**5
    for label, distribution in run._observed():
        low, high = distribution.support()
        assert queue._is_constant(label) == math.isclose(low, high), label
