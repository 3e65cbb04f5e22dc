import pickle

import lifoq as lq
import numpy as np
import pytest
from scipy import stats

SERVICE = lq.Exponential(mean=1)
STATIONARY = ["idle_probability", "number_in_system", "workload", "sojourn_time", "busy_period", "in_service"]


def test_a_model_is_an_immutable_value():
    queue = lq.PreemptiveLIFO(0.1, SERVICE, "PRI", batch={1: 0.5, 3: 0.5}, capacity=4)
    assert queue.preemption == "restart"
    assert queue.number_in_system.mean() > 0
    assert eval(repr(queue), vars(lq)) == queue == pickle.loads(pickle.dumps(queue))
    assert len({lq.PreemptiveLIFO(0.1, SERVICE, "PRD", batch=batch) for batch in (2, {2: 1}, stats.randint(2, 3))}) == 1
    with pytest.raises(AttributeError):
        queue.arrival_rate = 1


@pytest.mark.parametrize("name", [*STATIONARY, "busy_period_customers", "workload_tail"])
def test_an_unstable_queue_names_its_load_and_critical_rate(name):
    with pytest.raises(lq.UnstableQueueError, match=r"load is 1\.5 .* critical arrival rate is 0\.5"):
        getattr(lq.PreemptiveLIFO(0.6, SERVICE, "restart"), name)


def test_a_customers_own_times_exist_at_any_load():
    queue = lq.PreemptiveLIFO(2, SERVICE, "restart")
    assert queue.load == queue.visits.mean() == queue.dilated_service.mean() == queue.wasted_service.var() == np.inf
    assert queue.wasted_service.sf(0) == pytest.approx(2 / 3)
    assert queue.dilated_service.sf(1e12) / queue.dilated_service.sf(1e10) == pytest.approx(0.1, rel=1e-4)


@pytest.mark.parametrize(
    "ask", [lambda q: q.workload, lambda q: q.visits, lambda q: q.sojourn_time.sf(1), lambda q: q.sojourn_time.var()]
)
def test_what_has_no_formula_under_a_capacity_points_to_simulate(ask):
    with pytest.raises(lq.NoFormulaError, match="simulate"):
        ask(lq.PreemptiveLIFO(0.3, SERVICE, "restart", capacity=3))


def test_zero_services_set_the_limit_of_stability_under_resample():
    def critical(instant, batch):
        service = lq.Discrete([0, 1], [instant, 1 - instant])
        return lq.PreemptiveLIFO(1, service, "resample", batch=batch).critical_arrival_rate

    assert (critical(0.5, 1), critical(0.4, 1), critical(0.5, 2)) == pytest.approx((np.inf, np.log(6), np.log(3)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrival_rate": 0}, "arrival_rate is 0"),
        ({"arrival_rate": np.nan}, "arrival_rate is nan"),
        ({"service": 1.0}, "rate or a time"),
        ({"service": lq.Deterministic(0)}, "always 0"),
        ({"preemption": "repeat"}, "ambiguous"),
        ({"batch": 0}, "batch is 0"),
        ({"batch": 10**9}, "100,000"),
        ({"batch": {1: 0.5, 2: 0.4}}, "sum to 0.9"),
        ({"batch": {0: 0.5, 2: 0.5}}, "at size 0"),
        ({"batch": stats.poisson(2)}, "loc=1"),
        ({"batch": stats.zipf(2.5)}, "100,000"),
        ({"batch": stats.expon()}, "discrete SciPy law"),
        ({"capacity": 2.5}, "capacity is 2.5"),
        ({"capacity": 10**12}, "1,000,000"),
    ],
)
def test_bad_input_is_refused_with_the_remedy(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        lq.PreemptiveLIFO(**{"arrival_rate": 0.1, "service": SERVICE, "preemption": "resume", **change})


def test_a_bad_or_endless_buffer_question_is_refused():
    queue = lq.PreemptiveLIFO(1, SERVICE, "resume")
    with pytest.raises(ValueError, match="overflow is 0"):
        queue.buffer_size(0)
    with pytest.raises(ValueError, match="per is 'hour'"):
        queue.buffer_size(0.1, per="hour")
    with pytest.raises(ValueError, match="beyond 1,048,576"):
        queue.buffer_size(1e-12)
