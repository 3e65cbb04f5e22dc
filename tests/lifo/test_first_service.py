"""The longest queue of a busy period with an exceptional first service, and its lower tail."""

import math

import lifoq as lq
import numpy as np
import pytest

Q, EXPONENTIAL, CONSTANT = lq.PreemptiveLIFO, lq.Exponential(mean=1), lq.Deterministic(1)
RULES, SIZES = ["resume", "resample", "restart"], np.arange(1, 12)


def test_the_example_of_koole_nuyens_and_righter():
    """A first service of ε or 2 - ε gives 1, or the greater of two longest queues, each half the time."""
    longest = Q(0.9, CONSTANT, "resume").max_queue_length
    exceptional = longest.given(service=lq.Discrete([1e-9, 2 - 1e-9], [0.5, 0.5]))
    assert exceptional.cdf(SIZES) == pytest.approx(0.5 + 0.5 * longest.cdf(SIZES) ** 2, abs=1e-8)
    assert (exceptional.sf(SIZES) < longest.sf(SIZES)).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("rate", [0.1, 0.9])
def test_the_usual_first_service_changes_nothing(rule, rate):
    service = lq.Gamma(2, 0.4)
    longest, n = Q(rate, service, rule, batch={1: 0.6, 3: 0.4}).max_queue_length, [3, 4, 20, 3000, math.inf]
    assert longest.given(3, service).logsf(n) == pytest.approx(longest.given(3).logsf(n), rel=1e-9)


@pytest.mark.parametrize("rule", RULES)
def test_a_given_first_service_has_its_own_kernel(rule):
    longest, completed = Q(0.3, EXPONENTIAL, rule).max_queue_length, math.exp(-0.3 * 5)
    z = longest.cdf(SIZES - 1)
    expected = {
        "resume": completed ** (1 - z),
        "resample": completed + (1 - completed) * z * longest.cdf(SIZES),
        "restart": completed / (1 - (1 - completed) * z),
    }[rule]
    assert longest.given(service=5).cdf(SIZES) == pytest.approx(expected, rel=1e-12)
    assert longest.given(service=5).mean() == pytest.approx(longest.given(service=5).sf(np.arange(200)).sum())
    assert longest.given(service=0).sf(1) == 0
    assert longest.given(2, service=0).cdf(SIZES[1:]) == pytest.approx(longest.cdf(SIZES[1:]), rel=1e-12)
    assert longest.given(service=200).cdf(1) == pytest.approx(math.exp(-60), rel=1e-9, abs=0)


def test_a_first_service_without_a_mean_has_probabilities_only():
    given = Q(0.3, EXPONENTIAL, "restart").max_queue_length.given(service=lq.Lognormal(0, 1))
    assert given.cdf(1) == pytest.approx(lq.Lognormal(0, 1).lst(0.3), rel=1e-9)
    with pytest.raises(lq.NoFormulaError):
        given.mean()


def test_the_lower_tail_in_overload_does_not_cancel():
    longest = Q(40, CONSTANT, "resume", batch={1: 0.5, 2: 0.5}).max_queue_length
    assert longest.cdf([1, 5, math.inf]) == pytest.approx([0.5 * math.exp(-40)] * 3, rel=1e-9, abs=0)
    assert longest.pmf(1) == pytest.approx(0.5 * math.exp(-40), rel=1e-9, abs=0)
    assert longest.given(2).cdf(2) == pytest.approx(math.exp(-80), rel=1e-9, abs=0)
