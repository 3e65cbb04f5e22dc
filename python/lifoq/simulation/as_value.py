"""Lets an object stand in for the number or array that is its ``value``."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np


def _plain(operand: Any) -> Any:
    return operand.value if isinstance(operand, AsValue) else operand


def _forward(function: Any) -> Callable[..., Any]:
    return lambda self, *operands: function(self.value, *map(_plain, operands))


def _both_ways(function: Callable[..., Any]) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return _forward(function), lambda self, other: function(other, self.value)


class AsValue:
    """Arithmetic, order, rounding, formatting and NumPy see ``value``, and give plain results. Equality does not."""

    value: Any

    # NumPy then leaves operators to this class, ``==`` among them.
    __array_priority__ = 100

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __matmul__, __rmatmul__ = _both_ways(operator.matmul)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)
    __floordiv__, __rfloordiv__ = _both_ways(operator.floordiv)
    __mod__, __rmod__ = _both_ways(operator.mod)
    __divmod__, __rdivmod__ = _both_ways(divmod)
    __pow__, __rpow__ = _both_ways(operator.pow)
    __lt__, __le__, __gt__, __ge__ = map(_forward, (operator.lt, operator.le, operator.gt, operator.ge))
    __neg__, __pos__, __abs__ = map(_forward, (operator.neg, operator.pos, abs))
    __round__, __floor__, __ceil__, __trunc__ = map(_forward, (round, math.floor, math.ceil, math.trunc))
    __bool__, __int__ = map(_forward, (bool, int))

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.value, dtype) if copy else np.asarray(self.value, dtype)

    def __getattr__(self, name: str) -> Any:
        """The attributes of an array, such as ``shape``, ``sum`` and ``tolist``."""
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)
        return getattr(np.asarray(self.value), name)
