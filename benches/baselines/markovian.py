"""Markovian arrivals, written directly: a round of Baum-Welch in Numba, and matrix iteration in NumPy."""

import numba
import numpy as np


@numba.njit(fastmath=True)
def baum_welch_round(gaps, rates, transitions, initial):
    """The log-likelihood, the expected moves, and the time in each state."""
    count, states = gaps.size, rates.size
    forward, emitted = np.empty((count + 1, states)), np.empty((count, states))
    forward[0], log_likelihood = initial, 0.0
    for t in range(count):
        total = 0.0
        for j in range(states):
            emitted[t, j] = rates[j] * np.exp(-rates[j] * gaps[t])
            reached = 0.0
            for i in range(states):
                reached += forward[t, i] * transitions[i, j]
            forward[t + 1, j] = reached * emitted[t, j]
            total += forward[t + 1, j]
        for j in range(states):
            forward[t + 1, j] /= total
            emitted[t, j] /= total
        log_likelihood += np.log(total)
    backward, ahead, moves, times = np.ones(states), np.empty(states), np.zeros((states, states)), np.zeros(states)
    for t in range(count - 1, -1, -1):
        for j in range(states):
            times[j] += forward[t + 1, j] * backward[j] * gaps[t]
            ahead[j] = emitted[t, j] * backward[j]
        for i in range(states):
            total = 0.0
            for j in range(states):
                total += transitions[i, j] * ahead[j]
                moves[i, j] += forward[t, i] * ahead[j]
            backward[i] = total
    return log_likelihood, moves * transitions, times


def mean_sojourn_restart(d0, d1, durations):
    """By plain iteration for G from a stochastic matrix, for a diagonal ``d0`` and observed durations."""
    lengths, counts = np.unique(durations, return_counts=True)
    rates, one, masses = -np.diag(d0), np.eye(len(d0)), counts / counts.sum()
    ending = np.exp(-np.outer(lengths, rates))
    time, g = (1 - ending) / rates, np.full(d0.shape, 1 / len(d0))
    while True:
        tries = np.linalg.inv(one - time[:, :, None] * (d1 @ g))
        before, g = g, np.tensordot(masses, tries * ending[:, None, :], 1)
        g /= g.sum(axis=1, keepdims=True)
        if np.abs(g - before).max() < 1e-12:
            break
    at_server = np.tensordot(masses, tries * time[:, None, :], 1)
    arriving = np.linalg.solve((1 - d0 - d1).T, np.ones(len(d0))) @ d1
    return arriving @ np.linalg.solve(one - at_server @ d1, at_server.sum(axis=1)) / arriving.sum()
