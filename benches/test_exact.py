"""The exact results beside their baselines, and how their time grows."""

import warnings

import lifoq as lq
import numpy as np
import pytest

from .baselines import exact

POINTS = np.linspace(0.1, 20, 1000)
DURATIONS = np.random.default_rng(1).gamma(2, 0.5, 10**6)


def gamma_queue():
    return lq.PreemptiveLIFO(exact.RATE, lq.Gamma(exact.SHAPE, exact.SCALE), "restart")


def observed_queue(count):
    return lq.PreemptiveLIFO(exact.RATE, DURATIONS[:count], "restart")


@pytest.mark.parametrize(
    ("name", "baseline", "stride"),
    [
        ("NumPy, Euler over a Gauss rule", exact.dilated_sf_numpy, 1),
        ("Plain Python", lambda x: exact.dilated_sf_python(x.tolist()), 10),
        ("mpmath", lambda x: exact.dilated_sf_mpmath(x.tolist()), 400),
    ],
    ids=["numpy", "python", "mpmath"],
)
def test_dilated_service(race, name, baseline, stride):
    few = POINTS[stride - 1 :: stride]
    ours, theirs = race(
        "`dilated_service.sf`, per point of 1,000",
        lambda: gamma_queue().dilated_service.sf(POINTS),
        name,
        lambda: baseline(few),
        sizes=(POINTS.size, few.size),
        rounds=3 if stride > 100 else 9,
    )
    assert ours[stride - 1 :: stride] == pytest.approx(theirs, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "options"),
    [("nilt-python, de Hoog", {}), ("The same, cut to the fewest terms for 1e-9", {"M": 15, "TOL": 1e-11})],
    ids=["default", "tuned"],
)
def test_workload(race, name, options):
    ours, theirs = race(
        "`workload.sf` at 1,000 points",
        lambda: gamma_queue().workload.sf(POINTS),
        name,
        lambda: exact.workload_sf_nilt(POINTS, **options),
        rounds=40,
    )
    assert ours == pytest.approx(theirs, abs=1e-9)


def test_max_queue_length(race):
    listed = DURATIONS[:10_000].tolist()
    ours, theirs = race(
        "`max_queue_length.sf` to 300, 10,000 durations",
        lambda: observed_queue(10_000).max_queue_length.sf(np.arange(1, 301)),
        "Plain Python",
        lambda: exact.max_queue_sf_python(exact.RATE, listed, 300),
    )
    assert ours == pytest.approx(theirs, rel=1e-9, abs=0)


def test_quantiles_of_a_few_durations(race, monkeypatch):
    monkeypatch.setenv("LIFOQ_NUM_THREADS", "1")
    durations, levels = np.random.default_rng(1).lognormal(0, 1, 60).round(5), [0.5, 0.9, 0.99, 0.999]

    def quantiles():
        return lq.PreemptiveLIFO(0.5 / durations.mean(), durations, "resume").sojourn_time.ppf(levels)

    def by_inversion_alone():
        with monkeypatch.context() as patch, warnings.catch_warnings(action="ignore"):
            patch.setattr("lifoq.lifo.times.short_passages", lambda *_: None)
            return quantiles()

    work = "Four sojourn quantiles under resume, 60 durations at five decimals"
    ours, theirs = race(work, quantiles, "Inversion with no steps listed", by_inversion_alone, rounds=1)
    assert ours == pytest.approx(theirs, rel=1e-4)


def test_growth_in_points(growth):
    small, large = growth(
        "points of `sojourn_time.sf`", lambda n: gamma_queue().sojourn_time.sf(np.linspace(0.1, 20, n)), 10_000
    )
    assert small[[0, -1]].tolist() == large[[0, -1]].tolist()


def test_growth_in_observed_durations(growth):
    small, large = growth("observed durations", lambda n: observed_queue(n).sojourn_time.sf(POINTS), 100_000, rounds=3)
    assert small == pytest.approx(large, abs=0.01)


def test_growth_in_buffer_size(growth):
    def critical(longest):
        """At the critical rate the recursion never settles into a geometric tail, so every term is computed."""
        return lq.PreemptiveLIFO(0.5, lq.Exponential(mean=1), "restart").max_queue_length.sf(np.arange(longest))

    small, large = growth("b of `max_queue_length.sf`", critical, 10_000, rounds=3)
    assert small.tolist() == large[:10_000].tolist()
