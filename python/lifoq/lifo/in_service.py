"""The service that an observer finds in progress, after Sigman and Bergquist.

Under all three rules, the age a and total length t have the density v(t) exp(-h a) P(S in dt) on a < t, up to a
constant. h is λ if a preempted service is lost, and else 0. v(t) is exp(λt) under restart, and else 1.
"""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks
from lifoq._checks import Floats, Seed
from lifoq.distributions.origin import Derived, Origin
from lifoq.distributions.result import Result
from lifoq.laws.interface import Complexes, elementwise
from lifoq.laws.law import Tail
from lifoq.laws.pieces import Integrand, Pieces
from lifoq.laws.texture import Texture
from lifoq.lifo.rules import Rule


def _log_exposure(hazard: Floats | float, t: Floats) -> Floats:
    """log ∫ exp(-hazard a) da from 0 to t."""
    x = np.abs(hazard) * t
    return np.log(np.where(x > 1e-20, -np.expm1(-x) / np.abs(hazard), t)) + np.where(np.less(hazard, 0), x, 0)


class _Sighting:
    """Expectations over the service found in progress."""

    def __init__(self, rule: Rule) -> None:
        self.service, self.rate = rule.service, rule.rate
        self.hazard, self.bias = rule.rate * rule.repeats, rule.rate * rule.remembers

    @cached_property
    def log_norm(self) -> float:
        if not self.hazard:
            return math.log(self.service.mean())
        return self.service._pieces.log_expect(lambda _, t: _log_exposure(self.hazard, t), tilt=self.bias)[0]

    def log_expect(self, integrand: Integrand, parameters: ArrayLike, tilt: float = 0.0, **limits: ArrayLike) -> Floats:
        return self.service._pieces.log_expect(integrand, parameters, tilt=self.bias + tilt, **limits) - self.log_norm

    def log_joint_sf(self, age: Floats | float, remaining: Floats | float) -> Floats:
        both = np.add(age, remaining)
        return self.log_expect(lambda c, t: _log_exposure(self.hazard, t - c), both, above=both) - self.hazard * age

    def log_joint_pdf(self, age: Floats | float, total: Floats) -> Floats:
        return np.log(self.service.pdf(total)) + self.bias * total - self.hazard * age - self.log_norm


class _Seen(Result):
    """One of the three times of the service in progress."""

    def __init__(self, origin: Origin, sighting: _Sighting) -> None:
        self._origin, self._sighting, self._service = origin, sighting, sighting.service

    @abstractmethod
    def _logsf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _log_moment(self, k: Floats, t: Floats) -> Floats:
        """log ∫ (this time)^k exp(-h a) da from 0 to t."""

    @abstractmethod
    def _log_lst(self, s: float) -> Floats: ...

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return 0.0, self._service.support()[1]

    def _sf(self, x: Floats) -> Floats:
        return np.where(x > 0, np.exp(self._logsf(x)), 1)

    def _tail_and_error(self, x: Floats) -> tuple[Floats, Floats]:
        values = self._sf(x)
        return values, self._rounding * values

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        return self._snapped(super()._quantile(below, above))

    @cached_property
    def _scale(self) -> float:
        return self._service._scale

    @cached_property
    def _texture(self) -> Texture:
        texture = self._service._texture
        return texture._replace(pace=max(texture.pace, self._sighting.rate))

    @property
    def _tail(self) -> Tail:
        rate, index = self._service._tail
        heavier = not self._sighting.hazard and rate == 0
        return Tail(rate - self._sighting.bias, index - heavier)

    def _moment(self, order: int) -> float:
        if not self._has_moment(order):
            return math.inf
        if self._sighting.hazard:
            return np.exp(self._sighting.log_expect(self._log_moment, order)[0])
        # Without a hazard the integrand is a power of t, so a moment of the service gives it.
        return (
            np.exp(self._log_moment(np.array(order), np.ones(1))[0])
            * self._service._moment(order + 1)
            / self._service.mean()
        )

    def _lst(self, s: Complexes) -> Complexes:
        if s.imag.any():
            return super()._lst(s)
        return np.exp([self._log_lst(point)[0] for point in s.real]) + 0j


class _Part(_Seen):
    """The age or the remainder, which are drawn by splitting a draw of the total."""

    def _split(self, count: int, rng: Seed) -> tuple[Floats, Floats]:
        generator, hazard = _checks.generator(rng), self._sighting.hazard
        total, share = self._origin.model.in_service.total.rvs(count, generator), generator.random(count)
        age = -np.log1p(share * np.expm1(-hazard * total)) / hazard if hazard else share * total
        return age, np.maximum(total - age, 0)


