"""Confidence intervals by the regenerative method of Crane and Iglehart, with the cycles gathered into groups.

Customers of one regeneration cycle depend on each other; those of different groups do not. Every estimate is a ratio
of two sums over the groups, and its error is read from how much the groups disagree.
"""

import math

import numpy as np

from lifoq import _core
from lifoq._checks import Floats
from lifoq.simulation.estimate import Estimate

# The relative rounding error allowed for in a time, so that an interval about a constant holds it.
ROUNDING = _core.TIME_ROUNDING


class RegenerativeEstimator:
    """The number of observations in each group. Sums passed to the methods have the group on their last axis."""

    def __init__(self, sizes: Floats, cycles: float, confidence: float) -> None:
        from scipy.special import stdtrit

        self.sizes, self.size, self.confidence = sizes, float(sizes.sum()), confidence
        # RegenerativeEstimator of unequal size tell less than as many equal ones.
        effective = self.size**2 / float(np.square(sizes).sum())
        self._enough = effective > 1.5
        self.t = float(stdtrit(effective - 1, (1 + confidence) / 2)) if self._enough else 1.0
        self._correction = effective / (effective - 1) if self._enough else 1.0
        self._independent = min(self.size, cycles)

    def ratio(self, sums: Floats) -> tuple[Floats, Floats]:
        """The sum for each observation, and its standard error."""
        value = sums.sum(axis=-1) / self.size
        if not self._enough:
            return value, np.full_like(value, math.inf)
        residuals = sums - value[..., None] * self.sizes
        return value, np.hypot.reduce(residuals, axis=-1) * math.sqrt(self._correction) / self.size

    def mean(self, sums: Floats) -> Estimate:
        """The mean of observations that are never negative, with Student's interval."""
        if not np.isfinite(sums).all():
            return Estimate(math.inf, 0.0, math.inf, math.inf, self.confidence)
        value, stderr = self.ratio(sums)
        half_width = self.t * stderr + ROUNDING * value
        return Estimate(value, np.maximum(value - half_width, 0), value + half_width, stderr, self.confidence)

    def share(self, counts: Floats) -> Estimate:
        """The share of observations that were counted.

        The interval is Wilson's, for as many independent observations as would give the same standard error. For an
        event never seen there is no standard error, and each cycle stands for one observation.
        """
        value, stderr = self.ratio(counts)
        value = np.clip(value, 0, 1)
        if not self._enough:
            return Estimate(value, np.zeros_like(value), np.ones_like(value), stderr, self.confidence)
        binomial = value * (1 - value)
        with np.errstate(divide="ignore", invalid="ignore"):
            trials = np.where(binomial > 0, np.minimum(binomial / stderr**2, self.size), self._independent)
        unseen = self._wilson(np.zeros(()), self._independent)
        low, high = (
            1 - np.maximum(self._wilson(1 - value, trials), unseen),
            np.maximum(self._wilson(value, trials), unseen),
        )
        return Estimate(value, low, high, stderr, self.confidence)

    def _wilson(self, share: Floats, trials: Floats | float) -> Floats:
        """The upper end of Wilson's interval, with the correction for continuity."""
        share, pull = np.minimum(share + 0.5 / trials, 1), self.t**2 / (2 * trials)
        upper = (share + pull + np.sqrt(pull * (2 * share * (1 - share) + pull))) / (1 + 2 * pull)
        return np.where(share < 1, np.minimum(upper, 1), 1.0)
