import lifoq as lq
import numpy as np
import pytest

SURE = 1 - 1e-5
SERVICES = [lq.Exponential(mean=0.1)] * 2


@pytest.mark.parametrize("within_class", ["fifo", "random"])
@pytest.mark.parametrize("weights", [[1, 2, 5], [0, 1, 0], [1e308, 1e308, 1]])
def test_the_mean_waits_are_the_exact_ones(within_class, weights):
    laws = [lq.Exponential(mean=1), lq.Deterministic(2), lq.Gamma(0.5, 1)]
    queue = lq.RelativePriority([0.2, 0.1, 0.6], laws, weights, within_class=within_class)
    run = queue.simulate(rng=1, confidence=SURE)
    for wait, exact in zip(run.waiting_time, queue.mean_waiting_times, strict=True):
        assert exact in wait.mean()
        assert wait.mean().stderr < 0.015 * exact
        assert queue.load in wait.sf(0)


@pytest.mark.parametrize(
    ("rates", "weight", "within_class", "tails"),
    [
        # From 20 million customers of an independent simulator, to the digits shown.
        ([1.5, 0.5], 0.1, "fifo", [0.0049, 0.0022]),
        ([1.5, 0.5], 0.4, "fifo", [0.0042, 0.0040]),
        ([1.5, 0.5], 0.8, "fifo", [0.0033, 0.0069]),
        ([2, 4], 0.1, "fifo", [0.152, 0.041]),
        ([2, 4], 0.4, "fifo", [0.103, 0.074]),
        ([2, 4], 0.8, "fifo", [0.036, 0.109]),
        ([6, 3], 0.1, "fifo", [0.606, 0.155]),
        ([6, 3], 0.4, "fifo", [0.563, 0.462]),
        ([6, 3], 0.8, "fifo", [0.399, 0.636]),
        # From a Markov chain.
        ([2, 4], 0.1, "random", [0.140010, 0.048280]),
        ([6, 3], 0.8, "random", [0.311595, 0.529793]),
    ],
)
def test_the_tails_meet_independent_values(rates, weight, within_class, tails):
    queue = lq.RelativePriority(rates, SERVICES, [weight, 1 - weight], within_class=within_class)
    run = queue.simulate(3_000_000, rng=2, points={"waiting_time": [0.5]})
    for wait, tail in zip(run.waiting_time, tails, strict=True):
        rounding = 5e-5 if tail < 0.01 else 5e-4
        assert wait.sf(0.5).value == pytest.approx(tail, abs=4 * wait.sf(0.5).stderr + rounding)


def test_compare_has_the_exact_means_only():
    table = lq.RelativePriority([2, 4], SERVICES, [1, 0]).simulate(10_000, rng=3).compare()
    exact = {"waiting_time[0].mean()": 0.075, "waiting_time[1].mean()": 0.1875, "idle_probability": 0.4}
    assert table.exact.dropna().to_dict() == pytest.approx(exact)
    assert np.isfinite(table.simulated).all()


def test_one_heavy_class_makes_every_mean_wait_doubtful():
    run = lq.RelativePriority([1, 0.1], [SERVICES[0], lq.Pareto(3, 1)], [1, 1]).simulate(1000, rng=4)
    with pytest.warns(lq.HeavyTailWarning):
        run.waiting_time[0].mean()
