"""The asymptote of a heavy tail."""

import math
from collections.abc import Callable
from typing import NamedTuple

from lifoq._checks import Floats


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