class _Age(_Part):
    def _draw(self, count: int, rng: Seed) -> Floats:
        return self._split(count, rng)[0]

    def _logsf(self, x: Floats) -> Floats:
        return self._sighting.log_joint_sf(x, 0)

    def _pdf(self, x: Floats) -> Floats:
        return np.exp(self._sighting.log_expect(lambda _, t: 0 * t, x, above=x) - self._sighting.hazard * x)

    @property
    def _tail(self) -> Tail:
        rate, index = super()._tail
        return Tail(rate + self._sighting.hazard, index - (rate == 0 and self._sighting.hazard > 0))

    def _log_moment(self, k: Floats, t: Floats) -> Floats:
        from scipy.special import gammainc, gammaln

        hazard = self._sighting.hazard
        if not hazard:
            return (k + 1) * np.log(t) - np.log(k + 1)
        return gammaln(k + 1) + np.log(gammainc(k + 1, hazard * t)) - (k + 1) * math.log(hazard)

    def _log_lst(self, s: float) -> Floats:
        hazard = self._sighting.hazard + s
        return self._sighting.log_expect(lambda _, t: _log_exposure(abs(hazard), t), 0, max(-hazard, 0))


class _Remaining(_Part):
    def _draw(self, count: int, rng: Seed) -> Floats:
        return self._split(count, rng)[1]

    def _logsf(self, x: Floats) -> Floats:
        return self._sighting.log_joint_sf(0, x)

    def _pdf(self, x: Floats) -> Floats:
        return np.exp(self._sighting.log_expect(lambda x, t: -self._sighting.hazard * (t - x), x, above=x))

    def _log_moment(self, k: Floats, t: Floats) -> Floats:
        from scipy.special import hyp1f1

        x = self._sighting.hazard * t
        # Beyond x = 1e4 the asymptotic series has converged, and SciPy's own sum is slow.
        far = sum(np.prod([-(k - i) / x for i in range(n)], axis=0) for n in range(8)) * (k + 1) / x
        return (
            (k + 1) * np.log(t) - np.log(k + 1) + np.log(np.where(x < 1e4, hyp1f1(1, k + 2, -np.minimum(x, 1e4)), far))
        )

    def _log_lst(self, s: float) -> Floats:
        hazard = self._sighting.hazard
        return self._sighting.log_expect(lambda _, t: _log_exposure(abs(hazard - s), t), 0, -min(s, hazard))


class _Total(_Seen):
    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return self._service.support()

    def _weight(self, _: Floats, t: Floats) -> Floats:
        return _log_exposure(self._sighting.hazard, t)

    def _logsf(self, x: Floats) -> Floats:
        return self._sighting.log_expect(self._weight, x, above=x)

    def _cdf(self, x: Floats) -> Floats:
        return np.exp(self._sighting.log_expect(self._weight, x, up_to=x))

    def _pdf(self, x: Floats) -> Floats:
        return np.where(x > 0, np.exp(self._sighting.log_joint_pdf(0, x) + self._weight(x, x)), 0)

    @cached_property
    def _texture(self) -> Texture:
        return self._service._texture

    def _atom_near(self, x: Floats) -> Floats:
        return self._service._pieces.nearest_atom(x)

    @cached_property
    def _table(self) -> Pieces:
        pieces = self._service._pieces
        if pieces.densities:
            return super()._table
        with np.errstate(all="ignore"):
            logs = (
                self._weight(pieces.values, pieces.values) + self._sighting.bias * pieces.values + np.log(pieces.masses)
            )
            return Pieces.of_atoms(pieces.values, np.exp(logs - self._sighting.log_norm))

    def _log_moment(self, k: Floats, t: Floats) -> Floats:
        return k * np.log(t) + self._weight(k, t)

    def _log_lst(self, s: float) -> Floats:
        return self._sighting.log_expect(self._weight, 0, -s)


class InService(Derived):
    """The service found in progress at a random time when the server is busy.

    Attributes
    ----------
    age, remaining, total
        The distributions of the time since the current attempt began, of the time that it still needs if
        nothing interrupts it, and of their sum. Under resume the age counts all service received so far.
    """

    def __init__(self, origin: Origin, rule: Rule) -> None:
        self._origin, self._sighting = origin, _Sighting(rule)
        self.age: Result = _Age(Origin(origin.model, "in_service.age"), self._sighting)
        self.remaining: Result = _Remaining(Origin(origin.model, "in_service.remaining"), self._sighting)
        self.total: Result = _Total(Origin(origin.model, "in_service.total"), self._sighting)

    def joint_sf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """P(age > x, remaining > y)."""

        def tail(x: Floats, y: Floats) -> Floats:
            logs = self._sighting.log_joint_sf(np.maximum(x, 0), np.maximum(y, 0))
            return np.where(np.maximum(x, y) < np.inf, np.exp(np.minimum(logs, 0)), 0)

        return _pairwise(x, y, tail)

    def joint_pdf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """The joint density of the age at x and the remainder at y. Atoms of the service are left out."""

        def density(x: Floats, y: Floats) -> Floats:
            inside = (x >= 0) & (y >= 0) & (x + y < np.inf)
            return np.where(inside, np.exp(self._sighting.log_joint_pdf(x, np.where(inside, x + y, 0))), 0)

        return _pairwise(x, y, density)


def _pairwise(x: ArrayLike, y: ArrayLike, function: Integrand) -> Any:
    first, second = np.broadcast_arrays(_checks.floats("x", x), elementwise("y", y, lambda y: y))
    return elementwise("x", first, lambda x: function(x, second.ravel()))
