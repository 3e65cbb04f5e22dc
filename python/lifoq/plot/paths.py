"""A stretch of a queue's life, as a stack of customers."""

from typing import TYPE_CHECKING

import numpy as np

from lifoq import _checks
from lifoq.lifo import SamplePath
from lifoq.plot.canvas import RULE_STYLES, axes, matplotlib, whole_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def sample_path(path: SamplePath, *, ax: "Axes | None" = None) -> "Axes":
    """Draw who is served when, with the preemptions and the wasted work.

    Each customer keeps one row, its place in the stack, from its arrival to its departure. The top one is in service,
    so the outline is the number in the system. It reads best with a few dozen arrivals.

    Parameters
    ----------
    path : SamplePath
        From ``queue.sample_path(until)``.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(path, SamplePath):
        raise TypeError(f"path is {_checks.shown(path)}; give the result of queue.sample_path(until)")
    ax = axes(ax)
    start, end, depth = path.visit_start, path.visit_end, path.visit_depth
    kept, wasted = RULE_STYLES["resume"]["color"], RULE_STYLES["restart"]["color"]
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
