"""Service laws, and the interface that they share with results."""

from lifoq.laws.convert import as_law
from lifoq.laws.discrete import Deterministic, Discrete, Empirical
from lifoq.laws.exponential import Exponential
from lifoq.laws.gamma import Gamma
from lifoq.laws.law import Law
from lifoq.laws.lognormal import Lognormal
from lifoq.laws.mixture import Hyperexponential, Mixture
from lifoq.laws.pareto import Pareto
from lifoq.laws.tempered_lomax import TemperedLomax
from lifoq.laws.uniform import Uniform
from lifoq.laws.weibull import Weibull

__all__ = [
    "Deterministic",
    "Discrete",
    "Empirical",
    "Exponential",
    "Gamma",
    "Hyperexponential",
    "Law",
    "Lognormal",
    "Mixture",
    "Pareto",
    "TemperedLomax",
    "Uniform",
    "Weibull",
    "as_law",
]
