"""Exact distributions and fast simulation for the queue in which the newest arrival preempts."""

from lifoq._core import __version__
from lifoq._errors import AccuracyWarning, HeavyTailWarning, NoFormulaError, UnstableQueueError
from lifoq.traces import Trace, read_trace

__all__ = [
    "AccuracyWarning",
    "HeavyTailWarning",
    "NoFormulaError",
    "Trace",
    "UnstableQueueError",
    "__version__",
    "read_trace",
]
