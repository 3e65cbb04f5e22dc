import lifoq as lq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

GRID = np.linspace(0, 1, 2001)


def exponential(rates, rate):
    return lq.AchievableRegion(rates, [lq.Exponential(rate=rate)] * 2)


@st.composite
def regions(draw):
    """Two unlike laws of mean 1 and 2, in any unit of time, with the loads that they give."""
    load, share = draw(st.floats(0.05, 0.98)), draw(st.floats(0.02, 0.98))
    unit = draw(st.sampled_from([1e-9, 1.0, 1e9]))
    loads = load * np.array([share, 1 - share])
    return lq.AchievableRegion(loads / [unit, 2 * unit], [lq.Deterministic(unit), lq.Gamma(0.5, 4 * unit)]), loads, unit


def queue(region, weights):
    return lq.RelativePriority(region.arrival_rates, region.services, weights)


@pytest.mark.parametrize(
    ("rates", "rate", "regime", "weight"),
    [
        ((1.5, 5.5), 10, "S1", 0),
        ((3.5, 1.5), 10, "S2", 1),
        ((1, 1.5), 5, "D1", 0.2),
        ((2, 1.2), 5, "D2", 0.765625),
        ((2, 2), 5, "balanced", 0.5),
    ],
)
def test_the_examples_of_hemachandra_and_gupta_fall_in_their_regimes(rates, rate, regime, weight):
    region = exponential(rates, rate)
    assert region.regime == regime
    assert region.max_product_weight == pytest.approx(weight, abs=1e-14)


@pytest.mark.parametrize("rates", [(1.5, 5.5), (3.5, 1.5)])
def test_tightness_has_its_closed_form_under_static_priority(rates):
    """The printed algorithm has the ends the wrong way round in regime S2, which would make this negative."""
    first, second = np.array(rates) / 10
    load = first + second
    expected = abs(second - first) * (2 - load) * load**2 * 0.3 / (load / 10)
    assert exponential(rates, 10).tightness(0.3) == pytest.approx(expected, rel=1e-12)


@given(regions())
def test_the_bounds_are_the_extremes_along_the_curve(case):
    region, loads, unit = case
    sums = loads[::-1] @ np.log(region.tail_curve(3 * unit, GRID))
    lower, upper = region.log_tail_bounds(3 * unit)
    assert lower == pytest.approx(sums.min(), rel=1e-10)
    assert upper == pytest.approx(sums.max(), rel=1e-5)
    assert GRID[sums.argmax()] == pytest.approx(region.max_product_weight, abs=1e-3)
    assert region.tightness([3 * unit, 6 * unit]) == pytest.approx([upper - lower, 2 * (upper - lower)], rel=1e-9)


@given(regions(), st.floats(0, 1))
def test_every_weight_obeys_both_conservation_laws_and_can_be_found_again(case, weight):
    region, loads, unit = case
    model = queue(region, [weight, 1 - weight])
    waits, tails = model.mean_waiting_times, model.approximate_tail(unit)
    assert loads @ waits == pytest.approx(region.conserved_work, rel=1e-12, abs=0)
    assert region.tail_conservation_residual(unit, tails, waits) == pytest.approx(0, abs=1e-12)
    assert region.contains(unit, tails)
    for index in 0, 1:
        for found in (
            region.weights_for_mean(waits[index], customer_class=index),
            region.weights_for_tail(unit, tails[index], customer_class=index),
        ):
            assert found == pytest.approx([weight, 1 - weight], abs=1e-9)


def test_the_segment_joins_the_two_strict_priorities():
    expected = [[0.06 / (0.6 * 0.4), 0.06 / 0.6], [0.06 / 0.8, 0.06 / (0.8 * 0.4)]]
    assert exponential((2, 4), 10).mean_waiting_segment == pytest.approx(np.array(expected), rel=1e-12)


def test_pairs_beyond_either_bound_are_outside():
    region = exponential((2, 4), 10)
    assert not region.contains(0.5, region.tail_curve(0.5, region.max_product_weight) * 1.0001)
    assert not region.contains(0.5, region.tail_curve(0.5, 1) * 0.9999)
    assert not region.contains(0.5, [0, 1])


def test_halving_both_tails_shifts_the_residual_by_the_load_times_log_2():
    region = exponential((2, 4), 10)
    residual = region.tail_conservation_residual(0.5, [0.3 * np.exp(-2)] * 2, [0.15, 0.15])
    assert residual == pytest.approx(-0.6 * np.log(2), rel=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda region: region.weights_for_mean(0.05), "from 0.075, .* to 0.25,"),
        (lambda region: region.weights_for_mean(0.2, customer_class=1), "from 0.1, .* to 0.1875,"),
        (lambda region: region.weights_for_tail(0.5, 0.5), f"from {0.6 * np.exp(-4):.6g}"),
        (lambda region: region.weights_for_mean(0.1, customer_class=2), "customer_class is 2"),
        (lambda region: region.log_tail_bounds(-1), "x is -1"),
        (lambda region: region.tail_curve(1, 1.5), "weight is 1.5"),
        (lambda region: region.contains(1, [0.1, 2]), r"tails\[1\] is 2"),
        (lambda region: region.contains(1, 0.1), "two numbers"),
        (lambda _: lq.AchievableRegion([0.1] * 3, [lq.Deterministic(1)] * 3), "two classes"),
        (lambda _: lq.AchievableRegion([0.1] * 2, [lq.Pareto(2, 1)] * 2), "infinite variance"),
    ],
)
def test_bad_input_and_targets_out_of_reach_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(exponential((2, 4), 10))
