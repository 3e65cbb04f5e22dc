"""Pictures of queues, drawn with Matplotlib. Each function takes ``ax=`` and returns the axes."""

from lifoq.plot.checkpoints import checkpoint_load
from lifoq.plot.paths import sample_path
from lifoq.plot.region import achievable_region
from lifoq.plot.sweeps import rules
from lifoq.plot.tails import distribution, simulated_tail

__all__ = ["achievable_region", "checkpoint_load", "distribution", "rules", "sample_path", "simulated_tail"]
