"""Bare loops that only sum sojourn or waiting times, in Numba and in plain Python."""

import random

import numba
import numpy as np


def generator():
    """The fastest of NumPy's generators. Under Numba it is faster than ``np.random.exponential`` too."""
    return np.random.Generator(np.random.SFC64(1))


def numba_lifo(draw_service, rule):
    """A compiled function of (generator, arrival rate, customers) that gives the mean sojourn time."""
    draw = numba.njit(draw_service, inline="always")
    resume, resample = rule == "resume", rule == "resample"

    @numba.njit
    def mean_sojourn(rng, arrival_rate, customers):
        arrival, work = np.empty(4096), np.empty(4096)
        mean_gap, depth, now, total = 1 / arrival_rate, 0, 0.0, 0.0
        for _ in range(customers):
            arrival[depth], work[depth] = now, draw(rng)
            depth += 1
            next_arrival = now + mean_gap * rng.standard_exponential()
            while depth and now + work[depth - 1] <= next_arrival:
                depth -= 1
                now += work[depth]
                total += now - arrival[depth]
            if resume and depth:
                work[depth - 1] -= next_arrival - now
            if resample and depth:
                work[depth - 1] = draw(rng)
            now = next_arrival
        return total / (customers - depth)

    return mean_sojourn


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
