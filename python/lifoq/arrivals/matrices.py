"""Checks on the matrices of a Markovian arrival process. Each error names the entry."""

from typing import Any

import numpy as np

from lifoq import _checks
from lifoq._checks import Floats
from lifoq._core import MAX_PHASES
from lifoq._numerics.tolerances import TIE


def square(name: str, given: Any, *, diagonal: bool) -> Floats:
    """A copy of a square matrix of rates. Its diagonal is one too if ``diagonal``, and may else be negative."""
    try:
        matrix = _checks.floats(name, given) + 0.0
    except TypeError:
        raise TypeError(f"{name} is {_checks.shown(given)}; give rows of numbers, all of one length") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"{name} has shape {matrix.shape}; give a square matrix, with a row for each phase")
    if len(matrix) > MAX_PHASES:
        raise ValueError(f"{name} has {len(matrix)} phases; give at most {MAX_PHASES}")
    for i, j in np.argwhere(~np.isfinite(matrix)):
        raise ValueError(f"{name}[{i}][{j}] is {matrix[i, j]}; give a finite rate")
    for i, j in np.argwhere((matrix < 0) & (diagonal | ~np.eye(len(matrix), dtype=bool))):
        where = "" if diagonal else " off the diagonal"
        raise ValueError(f"{name}[{i}][{j}] is {matrix[i, j]:g}; a rate{where} must be 0 or more")
    return np.ascontiguousarray(matrix)


def require_generator(name: str, matrix: Floats, sum_name: str, added: Floats | float = 0.0) -> None:
    """That ``matrix + added`` generates an irreducible chain."""
    moves, diagonal = matrix - np.diag(np.diag(matrix)) + added, np.diag(matrix)
    exits = moves.sum(axis=1)
    for i in np.flatnonzero(~(np.abs(exits + diagonal) <= TIE * exits)):
        raise ValueError(
            f"row {i} of {sum_name} sums to {exits[i] + diagonal[i]:.6g}, and must sum to 0; "
            f"{name}[{i}][{i}] is {diagonal[i]:.12g}, so make it {0 - exits[i]:.12g}"
        )
    reached = np.linalg.matrix_power((moves > 0) + np.eye(len(moves)), len(moves)) > 0
    for i, j in np.argwhere(~reached):
        raise ValueError(
            f"{sum_name} is reducible: phase {j} is never reached from phase {i}; "
            f"give {name}[{i}][{j}] a rate above 0, or leave out the phases that do not recur"
        )
