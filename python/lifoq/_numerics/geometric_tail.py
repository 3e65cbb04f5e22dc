"""A sequence that comes from a recursion, and ends as a geometric one."""

from collections.abc import Callable

import numpy as np

from lifoq._checks import Floats

MAX_TERMS = 2**20 + 1
# The most multiplications in one recursion: its terms times the cost of each.
_MAX_WORK = 2**34


class GeometricTail:
    """The logarithms of a sequence, listed as far as is asked or until they follow a line of known slope.

    ``compute(count)`` gives the first terms. Each depends on at most ``memory`` before it, at a ``cost`` in
    multiplications.
    """

    def __init__(self, compute: Callable[[int], Floats], slope: float, memory: int, cost: int) -> None:
        self._compute, self.slope, self._memory = compute, slope, memory
        self._logs, self._most = np.empty(0), min(max(MAX_TERMS, 64 * memory), _MAX_WORK // cost)
        self.converged = False

    @property
    def size(self) -> int:
        return self._logs.size

    def require(self, wanted: float, *, exhausted: bool = False) -> None:
        """Refuse at once if so many terms can be neither listed nor continued."""
        if exhausted or min(wanted, 2 * self._memory) > self._most:
            raise ValueError(
                f"this needs queue lengths beyond {self._most - 1:,}, which is as far as the recursion goes for a "
                "load so close to 1 or batches so large; ask about shorter queues, or use simulate()"
            )

    def extend(self, wanted: float) -> None:
        """List at least ``wanted`` terms, unless they become geometric sooner."""
        while self.size < wanted and not self.converged:
            count = int(min(max(min(4 * self.size, wanted), 2 * self.size, 128), self._most))
            self.require(wanted, exhausted=count == self.size)
            logs = self._compute(count)
            late = (logs - self.slope * np.arange(count))[count // 2 :]
            linear = np.isneginf(late).all() or np.ptp(late) <= 1e-11 + 4e-16 * count * (1 + abs(self.slope))
            self._logs, self.converged = logs, bool(linear) and count >= 2 * self._memory

    def __call__(self, n: Floats) -> Floats:
        """The logarithms of the terms numbered ``n``."""
        self.extend(n.max(initial=0) + 1)
        logs = self._logs
        listed = np.minimum(n, logs.size - 1)
        return logs[listed.astype(int)] + self.slope * (n - listed)
