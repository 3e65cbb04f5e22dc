import lifoq as lq
import numpy as np
import pytest


def erlang(stages, rate=1.0):
    return lq.MarkovianArrivals(
        stages * rate * (np.eye(stages, k=1) - np.eye(stages)), stages * rate * np.eye(stages, k=1 - stages)
    )


def random_process(rng):
    """Of rate 1: dense, stiffly modulated, a chain of exponential gaps, Erlang, or Erlang under a slow chain."""
    phases, kind = int(rng.choice([2, 3, 4, 6])), rng.integers(5)

    def spread(low, high, *shape):
        return 10 ** rng.uniform(low, high, shape)

    if kind == 0:
        d0, d1 = spread(-2, 1, phases, phases), spread(-2, 1, phases, phases) * spread(-2, 1, phases, 1)
    elif kind == 1:
        d0, d1 = spread(-2, 0, phases, phases) * spread(-5, 0), np.diag(spread(-2, 1, phases))
    elif kind == 2:
        moves = np.eye(phases) + spread(-3, 0, phases, phases) * spread(-3, 0)
        d0, d1 = np.zeros((phases, phases)), moves * spread(-2, 1, phases, 1)
    elif kind == 3:
        d0, d1 = np.eye(phases, k=1), np.eye(phases, k=1 - phases)
    else:
        rates, moves = spread(-1, 1, 2, 1), np.eye(2) + spread(-4, -1, 2, 2)
        d0, d1 = np.kron(rates * np.eye(2), np.eye(3, k=1)), np.kron(rates * moves, np.eye(3, k=-2))
    np.fill_diagonal(d0, 0)
    process = lq.MarkovianArrivals(d0 - np.diag((d0 + d1).sum(axis=1)), d1)
    return process.scaled(1 / process.rate)


@pytest.fixture(name="erlang")
def erlang_fixture():
    return erlang


@pytest.fixture(name="random_process")
def random_process_fixture():
    return random_process


@pytest.fixture
def bursty():
    return lq.MarkovianArrivals.modulated([1.5, 0.1], [[-0.1, 0.1], [0.02, -0.02]])
