"""The numbers and the warnings of a report, under the keys of its JSON."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, TypeAlias

from lifoq.lifo import PreemptiveLIFO
from lifoq.report import replayed
from lifoq.report.notices import collected
from lifoq.report.output import number
from lifoq.report.scenarios import Scenario

Findings: TypeAlias = dict[str, Any]

_PERCENTILES = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p999": 0.999}
# One sound 95% interval in twenty misses, so a miss is news only when it is wider: about once in 15,000.
_STANDARD_ERRORS = 4


@dataclass(frozen=True)
class Settings:
    """What to work out."""

    rules: tuple[str, ...]
    overflow: float
    customers: int
    seed: int


def find(scenario: Scenario, settings: Settings, working_on: Callable[[str], AbstractContextManager[Any]]) -> Findings:
    """ActiveRun out a report. ``working_on`` wraps the slow steps that show no progress of their own."""
    trace, warnings, rules = scenario.trace, list(scenario.warnings), {}
    arrivals = trace.arrival_times if trace else None
    for rule in settings.rules:
        with collected(warnings, f"Under {rule}, "):
            queue = scenario.queue(rule)
            with working_on(f"Solving {rule}"):
                found = rules[rule] = _exact(queue, settings.overflow)
            found.update(simulated=None, replayed=None)
            if queue.is_stable and settings.customers:
                found["simulated"] = _simulated(queue, settings, found["sojourn_time"]["mean"])
            if trace and arrivals is not None:
                with working_on(f"Replaying {rule}"):
                    services, seed = trace.service_times, settings.seed
                    found["replayed"] = replayed.replayed(arrivals, services, rule, seed, found, _PERCENTILES)
        if not queue.is_stable and math.isfinite(found["buffer_size"]):
            warnings.append(
                f"Under {rule}, the buffer holds for one busy period, but the queue is unstable: rare, very long "
                "busy periods make it grow without bound in the long run."
            )
        if found["simulated"] and not found["simulated"]["agrees"]:
            warnings.append(
                f"Under {rule}, the simulated mean is far from the exact one. Rare long busy periods can do this; "
                "try more --customers."
            )
    findings: Findings = {
        "arrival_rate": scenario.arrival_rate,
        "time_unit": scenario.time_unit,
        "overflow": settings.overflow,
        "seed": settings.seed,
        "input": {
            "source": scenario.source,
            "rows": len(trace) if trace else None,
            "mean_service": scenario.service.mean(),
            "duration_column": trace.duration_column if trace else None,
            "arrival_column": trace.arrival_column if trace else None,
            "gap_variation": None if arrivals is None else replayed.gap_variation(arrivals),
        },
        "notes": list(scenario.notes),
        "warnings": warnings,
        "rules": rules,
    }
    if arrivals is not None:
        _judge_arrivals(findings)
    work = scenario.arrival_rate * scenario.service.mean()
    if trace and work >= 1:
        warnings.insert(
            0,
            f"These jobs bring {number(work)} s of work a second, more than one server can do under any rule. "
            "Check the unit of the durations, and whether several servers shared them.",
        )
    return findings


def _exact(queue: PreemptiveLIFO, overflow: float) -> Findings:
    sojourn: dict[str, float | None] = dict.fromkeys(["mean", *_PERCENTILES])
    if queue.is_stable:
        quantiles = queue.sojourn_time.ppf(list(_PERCENTILES.values())).tolist()
        sojourn = {"mean": queue.sojourn_time.mean(), **dict(zip(_PERCENTILES, quantiles, strict=True))}
    # The share tends to 1 as the time at the server grows without bound, unless nothing is ever thrown away.
    wasted, whole = queue.wasted_service.mean(), queue.dilated_service.mean()
    return {
        "stable": bool(queue.is_stable),
        "load": queue.load,
        "critical_arrival_rate": queue.critical_arrival_rate,
        "headroom": queue.critical_arrival_rate / queue.arrival_rate - 1,
        "wasted_share": 1.0 if math.isinf(wasted) else wasted / whole,
        "sojourn_time": sojourn,
        "buffer_size": queue.buffer_size(overflow),
    }


def _simulated(queue: PreemptiveLIFO, settings: Settings, exact_mean: float) -> Findings:
    run = queue.simulate(settings.customers, rng=settings.seed, measures=["sojourn_time"])
    mean = run.sojourn_time.mean()
    estimates = {"mean": mean, **{key: run.sojourn_time.ppf(level) for key, level in _PERCENTILES.items()}}
    return {
        "customers": run.customers,
        "sojourn_time": {key: {"value": e.value, "low": e.low, "high": e.high} for key, e in estimates.items()},
        "agrees": math.isclose(mean.value, exact_mean, abs_tol=_STANDARD_ERRORS * mean.stderr),
    }


def _judge_arrivals(findings: Findings) -> None:
    """Say plainly, ahead of any other warning, when the exact and simulated rows do not describe the log."""
    variation, rules = findings["input"]["gap_variation"], findings["rules"]
    missed = {rule: found for rule, found in rules.items() if found["replayed"]["agrees"] is False}
    stable = [found for found in rules.values() if found["stable"]]

    def means(found: Findings) -> tuple[float, float]:
        return found["replayed"]["sojourn_time"]["mean"], found["sojourn_time"]["mean"]

    message = ""
    if not replayed.gaps_look_poisson(variation, findings["input"]["rows"]):
        verdict = "too far from Poisson for the formulas to describe them" if missed or not stable else "not Poisson"
        message = (
            f"The arrivals are {verdict}: their gaps have a coefficient of variation of {variation:.3g}, "
            "where Poisson arrivals have 1. "
        )
    elif missed:
        message = (
            "The log is too far from Poisson arrivals with independent durations for the formulas to describe it; "
            "its rate or its durations may drift. "
        )
    if missed:
        rule, found = max(missed.items(), key=lambda item: max(means(item[1])))
        real, model = means(found)
        message += (
            f"Under {rule} the replay gives a mean sojourn of {number(real)} s where the formula gives "
            f"{number(model)} s, and a longest queue of {number(found['replayed']['longest_queue'])} against a "
            f"buffer of {number(found['buffer_size'])}. "
        )
    if message:
        findings["warnings"].insert(0, message + "For this traffic, go by the replay.")
    elif any(replayed.differ(*means(found)) for found in stable):
        findings["notes"].append(
            "The replay differs from the formulas, but no more than chance allows a log this short."
        )
    if len(stable) < len(rules):
        findings["notes"].append("Under an unstable rule the replay may be finite only because the log ends.")
