"""Stochastic orders between laws, and what they imply for the longest queue."""

from lifoq.orders.laws import stochastically_smaller
from lifoq.orders.queues import compare_max_queue

__all__ = ["compare_max_queue", "stochastically_smaller"]
