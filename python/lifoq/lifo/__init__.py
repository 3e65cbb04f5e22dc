"""The queue in which the newest arrival preempts."""

from lifoq.lifo.model import PreemptiveLIFO
from lifoq.lifo.records import Records, SamplePath, replay

__all__ = ["PreemptiveLIFO", "Records", "SamplePath", "replay"]
