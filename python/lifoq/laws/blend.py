"""What any weighted sum of laws takes from its components."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq.laws.law import Law, Tail
from lifoq.laws.pieces import Pieces, log_sum
from lifoq.laws.texture import EDGED, SCATTERED, Texture, atom_texture, lattice_span


class Blend(Law):
    """A law that is one of its components, chosen at random."""

    @abstractmethod
    def _components(self) -> tuple[Sequence[float], Sequence[Law]]: ...

    @cached_property
    def _parts(self) -> list[tuple[float, Law]]:
        weights, laws = self._components()
        return [(weight / math.fsum(weights), law) for weight, law in zip(weights, laws, strict=True) if weight > 0]

    def _average(self, function: Callable[[Law], Any]) -> Any:
        return sum(weight * function(law) for weight, law in self._parts)

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        lows, highs = zip(*(law.support() for _, law in self._parts), strict=True)
        return min(lows), max(highs)

    def _sf(self, x: Floats) -> Floats:
        return self._average(lambda law: law.sf(x))

    def _logsf(self, x: Floats) -> Floats:
        return log_sum(np.stack([math.log(weight) + law.logsf(x) for weight, law in self._parts], axis=-1))

    def _cdf(self, x: Floats) -> Floats:
        return self._average(lambda law: law.cdf(x))

    def _pdf(self, x: Floats) -> Floats:
        return self._average(lambda law: law.pdf(x))

    def _error(self, x: Floats) -> Floats:
        return self._average(lambda law: law.error(x))

    def _moment(self, order: int) -> float:
        return self._average(lambda law: law._moment(order))

    def _var(self) -> float:
        mean = self.mean()
        return self._average(lambda law: law.var() + np.square(law.mean() - mean)) if mean < math.inf else mean

    @property
    def _tail(self) -> Tail:
        return min(law._tail for _, law in self._parts)

    def _has_moment(self, order: float, tilt: float = 0.0) -> bool:
        return all(law._has_moment(order, tilt) for _, law in self._parts)

    @cached_property
    def _scale(self) -> float:
        timed = [(weight, law) for weight, law in self._parts if law.support()[1] > 0]
        return max(timed, key=lambda part: part[0])[1]._scale if timed else 1.0

    @property
    def _exactly_integrable(self) -> bool:
        return all(law._exactly_integrable for _, law in self._parts)

    @cached_property
    def _pieces(self) -> Pieces:
        return Pieces.mixed((weight, law._pieces) for weight, law in self._parts)

    @cached_property
    def _core(self) -> core.Law:
        return core.Law.mixture([law._core for _, law in self._parts], [weight for weight, _ in self._parts])

    @cached_property
    def _transform(self) -> core.Transform:
        return core.Transform.mixture([(weight, law._transform) for weight, law in self._parts])

    @cached_property
    def _texture(self) -> Texture:
        textures = [law._texture for _, law in self._parts]
        periods = [period for texture in textures for period in texture.periods]
        promise, pace = max(texture.promise for texture in textures), max(texture.pace for texture in textures)
        if all(texture.span is None and texture.promise < SCATTERED for texture in textures):
            return Texture(promise, tuple(periods), None, pace)
        spans = [texture.span or 0 for texture in textures]
        periods += [span for span in spans if span]
        if not self._exactly_integrable:
            return Texture(SCATTERED, tuple(periods), lattice_span(np.array(spans)), pace)
        pieces = self._pieces
        weight, atoms = pieces.atoms[0]
        together = atom_texture(pieces.values, pieces.masses / weight, pieces.span, atoms.transform())
        # The lattice serves best if it also holds the edges of the densities.
        edges = [edge for _, law in self._parts for edge in law.support() if edge < math.inf]
        span = lattice_span(np.append(pieces.values, edges)) if pieces.span else None
        span = span if span and pieces.span and span > 1e-3 * pieces.span else pieces.span
        promise = EDGED if together.promise == EDGED and not pace else SCATTERED
        return Texture(promise, (*periods, *together.periods), span, pace)
