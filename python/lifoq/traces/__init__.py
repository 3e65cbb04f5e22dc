"""Logs of jobs, read from files as people and programs save them."""

from lifoq.traces.reader import read_trace
from lifoq.traces.trace import Trace

__all__ = ["Trace", "read_trace"]
