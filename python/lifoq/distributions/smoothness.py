"""How smooth a law is, which decides how its results are inverted and how accurate they can be.

A lattice is found by rational approximation, and near-periodicity from the peaks of the characteristic function.
"""

import math
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lifoq import _core
from lifoq._checks import Floats

_MAX_STEPS = 2**23
# A peak of Re E exp(-iωX) lower than this causes no oscillation that the inversion could miss.
_MIN_PEAK = 0.1


class Regularity(float, Enum):
    """The kinds of law. The value is the absolute error allowed in a tail that is found by inversion."""

    SMOOTH = 1e-9
    # A density with jumps, kinks or poles, or a few atoms on a lattice.
    PIECEWISE_SMOOTH = 1e-6
    # Any other atoms.
    IRREGULAR = 1e-5


_TAIL_TOLERANCES = {Regularity.SMOOTH: 1e-5, Regularity.PIECEWISE_SMOOTH: 1e-3, Regularity.IRREGULAR: 1e-2}


class Smoothness(NamedTuple):
    """What inversion needs to know about the service law behind a transform."""

    regularity: Regularity
    # Periods with which sums of this law may oscillate.
    periods: tuple[float, ...] = ()
    # The step of a lattice that holds all the atoms, if there are any above 0.
    span: float | None = None
    # The fastest rate at which the continuous part changes; 0 without one.
    max_rate: float = 0.0
    # The error allowed in a tail, if it is more than the regularity's.
    min_tolerance: float = 0.0

    @property
    def tolerance(self) -> float:
        return max(self.regularity.value, self.min_tolerance)

    @property
    def tail_tolerance(self) -> float:
        """The relative error allowed in an exponential tail."""
        return _TAIL_TOLERANCES[self.regularity]

    @property
    def atomic(self) -> bool:
        return self.max_rate == 0


def lattice_span(values: Floats) -> float | None:
    """The greatest step of which every value is a multiple, to within rounding."""
    if not values.size or values.max() == 0:
        return None
    top, steps = float(values.max()), 1
    while steps <= _MAX_STEPS:
        multiples = values / top * steps
        off_lattice = values[np.abs(multiples - np.rint(multiples)) > 4 * np.finfo(float).eps * multiples]
        if not off_lattice.size:
            return top / steps
        finer = math.lcm(steps, Fraction(off_lattice[0] / top).limit_denominator(_MAX_STEPS).denominator)
        if finer == steps:
            break
        steps = finer
    return None


def atom_smoothness(values: Floats, masses: Floats, span: float | None, transform: _core.Transform) -> Smoothness:
    """The smoothness of atoms whose masses sum to 1."""
    if values[-1] == 0:
        return Smoothness(Regularity.SMOOTH)
    few = span is not None and values.size < 100 and values[-1] <= 1e4 * span
    # One FFT of the binned atoms shows where to look. Far outliers would only coarsen the bins.
    shares = np.cumsum(masses * (values > 0))
    median, top = values[np.searchsorted(shares, shares[-1] * np.array([0.5, 0.99]))]
    width = max(min(top, 64 * median) / 2**15, (span or 0) * (1 - 1e-15))
    count = 2 ** math.ceil(math.log2(8 * (min(top, 64 * median) / width + 1)))
    bins = np.rint(values / width)
    kept = bins < count
    heights = np.fft.rfft(np.bincount(bins[kept].astype(int), masses[kept], count)).real
    return Smoothness(
        Regularity.PIECEWISE_SMOOTH if few else Regularity.IRREGULAR,
        _periods(heights, 2 * np.pi / (count * width), transform),
        span,
    )


def density_periods(transform: _core.Transform, length: float) -> tuple[float, ...]:
    """The periods of a density that lies mostly within ``length`` of 0."""
    step = 0.25 * np.pi / length
    return _periods(transform.values(1j * step * np.arange(256)).real, step, transform)


def _periods(heights: Floats, step: float, transform: _core.Transform) -> tuple[float, ...]:
    """The highest peak of each octave among evenly spaced heights of the spectrum, made exact."""
    inner = heights[1:-1]
    peaks = 1 + np.flatnonzero((inner > _MIN_PEAK) & (inner > heights[:-2]) & (inner >= heights[2:]))
    peaks = peaks[np.argsort(-heights[peaks], kind="stable")]
    peaks = peaks[np.unique(np.log2(peaks).astype(int), return_index=True)[1]]
    frequencies = step * peaks
    for spacing in step * np.array([0.5, 0.1, 0.01]) if frequencies.size else ():
        left, centre, right = (transform.values(1j * (frequencies + k * spacing)).real for k in (-1, 0, 1))
        curvature = np.minimum(left - 2 * centre + right, -1e-300)
        frequencies = frequencies + np.clip(0.5 * (left - right) / curvature, -2, 2) * spacing
    # Harmonics of a kept peak are dropped: the inversion's own error estimate sees them.
    kept: list[tuple[float, float]] = []
    for frequency, height in zip(frequencies.tolist(), transform.values(1j * frequencies).real, strict=True):
        if not any(
            abs(math.remainder(frequency, lower)) < 0.05 * step and height < 1.02 * lower_height
            for lower, lower_height in kept
        ):
            kept.append((max(frequency, step), height))
    return tuple(2 * math.pi / frequency for frequency, _ in kept)
