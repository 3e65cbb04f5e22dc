import pickle

import lifoq as lq
import numpy as np
import pytest
from scipy import integrate

EXPONENTIAL = lq.Exponential(mean=1)


def variance(load, discipline):
    return lq.MG1(load, EXPONENTIAL, discipline).waiting_time.var()


@pytest.mark.parametrize("load", [0.001, 0.1, 0.38, 0.3819, 0.382, 0.39, 0.7, 0.99])
def test_preemption_leaves_the_range_of_variances(load):
    low, high = lq.waiting_variance_range(load, EXPONENTIAL)
    assert low == pytest.approx(load * (2 - load) / (1 - load) ** 2, rel=1e-10)
    assert low < variance(load, "random") < high < min(variance(load, "preemptive-lifo"), variance(load, "lrpt"))
    assert (variance(load, "ps") < low) == (load < (3 - 5**0.5) / 2)


@pytest.mark.parametrize(
    ("discipline", "front"), [("lifo", None), ("mixed", 0.3), ("preemptive-lifo", None), ("lrpt", None)]
)
def test_the_law_of_waiting_has_its_moments(discipline, front):
    service = lq.Mixture([lq.Deterministic(0), lq.Gamma(2, 0.5)], [0.2, 0.8])
    wait, logs = lq.MG1(0.6, service, discipline, front_probability=front).waiting_time, np.linspace(-18, 6.5, 300)
    for order in (1, 2):
        assert integrate.trapezoid(order * wait.sf(np.exp(logs)) * np.exp(order * logs), logs) == pytest.approx(
            wait.moment(order), rel=1e-6
        )
    assert wait.sf(0) == pytest.approx(wait.sf(1e-12), abs=1e-9)
    assert pickle.loads(pickle.dumps(wait)) == wait


def test_the_preemptive_wait_of_constant_service_is_its_sojourn_less_one():
    wait, x = lq.MG1(0.6, lq.Deterministic(1), "preemptive-lifo").waiting_time, np.array([0, 0.5, 1, 2, 9])
    assert wait.sf(x) == pytest.approx(
        lq.PreemptiveLIFO(0.6, lq.Deterministic(1), "resume").sojourn_time.sf(x + 1), abs=1e-9
    )


def test_the_least_variance_meets_its_bound():
    low, high = lq.waiting_variance_range(0.7, lq.Gamma(2, 0.5))
    for bound in (0, low, (low + high) / 2, high):
        best = lq.least_waiting_variance(0.7, lq.Gamma(2, 0.5), bound)
        assert best.waiting_time.var() == pytest.approx(max(bound, low), rel=1e-10)
    with pytest.raises(ValueError, match="out of reach"):
        lq.least_waiting_variance(0.7, lq.Gamma(2, 0.5), 1.01 * high)


def test_a_heavy_service_has_infinite_moments_of_waiting():
    assert lq.waiting_variance_range(0.3, lq.Pareto(2.5, 1)) == (np.inf, np.inf)
    assert lq.MG1(0.3, lq.Pareto(2.5, 1), "preemptive-lifo").waiting_time.var() < np.inf


def test_what_has_no_formula_points_to_simulate():
    with pytest.raises(lq.NoFormulaError, match="simulate"):
        lq.MG1(0.5, EXPONENTIAL, "random").waiting_time.sf(1)
    with pytest.raises(lq.NoFormulaError, match="simulate"):
        lq.MG1(0.5, lq.Gamma(2, 0.5), "ps").waiting_time.var()


@pytest.mark.parametrize(
    ("rate", "discipline", "front", "message"),
    [
        (1, "fifo", None, "unstable"),
        (0.5, "srpt", None, "give one of"),
        (0.5, "mixed", None, "give a front_probability"),
        (0.5, "fifo", 0.5, "no other discipline"),
        (0.5, "mixed", 1.5, "front_probability is 1.5"),
    ],
)
def test_bad_input_is_refused(rate, discipline, front, message):
    with pytest.raises(ValueError, match=message):
        lq.MG1(rate, EXPONENTIAL, discipline, front_probability=front)
