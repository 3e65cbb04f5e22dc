"""The queue in which the newest arrival preempts."""

from lifoq.lifo.model import PreemptiveLIFO

__all__ = ["PreemptiveLIFO"]
