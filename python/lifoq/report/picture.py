"""The picture that ``--plot`` saves."""

import os

import numpy as np

from lifoq import plot
from lifoq.plot.canvas import RULE_STYLES, matplotlib
from lifoq.report.findings import Findings
from lifoq.report.notices import collected
from lifoq.report.subjects import Subject
from lifoq.traces.text import quoted

_FORMATS = (".png", ".svg", ".pdf")


def check(path: str) -> None:
    """Refuse at once what would fail only after the work was done."""
    matplotlib("figure")
    if not path.lower().endswith(_FORMATS):
        raise ValueError(f"--plot is {quoted(path)}; give a name that ends in {', '.join(_FORMATS)}")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise ValueError(f"--plot is {quoted(path)}, in a folder that does not exist; make it, or give another")


def save(subject: Subject, findings: Findings, path: str) -> None:
    """Draw the mean sojourn against the rate, the tail of the sojourn, and the chance of overflow."""
    figure = matplotlib("figure").Figure(figsize=(13, 4.2), layout="constrained")
    by_rate, sojourn, overflow = figure.subplots(1, 3)
    unit, rules = subject.time_unit, findings["rules"]
    buffers = [found["buffer_size"] for found in rules.values() if found["stable"]]
    sizes = np.unique(np.linspace(0, 1.15 * max(filter(np.isfinite, buffers), default=25) + 1, 300).round())
    with collected(findings["warnings"], "In the picture, "):
        plot.rules(subject.service, ax=by_rate)
        for rule, found in rules.items():
            queue, style = subject.queue(rule), RULE_STYLES[rule]
            label = rule if found["stable"] else f"{rule}: unstable"
            plot.distribution(queue.max_queue_length, x=sizes, ax=overflow, label=label, marker="", **style)
            if found["stable"]:
                plot.distribution(queue.sojourn_time, ax=sojourn, label=rule, **style)
            if found["replayed"]:
                point = subject.arrival_rate, found["replayed"]["sojourn_time"]["mean"]
                by_rate.plot(*point, "o", color=style["color"], label=f"{rule}, replayed", zorder=3)

    by_rate.axvline(subject.arrival_rate, color="0.4", linewidth=1, label="this arrival rate")
    by_rate.set(title="Headroom", xlabel=f"Arrivals per {unit}", ylabel=f"Mean sojourn time ({unit})")
    by_rate.set_xlim(0, max(by_rate.get_xlim()[1], 1.05 * subject.arrival_rate))
    by_rate.legend(fontsize="small")
    sojourn.set(title="Sojourn time", xlabel=f"x ({unit})", ylabel="P(sojourn time > x)")
    if not buffers:
        sojourn.text(0.5, 0.5, "unstable, so no sojourn time", ha="center", transform=sojourn.transAxes)
        sojourn.set(xticks=[], yticks=[])
    overflow.axhline(findings["overflow"], color="0.4", linewidth=1, label=f"target, {findings['overflow']:g}")
    overflow.set(title="Overflow", xlabel="Buffer size", ylabel="Chance of overflow per busy period")
    overflow.set_ylim(findings["overflow"] / 30, 1.5)
    overflow.legend()
    misled = any(found["replayed"] and found["replayed"]["agrees"] is False for found in rules.values())
    figure.suptitle("Curves are for Poisson arrivals" + ", which do not describe this log" * misled)
    figure.savefig(path, dpi=110)
