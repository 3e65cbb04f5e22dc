"""The fit and the exact solver for Markovian arrivals, and the search for a checkpoint interval."""

import time

import lifoq as lq
import numpy as np
import pytest
from lifoq import _core

from .baselines import markovian

# Like a log of requests to one server: eight rates, bursts of some thousand arrivals, and durations in whole seconds.
RATES = np.geomspace(2e-4, 0.15, 8)
TRANSITIONS = 0.1 * (np.eye(8, k=1) + np.eye(8, k=-1)) * np.where(np.add.outer(*[np.arange(8)] * 2) == 11, 0.005, 1)
TRANSITIONS += np.diag(1 - TRANSITIONS.sum(axis=1))
ARRIVALS = lq.MarkovianArrivals(-np.diag(RATES), RATES[:, None] * TRANSITIONS)
DURATIONS = np.ceil(np.random.default_rng(1).lognormal(3, 0.7, 27_000))


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    monkeypatch.setenv("LIFOQ_NUM_THREADS", "1")


def test_a_round_of_the_fit(race):
    gaps, initial = np.diff(ARRIVALS.sample(200_000, rng=1)), np.full(8, 1 / 8)
    transitions = 0.999 * TRANSITIONS + 0.001 / 8
    ours, theirs = race(
        "A round of the fit with 8 phases, per arrival",
        lambda: _core.baum_welch_expectation(gaps, RATES, 1, transitions, initial, np.empty(0)),
        "Numba, Baum-Welch",
        lambda: markovian.baum_welch_round(gaps, RATES, transitions, initial),
        sizes=(gaps.size, gaps.size),
    )
    assert ours.log_likelihood == pytest.approx(theirs[0], rel=1e-9)
    assert ours.times == pytest.approx(theirs[2], rel=1e-2)


def test_the_whole_fit(figure):
    times = ARRIVALS.sample(10**6, rng=1)
    (_, small), (fitted, large) = (timed(lambda n=n: lq.MarkovianArrivals.fit(times[:n])) for n in (10**5, 10**6))
    figure("Fitting 100,000 bursty arrivals; a million", f"{small:.1f} s; {large:.1f} s")
    assert fitted.phases > 4


def test_mean_sojourn(race):
    law = lq.Empirical(DURATIONS)
    ours, theirs = race(
        "Mean sojourn time under restart, 8 phases",
        lambda: lq.PreemptiveLIFO(ARRIVALS, law, "restart").sojourn_time.mean(),
        "NumPy, plain matrix iteration",
        lambda: markovian.mean_sojourn_restart(ARRIVALS.d0, ARRIVALS.d1, DURATIONS),
        rounds=3,
    )
    assert ours == pytest.approx(theirs, rel=1e-6)


def test_quantiles(figure):
    seconds = []
    for rule in ["resume", "resample", "restart"]:
        sojourn = lq.PreemptiveLIFO(ARRIVALS, DURATIONS, rule).sojourn_time
        quantiles, spent = timed(lambda sojourn=sojourn: sojourn.ppf([0.5, 0.9, 0.99, 0.999]))
        assert sojourn.sf(quantiles[-1]) == pytest.approx(0.001, rel=1e-2)
        seconds.append(f"{spent:.1f} s")
    figure("Four sojourn quantiles with 8 phases: resume; resample; restart", "; ".join(seconds))


def test_best_checkpoint(figure):
    (steady, first), (bursty, second) = (
        timed(lambda arrivals=arrivals: lq.best_checkpoint(arrivals, DURATIONS, 1)) for arrivals in (0.013, ARRIVALS)
    )
    figure("`best_checkpoint` for 27,000 durations: Poisson; 8 phases", f"{first:.2f} s; {second:.2f} s")
    loads = [lq.PreemptiveLIFO(ARRIVALS, DURATIONS, rule).load for rule in (bursty, steady)]
    assert loads[0] <= loads[1]
