"""The exact results of the preemptive LIFO queue: one solver for each kind of model."""

from typing import Any

from lifoq.lifo.solvers.base import Solver
from lifoq.lifo.solvers.markovian import MarkovianCapacitySolver, MarkovianSolver
from lifoq.lifo.solvers.poisson import FiniteCapacitySolver, PoissonSolver


def solver_for(model: Any) -> Solver:
    if not model._has_phases:
        return PoissonSolver(model) if model.capacity is None else FiniteCapacitySolver(model)
    return MarkovianSolver(model) if model.capacity is None else MarkovianCapacitySolver(model)
