"""Functions in logarithms, which keep their digits past overflow and underflow."""

import math

import numpy as np

from lifoq._checks import Floats


def exp(x: float) -> float:
    """``math.exp``, with ``inf`` for an overflow."""
    return math.exp(x) if x < 709.78 else math.inf


def log_sum(logs: Floats) -> Floats:
    """log Σ exp, along the last axis."""
    top = np.nan_to_num(logs.max(axis=-1, initial=-np.inf, keepdims=True), posinf=0, neginf=0)
    return np.log(np.exp(logs - top).sum(axis=-1)) + top[..., 0]


def log_complement(logs: Floats) -> Floats:
    """log(1 - exp(logs))."""
    return np.where(logs > -0.7, np.log(-np.expm1(logs)), np.log1p(-np.exp(logs)))


def log_exp_integral(rate: Floats | float, t: Floats) -> Floats:
    """log ∫ exp(-rate a) da from 0 to t."""
    x = np.abs(rate) * t
    return np.log(np.where(x > 1e-20, -np.expm1(-x) / np.abs(rate), t)) + np.where(np.less(rate, 0), x, 0)


def log_poisson(count: Floats | float, mean: Floats) -> Floats:
    """log(mean^count exp(-mean) / count!), by Stirling's series in Loader's deviance form for a large count."""
    from scipy.special import gammaln, xlogy

    k = np.maximum(count, 1000.0)
    excess = (mean - k) / k
    deviance = k * (np.where(excess > -0.5, np.log1p(excess), np.log(mean / k)) - excess)
    stirling = deviance - 0.5 * np.log(2 * np.pi * k) - 1 / (12 * k) + 1 / (360 * k**3)
    return np.where(np.less(count, 1000), xlogy(count, mean) - mean - gammaln(np.add(count, 1)), stirling)


def log_poisson_head(count: Floats, mean: Floats) -> Floats:
    """log P(a Poisson count with this mean is at most ``count``), past underflow too."""
    from scipy.special import gammaincc

    count, mean = np.broadcast_arrays(count, mean)
    logs = np.log(gammaincc(count + 1, mean))
    far = (logs < -650) & (mean < np.inf)
    # Legendre's continued fraction, which converges in a few terms this far below the mean.
    count, mean, rest = count[far], mean[far], 0.0
    for n in range(12, 0, -1):
        rest = n * (count + 1 - n) / (mean - count + 2 * n + rest)
    logs[far] = log_poisson(count, mean) - np.log((mean - count + rest) / mean)
    return logs


def log_poisson_tail(count: Floats, mean: Floats) -> Floats:
    """log P(a Poisson count with this mean is at least ``count``), past underflow too."""
    count, mean = np.broadcast_arrays(count, mean)
    if np.isin(count, (1, 2)).all():
        # A mean needs no more, and SciPy is slow to import.
        series = np.polyval([1 / math.factorial(k) for k in range(12, 1, -1)], np.minimum(mean, 0.2))
        two = np.where(
            mean < 0.2,
            2 * np.log(mean) - mean + np.log(series),
            log_complement(np.log1p(np.minimum(mean, 1e300)) - mean),
        )
        return np.where(count == 1, log_complement(-mean), two)

    from scipy.special import gammainc, hyp1f1

    logs = np.log(gammainc(count, mean))
    far = (logs < -650) & (mean > 0)
    logs[far] = log_poisson(count[far], mean[far]) + np.log(hyp1f1(1, count[far] + 1, mean[far]))
    return logs
