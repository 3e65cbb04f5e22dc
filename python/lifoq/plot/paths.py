"""A stretch of a queue's life, as a stack of customers or as their number."""

from typing import TYPE_CHECKING, Any

import numpy as np

from lifoq import _checks
from lifoq.lifo import Records, SamplePath
from lifoq.plot.canvas import axes, matplotlib, rule_style, whole_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_STEPS = 1500


def sample_path(path: SamplePath | Records, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw the queue over time.

    In a `SamplePath` each customer keeps one row, its place in the stack, from its arrival to its departure, and the
    preemptions and the wasted work are marked. The top one is in service, so the outline is the number in the system.
    It reads best with a few dozen arrivals.

    Of `Records` it draws the number in the system. A long replay is cut into 1,500 equal stretches, and the greatest
    number in each is drawn, so that no peak is lost.

    Parameters
    ----------
    path : SamplePath or Records
        From ``queue.sample_path(until)``, or from `replay` or ``queue.records``.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.
    **style
        For records, passed to ``ax.plot``, such as ``label`` or ``color``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if isinstance(path, Records):
        return _number_present(path, axes(ax), style)
    if not isinstance(path, SamplePath):
        raise TypeError(f"path is {_checks.shown(path)}; give the result of queue.sample_path(until), or of replay()")
    if style:
        raise TypeError(f"{next(iter(style))} applies only to the records of a replay; leave it out")
    return _stack(path, axes(ax))


def _number_present(records: Records, ax: "Axes", style: dict[str, Any]) -> "Axes":
    served = ~records.lost
    arrivals, departures = np.sort(records.arrival_time[served]), np.sort(records.departure_time[served])

    def present(times: _checks.Floats) -> Any:
        return np.searchsorted(arrivals, times, "right") - np.searchsorted(departures, times, "right")

    if 2 * arrivals.size <= _MAX_STEPS:
        times = np.union1d(arrivals, departures)
        numbers = present(times)
    else:
        times = np.linspace(arrivals[0], departures[-1], _MAX_STEPS)
        numbers = present(times)
        np.maximum.at(numbers, np.searchsorted(times, arrivals, "right") - 1, present(arrivals))
    style.setdefault("drawstyle", "steps-post")
    ax.plot(times, numbers, **style)
    ax.set(xlabel="Time", ylabel="Number in system")
    ax.grid(alpha=0.25)
    if ax.get_yscale() == "linear":
        whole_ticks(ax.yaxis)
    if "label" in style:
        ax.legend()
    return ax


def _stack(path: SamplePath, ax: "Axes") -> "Axes":
    start, end, depth = path.visit_start, path.visit_end, path.visit_depth
    kept, wasted = rule_style("resume")["color"], rule_style("restart")["color"]
    kinds = (
        ("served", ~path.visit_wasted, depth - 0.5, depth + 0.5, {"facecolor": kept}),
        ("wasted", path.visit_wasted, depth - 0.5, depth + 0.5, {"facecolor": wasted, "hatch": "///"}),
        ("waiting", depth > 1, np.full(depth.shape, 0.5), depth - 0.5, {"facecolor": "0.87", "antialiased": False}),
    )
    for label, chosen, bottom, top, look in kinds:
        if chosen.any():
            corners = np.array([[start, bottom], [end, bottom], [end, top], [start, top]]).transpose(2, 0, 1)[chosen]
            boxes = matplotlib("collections").PolyCollection(
                corners, label=label, edgecolor="white", linewidth=0, **look
            )
            ax.add_collection(boxes)
    if (cut := path.visit_preempted).any():
        ax.plot(end[cut], depth[cut] + 0.5, "o", color="black", markersize=3, label="preemption")
    tallest = max(int(path.number_in_system.max()), 2)
    # The space above the stack is for the legend.
    ax.set(xlim=(0, path.time[-1]), ylim=(0.5, 0.5 + 1.25 * tallest), xlabel="Time", ylabel="Place in the stack")
    whole_ticks(ax.yaxis)
    if start.size:
        ax.legend(
            loc="upper left",
            ncols=4,
            frameon=False,
            fontsize="small",
            columnspacing=1,
            handlelength=1.4,
            handletextpad=0.5,
        )
    return ax
