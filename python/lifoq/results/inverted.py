"""A time whose tail is found by numerical inversion of its transform.

The core uses the Fourier-series method of Abate and Whitt, "The Fourier-series method for inverting transforms of
probability distributions". This side subtracts what is known in closed form, and tilts an exponential tail.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning, warn
from lifoq._numerics.bisection import bisect, bisect_each
from lifoq._numerics.series import Expansion
from lifoq._numerics.tolerances import TILTED_TAIL, TWO_ULPS
from lifoq.distributions.distribution import MAX_MOMENTS
from lifoq.distributions.law import Law, Tail
from lifoq.distributions.smoothness import Regularity, Smoothness
from lifoq.results.computed import ComputedLaw
from lifoq.results.provenance import Provenance

# An exponential tail keeps its relative accuracy between these probabilities.
_TAIL_BEGINS, _TAIL_ENDS = 1e-3, 1e-30
# Nearer to 0 than this share of a typical time, the rounding in a density would show.
_NEAR_ZERO = 1e-4


@dataclass(frozen=True)
class TransformSpec:
    """All that a model must say about one of its times."""

    transform: core.Transform
    expansion: Expansion
    # Whether the moment of an order is finite.
    has_moment: Callable[[int], bool]
    service: Law
    # The rate at which arrivals can change it.
    max_rate: float
    # P(X > 0).
    positive: float
    low: float = 0.0
    # The law holds `weight` times exp(-rate t) P(S in dt): single services that nothing interrupted.
    # Their jumps and kinks are taken out before inversion.
    uninterrupted: tuple[float, float] = (0.0, 0.0)
    # Periods with which it may oscillate, beside those of the service.
    periods: tuple[float, ...] = ()
    # Whether it is all atoms whenever the service is.
    keeps_atoms: bool = False
    # How many times the transform magnifies rounding.
    condition: float = 1.0
    # Whether to keep the relative accuracy of an exponential tail.
    tilted: bool = False


class Inverted(ComputedLaw):
    """A time in the queue. ``sf`` is P(X > x), and ``pdf`` is the density of the continuous part."""

    def __init__(self, provenance: Provenance, spec: TransformSpec) -> None:
        self._provenance, self._spec = provenance, spec

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return self._spec.low, math.inf

    @cached_property
    def _transform(self) -> core.Transform:
        return self._spec.transform

    @cached_property
    def _scale(self) -> float:
        return self._spec.service._scale

    @cached_property
    def _smoothness(self) -> Smoothness:
        smoothness = self._spec.service._smoothness
        smoothness = smoothness._replace(periods=smoothness.periods + self._spec.periods)
        atomic = smoothness.atomic and self._spec.keeps_atoms
        return smoothness if atomic else smoothness._replace(max_rate=max(smoothness.max_rate, self._spec.max_rate))

    @cached_property
    def _tail(self) -> Tail:
        # Below this rate, rounding hides whether the transform diverges.
        floor = 1e-14 * min(self._spec.max_rate, 1 / self._scale)
        rate = bisect(lambda rate: rate > floor and not cmath.isfinite(self._transform.complement(-rate)))
        if rate > 2 * floor:
            # The transform ends either in a pole, or at a finite value, as a busy period's does. In heavy traffic
            # rounding can make it diverge just inside the end.
            sizes = np.abs([self._transform.complement(-rate * (1 - 0.01**k)) for k in range(6, 0, -1)])
            edge, near = sizes[np.isfinite(sizes)][:2]
            return Tail(rate, 0.5 if edge < 1.01 * near else -1)
        return Tail(0.0, next((k for k in range(1, MAX_MOMENTS + 2) if not self._spec.has_moment(k)), math.inf))

    def _has_moment(self, order: float, tilt: float = 0.0) -> bool:
        return super()._has_moment(order, tilt) if tilt else self._spec.has_moment(int(order))

    def _moment(self, order: int) -> float:
        return self._spec.expansion(order)[order] * math.factorial(order) if self._has_moment(order) else math.inf

    @cached_property
    def _tilt(self) -> float:
        return self._tail.rate if self._spec.tilted else 0.0

    @cached_property
    def _uninterrupted_tail(self) -> Callable[[Floats], Floats] | None:
        """The tail of the uninterrupted services, if they are rough enough to be worth taking out."""
        service, (weight, rate) = self._spec.service, self._spec.uninterrupted
        if not weight or self._smoothness.regularity is Regularity.SMOOTH or not service._exactly_integrable:
            return None
        tail = service._decomposition.damped_tail(rate)
        return lambda x: weight * tail(x)

    @cached_property
    def _inverter(self) -> core.Inverter:
        spec, smoothness, transform = self._spec, self._smoothness, self._transform
        if self._uninterrupted_tail:
            weight, rate = spec.uninterrupted
            transform = core.Transform.mixture([(1, transform), (-weight, spec.service._transform.uninterrupted(rate))])
        return core.Inverter(
            transform,
            unit=smoothness.span or 1 / spec.max_rate,
            lattice_rate=smoothness.max_rate + self._tilt if smoothness.span else None,
            periods=smoothness.periods,
            tilt=self._tilt,
            tolerance=smoothness.tolerance,
            relative_tolerance=TILTED_TAIL,
            condition=spec.condition,
            irregular=smoothness.regularity is Regularity.IRREGULAR,
        )

    def _tilted(self, x: Floats, thresholds: Floats | None = None) -> tuple[Floats, Floats]:
        """exp(tilt x) times the tail and its error; with ``thresholds``, only well enough to compare it with them."""
        top = self._spec.positive
        values, errors, inside = np.full(x.size, top), np.full(x.size, 1e-14 * top), x > 0
        # Beyond 1e6 / tilt the tilted tail is constant, and s - tilt would lose the digits of s.
        near = np.minimum(x[inside], 1e6 / self._tilt) if self._tilt else x[inside]
        known = self._uninterrupted_tail(near) if self._uninterrupted_tail else 0
        rest = self._inverter.survival(near, None if thresholds is None else thresholds[inside] - known)
        values[inside], errors[inside] = rest.values + known, rest.errors
        if not np.isfinite(values + errors).all():
            raise ArithmeticError(f"{self!r} could not be inverted at x = {x[~np.isfinite(values + errors)][0]}")
        errors += self._spec.service._rounding * np.abs(values)
        return np.clip(values, 0, top * np.exp(self._tilt * x)), errors + (1e-12 if self._uninterrupted_tail else 0)

    def _tail_and_error(self, x: Floats, thresholds: Floats | None = None) -> tuple[Floats, Floats]:
        values, errors, decay = np.zeros(x.size), np.zeros(x.size), np.exp(-self._tilt * x)
        live = decay > 0
        values[live], errors[live] = self._tilted(x[live], None if thresholds is None else (thresholds / decay)[live])
        return values * decay, errors * decay

    def _warn(self, method: str, x: Floats, errors: Floats, allowed: Floats | float) -> None:
        excess = np.nan_to_num(errors / allowed)
        if (excess > 1).any():
            worst = excess.argmax()
            where = f"{self._provenance.path}.{method} at x = {x[worst]:.6g}"
            warn(f"{where} rests on a value that may be off by {errors[worst]:.1e}; see error(x)", AccuracyWarning)

    def _allowed(self, values: Floats) -> Floats:
        in_tail = (values < _TAIL_BEGINS) & (values > _TAIL_ENDS) & (self._tilt > 0)
        return np.where(in_tail, TILTED_TAIL * values, self._smoothness.tolerance)

    def _sf(self, x: Floats) -> Floats:
        values, errors = self._tail_and_error(x)
        self._warn("sf", x, errors, self._allowed(values))
        return values

    def _error(self, x: Floats) -> Floats:
        return self._tail_and_error(x)[1]

    def _logsf(self, x: Floats) -> Floats:
        values, errors = self._tilted(x)
        self._warn("logsf", x, errors, 1e-3 * values)
        return np.log(values) - self._tilt * x

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        # Between atoms the tail is flat but for rounding, which must not carry a quantile to the next.
        targets = above + (1e-11 * np.sqrt(above) if self._spec.service._smoothness.span else 0)

        def reached(x: Floats, which: NDArray[np.intp]) -> NDArray[np.bool_]:
            return self._tail_and_error(x, targets[which])[0] <= targets[which] * (1 + TWO_ULPS)

        x = self._snapped(bisect_each(reached, above.size, self.support(), self._scale))
        allowed = np.minimum(self._smoothness.tolerance, 0.01 * np.minimum(below, above))
        self._warn("ppf", x, self._error(np.minimum(x, 1e308)), allowed)
        return x

    def _atom_near(self, x: Floats) -> Floats:
        smoothness, service = self._smoothness, self._spec.service
        if not self._spec.uninterrupted[0]:
            return x
        nearest = np.rint(x / smoothness.span) * smoothness.span if smoothness.span else x
        if not service._exactly_integrable:
            return nearest
        atoms = service._decomposition.nearest_atom(x)
        return np.where(np.abs(atoms - nearest) <= 1e-14 * nearest, atoms, nearest) if smoothness.span else atoms

    def _pdf(self, x: Floats) -> Floats:
        if self._smoothness.atomic:
            return np.zeros(x.size)
        weight, rate = self._spec.uninterrupted

        def uninterrupted(x: Floats) -> Floats:
            return weight * np.exp(-rate * x) * self._spec.service.pdf(x) if weight else np.zeros(x.size)

        # What is left is continued to 0 along a line, which a third point checks.
        edge = _NEAR_ZERO * min(self._scale, 1 / self._spec.max_rate)
        near = x < edge
        points = np.append(
            np.clip(x, edge, 1e3 / self._tilt if self._tilt else None), [2 * edge, 3 * edge] if near.any() else []
        )
        found, decay = self._inverter.density(points), np.exp(-self._tilt * points)
        rest, errors = found.values * decay, found.errors * decay
        if not self._uninterrupted_tail:
            rest -= uninterrupted(points)
        if near.any():
            (second, third), rest, errors = rest[-2:], rest[:-2], errors[:-2]
            errors[near] += np.abs(rest[near] - 2 * second + third)
            rest[near] += (rest[near] - second) * (1 - x[near] / edge)
        values = np.maximum(rest + uninterrupted(x), 0)
        self._warn("pdf", x, errors, 1e-3 * (values + 1 / np.maximum(x, self._scale)))
        return values
