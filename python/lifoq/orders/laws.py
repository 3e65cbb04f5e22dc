"""Deciding whether one law is smaller than another."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifoq import _checks
from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning
from lifoq.laws import Law, as_law
from lifoq.laws.discrete import Atomic

# Logarithms this close count as equal.
_TIE = 1e-9
_LEVELS = np.array([1e-6, 1e-3, 0.03, 0.15, 0.35, 0.5])

# The logarithm of a quantity that the order bounds, at each point.
Curve = Callable[[Law, Floats], Floats]


@dataclass(frozen=True)
class Ordering:
    """Whether an order holds. It is truthy if it does.

    Attributes
    ----------
    holds : bool
    order : str
    fails_at : float or None
        A point at which the order's inequality fails: a time, or for ``"lt"`` an s.
    on_grid : bool
        Whether the verdict rests on a numerical grid, between whose points a failure could hide.
    """

    holds: bool
    order: str
    fails_at: float | None
    on_grid: bool

    def __bool__(self) -> bool:
        return self.holds


def stochastically_smaller(a: Any, b: Any, order: str = "st") -> Ordering:
    """Whether the law ``a`` is smaller than ``b``, or equal to it, in a stochastic order.

    Parameters
    ----------
    a, b
        Laws, or anything that `as_law` takes.
    order : {"st", "cx", "icv", "lt"}
        For every t or s: ``"st"`` (usual) P(a > t) <= P(b > t); ``"cx"`` (convex) equal means and
        E (a - t)⁺ <= E (b - t)⁺; ``"icv"`` (increasing concave) E min(a, t) <= E min(b, t);
        ``"lt"`` (Laplace transform) E exp(-s a) >= E exp(-s b).

    Returns
    -------
    Ordering
        Truthy or falsy, with ``fails_at`` and ``on_grid``.
    """
    order = _checks.one_of("order", order, ("st", "cx", "icv", "lt"))
    a, b = as_law(a), as_law(b)
    if order == "cx" and a.mean() == b.mean() == math.inf:
        raise ValueError("both laws have an infinite mean, which the convex order does not compare; try 'icv'")
    # Between the atoms of two finite laws, every curve but the transform is straight.
    finite = isinstance(a, Atomic) and isinstance(b, Atomic)
    if a == b or (finite and order == "lt" and stochastically_smaller(a, b, "icv")):
        return Ordering(True, order, None, False)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # Results are compared only to within their errors, so these need no warning.
        warnings.simplefilter("ignore", AccuracyWarning)
        point = next(_failures(a, b, order, finite), None)
    return Ordering(point is None, order, point, point is None and not (finite and order != "lt"))


def _failures(a: Law, b: Law, order: str, finite: bool) -> Iterator[float]:
    """Points at which the order fails. Each inequality is tried in two forms, one sharp in each tail."""
    points = _frequencies(a, b) if order == "lt" else _times(a, b, finite)
    rising, falling = _CURVES[order]
    exact = a._exactly_integrable and b._exactly_integrable
    for lesser, greater, curve in ((a, b, rising), (*((a, b) if order == "cx" else (b, a)), falling)):
        low, high = curve(lesser, points), curve(greater, points)
        excess = np.exp(low) - np.exp(high)
        if exact:
            failed = (low > high + _TIE * (1 + 1e-3 * np.abs(low))) & (low > -1e5)
        else:
            failed = excess > 1e-5 * (max(a._scale, b._scale) if order in ("cx", "icv") else 1)
        if failed.any():
            yield float(points[failed][np.nan_to_num(excess[failed]).argmax()])
    if order == "cx" and not math.isclose(a.mean(), b.mean(), rel_tol=_TIE):
        yield 0.0


def _times(a: Law, b: Law, finite: bool) -> Floats:
    atoms = np.concatenate([a._pieces.values, b._pieces.values, [0]])
    if finite:
        return np.unique(atoms)
    marks = np.unique([[*law.ppf(_LEVELS), *law.isf(_LEVELS), *law.support()] for law in (a, b)])
    marks = marks[(marks > 0) & (marks < np.inf)]
    octaves = np.exp2(np.arange(1, 80 if a._exactly_integrable and b._exactly_integrable else 4) / 2)
    body = np.geomspace(marks[:-1], marks[1:], 16).ravel()
    return np.unique(np.concatenate([atoms, atoms * (1 - 1e-9), marks, body, marks[0] / octaves, marks[-1] * octaves]))


def _frequencies(a: Law, b: Law) -> Floats:
    return np.geomspace(1e-9 / max(a._scale, b._scale), 1e9 / min(a._scale, b._scale), 600)


def _shortfall(law: Law, t: Floats) -> Floats:
    """log E (t - X)⁺."""
    if isinstance(law, Atomic):
        values, below = law._pieces.values, law._sums[0]
        areas = np.append(0, np.cumsum(below[:-1] * np.diff(values)))
        return np.log(np.interp(t, values, areas) + np.maximum(t - values[-1], 0))
    return law._pieces.log_expect(lambda t, x: np.log(np.maximum(t - x, 0)), t, up_to=t)


def _excess(law: Law, t: Floats) -> Floats:
    """log E (X - t)⁺."""
    if isinstance(law, Atomic):
        values, above = law._pieces.values, law._sums[1]
        areas = np.append(np.cumsum((above[:-1] * np.diff(values))[::-1])[::-1], 0)
        return np.log(np.interp(t, values, areas) + np.maximum(values[0] - t, 0))
    if law.mean() == math.inf:
        return np.full(t.size, np.inf)
    return law._pieces.log_expect(lambda t, x: np.log(np.maximum(x - t, 0)), t, above=t)


def _capped(law: Law, t: Floats) -> Floats:
    """log E min(X, t)."""
    if isinstance(law, Atomic):
        values, above = law._pieces.values, law._sums[1]
        areas = values[0] + np.append(0, np.cumsum(above[:-1] * np.diff(values)))
        return np.log(np.minimum(np.interp(t, values, areas), t))
    return np.logaddexp(law._pieces.log_expect(lambda _, x: np.log(x), t, up_to=t), np.log(t) + law.logsf(t))


def _log_complement(law: Law, s: Floats) -> Floats:
    return np.log([law._transform.complement(point).real for point in s])


def _log_lst(law: Law, s: Floats) -> Floats:
    return np.log(np.maximum(law.lst(s), 1e-280))


# For each order, a curve that is lower for the smaller law, and one that is higher (but lower too under "cx").
_CURVES: dict[str, tuple[Curve, Curve]] = {
    "st": (lambda law, t: law.logsf(t), lambda law, t: np.log(np.maximum(law.cdf(t), 1e-25))),
    "cx": (_excess, _shortfall),
    "icv": (_capped, _shortfall),
    "lt": (_log_complement, _log_lst),
}
