"""All that differs between the three rules, for one customer.

λ is the arrival rate, S the service, D the customer's whole time at the server, and K the number of times
that it is preempted.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from lifoq import _core as core
from lifoq._checks import Floats
from lifoq._search import least
from lifoq.distributions import series
from lifoq.laws import Law
from lifoq.laws.gamma import log_poisson


class Rule(ABC):
    """A preemption rule, at one arrival rate and for one service law."""

    # Whether a preempted service is lost, and whether the next attempt takes just as long.
    repeats: bool
    remembers: bool

    def __init__(self, rate: float, service: Law) -> None:
        self.rate, self.service = rate, service

    @property
    @abstractmethod
    def kernel(self) -> core.Kernel: ...

    def held(self, quantity: str) -> core.Transform:
        """The work that a customer holds: "remaining" while in service, and "suspended" once preempted."""
        return self.kernel.transform(quantity)

    @property
    @abstractmethod
    def preemptions(self) -> float:
        """E K, which is λ E D."""

    @property
    def log_preemptions(self) -> float:
        """log E K, which may be finite where E K overflows."""
        return float(np.log(self.preemptions))

    @abstractmethod
    def has_moment(self, order: int) -> bool:
        """Whether E D^order, and with it E K^order, is finite."""

    @abstractmethod
    def joint_series(self, j: int, order: int) -> Floats:
        """E[C(K, j) exp(σD)] as a series in σ."""

    @abstractmethod
    def log_pmf(self, k: Floats) -> Floats:
        """log P(K = k)."""

    @abstractmethod
    def log_sf(self, k: Floats) -> Floats:
        """log P(K > k)."""

    def critical_rate(self, batch_mean: float) -> float:
        """The least upper bound of the arrival rates at which the load is under 1."""
        rate = least(lambda rate: not batch_mean * type(self)(rate, self.service).preemptions < 1)
        return rate if rate > 1e-300 else 0.0

    def kernel_series(self, order: int) -> Floats:
        """Row j is `joint_series`, as far as a moment of this order needs it."""
        return np.array([np.pad(self.joint_series(j, order - j), (0, j)) for j in range(order + 1)])

    def preemption_series(self, order: int) -> Floats:
        """E (1 + ζ)^K as a series in ζ."""
        return np.array([self.joint_series(j, 0)[0] if self.has_moment(j) else math.inf for j in range(order + 1)])


class Resume(Rule):
    """D is S, and K is a Poisson count over it."""

    repeats, remembers = False, False

    @cached_property
    def kernel(self) -> core.Kernel:
        return core.Kernel.resume(self.rate, self.service._transform, self.service.mean())

    @cached_property
    def preemptions(self) -> float:
        return self.rate * self.service.mean()

    def has_moment(self, order: int) -> bool:
        return not order or self.service._has_moment(order)

    def critical_rate(self, batch_mean: float) -> float:
        return 1 / (batch_mean * self.service.mean())

    def joint_series(self, j: int, order: int) -> Floats:
        moments = series.of_law(self.service, j + order)
        return np.array([moments[i + j] * math.comb(i + j, j) for i in range(order + 1)]) * np.power(self.rate, j)

    def log_pmf(self, k: Floats) -> Floats:
        return self.service._pieces.log_expect(lambda k, t: log_poisson(k, self.rate * t), k)

    def log_sf(self, k: Floats) -> Floats:
        return self.service._pieces.log_expect(lambda k, t: _log_gammainc(k + 1, self.rate * t), k)


class Repeat(Rule):
    """D is a geometric number of attempts that an arrival cut short, and then one that none did."""

    repeats = True

    def joint_series(self, j: int, order: int) -> Floats:
        if j + order < 2:
            return (
                np.array([1.0, self.preemptions / self.rate][: order + 1]) if j == 0 else np.array([self.preemptions])
            )
        return self._attempt_series(j, order, final=True)

    def wasted_series(self, order: int) -> Floats:
        """E exp(σ times the attempts that were cut short), as a series in σ."""
        return self._attempt_series(0, order, final=False)

    @abstractmethod
    def _attempt_series(self, j: int, order: int, *, final: bool) -> Floats:
        """`joint_series`, with or without the final attempt."""

    def _log_cut_short(self, i: Floats, t: Floats) -> Floats:
        """log E[T^i / i!; T < t], for the time T to the next arrival."""
        return _log_gammainc(i + 1, self.rate * t) - i * math.log(self.rate)


def _attempts(final: Floats, cut_short: Floats, counted: Floats, j: int) -> Floats:
    """The coefficient of ζ^j in final / (1 - (cut_short - cut_short[0]) - ζ counted)."""
    retries = series.geometric(cut_short)
    total = series.product(final, retries)
    for _ in range(j):
        total = series.product(series.product(total, counted), retries)
    return total


class Resample(Repeat):
    """Each attempt draws anew, so K is geometric."""

    remembers = False

    @cached_property
    def kernel(self) -> core.Kernel:
        return core.Kernel.resample(self.rate, self.service._transform)

    @cached_property
    def _chances(self) -> tuple[float, float]:
        """The probabilities that an attempt is completed, and that it is cut short."""
        return self.service.lst(self.rate), self.service._transform.complement(self.rate).real

    @cached_property
    def preemptions(self) -> float:
        completed, cut_short = self._chances
        return cut_short / completed if completed > 0 else math.inf

    @cached_property
    def log_preemptions(self) -> float:
        if self.preemptions < 1e290:
            return super().log_preemptions
        return -float(self.service._pieces.log_mass(tilt=-self.rate)[0])

    def has_moment(self, order: int) -> bool:
        return True

    def critical_rate(self, batch_mean: float) -> float:
        always_stable = self.service.cdf(0) * (1 + batch_mean) >= batch_mean * (1 - 1e-15)
        return math.inf if always_stable else super().critical_rate(batch_mean)

    def _attempt_series(self, j: int, order: int, *, final: bool) -> Floats:
        i, log_completed = np.arange(1.0, order + 1), -np.logaddexp(0, self.log_preemptions)
        last, cut_short = series.one(np.empty(order + 1)), np.full(order + 1, self.preemptions)
        if order:
            pieces = self.service._pieces
            cut_short[1:] = np.exp(pieces.log_expect(self._log_cut_short, i) - log_completed)
            if final:
                powers = pieces.log_expect(lambda i, t: i * np.log(t), i, tilt=-self.rate)
                last[1:] = np.exp(powers - log_completed) / np.cumprod(i)
        return _attempts(last, cut_short, cut_short, j)

    def log_pmf(self, k: Floats) -> Floats:
        return self.log_sf(k - 1) - np.logaddexp(0, self.log_preemptions)

    def log_sf(self, k: Floats) -> Floats:
        return -(k + 1) * np.logaddexp(0, -self.log_preemptions)


class Restart(Repeat):
    """Given S, the attempts are those of a constant service. Moments of order k weigh S by exp(kλS)."""

    remembers = True

    @cached_property
    def kernel(self) -> core.Kernel:
        service, pieces = self.service, self.service._pieces
        return core.Kernel.restart(self.rate, service._transform, pieces.atoms, pieces.densities, service.support()[1])

    def held(self, quantity: str) -> core.Transform:
        # These need no quadrature, so the service is spared being tabulated.
        return core.Kernel.restart(self.rate, self.service._transform, [], [], math.inf).transform(quantity)

    @cached_property
    def preemptions(self) -> float:
        if not self.has_moment(1):
            return math.inf
        found = -self.service._transform.complement(-self.rate).real
        return found if math.isfinite(found) else self.service.lst(-self.rate) - 1

    @cached_property
    def log_preemptions(self) -> float:
        if self.preemptions < math.inf or not self.has_moment(1):
            return super().log_preemptions
        return float(self.service._pieces.log_mass(tilt=self.rate)[0])

    def has_moment(self, order: int) -> bool:
        return not order or self.service._has_moment(0, order * self.rate)

    def critical_rate(self, batch_mean: float) -> float:
        return min(super().critical_rate(batch_mean), self.service._tail.rate)

    def _attempt_series(self, j: int, order: int, *, final: bool) -> Floats:
        def log_coefficient(i: int, t: Floats) -> Floats:
            # In the variables σ p and ζ p, with p = exp(-λt), every coefficient is bounded.
            k = np.arange(i + 1.0).reshape(-1, *[1] * t.ndim)
            p = np.exp(-self.rate * t)
            last = (p * t) ** k / np.cumprod(np.maximum(k, 1), axis=0) if final else series.one(k * t)
            plain = np.exp(self._log_cut_short(k, t))
            return np.log(_attempts(last, plain * p ** np.maximum(k - 1, 0), plain * p**k, j)[i])

        def coefficient(i: int) -> float:
            logs = self.service._pieces.log_expect(lambda _, t: log_coefficient(i, t), tilt=(i + j) * self.rate)
            return np.exp(logs[0])

        return np.array([coefficient(i) if i + j else 1.0 for i in range(order + 1)])

    def _log_failure(self, t: Floats) -> Floats:
        x = self.rate * t
        return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))

    def log_pmf(self, k: Floats) -> Floats:
        def failures(k: Floats, t: Floats) -> Floats:
            return np.where(k > 0, k * self._log_failure(t), 0)

        return self.service._pieces.log_expect(failures, k, tilt=-self.rate)

    def log_sf(self, k: Floats) -> Floats:
        return self.service._pieces.log_expect(lambda k, t: (k + 1) * self._log_failure(t), k)


def _log_gammainc(count: Floats, mean: Floats) -> Floats:
    """log P(a Poisson count with this mean is at least ``count``), past underflow too."""
    from scipy.special import gammainc, hyp1f1

    count, mean = np.broadcast_arrays(count, mean)
    logs = np.log(gammainc(count, mean))
    far = (logs < -650) & (mean > 0)
    logs[far] = log_poisson(count[far], mean[far]) + np.log(hyp1f1(1, count[far] + 1, mean[far]))
    return logs


RULES: dict[str, type[Rule]] = {"resume": Resume, "resample": Resample, "restart": Restart}
