"""Runs, records and paths under Markovian arrivals, against the exact solver and against each other."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import lifoq as lq
import numpy as np
import pytest

Queue, SERVICE = lq.PreemptiveLIFO, lq.Gamma(4, 0.2)
BURSTS = lq.MarkovianArrivals.modulated([1.5, 0.1], [[-0.2, 0.2], [0.04, -0.04]])
ERLANG = lq.MarkovianArrivals([[-1.2, 1.2], [0, -1.2]], [[0, 0], [1.2, 0]])
# Its first phase is silent, so no cycle can begin there.
ON_OFF = lq.MarkovianArrivals.modulated([0, 0.9], [[-0.1, 0.1], [0.1, -0.1]])
SURE = 1 - 1e-5


@pytest.mark.parametrize(
    "queue",
    [
        Queue(BURSTS, SERVICE, "resume"),
        Queue(ON_OFF, SERVICE, "resample"),
        Queue(ERLANG, lq.Deterministic(0.8), "restart", capacity=3),
        Queue(BURSTS, SERVICE, "restart", capacity=4),
        Queue(BURSTS, lq.Discrete([0.4, 1.5], [0.5, 0.5]), lq.Checkpoint(0.5, 0.05), capacity=6),
        Queue(ON_OFF, SERVICE, "resample", batch={1: 0.8, 2: 0.2}),
    ],
)
def test_a_run_agrees_with_the_solver(queue):
    table = queue.simulate(400_000, rng=1, confidence=SURE).compare().dropna()
    assert "idle_probability" in table.index
    assert table.exact.between(table.low - 1e-12, table.high + 1e-12).all()
    means = table[~table.index.str.contains("var|ppf")]
    assert (means.high <= 1.2 * means.simulated).all()


@pytest.mark.parametrize("rule", ["resume", "resample", "restart", lq.Checkpoint(0.3, 0.05)])
@pytest.mark.parametrize("capacity", [None, 5])
def test_with_batches_a_run_sees_the_time_averages_of_a_path_and_the_means_of_records(rule, capacity):
    queue = Queue(BURSTS.scaled(0.4), SERVICE, rule, batch={1: 0.5, 3: 0.5}, capacity=capacity)
    run = queue.simulate(100_000, rng=2, confidence=SURE)
    path, records = queue.sample_path(600_000, rng=3), queue.records(200_000, rng=4).to_frame()

    def average(curve):
        return np.diff(path.time) @ (curve[1:] / 2 + curve[:-1] / 2) / path.time[-1]

    assert average(path.number_in_system == 0) in run.idle_probability
    assert average(path.number_in_system) in run.number_in_system.mean()
    assert average(path.workload) in run.workload.mean()
    assert records.lost.mean() in run.loss_probability
    for name in ("sojourn_time", "visits", "wasted_service"):
        assert records[name][~records.lost].mean() in getattr(run, name).mean()


def test_intervals_cover_as_often_as_they_claim():
    queue = Queue(BURSTS, SERVICE, "resume")
    names = ["sojourn_time", "number_in_system", "workload", "max_queue_length"]
    runs = lq.simulate_many([queue] * 400, 20_000, rng=5, measures=names)
    assert 0.91 <= np.mean([queue.idle_probability in run.idle_probability for run in runs]) <= 0.985
    for name in names:
        exact = getattr(queue, name).mean()
        assert 0.91 <= np.mean([exact in getattr(run, name).mean() for run in runs]) <= 0.985, name


def test_rtol_an_executor_and_a_pickle_give_the_same_run():
    class Pickling(ThreadPoolExecutor):
        def submit(self, task):
            return super().submit(pickle.loads(pickle.dumps(task)))

    queue = Queue(BURSTS, SERVICE, "restart", batch=2, capacity=9)
    here = queue.simulate(10**8, rng=6, rtol=0.02, threads=3)
    with Pickling(2) as pool:
        there = pickle.loads(pickle.dumps(queue.simulate(10**8, rng=6, rtol=0.02, executor=pool)))
    assert there.model == queue
    assert there.workload.mean() == here.workload.mean()
    assert here.workload.mean().high <= 1.02 * here.workload.mean()


@pytest.mark.parametrize(
    ("rates", "generator", "message"),
    [
        ([0.3, 3], [[-1e-7, 1e-7], [1e-5, -1e-5]], "rarest phase"),
        ([2, 3], [[-1, 1], [1, -1]], "a few hold most"),
    ],
)
def test_a_run_with_too_few_regenerations_says_so(rates, generator, message):
    queue = Queue(lq.MarkovianArrivals.modulated(rates, generator), SERVICE, "resume", capacity=9)
    with pytest.warns(lq.AccuracyWarning, match=f"too few regenerations.*{message}"):
        queue.simulate(20_000, rng=7)


def test_the_moment_that_restart_needs_is_set_by_the_longest_gaps():
    service = lq.Exponential(mean=1)
    # Poisson arrivals at the same rate would give the first a finite variance, and the second no fourth moment.
    with pytest.warns(lq.HeavyTailWarning, match="infinite variance"):
        Queue(ERLANG.scaled(0.5), service, "restart").simulate(5000, rng=8)
    lulls = lq.MarkovianArrivals.modulated([0.1, 0.3], [[-0.01, 0.01], [0.002, -0.002]])
    assert lulls.rate > 0.25
    Queue(lulls, service, "restart").simulate(50_000, rng=8).sojourn_time.var()


def test_an_unstable_queue_has_records_but_no_run():
    queue = Queue(ON_OFF.scaled(9), lq.Exponential(mean=1), "restart")
    assert queue.records(1000, rng=9).longest_queue > 500
    with pytest.raises(lq.UnstableQueueError):
        queue.simulate()
