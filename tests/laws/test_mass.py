"""A table keeps all of a law's mass: beyond the largest float, between gaps, and past a noisy formula."""

import math
import pickle

import lifoq as lq
import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

Q = lq.PreemptiveLIFO


@pytest.mark.parametrize("shape", [1.001, 1.01, 1.3])
@pytest.mark.parametrize("make", [lambda shape: lq.Pareto(shape, 1), lambda shape: stats.lomax(shape, loc=1)])
def test_a_power_tail_of_index_near_1_is_whole(shape, make):
    mean = shape / (shape - 1)
    seen = Q(0.5 / mean, make(shape), "resume").in_service
    assert seen.total.sf([10, 1e200]) == pytest.approx(np.array([10, 1e200]) ** (1 - shape), rel=1e-9, abs=0)
    assert seen.age.sf(0.3) == pytest.approx(1 - 0.3 / mean, rel=1e-9)
    remaining = float(mean / (1 - shape * mp.expint(shape + 1, 0.5 / mean)) - 2 * mean)
    assert Q(0.5 / mean, make(shape), "resample").in_service.remaining.mean() == pytest.approx(remaining, rel=1e-9)


def test_a_power_tail_without_a_mean_has_its_transform():
    assert lq.Pareto(0.02, 1).lst(0.5) == pytest.approx(float(0.02 * mp.expint(1.02, 0.5)), rel=1e-9)


def test_a_tilt_at_the_rate_of_decay_keeps_the_power_tail_that_is_left():
    expected = float(100 / (mp.exp(0.001) * mp.expint(1.01, 0.001)) - 1)
    assert Q(0.001, lq.TemperedLomax(1.01, 0.001), "restart").load == pytest.approx(expected, rel=1e-9)
    assert Q(1 / 18, stats.invgauss(3), "restart").load == pytest.approx(math.expm1(1 / 3), rel=1e-6)


@pytest.mark.parametrize("shift", [{}, {"loc": 0.3, "scale": 0.7}])
def test_a_histogram_keeps_every_bin(shift):
    law = stats.rv_histogram(np.histogram(np.random.default_rng(1).lognormal(0, 1.5, 1000), 500), density=False)(
        **shift
    )
    assert lq.as_law(law).stats() == pytest.approx(law.stats(), rel=1e-9)


def test_a_narrow_peak_between_gaps_is_found():
    class Peaks(stats.rv_continuous):
        def _pdf(self, x):
            return 0.99 * (x < 1) + 0.5 * ((x > 37.3) & (x < 37.31)) + 0.005 * (x > 999)

        def _cdf(self, x):
            return np.interp(x, [0, 1, 37.3, 37.31, 999, 1000], [0, 0.99, 0.99, 0.995, 0.995, 1])

    assert lq.as_law(Peaks(a=0, b=1000)()).mean() == pytest.approx(0.495 + 0.005 * (37.305 + 999.5), rel=1e-9)


@pytest.mark.parametrize(
    "law",
    [
        stats.ncf(5, 10, 1),
        stats.ncf(2, 60, 9),
        stats.truncnorm(-0.7 / 0.3, np.inf, loc=0.7, scale=0.3),
        stats.poisson(2, loc=0.1),
    ],
    ids=["ncf", "light ncf", "truncnorm", "poisson"],
)
def test_rounding_in_scipy_refuses_no_law(law):
    assert lq.as_law(law).stats() == pytest.approx(law.stats(), rel=1e-8)


def test_a_series_is_data_whatever_its_labels():
    assert lq.as_law(pd.Series([1.0, 2.0], index=["support", "compressed"])) == lq.Empirical([1, 2])


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy's newer random variables")
def test_a_pickle_keeps_the_parameters_of_a_normal_law():
    for variable in (abs(stats.Normal(mu=1, sigma=0.1)), stats.truncate(stats.Normal(mu=1, sigma=0.5), lb=0)):
        law = lq.as_law(variable)
        assert pickle.loads(pickle.dumps(law)).stats() == pytest.approx(law.stats(), rel=1e-12)


def test_a_mixture_passes_on_the_error_of_a_table():
    class OnlyCdf(stats.rv_continuous):
        def _cdf(self, x):
            return -np.expm1(-x)

    with pytest.warns(lq.AccuracyWarning):
        mixed = lq.Mixture([OnlyCdf(a=0)(), lq.Exponential(mean=1)], [0.5, 0.5])
    assert Q(0.5, mixed, "resume").sojourn_time.error(1) > 1e-6
