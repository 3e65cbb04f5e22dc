"""Pictures of queues, drawn with Matplotlib. Each function takes ``ax=`` and returns the axes."""

from lifoq.plot.paths import sample_path
from lifoq.plot.region import achievable_region
from lifoq.plot.sweeps import rules
from lifoq.plot.tails import distribution, simulated_tail

__all__ = ["achievable_region", "distribution", "rules", "sample_path", "simulated_tail"]
