"""Simulation with confidence intervals, and the replay of given arrivals."""

from lifoq.simulation.estimate import Estimate
from lifoq.simulation.model import simulate_many
from lifoq.simulation.records import Records, SamplePath, replay
from lifoq.simulation.run import Run
from lifoq.simulation.tallied import SimulatedCount, SimulatedService, SimulatedTime

__all__ = [
    "Estimate",
    "Records",
    "Run",
    "SamplePath",
    "SimulatedCount",
    "SimulatedService",
    "SimulatedTime",
    "replay",
    "simulate_many",
]
