"""Names that a release had elsewhere. Pickles hold module paths, so each stays importable from its old module."""

import importlib
import sys
from types import ModuleType

# For each old module, its names and where each is now.
_MOVED = {
    "distributions.origin": {"_follow": "results.provenance._follow"},
    "laws.discrete": {"Deterministic": "laws.Deterministic", "Empirical": "laws.Empirical"},
    "laws.foreign_continuous": {"ForeignContinuous": "laws.scipy.continuous.ScipyContinuous"},
    "laws.foreign_discrete": {"ForeignDiscrete": "laws.scipy.discrete.ScipyDiscrete"},
    "laws.mixture": {"Hyperexponential": "laws.Hyperexponential"},
    "simulation": {
        "Records": "lifo.Records",
        "SamplePath": "lifo.SamplePath",
        "SimulatedService": "lifo.measures.SimulatedService",
        "replay": "lifo.replay",
    },
    "simulation.intervals": {"Groups": "simulation.intervals.RegenerativeEstimator"},
    "simulation.records": {"Records": "lifo.Records", "SamplePath": "lifo.SamplePath", "replay": "lifo.replay"},
    "simulation.tallied": {"SimulatedService": "lifo.measures.SimulatedService"},
}


def restore() -> None:
    """Put each name into its old module, which is made empty if it is gone."""
    for old, names in _MOVED.items():
        module = sys.modules.setdefault(f"lifoq.{old}", ModuleType(f"lifoq.{old}"))
        for name, new in names.items():
            home, _, attribute = new.rpartition(".")
            setattr(module, name, getattr(importlib.import_module(f"lifoq.{home}"), attribute))
