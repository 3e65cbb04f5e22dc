"""Arrival processes, and the sizes of their batches."""

from lifoq.arrivals.markovian import MarkovianArrivals

__all__ = ["MarkovianArrivals"]
