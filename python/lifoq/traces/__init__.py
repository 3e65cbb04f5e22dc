"""Logs of jobs, read from files as people and programs save them."""

from lifoq.traces.trace import Trace, read_trace

__all__ = ["Trace", "read_trace"]
