"""The picture that ``--plot`` saves."""

import os
from typing import Any

import numpy as np

from lifoq import plot
from lifoq.plot.canvas import RULE_STYLES, matplotlib
from lifoq.report.findings import Findings
from lifoq.report.notices import collected
from lifoq.report.scenarios import Scenario
from lifoq.traces.text import quoted

_FORMATS = (".png", ".svg", ".pdf")


def check(path: str) -> None:
    """Refuse at once what would fail only after the work was done."""
    matplotlib("figure")
    if not path.lower().endswith(_FORMATS):
        raise ValueError(f"--plot is {quoted(path)}; give a name that ends in {', '.join(_FORMATS)}")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise ValueError(f"--plot is {quoted(path)}, in a folder that does not exist; make it, or give another")


def save(scenario: Scenario, findings: Findings, path: str) -> None:
    """Draw the mean sojourn against the rate, the tail of the sojourn, and the chance of overflow."""
    figure = matplotlib("figure").Figure(figsize=(13, 4.5), layout="constrained")
    by_rate, sojourn, overflow = figure.subplots(1, 3)
    unit, rules = scenario.time_unit, findings["rules"]
    buffers = [found["buffer_size"] for found in rules.values() if found["stable"]]
    sizes = np.unique(np.linspace(0, 1.15 * max(filter(np.isfinite, buffers), default=25) + 1, 300).round())
    with collected(findings["warnings"], "In the picture, "):
        plot.rules(scenario.service, ax=by_rate)
        for rule, found in rules.items():
            queue, style = scenario.queue(rule), RULE_STYLES[rule]
            plot.distribution(queue.max_queue_length, x=sizes, ax=overflow, marker="", **style)
            if found["stable"]:
                plot.distribution(queue.sojourn_time, ax=sojourn, **style)
            if found["replayed"]:
                mean = found["replayed"]["sojourn_time"]["mean"]
                by_rate.plot(scenario.arrival_rate, mean, "o", color=style["color"], zorder=3)

    _mark_rate(by_rate, scenario.arrival_rate)
    by_rate.set(title="Headroom", xlabel=f"Arrivals per {unit}", ylabel=f"Mean sojourn time ({unit})")
    sojourn.set(title="Sojourn time", xlabel=f"x ({unit})", ylabel="P(sojourn time > x)")
    if unstable := [rule for rule, found in rules.items() if not found["stable"]]:
        sojourn.text(0.03, 0.04, f"Unstable: {', '.join(unstable)}", transform=sojourn.transAxes)
    if not buffers:
        sojourn.set(xticks=[], yticks=[])
    overflow.axhline(findings["overflow"], color="0.4", linewidth=1)
    overflow.set(yscale="log", title="Overflow", xlabel="Buffer size", ylabel="Chance of overflow per busy period")
    overflow.set_ylim(findings["overflow"] / 30, 1.5)

    replays = [found["replayed"] for found in rules.values() if found["replayed"]]
    if replays:
        by_rate.plot([], [], "o", color="0.4", label="replay of the log")
    by_rate.plot([], [], color="0.4", linestyle=":", linewidth=1, label="critical rate")
    by_rate.get_legend().remove()
    figure.legend(loc="outside lower center", ncols=6, frameon=False)
    misled = any(replay["agrees"] is False for replay in replays)
    figure.suptitle("Curves are for Poisson arrivals" + ", which do not describe this log" * misled)
    figure.savefig(path, dpi=110)


def _mark_rate(ax: Any, rate: float) -> None:
    drawn = ax.get_xlim()[1]
    ax.axvline(rate, color="0.4", linewidth=1, label="this arrival rate; the target overflow")
    if rate > 4 * drawn:
        ax.set(xlim=(drawn / 30, 1.3 * rate), xscale="log")
    else:
        ax.set_xlim(0, max(drawn, 1.05 * rate))
