"""Turning whatever stands for a service law into one."""

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lifoq import _checks
from lifoq.laws.discrete import Discrete, Empirical
from lifoq.laws.exponential import Exponential
from lifoq.laws.foreign import call, describe, is_discrete
from lifoq.laws.foreign_continuous import ForeignContinuous
from lifoq.laws.foreign_discrete import ForeignDiscrete
from lifoq.laws.gamma import Gamma
from lifoq.laws.interface import Distribution
from lifoq.laws.law import Law
from lifoq.laws.lognormal import Lognormal
from lifoq.laws.pareto import Pareto
from lifoq.laws.uniform import Uniform
from lifoq.laws.weibull import Weibull

# SciPy's families that are native ones when they are not shifted, as functions of their shapes and scale.
_TWINS: dict[str, Callable[..., Law]] = {
    "expon": lambda scale: Exponential(mean=scale),
    "gamma": Gamma,
    "erlang": Gamma,
    "chi2": lambda df, scale: Gamma(df / 2, 2 * scale),
    "lognorm": lambda s, scale: Lognormal(math.log(scale), s),
    "pareto": Pareto,
    "rayleigh": lambda scale: Weibull(2, math.sqrt(2) * scale),
    "weibull_min": Weibull,
}


def as_law(distribution: Any, *, decay_rate: float | None = None) -> Law:
    """Turn a distribution or a sample into a service law. Every model does this to what it is given.

    Parameters
    ----------
    distribution
        A law or result of this package, a frozen ``scipy.stats`` distribution, one of SciPy's newer random
        variables, or a sequence of observed durations. A SciPy family with a native twin becomes that twin.
    decay_rate : float, optional
        For a SciPy distribution, the least upper bound of the r for which E exp(rS) is finite: 0 for a heavy
        tail, and ``inf`` for one lighter than any exponential. Stability under restart rests on it. By default
        it is read from the log density far out, with an `AccuracyWarning` if that does not settle.
    """
    if decay_rate is not None and decay_rate != math.inf:
        decay_rate = _checks.non_negative("decay_rate", decay_rate)
    if isinstance(distribution, Distribution) and not isinstance(distribution, Law):
        raise TypeError(f"{distribution!r} is a count, not a time; to use it as one, give Discrete(n, count.pmf(n))")
    if not isinstance(distribution, Law) and hasattr(distribution, "support"):
        return _from_scipy(distribution, decay_rate)
    if decay_rate is not None:
        raise ValueError(f"decay_rate is {decay_rate}, but only a SciPy distribution takes one; leave it out")
    if isinstance(distribution, Law):
        return distribution
    if isinstance(distribution, numbers.Number):
        number = _checks.shown(distribution)
        raise TypeError(
            f"the service law is the bare number {number}, which could be a rate or a time; "
            f"give Exponential(mean={number}), Exponential(rate={number}) or Deterministic({number})"
        )
    if hasattr(distribution, "__len__") and not isinstance(distribution, str | bytes | Mapping):
        return Empirical(distribution)
    raise TypeError(
        f"the service law is {_checks.shown(distribution)}; give a law such as Exponential(mean=1), "
        "a SciPy distribution, or an array of observed durations"
    )


def as_service(service: Any) -> Law:
    """`as_law`, for a queue that must have some work to do."""
    law = as_law(service)
    if law.support()[1] == 0:
        raise ValueError(f"service is {law!r}, which is always 0; give a law with some mass above 0")
    return law


def _from_scipy(distribution: Any, decay_rate: float | None) -> Law:
    if isinstance(distribution, type) or getattr(distribution, "numargs", False):
        name = getattr(distribution, "name", None) or distribution.__name__
        raise TypeError(f"the service law is the family {name}; call it with its parameters first")
    support = call(distribution, "support")
    if support.shape != (2,) or np.isnan(support).any():
        raise ValueError(f"{describe(distribution)} is not one valid distribution; give each parameter one legal value")
    if support[0] < 0:
        raise ValueError(
            f"{describe(distribution)} takes values from {support[0]:g}, and a time cannot be negative; "
            "shift it, or truncate it at 0"
        )
    family = getattr(distribution, "dist", distribution)
    if hasattr(family, "xk"):
        return Discrete(family.xk + (support[0] - family.xk[0]), family.pk)
    twin = _twin(distribution, support) if decay_rate is None else None
    return twin or (ForeignDiscrete if is_discrete(distribution) else ForeignContinuous)(distribution, decay_rate)


def _twin(distribution: Any, support: _checks.Floats) -> Law | None:
    family = getattr(distribution, "dist", distribution)
    if not type(family).__module__.startswith("scipy."):
        return None
    name = getattr(family, "name", type(family).__name__.lower())
    if name == "uniform":
        return Uniform(*support)
    if name not in _TWINS or not hasattr(distribution, "dist"):
        return None
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1, **dict(zip(names, distribution.args, strict=False)), **distribution.kwds}
    return _TWINS[name](*(given[key] for key in names if key != "loc")) if given["loc"] == 0 else None
