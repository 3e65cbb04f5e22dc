"""Relative priority between classes of customers, without preemption."""

from lifoq.priority.region import AchievableRegion
from lifoq.priority.relative import RelativePriority

__all__ = ["AchievableRegion", "RelativePriority"]
