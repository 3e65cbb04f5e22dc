"""The exact results, computed as a capable user would without lifoq. Service is gamma, and the rule restart."""

import cmath
import math

import mpmath as mp
import nilt
import numpy as np
from scipy import special, stats

RATE, SHAPE, SCALE = 0.3, 2.0, 0.5

# Abate and Whitt's Euler method, with about the fewest terms and nodes that give 1e-9 for x from 0.1 to 20.
SHIFT, PLAIN_TERMS, AVERAGED_TERMS = 22.0, 17, 13
PANELS, NODES_A_PANEL = [0, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4, 12.8, 20], 32


def euler_weights():
    k = np.arange(PLAIN_TERMS + AVERAGED_TERMS + 1)
    weights = (-1.0) ** k * stats.binom.sf(k - PLAIN_TERMS - 1, AVERAGED_TERMS, 0.5)
    weights[0] /= 2
    return weights * math.exp(SHIFT / 2)


def gauss_rule():
    x, w = special.roots_legendre(NODES_A_PANEL)
    low, half = np.array(PANELS[:-1])[:, None], np.diff(PANELS)[:, None] / 2
    t = (low + half * (1 + x)).ravel()
    return t, (half * w).ravel() * stats.gamma.pdf(t, SHAPE, scale=SCALE)


def dilated_sf_numpy(x):
    """All points at once. The nodes are evenly spaced, so exp(-ut) is a running product."""
    t, masses = gauss_rule()
    x = x[:, None]
    decay, turn = np.exp(-(SHIFT / (2 * x) + RATE) * t) + 0j, np.exp(-1j * np.pi * t / x)
    total = np.zeros(len(x))
    for k, weight in enumerate(euler_weights()):
        s = (SHIFT / 2 + 1j * np.pi * k) / x
        total += weight * (((1 - decay) / (s + RATE * decay)) @ masses).real
        decay *= turn
    return total / x[:, 0]


def dilated_sf_python(points):
    rule, weights = list(zip(*(column.tolist() for column in gauss_rule()), strict=True)), euler_weights().tolist()

    def tail_transform(s):
        total = 0
        for t, mass in rule:
            decay = cmath.exp(-(s + RATE) * t)
            total += mass * (1 - decay) / (s + RATE * decay)
        return total

    def sf(x):
        return sum(w * tail_transform(complex(SHIFT / 2, math.pi * k) / x).real for k, w in enumerate(weights)) / x

    return [sf(x) for x in points]


@mp.workdps(10)
def dilated_sf_mpmath(points):
    def tail_transform(s):
        def given(t):
            decay = mp.exp(-(s + RATE) * t)
            return (1 - decay) / (s + RATE * decay) * t ** (SHAPE - 1) * mp.exp(-t / SCALE)

        return mp.quad(given, [0, 1, 4, 20]) / (mp.gamma(SHAPE) * SCALE**SHAPE)

    return [float(mp.invertlaplace(tail_transform, x, method="cohen")) for x in points]


def workload_sf_nilt(points, **options):
    def service(s):
        return (1 + SCALE * s) ** -SHAPE

    load = service(-RATE) - 1

    def tail_transform(s):
        shifted = service(s - RATE)
        remaining = RATE * (shifted - 1) / (RATE - s)
        return (1 - (1 - load) * (1 + remaining / (1 - shifted + service(s)))) / s

    return nilt.invert(tail_transform, points, method=nilt.DeHoog(**options))


def max_queue_sf_python(rate, durations, longest):
    """P(M > b) for b from 1, in complements."""
    preemptions = [math.expm1(rate * t) for t in durations]
    tails, tail = [], 1.0
    for _ in range(longest):
        tail = sum(m * tail / (1 + m * tail) for m in preemptions) / len(preemptions)
        tails.append(tail)
    return tails
