"""The M/G/1 queue under other orders of service, and the variance of waiting."""

from lifoq.mg1.model import MG1
from lifoq.mg1.variance import least_waiting_variance, waiting_variance_range

__all__ = ["MG1", "least_waiting_variance", "waiting_variance_range"]
