"""Simulation with confidence intervals."""

from lifoq.simulation.estimate import Estimate
from lifoq.simulation.model import simulate_many
from lifoq.simulation.run import Run
from lifoq.simulation.tallied import SimulatedCount, SimulatedTime

__all__ = [
    "Estimate",
    "Run",
    "SimulatedCount",
    "SimulatedTime",
    "simulate_many",
]
