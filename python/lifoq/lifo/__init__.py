"""The queue in which the newest arrival preempts."""

from lifoq.lifo.model import PreemptiveLIFO
from lifoq.lifo.records import Records, SamplePath
from lifoq.lifo.replaying import replay

__all__ = ["PreemptiveLIFO", "Records", "SamplePath", "replay"]
