"""Laws on finitely many values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks
from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._frozen import Frozen
from lifoq.laws.interface import elementwise
from lifoq.laws.law import Law
from lifoq.laws.pieces import Pieces
from lifoq.laws.texture import Texture, atom_texture


class Atomic(Frozen, Law):
    """A law that is all atoms, so that its ``pdf`` is 0."""

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(self._pieces.values[0]), float(self._pieces.values[-1])

    def pmf(self, x: ArrayLike) -> Any:
        """P(X = x)."""
        values, masses = self._pieces.values, self._pieces.masses

        def mass(x: Floats) -> Floats:
            places = np.minimum(np.searchsorted(values, x), values.size - 1)
            return np.where(values[places] == x, masses[places], 0)

        return elementwise("x", x, mass)

    @cached_property
    def _sums(self) -> tuple[Floats, Floats]:
        """P(X <= value) and P(X > value) at each value, each summed from its own end."""
        masses = self._pieces.masses
        return np.cumsum(masses), np.append(np.cumsum(masses[:0:-1])[::-1], 0)

    def _place(self, x: Floats) -> Any:
        return np.searchsorted(self._pieces.values, x, side="right") - 1

    def _cdf(self, x: Floats) -> Floats:
        return self._sums[0][self._place(x)]

    def _sf(self, x: Floats) -> Floats:
        return self._sums[1][self._place(x)]

    def _pdf(self, x: Floats) -> Floats:
        return np.zeros(x.size)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        # The slack keeps a probability that was itself rounded from passing the atom it came from.
        rounding = np.where(1 - below == above, 1e-15, 0)
        from_left = np.searchsorted(self._sums[0], below * (1 - 1e-13))
        from_right = np.searchsorted(-self._sums[1], -(above * (1 + 1e-13) + rounding * (above > 1e-14)))
        return self._pieces.values[np.where(below < 0.5, from_left, from_right)]

    def _moment(self, order: int) -> float:
        return np.sum(self._pieces.masses * self._pieces.values**order)

    def _var(self) -> float:
        return np.sum(self._pieces.masses * (self._pieces.values - self.mean()) ** 2)

    @cached_property
    def _texture(self) -> Texture:
        return atom_texture(self._pieces.values, self._pieces.masses, self._pieces.span, self._transform)


@dataclass(frozen=True, eq=False, repr=False)
class Deterministic(Atomic):
    """A service that always takes ``value``. A value of 0 is of use within a `Mixture`."""

    value: float

    def __post_init__(self) -> None:
        self._set(value=_checks.non_negative("value", self.value) + 0.0)

    @cached_property
    def _pieces(self) -> Pieces:
        return Pieces(np.array([self.value]), np.ones(1))

    @cached_property
    def _core(self) -> core.Law:
        return core.Law.named("Deterministic", [self.value])


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Discrete(Atomic):
    """The law that takes each of ``values`` with the matching one of ``probabilities``."""

    values: Floats
    probabilities: Floats

    def __init__(self, values: ArrayLike, probabilities: ArrayLike) -> None:
        checked = _checks.non_negative_vector("values", values)
        if not checked.size:
            raise ValueError("values is empty; give at least one")
        weights = _checks.probabilities("probabilities", probabilities, "values", checked.size)
        self._set(values=checked.copy(), probabilities=weights.copy())

    @cached_property
    def _pieces(self) -> Pieces:
        return Pieces.of_atoms(self.values, self.probabilities / self.probabilities.sum())


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Empirical(Atomic):
    """The law that gives each observed duration in ``samples`` the same weight.

    A ``timedelta64`` is taken in seconds. The law ends at the longest observation, which matters under
    restart: there the load rests on the longest services, and a short log may have missed them.
    """

    samples: Floats

    def __init__(self, samples: ArrayLike) -> None:
        checked = _checks.non_negative_vector("samples", samples)
        if not checked.any():
            state = "all 0" if checked.size else "empty"
            raise ValueError(f"samples is {state}; give at least one duration above 0")
        self._set(samples=checked.copy())

    @cached_property
    def _counted(self) -> tuple[Floats, Any]:
        return np.unique(self.samples + 0.0, return_counts=True)

    @cached_property
    def _pieces(self) -> Pieces:
        return Pieces(self._counted[0], self._counted[1] / self.samples.size)

    @cached_property
    def _sums(self) -> tuple[Floats, Floats]:
        count, below = self.samples.size, np.cumsum(self._counted[1])
        return below / count, (count - below) / count
