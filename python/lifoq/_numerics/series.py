"""Truncated power series, from which the moments of every result are read.

A series is an array of coefficients along its first axis. That of a time X is E exp(σX) in σ, and that of a
count N is E (1 + ζ)^N in ζ. All coefficients are positive, so nothing cancels.
"""

from collections.abc import Callable

import numpy as np

from lifoq._checks import Floats

# Gives a series up to an order.
Expansion = Callable[[int], Floats]


def one(like: Floats) -> Floats:
    """The series 1."""
    unit = np.zeros(like.shape)
    unit[0] = 1
    return unit


def _times(a: Floats, b: Floats) -> Floats:
    """A coefficient of 0 is exact, so it also cancels one that has overflowed."""
    return np.where((a == 0) | (b == 0), 0, a * b)


def product(a: Floats, b: Floats) -> Floats:
    """a b."""
    if a.ndim == b.ndim == 1 and np.isfinite(terms := np.convolve(a, b)[: len(a)]).all():
        return terms
    return np.array([sum(_times(a[k], b[n - k]) for k in range(n + 1)) for n in range(len(a))])


def bivariate_product(a: Floats, b: Floats) -> Floats:
    """a b, for series in two variables."""
    total = np.zeros(a.shape)
    for j, i in np.argwhere(a):
        total[j:, i:] += a[j, i] * b[: len(a) - j, : a.shape[1] - i]
    return total


def geometric(a: Floats) -> Floats:
    """1 / (1 - (a - a[0]))."""
    terms = one(a)
    for n in range(1, len(a)):
        terms[n] = sum(_times(a[k], terms[n - k]) for k in range(1, n + 1))
    return terms


def compose(outer: Floats, inner: Floats) -> Floats:
    """outer(inner - inner[0]). Each row of a two-dimensional ``outer`` is itself a series."""
    step = np.append(0.0, inner[1:])
    total = np.zeros(len(inner))
    for coefficient in outer[::-1]:
        total = product(total, step) + (coefficient if outer.ndim > 1 else _times(coefficient, one(total)))
    return total


def passage(kernel: Floats, batch: Floats, idle: float) -> Floats:
    """The root W of W = Σ_j kernel[j] (batch(W) - 1)^j. Coefficient n appears on the right times the load."""
    root = one(batch)
    for n in range(1, len(root)):
        root[n] = compose(kernel, compose(batch, root))[n] / idle
    return root
