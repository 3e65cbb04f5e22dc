"""The asymptote of a heavy tail."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifoq._checks import Floats
from lifoq.distributions.law import Law


class Asymptote(NamedTuple):
    """The logarithms of functions whose ratios to a tail and to its density tend to 1."""

    logsf: Callable[[Floats], Floats]
    logpdf: Callable[[Floats], Floats]

    def scaled(self, multiple: float, factor: float = 1.0) -> "Asymptote":
        """``multiple`` times this tail at ``factor`` x."""
        return Asymptote(
            lambda x: math.log(multiple) + self.logsf(factor * x),
            lambda x: math.log(multiple * factor) + self.logpdf(factor * x),
        )


def subexponential(service: Law) -> Asymptote | None:
    """A law's own tail, if that is known to be heavier than exp(-√x)."""
    if service._tail.rate > 0 or not service._exactly_integrable:
        return None
    near, far = service.logsf(service._scale * np.array([1e10, 1e12]))
    heavy = service._tail.tail_index < math.inf or far / near < 100**0.49
    return Asymptote(service.logsf, service.logpdf) if heavy else None
