"""SciPy's distributions as laws."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lifoq import _checks
from lifoq.distributions.law import Law
from lifoq.laws.discrete import Discrete
from lifoq.laws.exponential import Exponential
from lifoq.laws.gamma import Gamma
from lifoq.laws.lognormal import Lognormal
from lifoq.laws.pareto import Pareto
from lifoq.laws.scipy.adapter import describe, frozen_arguments, is_discrete, support_of
from lifoq.laws.scipy.continuous import ScipyContinuous
from lifoq.laws.scipy.discrete import ScipyDiscrete
from lifoq.laws.uniform import Uniform
from lifoq.laws.weibull import Weibull

# SciPy's families that are native ones when they are not shifted, as functions of their shapes and scale.
_NATIVE_EQUIVALENTS: dict[str, Callable[..., Law]] = {
    "expon": lambda scale: Exponential(mean=scale),
    "gamma": Gamma,
    "erlang": Gamma,
    "chi2": lambda df, scale: Gamma(df / 2, 2 * scale),
    "lognorm": lambda s, scale: Lognormal(math.log(scale), s),
    "pareto": Pareto,
    "rayleigh": lambda scale: Weibull(2, math.sqrt(2) * scale),
    "weibull_min": Weibull,
}


def from_scipy(distribution: Any, decay_rate: float | None) -> Law:
    """The native equivalent of a SciPy distribution, or else an adapter for it."""
    if isinstance(distribution, type) or getattr(distribution, "numargs", False):
        name = getattr(distribution, "name", None) or distribution.__name__
        raise TypeError(f"the service law is the family {name}; call it with its parameters first")
    support = support_of(distribution)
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
    native = _native_equivalent(distribution, support) if decay_rate is None else None
    return native or (ScipyDiscrete if is_discrete(distribution) else ScipyContinuous)(distribution, decay_rate)


def _native_equivalent(distribution: Any, support: _checks.Floats) -> Law | None:
    family = getattr(distribution, "dist", distribution)
    if not type(family).__module__.startswith("scipy."):
        return None
    name = getattr(family, "name", type(family).__name__.lower())
    if name == "uniform":
        return Uniform(*support)
    if name not in _NATIVE_EQUIVALENTS or not hasattr(distribution, "dist"):
        return None
    given = {"loc": 0, "scale": 1, **frozen_arguments(distribution)}
    names = [*(family.shapes or "").replace(",", " ").split(), "scale"]
    return _NATIVE_EQUIVALENTS[name](*(given[key] for key in names)) if given["loc"] == 0 else None
