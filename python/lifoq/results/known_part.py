"""The sharpest part of a law, where it is known in closed form and so need not be inverted."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq.distributions.decomposition import Decomposition
from lifoq.distributions.law import Law


def _no_density(x: Floats) -> Floats:
    return np.full(x.size, -np.inf)


class KnownPart(NamedTuple):
    """A measure of mass under 1. Only the complement of its transform is used."""

    transform: core.Transform
    logsf: Callable[[Floats], Floats]
    logpdf: Callable[[Floats], Floats] = _no_density
    nearest_atom: Callable[[Floats], Floats] = lambda x: x


def known_measure(parts: Decomposition, logpdf: Callable[[Floats], Floats] = _no_density) -> KnownPart:
    """Atoms and tabulated densities, whose weights are their masses."""
    return KnownPart(core.Transform.mixture(parts.transforms()), parts.log_damped_tail(0.0), logpdf, parts.nearest_atom)


def uninterrupted(service: Law, weight: float, rate: float) -> KnownPart:
    """``weight`` times exp(-rate t) P(S in dt): single services that nothing interrupted."""
    tail = service._decomposition.log_damped_tail(rate)
    return KnownPart(
        core.Transform.mixture([(weight, service._transform.uninterrupted(rate))]),
        lambda x: math.log(weight) + tail(x),
        lambda x: math.log(weight) - rate * x + service.logpdf(x),
    )
