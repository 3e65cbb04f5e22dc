"""What SciPy's continuous and discrete distributions share when they serve as laws."""

import math
import warnings
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning, warn
from lifoq._frozen import Frozen
from lifoq.distributions.continuous import Continuous
from lifoq.distributions.law import Tail
from lifoq.laws.scipy.tail_fit import TailFit, fit_tail

_NEWER_NAMES = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf"}


def call(distribution: Any, method: str, *arguments: Any) -> Any:
    """Call a method by its name in SciPy's frozen distributions. Extreme arguments make SciPy warn; they are meant."""
    function = getattr(distribution, method, None) or getattr(distribution, _NEWER_NAMES[method])
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        return np.asarray(function(*arguments), dtype=float)


def is_discrete(distribution: Any) -> bool:
    """Whether a SciPy distribution is one of atoms. The newer ones have a ``pmf`` and a ``pdf`` either way."""
    newer = any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    return newer or not hasattr(getattr(distribution, "dist", distribution), "pdf")


def describe(distribution: Any) -> str:
    """A frozen distribution as it would be typed, in place of its address."""
    if not hasattr(distribution, "dist"):
        return repr(distribution)
    arguments = [*map(repr, distribution.args), *(f"{key}={value!r}" for key, value in distribution.kwds.items())]
    built_in = type(distribution.dist).__module__.startswith("scipy.")
    name = f"scipy.stats.{distribution.dist.name}" if built_in else type(distribution.dist).__name__ + "()"
    return f"{name}({', '.join(arguments)})"


@dataclass(frozen=True, eq=False, repr=False)
class Scipy(Frozen):
    """A SciPy distribution, and the rate at which its tail decays if the user has given one."""

    distribution: Any
    decay_rate: float | None

    def _key(self) -> tuple[Any, ...]:
        # SciPy's distributions do not compare, so two are equal if they have the same name and quantiles.
        quantiles = call(self.distribution, "ppf", [1e-6, 0.1, 0.3, 0.5, 0.7, 0.9, 1 - 1e-6])
        family = getattr(self.distribution, "dist", self.distribution)
        return type(family).__name__, quantiles.tobytes(), self.decay_rate

    def __repr__(self) -> str:
        override = "" if self.decay_rate is None else f", decay_rate={self.decay_rate!r}"
        return f"as_law({describe(self.distribution)}{override})"

    def _fit_tail(self, logpdf: Callable[[Floats], Floats]) -> TailFit:
        with np.errstate(all="ignore"):
            far = fit_tail(logpdf, float(call(self.distribution, "ppf", 0.5)) or 1.0, self.decay_rate)
        if not far.converged:
            warn(
                f"the tail of {describe(self.distribution)} does not settle to a rate of decay; {far.tail.rate:g} was "
                "taken, and stability under restart rests on it. Give as_law(distribution, decay_rate=...)",
                AccuracyWarning,
            )
        return far


class WithFittedTail(Continuous):
    """A density that is given up to some point, and continued from there by a fitted tail."""

    _tail_fit: TailFit | None

    @abstractmethod
    def _given(self, t: Floats) -> Floats:
        """The log density, where it can be evaluated."""

    @property
    def _tail(self) -> Tail:
        return self._tail_fit.tail if self._tail_fit else Tail(math.inf)

    def _log_reduced(self, t: Floats) -> Floats:
        near = t <= (self._tail_fit.start if self._tail_fit else math.inf)
        logs = self._tail_fit.logpdf(t) if self._tail_fit else np.empty(t.size)
        if near.any():
            logs[near] = np.fmax(self._given(t[near]), -np.inf)
        return logs

    def _moment(self, order: int) -> float:
        far = self._tail_fit
        if far is None or far.tail.rate > 0 or not order < far.tail.tail_index < math.inf:
            return super()._moment(order)
        # A power tail can hold much of a moment beyond the largest float.
        beyond = np.exp(far.level + (order + 1) * math.log(far.start)) / (far.tail.tail_index - order)
        return self._decomposition.moment(order, up_to=far.start) + beyond / self._table.mass
