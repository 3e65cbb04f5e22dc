"""Threads, processes and clusters give the same bits, and leave Python usable."""

import _thread
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import lifoq as lq
import pytest
from lifoq import _core
from lifoq.simulation import model
from scipy import stats

EXPONENTIAL = lq.Exponential(mean=1)
QUEUE = lq.PreemptiveLIFO(0.4, lq.Gamma(2.5, 0.4), "restart")
MODELS = [
    QUEUE,
    lq.PreemptiveLIFO(0.995, EXPONENTIAL, "resume"),
    lq.PreemptiveLIFO(0.3, lq.Empirical([0, 1, 2]), "resample", batch=2, capacity=5),
    lq.RelativePriority([0.2, 0.4], [EXPONENTIAL] * 2, [1, 3]),
    lq.MG1(0.5, EXPONENTIAL, "ps"),
]


def bits(runs):
    return [run._tallies.__getstate__() for run in runs]


@pytest.mark.parametrize("rtol", [None, 0.01])
def test_threads_do_not_change_the_result(rtol):
    models, customers = (MODELS[2:], 10**9) if rtol else (MODELS, 300_000)
    one, two, five = (bits(lq.simulate_many(models, customers, rng=1, rtol=rtol, threads=n)) for n in (1, 2, 5))
    assert one == two == five


def test_the_environment_caps_the_threads(monkeypatch):
    used, complete = [], _core.complete_runs
    monkeypatch.setattr(_core, "complete_runs", lambda *given: (used.append(given[1]), complete(*given)))
    monkeypatch.setenv("LIFOQ_NUM_THREADS", "1")
    for threads in (None, 4):
        QUEUE.simulate(100_000, threads=threads)
    assert used == [1, 1]


def test_a_process_pool_does_not_change_the_result():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        for models, customers in [(MODELS, 300_000), (MODELS * 100, 100)]:
            remote = lq.simulate_many(models, customers, rng=1, executor=pool)
            assert bits(remote) == bits(lq.simulate_many(models, customers, rng=1))


def test_an_executor_draws_from_the_law_that_was_tabulated():
    class Local(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x

    laws = [lq.as_law(Local(a=0, b=1)()), lq.Mixture([stats.poisson(1), lq.Deterministic(1)], [0.5, 0.5])]
    if hasattr(stats, "Normal"):
        laws.append(abs(stats.Normal(mu=1, sigma=0.1)))
    models = [lq.PreemptiveLIFO(0.3, law, "resume") for law in laws]
    models += [lq.MG1(0.3, laws[-1]), lq.RelativePriority([0.1] * len(laws), laws, [1] * len(laws))]

    class Pickling(ThreadPoolExecutor):
        def submit(self, task):
            return super().submit(pickle.loads(pickle.dumps(task)))

    with Pickling(1) as pool:
        assert bits(lq.simulate_many(models, 1000, rng=1, executor=pool)) == bits(lq.simulate_many(models, 1000, rng=1))


def test_an_executor_cuts_a_busy_period_in_the_same_place(monkeypatch):
    monkeypatch.setattr(model, "BUSY_PERIOD_LIMIT", 100_000)
    queue = lq.PreemptiveLIFO(2, EXPONENTIAL, "resume", capacity=200)
    with ThreadPoolExecutor(2) as pool, pytest.warns(UserWarning, match="was cut"):
        assert bits([queue.simulate(300_000, rng=1, executor=pool)]) == bits([queue.simulate(300_000, rng=1)])


def test_a_dask_cluster_that_loses_a_worker_does_not_change_the_result():
    from distributed import Client, LocalCluster, WorkerPlugin

    class DiesOnItsThirdTask(WorkerPlugin):
        def __init__(self, victim):
            self.victim, self.tasks = victim, 0

        def setup(self, worker):
            self.doomed = os.getpid() == self.victim

        def transition(self, key, start, finish, **kwargs):
            self.tasks += finish == "executing"
            if self.doomed and self.tasks == 3:
                os._exit(1)

    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        victim = min(client.run(os.getpid).values())
        client.register_plugin(DiesOnItsThirdTask(victim))
        remote = QUEUE.simulate(5_000_000, rng=1, executor=client.get_executor())
        assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert bits([remote]) == bits([QUEUE.simulate(5_000_000, rng=1)])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_forked_after_a_run_can_simulate():
    here = QUEUE.simulate(200_000, rng=1, threads=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        there = pool.apply_async(QUEUE.simulate, [200_000], {"rng": 1, "threads": 2}).get(60)
    assert bits([there]) == bits([here])


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("queue", [lq.PreemptiveLIFO(2, EXPONENTIAL, "resume", capacity=200), *MODELS[3:]])
def test_another_thread_runs_and_can_interrupt_an_endless_run(monkeypatch, queue, threads):
    def interrupt():
        time.sleep(0.05)
        _thread.interrupt_main()

    monkeypatch.setattr(model, "BUSY_PERIOD_LIMIT", 10**18)
    other = threading.Thread(target=interrupt)
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        other.start()
        queue.simulate(10**15, threads=threads)
    other.join()


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from procfs")
def test_memory_does_not_grow_with_the_run():
    script = """
import lifoq as lq
for customers in (5_000_000, 100_000_000):
    lq.PreemptiveLIFO(0.5, lq.Exponential(mean=1), "resume").simulate(customers, rng=1, threads=1)
    print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""
    short, long = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert long - short < 10_000
