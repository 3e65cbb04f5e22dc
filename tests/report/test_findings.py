import math

import lifoq as lq
import numpy as np
import pytest
from lifoq._errors import warn

MM1 = ("--service", "exponential(mean=1)", "--arrival-rate")


def poisson_log(seed, rows):
    rng = np.random.default_rng(seed)
    return rng.exponential(10, rows).cumsum(), rng.integers(1, 5, rows)


def test_mm1_has_its_closed_forms(report):
    found = report(*MM1, 0.25, "--overflow", 1e-4)
    resume, restart = found["rules"]["resume"], found["rules"]["restart"]
    assert (found["arrival_rate"], found["time_unit"], found["warnings"]) == (0.25, "s", [])
    assert (found["input"]["rows"], found["input"]["mean_service"]) == (None, 1)
    keys = "load", "critical_arrival_rate", "headroom", "wasted_share"
    assert [resume[key] for key in keys] == pytest.approx([0.25, 1, 3, 0])
    # Under restart the server spends 1 / (μ - λ) on a job that needs 1 / μ.
    assert [restart[key] for key in keys] == pytest.approx([1 / 3, 0.5, 1, 0.25])
    assert [resume["sojourn_time"]["mean"], restart["sojourn_time"]["mean"]] == pytest.approx([4 / 3, 2])
    # By the gambler's ruin, P(M > b) = 3 / (4^(b + 1) - 1), which first falls below 1e-4 at 7.
    assert resume["buffer_size"] == 7
    for rule in found["rules"].values():
        assert rule["simulated"]["agrees"]
        assert rule["replayed"] is None
        for key, exact in rule["sojourn_time"].items():
            interval = rule["simulated"]["sojourn_time"][key]
            assert abs(interval["value"] - exact) < interval["high"] - interval["low"] < math.inf


def test_an_unstable_rule_is_a_finding(report):
    rules = report("--service", "pareto(1.5, 1)", "--arrival-rate", 0.1, "--customers", 0)["rules"]
    assert rules["resume"]["stable"]
    assert rules["restart"] == {
        "stable": False,
        "load": "inf",
        "critical_arrival_rate": 0,
        "headroom": -1,
        "wasted_share": 1,
        "sojourn_time": dict.fromkeys(["mean", "p50", "p90", "p99", "p999"]),
        "buffer_size": "inf",
        "simulated": None,
        "replayed": None,
    }


def test_a_finite_buffer_under_an_unstable_rule_comes_with_a_warning(report):
    found = report("--service", "lognormal(0, 1)", "--arrival-rate", 0.1, "--preemption", "restart")
    assert found["rules"]["restart"]["buffer_size"] < 100
    assert "but the queue is unstable" in found["warnings"][0]


def test_the_seed_is_fixed_and_can_be_changed(report):
    first, again, other = (report("--preemption", "PRI", *seed)["rules"] for seed in ([], [], ["--seed", 5]))
    assert list(first) == ["restart"]
    assert first == again
    assert first["restart"]["simulated"] != other["restart"]["simulated"]


def test_the_librarys_warnings_are_in_the_report(report, log, monkeypatch):
    assert any(
        "Under restart" in warning and "variance" in warning
        for warning in report("--service", "gamma(0.1, 3)", "--arrival-rate", 0.2)["warnings"]
    )

    def rough(queue, overflow):
        warn("the result is rough", lq.AccuracyWarning)
        return 1

    monkeypatch.setattr(lq.PreemptiveLIFO, "buffer_size", rough)
    path = log(range(0, 800, 100), [1, 3, 2, 9, 4, 4, 1, 24])
    warnings = report(path, "--preemption", "resume", "--arrival-rate", 0.01)["warnings"]
    assert warnings[0].startswith("Line 9 was read as a job")
    assert "Under resume, the result is rough." in warnings


def test_a_simulation_that_misses_is_reported(report, monkeypatch):
    simulate, other = lq.PreemptiveLIFO.simulate, lq.PreemptiveLIFO(0.3, lq.Exponential(mean=1), "resume")
    monkeypatch.setattr(lq.PreemptiveLIFO, "simulate", lambda _, *args, **kwargs: simulate(other, *args, **kwargs))
    found = report(*MM1, 0.2, "--preemption", "resume")
    assert found["rules"]["resume"]["simulated"]["agrees"] is False
    assert "far from the exact one" in found["warnings"][0]


def test_a_log_is_replayed_in_seconds(report, log):
    # The second job preempts the first after 1 s of its 3, and the third comes to an empty queue.
    found = report(log([0, 1000, 20000], [3000, 1000, 500], "arrival_ms,duration_ms"))
    assert (found["arrival_rate"], found["input"]["rows"], found["input"]["mean_service"]) == (0.1, 3, 1.5)
    for rule, total in ("resume", 5.5), ("restart", 6.5):
        assert found["rules"][rule]["replayed"]["sojourn_time"]["mean"] == pytest.approx(total / 3)
        assert found["rules"][rule]["replayed"]["longest_queue"] == 2


def test_a_given_rate_speeds_up_named_arrivals_and_replaces_others(report, log):
    path = log([0, 2, 40], [3, 1, 0.5])
    faster = report(path, "--arrival-rate", 0.1, "--arrival", "arrival", "--preemption", "restart")
    assert faster["rules"]["restart"]["replayed"]["sojourn_time"]["mean"] == pytest.approx(6.5 / 3)
    assert "replayed 2 times as fast" in faster["notes"][2]
    assert report(path, "--arrival-rate", 0.1, "--preemption", "restart")["rules"]["restart"]["replayed"] is None


@pytest.mark.parametrize(("seed", "rows"), [(1, 12), (2, 12), (3, 100), (4, 100), (5, 5000)])
def test_poisson_arrivals_raise_no_alarm(report, log, seed, rows):
    found = report(log(*poisson_log(seed, rows)), "--customers", 0)
    assert found["warnings"] == []
    assert all(rule["replayed"]["agrees"] for rule in found["rules"].values())


def test_bursts_are_plainly_too_far_from_poisson(report, log):
    arrivals, durations = poisson_log(1, 5000)
    found = report(log(arrivals // 200 * 200, durations), "--customers", 0)
    assert "too far from Poisson" in found["warnings"][0]
    assert "go by the replay" in found["warnings"][0]
    assert not any(rule["replayed"]["agrees"] for rule in found["rules"].values())


def test_durations_that_drift_are_noticed_though_the_gaps_are_exponential(report, log):
    arrivals, _ = poisson_log(1, 5000)
    found = report(log(arrivals, np.repeat([1, 12], [4000, 1000])), "--customers", 0, "--preemption", "resume")
    assert found["input"]["gap_variation"] == pytest.approx(1, abs=0.05)
    assert "its rate or its durations may drift" in found["warnings"][0]


def test_a_log_that_no_single_server_could_have_served_is_pointed_out(report, log):
    assert "bring 25.00 s of work a second" in report(log([0, 10, 20], [250] * 3))["warnings"][0]


def test_regular_arrivals_that_poisson_ones_would_overload_are_pointed_out(report, log):
    found = report(log(range(0, 1000, 10), [9] * 100), "--preemption", "restart")
    restart = found["rules"]["restart"]
    assert (restart["stable"], restart["replayed"]["longest_queue"], restart["replayed"]["agrees"]) == (False, 1, None)
    assert "too far from Poisson" in found["warnings"][0]
