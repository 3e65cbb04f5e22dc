"""The methods of a frozen SciPy distribution, derived from the few that a subclass defines."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifoq import _checks
from lifoq._checks import Floats, Seed
from lifoq._errors import AccuracyWarning, warn
from lifoq._numerics.arrays import elementwise
from lifoq._numerics.tolerances import QUADRATURE

Size: TypeAlias = int | tuple[int, ...] | None

MAX_MOMENTS = 20
MAX_DRAWS = 2**32


class Distribution(ABC):
    """A law on the numbers from 0 up. Every method broadcasts over arrays and gives a float for a scalar."""

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""

    @abstractmethod
    def _sf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _moment(self, order: int) -> float: ...

    @abstractmethod
    def _quantile(self, below: Floats, above: Floats) -> Floats:
        """The least x with P(X <= x) >= ``below``. ``above`` is 1 - ``below``; the smaller has all its digits."""

    @abstractmethod
    def _draw(self, count: int, rng: Seed) -> NDArray[Any]: ...

    def _logsf(self, x: Floats) -> Floats:
        return np.log(self._sf(x))

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _error(self, x: Floats) -> Floats:
        return self._rounding * self._sf(x)

    _rounding = QUADRATURE

    def _series(self, order: int) -> Floats:
        return np.array([1.0, *(self._moment(k) / math.factorial(k) for k in range(1, order + 1))])

    @property
    def _infinite_mass(self) -> float:
        return 0.0

    def _within(self, x: ArrayLike, function: Callable[[Floats], Floats], below: float, above: float) -> Any:
        low, high = self.support()

        def everywhere(x: Floats) -> Floats:
            values, inside = np.where(x < low, below, above), (low <= x) & (x < high)
            if inside.any():
                values[inside] = function(x[inside])
            return values

        return elementwise("x", x, everywhere)

    def sf(self, x: ArrayLike) -> Any:
        """The survival function P(X > x). An atom at x does not count."""
        return self._within(x, lambda x: np.clip(self._sf(x), 0, 1), 1.0, self._infinite_mass)

    def logsf(self, x: ArrayLike) -> Any:
        """The logarithm of ``sf``, which stays finite where ``sf`` underflows."""
        limit = math.log(self._infinite_mass) if self._infinite_mass else -np.inf
        return self._within(x, lambda x: np.minimum(self._logsf(x), 0), 0.0, limit)

    def cdf(self, x: ArrayLike) -> Any:
        """The distribution function P(X <= x)."""
        return self._within(x, lambda x: np.clip(self._cdf(x), 0, 1), 0.0, 1 - self._infinite_mass)

    def error(self, x: ArrayLike) -> Any:
        """An estimate of the absolute error of ``sf(x)``, which errs on the large side."""
        return self._within(x, self._error, 0.0, 0.0)

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile: the least x with ``cdf(x) >= q``."""
        return elementwise("q", q, lambda q: self._quantiles(q, q, 1 - q))

    def isf(self, q: ArrayLike) -> Any:
        """The least x with ``sf(x) <= q``."""
        return elementwise("q", q, lambda q: self._quantiles(q, 1 - q, q))

    def _quantiles(self, q: Floats, below: Floats, above: Floats) -> Floats:
        outside = (q < 0) | (q > 1)
        if outside.any():
            _checks.probability("q", q[outside][0])
        values, inside = np.where(below == 0, *map(float, self.support())), (q > 0) & (q < 1)
        if inside.any():
            values[inside] = self._quantile(below[inside], above[inside])
        return values

    def median(self) -> float:
        """``ppf(0.5)``."""
        return self.ppf(0.5)

    def moment(self, order: int) -> float:
        """E X^order, for a whole order up to 20; ``inf`` if it is infinite."""
        order = _checks.whole("order", order, 0, MAX_MOMENTS)
        with np.errstate(all="ignore"):
            return float(self._moment(order)) if order else 1.0

    def mean(self) -> float:
        """E X; ``inf`` if it is infinite."""
        return self.moment(1)

    def var(self) -> float:
        """The variance; ``inf`` if it is infinite."""
        with np.errstate(all="ignore"):
            return max(float(self._var()), 0.0)

    def _var(self) -> float:
        square = self.moment(2)
        variance = square - self.mean() ** 2 if square < math.inf else square
        if variance < 3e-7 * square:
            warn(
                f"the variance is so small beside the mean that it may be off by {1e-15 * square:.0e}", AccuracyWarning
            )
        return variance

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def rvs(self, size: Size = None, rng: Seed = None) -> Any:
        """Random draws: one, or an array of shape ``size``. ``rng`` is a seed or a NumPy generator."""
        sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = tuple(_checks.whole("size", length, 0, MAX_DRAWS) for length in sizes)
        with np.errstate(all="ignore"):
            draws = self._draw(math.prod(shape), rng).reshape(shape)
        return draws.item() if size is None else draws
