"""Checkpoints in replays, records, paths and runs, against a plain simulator that keeps each job's stretches."""

import math
from fractions import Fraction

import lifoq as lq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

SURE = 1 - 1e-5


def plain(arrivals, services, interval, cost, capacity):
    """Departures, visits, time at the server, and the area under the workload, for arrivals in order."""
    count = len(arrivals)
    departures, visits, served, area = [math.nan] * count, [0] * count, [0] * count, 0
    stack, now, done, began = [], 0, 0, [0] * count
    for i, instant in enumerate([*arrivals, math.inf]):
        # All who arrive at one instant are stacked before service goes on.
        while stack and (i == count or instant > arrivals[i - 1]):
            job, stretches = stack[-1]
            needed, work = stretches[-1] - done, sum(sum(left) for _, left in stack) - done
            step = min(needed, instant - now)
            now, done, area, served[job] = now + step, done + step, area + step * (work - step / 2), served[job] + step
            if step < needed:
                now = instant
                break
            stretches.pop()
            done = 0
            if not stretches:
                departures[stack.pop()[0]] = now
        if i == count:
            return np.array(departures, float), visits, np.array(served, float), area
        if len(stack) < (capacity or count):
            if stack and served[stack[-1][0]] > began[stack[-1][0]]:
                visits[stack[-1][0]] += 1
                began[stack[-1][0]] = served[stack[-1][0]]
            saves = max(math.ceil(services[i] / interval) - 1, 0)
            stack.append((i, [services[i] - saves * interval] + [interval + cost] * saves))
            visits[i], now, done = 1, instant, 0


@settings(max_examples=300)
@given(
    customers=st.lists(st.tuples(st.integers(0, 60), st.integers(0, 12)), max_size=15),
    interval=st.integers(1, 5),
    cost=st.integers(0, 2),
    capacity=st.none() | st.integers(1, 4),
    tick=st.sampled_from([Fraction(1), Fraction(1, 10), Fraction(7, 10**9), Fraction(10**9, 3)]),
    origin=st.sampled_from([0, 1_700_000]),
)
def test_a_replay_equals_the_plain_simulator_in_exact_arithmetic(customers, interval, cost, capacity, tick, origin):
    customers.sort(key=lambda customer: customer[0])
    arrivals, services = [(origin + time) * tick for time, _ in customers], [service * tick for _, service in customers]
    departures, visits, served, _ = plain(arrivals, services, interval * tick, cost * tick, capacity)
    rule = lq.Checkpoint(float(interval * tick), float(cost * tick))
    records = lq.replay(list(map(float, arrivals)), list(map(float, services)), rule, capacity=capacity)
    assert records.visits.tolist() == visits
    close = {"rtol": 0, "atol": float(tick) * (1e-12 + origin * 1e-14)}
    np.testing.assert_allclose(records.departure_time, departures, **close)
    np.testing.assert_allclose(records.wasted_service + records.service_time * ~records.lost, served, **close)


@pytest.mark.parametrize("options", [{}, {"batch": {1: 0.5, 2: 0.5}}, {"capacity": 3}])
def test_records_paths_and_runs_agree_with_the_plain_simulator(options):
    queue = lq.PreemptiveLIFO(0.25, lq.Gamma(2, 0.7), lq.Checkpoint(0.6, 0.1), **options)
    records = queue.records(4000, rng=1)
    # The path ends while the queue is empty, so that it holds just the customers before.
    gone = np.fmax.accumulate(records.departure_time)
    count = np.flatnonzero(gone[:-1] < records.arrival_time[1:])[-1] + 1
    given = records.arrival_time[:count].tolist(), records.service_time[:count].tolist()
    departures, visits, served, area = plain(*given, 0.6, 0.1, queue.capacity)
    np.testing.assert_allclose(records.departure_time[:count], departures)
    assert records.visits[:count].tolist() == visits

    path = queue.sample_path((gone[count - 1] + records.arrival_time[count]) / 2, rng=1)
    assert np.diff(path.time) @ (path.workload[1:] + path.workload[:-1]) / 2 == pytest.approx(area)
    np.testing.assert_allclose(np.bincount(path.visit_customer, path.visit_end - path.visit_start, count), served)

    # The records and paths, now known to be right, stand in for a longer plain simulation.
    run, frame = (
        queue.simulate(100_000, rng=2, confidence=SURE),
        queue.records(300_000, rng=3).to_frame().query("~lost"),
    )
    for name in ("sojourn_time", "visits", "wasted_service"):
        assert frame[name].mean() in getattr(run, name).mean()
        assert (frame[name] > 1.05).mean() in getattr(run, name).sf(1.05)
    assert (frame.service_time + frame.wasted_service).var() in run.dilated_service.var()
    path = queue.sample_path(600_000, rng=4)
    assert np.diff(path.time) @ (path.workload[1:] + path.workload[:-1]) / 1_200_000 in run.workload.mean()


def test_three_intervals_have_two_saves_whatever_the_rounding():
    queue = lq.PreemptiveLIFO(1, lq.Deterministic(3 * 0.1), lq.Checkpoint(0.1, 1), capacity=1)
    assert 2 in queue.simulate(10**9, rng=5, rtol=0.1).wasted_service.mean()
