"""Laws on finitely many values."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq._checks import Floats
from lifoq._frozen import Frozen
from lifoq._numerics.arrays import elementwise
from lifoq._numerics.stieltjes import Piece
from lifoq._numerics.tolerances import SUM_ROUNDING
from lifoq.distributions.distribution import Function
from lifoq.distributions.law import Law
from lifoq.distributions.smoothness import Smoothness, atom_smoothness


class Atomic(Frozen, Law):
    """A law that is all atoms, so that its ``pdf`` is 0."""

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(self._decomposition.values[0]), float(self._decomposition.values[-1])

    def pmf(self, x: ArrayLike) -> Any:
        """P(X = x)."""
        values, masses = self._decomposition.values, self._decomposition.masses

        def mass(x: Floats) -> Floats:
            places = np.minimum(np.searchsorted(values, x), values.size - 1)
            return np.where(values[places] == x, masses[places], 0)

        return elementwise("x", x, mass)

    def logpmf(self, x: ArrayLike) -> Any:
        """The logarithm of ``pmf``."""
        return elementwise("x", x, lambda x: np.log(self.pmf(x)))

    def _expect(self, function: Function, low: float, high: float) -> Piece:
        values, masses = self._decomposition.values, self._decomposition.masses
        inside = (low <= values) & (values <= high)
        return Piece.of(function(values[inside]) * masses[inside])

    @cached_property
    def _sums(self) -> tuple[Floats, Floats]:
        """P(X <= value) and P(X > value) at each value, each summed from its own end."""
        masses = self._decomposition.masses
        return np.cumsum(masses), np.append(np.cumsum(masses[:0:-1])[::-1], 0)

    def _place(self, x: Floats) -> Any:
        return np.searchsorted(self._decomposition.values, x, side="right") - 1

    def _cdf(self, x: Floats) -> Floats:
        return self._sums[0][self._place(x)]

    def _sf(self, x: Floats) -> Floats:
        return self._sums[1][self._place(x)]

    def _pdf(self, x: Floats) -> Floats:
        return np.zeros(x.size)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        rounding = np.where(1 - below == above, 1e-15, 0)
        from_left = np.searchsorted(self._sums[0], below * (1 - SUM_ROUNDING))
        from_right = np.searchsorted(-self._sums[1], -(above * (1 + SUM_ROUNDING) + rounding * (above > 1e-14)))
        return self._decomposition.values[np.where(below < 0.5, from_left, from_right)]

    def _moment(self, order: int) -> float:
        return np.sum(self._decomposition.masses * self._decomposition.values**order)

    def _var(self) -> float:
        return np.sum(self._decomposition.masses * (self._decomposition.values - self.mean()) ** 2)

    @cached_property
    def _smoothness(self) -> Smoothness:
        return atom_smoothness(
            self._decomposition.values, self._decomposition.masses, self._decomposition.span, self._transform
        )
