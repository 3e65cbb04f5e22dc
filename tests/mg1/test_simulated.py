import lifoq as lq
import pytest

SURE = 1 - 1e-5


@pytest.mark.parametrize("discipline", ["fifo", "lifo", "mixed", "random", "ps", "preemptive-lifo", "lrpt"])
def test_each_discipline_has_its_exact_waiting_time(discipline):
    front = {"front_probability": 0.4} if discipline == "mixed" else {}
    service = lq.Exponential(mean=1) if discipline == "ps" else lq.Gamma(2, 0.5)
    queue = lq.MG1(0.5, service, discipline, **front)
    run = queue.simulate(2_000_000, rng=1, confidence=SURE)
    assert queue.waiting_time.mean() in run.waiting_time.mean()
    assert queue.waiting_time.var() in run.waiting_time.var()
    assert run.waiting_time.var().stderr < 0.02 * queue.waiting_time.var()
    if discipline not in ("random", "ps"):
        assert queue.waiting_time.sf([0, 1, 5]) in run.waiting_time.sf([0, 1, 5])
    assert queue.waiting_time.mean() + 1 in run.sojourn_time.mean()
    if discipline in ("fifo", "lifo", "mixed", "random"):
        assert queue.waiting_time.var() + service.var() in run.sojourn_time.var()
    assert run.compare().exact["idle_probability"] in run.idle_probability


@pytest.mark.parametrize(("discipline", "variance"), [("fifo", 4), ("ps", 20 / 3), ("preemptive-lifo", 12)])
def test_a_sojourn_joins_each_wait_to_its_own_service(discipline, variance):
    run = lq.MG1(0.5, lq.Exponential(mean=1), discipline).simulate(rng=4, measures=["sojourn_time"], confidence=SURE)
    assert variance in run.sojourn_time.var()


def test_a_lone_customer_waits_no_time_under_processor_sharing():
    # It must find the server idle, and nobody may come during its service.
    run = lq.MG1(0.5, lq.Exponential(mean=1), "ps").simulate(rng=2, confidence=SURE)
    assert 0.5 / 1.5 in run.waiting_time.cdf(0)


def test_a_wait_behind_a_heavy_service_needs_its_fourth_moment():
    fifo, sharing = lq.simulate_many([lq.MG1(0.3, lq.Pareto(3, 1), name) for name in ("fifo", "ps")], 1000, rng=3)
    sharing.waiting_time.mean()
    with pytest.warns(lq.HeavyTailWarning):
        fifo.waiting_time.mean()


def test_an_unstable_queue_is_refused():
    with pytest.raises(lq.UnstableQueueError):
        lq.MG1(2, lq.Exponential(mean=1)).simulate()
