"""The three rules against the arrival rate."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lifoq import _checks
from lifoq._errors import UnstableQueueError
from lifoq.laws import as_law
from lifoq.lifo import PreemptiveLIFO
from lifoq.plot.canvas import RULE_STYLES, axes, matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Shares of the critical rate, crowded towards 1, where the curves turn up.
_SHARES = np.concatenate([np.linspace(0.005, 0.8, 25, endpoint=False), 1 - np.geomspace(0.2, 0.01, 15)])


def rules(
    service: Any,
    quantity: Callable[[PreemptiveLIFO], float] | None = None,
    *,
    batch: Any = 1,
    arrival_rates: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a quantity against the arrival rate under each rule, with a dotted line at each critical rate.

    Parameters
    ----------
    service : law
        The service law.
    quantity : callable, optional
        From a `PreemptiveLIFO` to a number, such as ``lambda queue: queue.buffer_size(1e-6)``. By default it is the
        mean sojourn time, on a logarithmic axis.
    batch : int, mapping or law
        As for `PreemptiveLIFO`.
    arrival_rates : array_like, optional
        By default, each rule's run up to 99% of its critical rate. Nothing is drawn where there is no finite value.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if quantity is not None and not callable(quantity):
        raise TypeError(f"quantity is {_checks.shown(quantity)}; give a function such as lambda queue: queue.load")
    law = as_law(service)
    queues = {rule: PreemptiveLIFO(1, law, rule, batch=batch) for rule in RULE_STYLES}
    limits = {rule: queue.critical_arrival_rate for rule, queue in queues.items()}
    # Resampling can be stable far beyond the others, or at any rate, and would squeeze them into a corner.
    reach = 3 * limits["resume"] or min(limits["resample"], 3 / law.isf(0.25))
    given = None if arrival_rates is None else _checks.non_negative_vector("arrival_rates", arrival_rates)
    ax = axes(ax)
    for rule, style in RULE_STYLES.items():
        limit = limits[rule]
        rates = _SHARES * min(limit, reach) if given is None else given
        rates = rates[rates > 0]
        values = [_value(replace(queues[rule], arrival_rate=rate), quantity) for rate in rates]
        ax.plot(rates, values, label=rule if limit else f"{rule}: never stable", **style)
        if 0 < limit <= (reach if given is None else given.max(initial=0)):
            ax.axvline(limit, color=style["color"], linestyle=":", linewidth=1)
    if quantity is None:
        ax.set(yscale="log", ylabel="Mean sojourn time")
    ax.set(xlabel="Arrival rate", xlim=(0, None))
    ax.xaxis.set_major_locator(matplotlib("ticker").MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.grid(alpha=0.25)
    ax.legend(loc="upper left")
    return ax


def _value(queue: PreemptiveLIFO, quantity: Callable[[PreemptiveLIFO], float] | None) -> float:
    try:
        value = float(queue.sojourn_time.mean() if quantity is None else quantity(queue))
    except UnstableQueueError:
        return math.nan
    return value if math.isfinite(value) else math.nan
