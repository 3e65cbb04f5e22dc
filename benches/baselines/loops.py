"""Bare loops in Numba and in plain Python. Those that simulate only sum the sojourn or waiting times."""

import random

import numba
import numpy as np


def generator():
    """The fastest of NumPy's generators. Under Numba it is faster than ``np.random.exponential`` too."""
    return np.random.Generator(np.random.SFC64(1))


def compiled_rule(rule):
    """For a rule's name, or (interval, cost): the work that a service needs, and what is kept of a visit cut short."""
    if isinstance(rule, str):
        resume = rule == "resume"
        functions = (lambda service: service), (lambda served: served if resume else 0.0)
    else:
        interval, cost = rule
        functions = (
            lambda service: service + cost * np.floor(service / interval),
            lambda served: (interval + cost) * np.floor(served / (interval + cost)),
        )
    return [numba.njit(function, inline="always") for function in functions]


def numba_lifo(draw_service, rule, batches=False, capacity=0, bursts=None):
    """A compiled function of (generator, arrival rate, customers) that gives the mean sojourn time.

    What the model does not need is compiled away. ``batches`` are of 1 or 3 customers. ``bursts`` are the rates and the
    generator of a modulated Poisson process, which takes the place of the arrival rate.
    """
    draw = numba.njit(draw_service, inline="always")
    needs, kept = compiled_rule(rule)
    resample, modulated = rule == "resample", bursts is not None
    rates, moves = map(np.array, bursts or ([1.0], [[0.0]]))
    # In each phase, the move to itself stands for an arrival.
    mean_times = 1 / (rates - moves.diagonal())
    thresholds = (np.where(np.eye(rates.size), rates, moves) * mean_times[:, None]).cumsum(axis=1)

    @numba.njit
    def mean_sojourn(rng, arrival_rate, customers):
        arrival, work = np.empty(1 << 14), np.empty(1 << 14)
        mean_gap, depth, phase, arrived, served, now, total, next_arrival = 1 / arrival_rate, 0, 0, 0, 0, 0.0, 0.0, 0.0
        while arrived < customers:
            size = 3 if batches and rng.random() < 0.5 else 1
            arrived += size
            if not capacity or depth < capacity:
                if depth:
                    work[depth - 1] = draw(rng) if resample else work[depth - 1] - kept(next_arrival - now)
                now = next_arrival
                for _ in range(min(size, capacity - depth) if capacity else size):
                    arrival[depth], work[depth] = now, needs(draw(rng))
                    depth += 1
            while modulated:
                next_arrival += mean_times[phase] * rng.standard_exponential()
                before, phase, uniform = phase, 0, rng.random()
                while uniform > thresholds[before, phase]:
                    phase += 1
                if phase == before:
                    break
            if not modulated:
                next_arrival += mean_gap * rng.standard_exponential()
            while depth and now + work[depth - 1] <= next_arrival:
                depth -= 1
                now += work[depth]
                total += now - arrival[depth]
                served += 1
        return total / served

    return mean_sojourn


def numba_replay(rule):
    """A compiled function of sorted arrival times and service times that gives the columns of a replay."""
    needs, kept = compiled_rule(rule)

    @numba.njit
    def replay(arrivals, services):
        count = arrivals.size
        departures, visits, wasted = np.empty(count), np.empty(count, np.int64), np.empty(count)
        stack, work, depth = np.empty(1 << 14, np.int64), np.empty(1 << 14), 0
        for customer in range(count):
            now, next_arrival = arrivals[customer], arrivals[customer + 1] if customer + 1 < count else np.inf
            stack[depth], work[depth] = customer, needs(services[customer])
            visits[customer], wasted[customer] = 1, work[depth] - services[customer]
            depth += 1
            while depth and now + work[depth - 1] <= next_arrival:
                depth -= 1
                now += work[depth]
                departures[stack[depth]] = now
            if depth:
                work[depth - 1] -= kept(next_arrival - now)
                wasted[stack[depth - 1]] += next_arrival - now - kept(next_arrival - now)
                visits[stack[depth - 1]] += 1
        return departures, departures - arrivals, visits, wasted

    return replay


def python_restart(arrival_rate, customers):
    """The mean sojourn time of M/M/1 under restart, with mean service 1."""
    draw = random.Random(1).expovariate
    stack, now, total = [], 0.0, 0.0
    for _ in range(customers):
        stack.append((now, draw(1.0)))
        next_arrival = now + draw(arrival_rate)
        while stack and now + stack[-1][1] <= next_arrival:
            arrival, work = stack.pop()
            now += work
            total += now - arrival
        now = next_arrival
    return total / (customers - len(stack))


@numba.njit
def numba_priority(rng, rates, mean_service, weights, customers):
    """The mean waits of two classes under relative priority, with exponential service."""
    lines, mask = np.empty((2, 4096)), 4095
    joined, called, waits = np.zeros(2, np.int64), np.zeros(2, np.int64), np.zeros(2)
    mean_gap, first_share = 1 / (rates[0] + rates[1]), rates[0] / (rates[0] + rates[1])
    now = next_arrival = 0.0
    for served in range(customers):
        if joined[0] + joined[1] == served:
            now = max(now, next_arrival)
        while next_arrival <= now:
            k = int(rng.random() >= first_share)
            lines[k, joined[k] & mask] = next_arrival
            joined[k] += 1
            next_arrival += mean_gap * rng.standard_exponential()
        first, second = weights[0] * (joined[0] - called[0]), weights[1] * (joined[1] - called[1])
        k = int(rng.random() * (first + second) >= first)
        waits[k] += now - lines[k, called[k] & mask]
        called[k] += 1
        now += mean_service * rng.standard_exponential()
    return waits / called
