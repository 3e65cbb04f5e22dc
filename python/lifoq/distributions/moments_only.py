"""A result of which only some moments have a formula."""

import math
from collections.abc import Callable
from typing import NoReturn

from lifoq._errors import NoFormulaError
from lifoq.distributions.origin import Derived, Origin
from lifoq.laws.law import Law


class MomentsOnly(Derived, Law):
    """Whatever needs more than the known moments raises `NoFormulaError`."""

    def __init__(self, origin: Origin, circumstance: str, *moments: Callable[[], float], low: float = 0.0) -> None:
        self._origin, self._circumstance, self._moments, self._low = origin, circumstance, moments, low

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        known = "mean and variance have" if len(self._moments) > 1 else "mean has"
        raise NoFormulaError(
            f"{self._circumstance}, only the {known} a formula for {self._origin.path}; simulate() estimates the rest"
        )

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return self._low, math.inf

    def _moment(self, order: int) -> float:
        return self._moments[order - 1]() if order <= len(self._moments) else self._refuse()

    _within = _sf = _pdf = _quantiles = _quantile = _draw = _lst = _has_moment = _refuse
    _pieces = _texture = _tail = property(_refuse)
