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
from lifoq._numerics.stieltjes import Piece
from lifoq._numerics.tolerances import QUADRATURE

Size: TypeAlias = int | tuple[int, ...] | None
Function: TypeAlias = Callable[[Floats], Floats]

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

    @abstractmethod
    def _expect(self, function: Function, low: float, high: float) -> Piece:
        """E[function(X); low <= X <= high], for limits within the support."""

    def _logsf(self, x: Floats) -> Floats:
        return np.log(self._sf(x))

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _logcdf(self, x: Floats) -> Floats:
        heads = self._cdf(x)
        logs, upper = np.log(heads), heads > 0.5
        logs[upper] = np.log1p(-self.sf(x[upper]))
        return logs

    def _error(self, x: Floats) -> Floats:
        return self._rounding * self._sf(x)

    _rounding = QUADRATURE

    def _series(self, order: int) -> Floats:
        return np.array([1.0, *(self._moment(k) / math.factorial(k) for k in range(1, order + 1))])

    @property
    def _infinite_mass(self) -> float:
        return 0.0

    @property
    def _finite_mass(self) -> float:
        return 1 - self._infinite_mass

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
        return self._within(x, lambda x: np.clip(self._cdf(x), 0, 1), 0.0, self._finite_mass)

    def logcdf(self, x: ArrayLike) -> Any:
        """The logarithm of ``cdf``."""
        limit = math.log(self._finite_mass) if self._finite_mass else -np.inf
        return self._within(x, lambda x: np.minimum(self._logcdf(x), 0), -np.inf, limit)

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

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The quantiles that leave this probability between them, and equal tails outside."""
        levels = np.asarray(elementwise("confidence", confidence, lambda levels: levels))
        for level in levels[(levels < 0) | (levels > 1)]:
            _checks.probability("confidence", level)
        return self.ppf((1 - levels) / 2), self.isf((1 - levels) / 2)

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

    def stats(self, moments: str = "mv") -> Any:
        """Those of the mean, variance, skewness and excess kurtosis that ``moments`` names from "mvsk", in that order.

        As in SciPy, one is given bare, and the last two are NaN if the variance is 0 or infinite.
        """
        moments = _checks.letters("moments", moments, "mvsk")
        methods: list[Callable[[], float]] = [
            self.mean,
            self.var,
            lambda: self._standardized(3),
            lambda: self._standardized(4) - 3,
        ]
        found = tuple(method() for letter, method in zip("mvsk", methods, strict=True) if letter in moments)
        return found if len(found) > 1 else found[0]

    def _standardized(self, order: int) -> float:
        mean, std = self.mean(), self.std()
        if not 0 < std < math.inf:
            return math.nan
        if self.moment(order) == math.inf:
            return math.inf
        if std < 0.03 * mean:
            # The raw moments of a narrow law cancel.
            return self.expect(lambda x: ((x - mean) / std) ** order)
        terms = (math.comb(order, k) * self.moment(k) * (-mean) ** (order - k) for k in range(order + 1))
        return math.fsum(terms) / std**order

    def expect(
        self,
        func: Callable[[Any], float] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
    ) -> float:
        """E[func(X); lb <= X <= ub], or with ``conditional`` the mean given that range.

        ``func`` takes one number, and is X itself by default. An integral that does not settle warns.
        """
        if func is not None and not callable(func):
            raise TypeError(f"func is {_checks.shown(func)}; give a function of one number")
        low, high = self.support()
        lower = low if lb is None else max(low, float(elementwise("lb", lb, lambda x: x)))
        upper = high if ub is None else min(high, float(elementwise("ub", ub, lambda x: x)))
        whole = (lower, upper) == (low, high)
        if func is None and whole:
            return self.mean()
        total = self._integral(lambda x: self._apply(func, x) if func else x, lower, upper)
        if not conditional or whole:
            return total
        if not (mass := self._integral(np.ones_like, lower, upper)):
            raise ValueError(f"lb is {lb} and ub is {ub}, with no probability between them; give a wider range")
        return total / mass

    def _integral(self, function: Function, low: float, high: float) -> float:
        if low > high or low == math.inf:
            return 0.0
        with np.errstate(all="ignore"):
            value, size, error = self._expect(function, low, high)
        if error > max(1e-6, 30 * self._expect_tolerance) * size:
            warn(f"expect did not settle, and may be off by {error:.1e}; give lb= and ub=", AccuracyWarning)
        return float(value)

    @property
    def _expect_tolerance(self) -> float:
        return 10 * QUADRATURE

    def _apply(self, func: Callable[[Any], float], x: NDArray[Any]) -> Floats:
        def at(point: float) -> float:
            try:
                return float(func(point))
            except OverflowError:
                return math.inf

        return np.array([at(point) for point in x.tolist()])

    def rvs(self, size: Size = None, rng: Seed = None, *, random_state: Any = None) -> Any:
        """Random draws: one, or an array of shape ``size``.

        ``rng`` is a seed or a NumPy generator. ``random_state`` is SciPy's name for it, and may be a RandomState.
        """
        return draws(self._draw, size, rng, random_state)


def draws(draw: Callable[[int, Seed], NDArray[Any]], size: Size, rng: Seed, random_state: Any) -> Any:
    """What ``rvs`` returns for its arguments, from a function that makes a flat array of draws."""
    if random_state is not None:
        if rng is not None:
            raise TypeError("rng and random_state are both given; they mean the same, so give one")
        legacy = isinstance(random_state, np.random.RandomState)
        rng = random_state.randint(2**32, size=4, dtype=np.uint32) if legacy else random_state
        rng = _checks.generator(rng, "random_state")
    sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
    shape = tuple(_checks.whole("size", length, 0, MAX_DRAWS) for length in sizes)
    with np.errstate(all="ignore"):
        found = draw(math.prod(shape), rng).reshape(shape)
    return found.item() if size is None else found
