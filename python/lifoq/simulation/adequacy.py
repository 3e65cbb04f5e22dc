"""Whether a run is long enough for an estimate, beyond what the spread between its groups can show.

A run that is too short looks calm: it has missed the long cycles, or the extreme services, on which a mean rests. The
first shows in the effective number of cycles, (ΣN)² / ΣN² for cycles of N customers, which is Kish's effective sample
size. The second is read from the model's laws.
"""

import math
from typing import NamedTuple

from lifoq import _core
from lifoq._checks import Floats
from lifoq._errors import AccuracyWarning, warn
from lifoq.simulation.protocol import SimulationModel

# With fewer effective cycles than this, a mean that rests on long cycles has no upper bound.
MIN_CYCLES = 16.0
# A run under this is short on purpose, as one of a sweep is. Its intervals widen, and it gives no warning.
MIN_CUSTOMERS_TO_WARN = 10_000
# The same for the warning about phases, unless the rarest one takes longer than this to come.
_MIN_CUSTOMERS_FOR_PHASES = 1_000
# The core aims at this many groups of equal size.
_GROUPS = 32


class Adequacy(NamedTuple):
    """What an interval must allow for."""

    # The number of independent chances that an event had to occur.
    trials: float
    # The effective number of cycles, or inf if the estimate does not rest on long ones.
    cycles: float
    # The share of a moment that the run may lack; for a probability, the share of the observations.
    unseen: float
    # That of the moment, or 0 for a probability.
    order: int

    @property
    def too_few_cycles(self) -> bool:
        return self.cycles < MIN_CYCLES * max(self.order, 1) ** 1.5

    @property
    def doubt(self) -> str | None:
        """Why the value itself may be far off, if it may."""
        if self.too_few_cycles:
            return "a few long regeneration cycles make up most of it"
        return "the value rests on services or batches too rare to have turned up" if self.unseen > 0.5 else None

    def check(self, what: str) -> None:
        if doubt := self.doubt:
            warn(
                f"the run is too short for {what}: {doubt}, so it may be far off; simulate many more customers, or use "
                "the exact value",
                AccuracyWarning,
            )


def assess(model: SimulationModel, counts: _core.Counts, label: str, order: int) -> Adequacy:
    """What a run leaves in doubt about a moment of a statistic, or at order 0 about its probabilities."""
    trials, customers = sum(counts.regenerations.tolist()), round(sum(counts.customers.tolist()))
    unseen, cycles = model._unseen_share(label, order, customers), _cycles_by_phases(model, customers)
    if model._rests_on_long_cycles(label, order):
        effective = _effective_cycles(counts)
        trials = min(trials, 2 * effective)
        # A tail probability rests on only some of the extreme services, so it needs more of them than a mean does.
        time = model._unseen_work(customers if order else math.ceil(customers / 3))
        # A queue that has been full can rise no higher in a longer cycle.
        if not (model._loses_customers() and counts.lost.any()):
            cycles = min(cycles, effective, _cycles_by_overshoot(counts.customers, customers))
            # Unseen work brings whole busy periods with it, which fill this share of the time.
            idle = _core.ratio(counts.found_idle, counts.observations)[1]
            time = min((1 / idle - 1) * time / (1 - time), 1) if idle > 0 and time < 1 else time
        unseen = 1 - (1 - unseen) * (1 - time) ** max(order, 1)
    return Adequacy(trials, cycles, unseen, order)


def lack_of_regenerations(model: SimulationModel, tallies: _core.Tallies) -> str | None:
    """For arrivals that have phases, how a run falls short of showing them all, if it does."""
    wait = model._longest_return()
    if not wait or max(wait, tallies.customers) < _MIN_CUSTOMERS_FOR_PHASES:
        return None
    counts = tallies.counts()
    if _cycles_by_phases(model, tallies.customers) < MIN_CYCLES:
        return f"the arrivals reach their rarest phase only about once in {wait:,.0f} customers"
    if min(_effective_cycles(counts), _cycles_by_overshoot(counts.customers, tallies.customers)) < MIN_CYCLES:
        return f"of its {counts.regenerations.sum():,.0f} cycles, a few hold most of the customers"
    return None


def _effective_cycles(counts: _core.Counts) -> float:
    count, length, norm, _ = _core.ratio(counts.customers, counts.regenerations)
    return 1 / (1 / count + (norm / (count * length)) ** 2)


def _cycles_by_phases(model: SimulationModel, customers: int) -> float:
    """The number of times that the rarest phase is due, which the effective number of cycles may overstate."""
    return customers / wait if (wait := model._longest_return()) else math.inf


def _cycles_by_overshoot(sizes: Floats, customers: int) -> float:
    """A second estimate of the effective number, for when they are few: only a long cycle makes a group too large."""
    return 1 / max(float(sizes.dot(sizes)) / customers**2 - 1 / _GROUPS, 1e-300)
