"""Array types, and broadcasting of functions that take flat arrays."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifoq import _checks
from lifoq._checks import Floats

Complexes: TypeAlias = "NDArray[np.complexfloating[Any, Any]]"


def elementwise(name: str, given: ArrayLike, function: Callable[[Floats], Floats]) -> Any:
    """Apply a function of flat arrays to numbers of any shape; a scalar gives a float."""
    array = _checks.floats(name, given)
    if np.isnan(array).any():
        raise ValueError(f"{name} is {'nan' if array.ndim == 0 else 'partly nan'}; give numbers")
    with np.errstate(all="ignore"):
        # Adding 0 turns -0.0 into 0.0.
        values = function(array.ravel() + 0.0).reshape(array.shape)
    return values if values.ndim else float(values)


def transform_at(name: str, given: ArrayLike, function: Callable[[Complexes], Complexes]) -> Any:
    """The same for a transform, which takes complex numbers too. The function gives NaN where it diverges."""
    if not np.iscomplexobj(given):
        return elementwise(name, given, lambda s: np.nan_to_num(function(s + 0j).real, nan=np.inf, posinf=np.inf))
    array = np.asarray(given, dtype=complex)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} is {_checks.shown(given)}; give finite numbers")
    with np.errstate(all="ignore"):
        values = function(array.ravel()).reshape(array.shape)
    values[np.isnan(values)] = np.inf
    return values if values.ndim else complex(values)


def once_each(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """A function of whole numbers at the floor of each x, evaluated once for each."""
    distinct, places = np.unique(np.floor(x), return_inverse=True)
    return function(distinct)[places]
