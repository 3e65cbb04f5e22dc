"""The simulator against formulas, which it does not use, and against the replay of the same model."""

import lifoq as lq
import numpy as np
import pytest

RULES = ["resume", "resample", "restart"]
TIMES = ["sojourn_time", "workload", "dilated_service", "wasted_service", "busy_period"]
COUNTS = ["number_in_system", "visits", "busy_period_customers", "max_queue_length"]
# So many comparisons need intervals this wide, for none to fail by chance.
SURE = 1 - 1e-5


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("rate", "batch"), [(0.4, 1), (0.2, {1: 0.5, 3: 0.5})])
def test_every_measure_agrees_with_its_exact_twin(rule, rate, batch):
    queue = lq.PreemptiveLIFO(rate, lq.Uniform(0.2, 1.8), rule, batch=batch)
    run = queue.simulate(2_000_000, rng=1, confidence=SURE)
    assert queue.idle_probability in run.idle_probability
    for name in TIMES + COUNTS:
        exact, simulated = getattr(queue, name), getattr(run, name)
        assert exact.mean() in simulated.mean(), name
        assert exact.var() in simulated.var(), name
        assert simulated.mean().stderr <= 0.01 * exact.mean()
        at = [0, 1, 2, 3, 6] if name in COUNTS else [0, 0.7, 2.3, 6.1]
        assert exact.sf(at) in simulated.sf(at), name
        assert exact.cdf(at) in simulated.cdf(at), name
        assert exact.ppf([0.9, 0.99]) in simulated.ppf([0.9, 0.99]), name
        if name in COUNTS:
            assert exact.pmf(at) in simulated.pmf(at), name


@pytest.mark.parametrize("rule", RULES)
def test_the_service_in_progress_agrees_with_its_exact_twin(rule):
    queue = lq.PreemptiveLIFO(0.3, lq.Gamma(4, 0.25), rule)
    run = queue.simulate(rng=2, measures=[], points={"in_service": [(0.3, 0.5)]}, confidence=SURE)
    for part in ("age", "remaining", "total"):
        exact, simulated = getattr(queue.in_service, part), getattr(run.in_service, part)
        assert exact.mean() in simulated.mean()
        assert exact.sf(0.8) in simulated.sf(0.8)
    assert queue.in_service.joint_sf(0.3, 0.5) in run.in_service.joint_sf(0.3, 0.5)
    with pytest.raises(ValueError, match="simulate with points"):
        run.in_service.joint_sf(1, 1)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("capacity", [1, 4])
def test_a_full_system_turns_customers_away_as_the_formulas_and_the_records_say(rule, capacity):
    queue = lq.PreemptiveLIFO(0.6, lq.Uniform(0.2, 1.8), rule, batch={1: 0.5, 3: 0.5}, capacity=capacity)
    run = queue.simulate(400_000, rng=3, confidence=SURE)
    assert queue.loss_probability in run.loss_probability
    assert queue.number_in_system.pmf(range(6)) in run.number_in_system.pmf(range(6))
    assert queue.sojourn_time.mean() in run.sojourn_time.mean()
    assert queue.max_queue_length.sf([1, 2, 3]) in run.max_queue_length.sf([1, 2, 3])
    served = queue.records(400_000, rng=4).to_frame().query("not lost")
    for name in ("sojourn_time", "visits", "wasted_service"):
        estimate = getattr(run, name).mean()
        assert served[name].mean() == pytest.approx(estimate.value, abs=6 * estimate.stderr)


@pytest.mark.parametrize(
    "law",
    [
        lq.Exponential(rate=2),
        lq.Deterministic(0.7),
        lq.Gamma(0.3, 2),
        lq.Hyperexponential([0.9, 0.1], [0.4, 3]),
        lq.Lognormal(-1, 1),
        lq.Weibull(0.7, 0.5),
        lq.Pareto(1.5, 0.2),
        lq.TemperedLomax(2, 0.5),
        lq.Discrete([0, 1], [0.4, 0.6]),
        lq.Empirical([0.1, 0.1, 0.5, 2.0]),
        lq.Mixture([lq.Deterministic(0), lq.Gamma(2.5, 0.4)], [0.3, 0.7]),
    ],
    ids=lambda law: type(law).__name__,
)
def test_every_law_gives_the_exact_mean_sojourn(law):
    queue = lq.PreemptiveLIFO(0.6, law, "resample")
    assert (
        queue.sojourn_time.mean() in queue.simulate(rng=5, measures="sojourn_time", confidence=SURE).sojourn_time.mean()
    )


@pytest.mark.parametrize("unit", [1e-9, 0.1, 1, 1e9])
def test_points_count_the_atoms_of_a_lattice_in_any_unit(unit):
    queue = lq.PreemptiveLIFO(0.5 / unit, lq.Deterministic(unit), "resume")
    points = [unit, 3 * unit, 6 * unit]
    run = queue.simulate(100_000, rng=6, points={"busy_period": points, "dilated_service": unit})
    assert np.array_equal(run.busy_period.sf(points).value, run.busy_period_customers.sf([1, 3, 6]).value)
    assert run.dilated_service.sf(unit).value == 0
    assert unit in run.dilated_service.mean()
    assert run.dilated_service.var().high == 0
    assert unit in run.dilated_service.median()


def test_the_unit_of_time_changes_no_probability():
    def tail(unit):
        queue = lq.PreemptiveLIFO(0.3 / unit, lq.Exponential(mean=unit), "restart")
        return queue.simulate(100_000, rng=7, points={"workload": 2 * unit}).workload.sf(2 * unit)

    assert tail(1e-9) == tail(1) == tail(1e9)


def test_tiny_services_keep_their_precision_beside_long_ones():
    queue = lq.PreemptiveLIFO(0.5, lq.Gamma(0.05, 20), "resume")
    sojourn = queue.simulate(200_000, rng=8, confidence=SURE).sojourn_time
    assert queue.service.sf([1e-60, 1e-25]) in sojourn.sf([1e-60, 1e-25])


def test_compare_sets_exact_beside_simulated():
    queue = lq.PreemptiveLIFO(0.3, lq.Exponential(mean=1), "restart")
    table = queue.simulate(rng=9, confidence=SURE).compare()
    assert list(table) == ["exact", "simulated", "low", "high"]
    assert table.exact["sojourn_time.mean()"] == pytest.approx(2.5)
    assert table.exact.between(table.low, table.high).all()
    assert "sojourn_time.var()" not in table.index

    table = lq.PreemptiveLIFO(0.5, lq.Exponential(mean=1), "resume", capacity=2).simulate(1000, rng=9).compare()
    assert table.exact["loss_probability"] == pytest.approx(1 / 7)
    assert np.isnan(table.exact["workload.mean()"])
