"""Distributions on the whole numbers."""

import math
from abc import abstractmethod
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifoq import _checks
from lifoq import _core as core
from lifoq._checks import Floats, Seed
from lifoq._numerics.arrays import Complexes, elementwise, once_each, transform_at
from lifoq._numerics.bisection import bisect_each
from lifoq._numerics.tolerances import SUM_ROUNDING
from lifoq.distributions.distribution import Distribution
from lifoq.results.provenance import Derived


class Count(Derived, Distribution):
    """The law of a count. The private methods that end in ``_at`` take distinct whole numbers, rising."""

    _rounding = 1e-10

    @abstractmethod
    def _logsf_at(self, n: Floats) -> Floats: ...

    @abstractmethod
    def _binomial_moments(self, order: int) -> Floats:
        """E (1 + ζ)^(N - low) as a series in ζ, where low is the start of the support. It may hold ``inf``."""

    @abstractmethod
    def _pgf(self, z: Complexes) -> Complexes:
        """NaN where it diverges."""

    def _pmf_at(self, n: Floats) -> Floats:
        before = self.logsf(n - 1)
        return np.nan_to_num(np.exp(before) * np.maximum(-np.expm1(self.logsf(n) - before), 0))

    def _logsf(self, x: Floats) -> Floats:
        return once_each(self._logsf_at, x)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(self._logsf(x))

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(self._logsf(x))

    def pmf(self, n: ArrayLike) -> Any:
        """P(N = n)."""
        low, high = self.support()

        def everywhere(n: Floats) -> Floats:
            values, inside = np.zeros(n.size), (low <= n) & (n <= high) & (n % 1 == 0)
            if inside.any():
                values[inside] = np.clip(once_each(self._pmf_at, n[inside]), 0, 1)
            return values

        return elementwise("n", n, everywhere)

    def pgf(self, z: ArrayLike) -> Any:
        """The generating function E z^N, at real or complex z; ``inf`` where it diverges."""

        def everywhere(z: Complexes) -> Complexes:
            values = np.where(z == 0, self.pmf(0), np.nan + 0j)
            open_ = (z != 0) & np.isfinite(z)
            outside = np.flatnonzero(open_ & (np.abs(z) > 1))
            open_[outside] = np.isfinite(self._pgf(np.abs(z[outside]) + 0j))
            values[open_] = self._pgf(z[open_])
            return values

        return transform_at("z", z, everywhere)

    def _moment(self, order: int) -> float:
        moments, low = self._binomial_moments(order), int(self.support()[0])
        # The differences of n^order at the start of the support turn binomial moments into the plain one.
        differences = [(low + k) ** order for k in range(order + 1)]
        total = 0.0
        for moment in moments:
            total += moment * differences[0] if differences[0] else 0
            differences = [after - before for before, after in pairwise(differences)]
        return total

    def _var(self) -> float:
        _, mean, pairs = self._binomial_moments(2)
        return 2 * pairs + mean - mean**2 if pairs < math.inf else pairs

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        targets = above * (1 + SUM_ROUNDING) + np.where((1 - below == above) & (above > 1e-14), 2e-16, 0)
        values, finite = np.full(above.size, np.inf), above > self._infinite_mass
        targets = targets[finite]
        values[finite] = bisect_each(
            lambda n, which: self.sf(n) <= targets[which], targets.size, self.support(), 4, whole=True
        )
        return values

    def _draw(self, count: int, rng: Seed) -> NDArray[Any]:
        draws = np.asarray(self.isf(1 - _checks.generator(rng).random(count)))
        return draws.astype(np.int64) if (draws < 2.0**63).all() and not self._infinite_mass else draws


def pgf_of(transform: core.Transform, z: Complexes) -> Complexes:
    """The generating function of a count, from its transform as a time."""
    return transform.values(-np.log(z))


def tail_moments(tails: Floats, order: int) -> Floats:
    """The binomial moments of a count N from P(N > 0), P(N > 1), ..."""
    n, weights, moments = np.arange(tails.size), tails, [1.0]
    for k in range(1, order + 1):
        moments.append(weights.sum())
        weights = weights * np.maximum(n - k + 1, 0) / k
    return np.array(moments)
