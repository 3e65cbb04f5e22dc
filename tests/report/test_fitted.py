"""A log drawn from a known process with bursts, whose exact queue is the yardstick."""

import lifoq as lq
import numpy as np
import pandas as pd
import pytest

PROCESS = lq.MarkovianArrivals.modulated([0.05, 1], [[-0.01, 0.01], [0.05, -0.05]])
SERVICE = lq.Discrete([0.5, 1.5], [0.5, 0.5])
LOG = pd.DataFrame({"arrival": PROCESS.sample(20_000, rng=1), "duration": SERVICE.rvs(20_000, rng=2)})


@pytest.mark.parametrize(("speed", "servers"), [(1, 1), (3, 2)])
def test_a_bursty_log_is_reported_by_its_fit(speed, servers):
    options = {"arrival_rate": speed * PROCESS.rate, "servers": servers, "capacity": 5}
    report = lq.make_report(LOG, preemption="restart", customers=0, **options)
    found, arrivals = report.to_dict(), PROCESS.scaled(speed).thinned(1 / servers)
    restart, truth = found["rules"]["restart"], lq.PreemptiveLIFO(arrivals, SERVICE, "restart")
    fitted, loss = restart["fitted"], lq.PreemptiveLIFO(arrivals, SERVICE, "restart", capacity=5).loss_probability
    assert (found["verdict"]["basis"], fitted["agrees"], restart["replayed"]["agrees"]) == ("fitted", True, False)
    assert fitted["sojourn_time"]["p99"] == pytest.approx(truth.sojourn_time.ppf(0.99), rel=0.2)
    assert [fitted["loss_probability"], restart["replayed"]["loss_probability"]] == pytest.approx([loss] * 2, rel=0.1)
    assert f"room for {fitted['buffer_size']} jobs" in found["verdict"]["text"]
    assert f"room for {restart['buffer_size']} jobs" not in str(report)
    assert restart["load"] == pytest.approx(lq.PreemptiveLIFO(arrivals.rate, SERVICE, "restart").load, rel=0.02)


def test_one_phase_means_no_fit():
    found = lq.make_report(LOG, phases=1, preemption="resume", customers=0).to_dict()
    assert (found["verdict"]["basis"], found["arrivals"]["phases"]) == ("replay", 1)
    assert found["rules"]["resume"]["fitted"] is None


def test_a_fit_that_misses_says_by_how_much_and_why():
    # One burst at the very end is served at leisure in the replay, and recurs for ever in the fit.
    arrivals = np.append(np.random.default_rng(1).exponential(10, 300).cumsum(), 3000 + np.linspace(0, 30, 2400))
    report = lq.make_report(
        pd.DataFrame({"arrival": arrivals, "duration": 1}), preemption="resume", phases=2, customers=0
    )
    found = report.to_dict()
    assert (found["verdict"]["basis"], found["rules"]["resume"]["fitted"]["agrees"]) == ("replay", False)
    assert "one busy period holds" in found["verdict"]["text"]
    assert "Buffer" not in str(report)


def test_a_log_too_short_for_a_fit_is_replayed():
    log = pd.DataFrame({"arrival": [0] * 18 + [1000], "duration": 5})
    found = lq.make_report(log, customers=0).to_dict()
    assert (found["verdict"]["basis"], found["arrivals"]["phases"]) == ("replay", None)
    with pytest.raises(ValueError, match="phases is 2, but 19 arrivals are too few"):
        lq.make_report(log, phases=2)
