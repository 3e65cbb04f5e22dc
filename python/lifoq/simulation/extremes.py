"""How much of a mean rests on services or batches so extreme that a run has probably met none of them.

No statistic of the run can show this, so it is read from the law. Among n draws of X, none exceeds the quantile x with
P(X > x) = 3 / n about one time in twenty. The run then lacks E[g(X) - g(x); X > x], the stop-loss transform of g(X).
"""

import math
from collections.abc import Callable

import numpy as np

from lifoq._checks import Floats

_EXPECTED_DRAWS = 3.0
# A staircase with four steps to a doubling can understate the unseen part by this factor.
_MARGIN = 1.2


def unseen_share(steps: tuple[Floats, Floats], draws: float, function: Callable[[Floats], Floats]) -> float:
    """The share of E function(X) that so many draws may lack, for a rising function.

    ``steps`` are points from 0 up, and P(X > x) between each and the next.
    """
    points, tails = steps
    common = np.count_nonzero(tails >= _EXPECTED_DRAWS / draws)
    with np.errstate(over="ignore", invalid="ignore"):
        values = function(points)
        rises = values[1:] - values[:-1]
        total, unseen = float(values[0] + rises.dot(tails)), float(rises[common:].dot(tails[common:]))
    if not math.isfinite(total):
        return 1.0
    return _MARGIN * unseen / (total + (_MARGIN - 1) * unseen) if total > 0 else 0.0
