"""The steps of a report: replay the log, judge its arrivals, solve the models, and choose what to go by."""

from typing import Any

import numpy as np

from lifoq.arrivals import MarkovianArrivals
from lifoq.arrivals.gaps import MIN_ARRIVALS
from lifoq.lifo import Checkpoint, PreemptiveLIFO, best_checkpoint
from lifoq.lifo.rules import Rule, as_rule
from lifoq.mg1 import MG1
from lifoq.report import exact, longest_jobs, replayed, verdict
from lifoq.report.findings import Findings
from lifoq.report.notices import collected
from lifoq.report.progress import Steps
from lifoq.report.scenarios import Scenario
from lifoq.report.settings import Settings
from lifoq.report.stretches import stretches
from lifoq.report.traffic import Traffic, gap_variation
from lifoq.report.wording import duration, number, percent, rule_name

# A fit agrees with the replay if their mean sojourn times are within this factor.
_FIT_AGREES = 2
# Shuffling the durations must change the mean sojourn by this factor to explain why a fit misses.
_DEPENDENCE = 1.5


def analyse(scenario: Scenario, settings: Settings, steps: Steps) -> Findings:
    return _Analysis(scenario, settings, steps).run()


class _Analysis:
    def __init__(self, scenario: Scenario, settings: Settings, steps: Steps) -> None:
        self.scenario, self.settings, self.steps = scenario, settings, steps
        self.findings = Findings(scenario, settings)
        self.replays: dict[str, dict[str, Any]] = {}
        self.phases: int | None = 1
        # Warnings about each model's numbers, which the text gives only beside those numbers.
        self.warnings: dict[str, list[str]] = {"poisson": [], "simulated": [], "fitted": [], "replay": []}

    def run(self) -> Findings:
        findings, scenario, settings, traffic = self.findings, self.scenario, self.settings, self.scenario.traffic
        for name in settings.named_rules:
            self._add_rule(name, as_rule(name))
        if traffic:
            self._judge_arrivals(traffic)
        if settings.checkpoint_cost is not None or settings.checkpoint_interval is not None:
            self._add_rule("checkpoint", self._checkpoint())
            if traffic and findings.looks_poisson and self.replays["checkpoint"]["agrees"] is False:
                self._judge_arrivals(traffic)
        self.steps.expect(len(findings.rules) * (2 if findings.fit else 1) + 1 + (settings.plot is not None))
        findings.data = {
            "verdict": None,
            "arrival_rate": scenario.arrival_rate,
            "time_unit": scenario.time_unit,
            "overflow": settings.overflow,
            "capacity": settings.capacity,
            "servers": settings.servers,
            "seed": settings.seed,
            "input": self._input(),
            "arrivals": self._arrivals(),
            "notes": list(scenario.notes),
            "warnings": [],
            "rules": {name: self._under(name) for name in findings.rules},
            "fifo": self._fifo(),
        }
        self._choose_basis()
        findings.verdict = verdict.sentences(findings)
        findings.data["verdict"] = {
            "text": " ".join(findings.verdict),
            "basis": findings.basis,
            "best_rule": None if findings.basis == "overload" else findings.best(findings.columns),
            "servers": verdict.least_servers(findings),
        }
        self._sort_warnings()
        return findings

    def _add_rule(self, name: str, rule: Rule) -> None:
        scenario, settings = self.scenario, self.settings
        self.findings.rules[name] = rule
        queue = self.findings.poisson_queues[name] = PreemptiveLIFO(scenario.arrival_rate, scenario.service, rule)
        if scenario.traffic:
            self.steps.begin(f"Replaying {name}")
            with collected(self.warnings["replay"], f"In the replay under {name}, "):
                found = self.replays[name] = replayed.replayed(scenario.traffic, rule, settings.capacity)
            with collected(self.warnings["poisson"], f"Under {name}, "):
                found["agrees"] = replayed.agrees_with_poisson(scenario.traffic, queue, found, settings.overflow)

    def _judge_arrivals(self, traffic: Traffic) -> None:
        findings, asked = self.findings, self.settings.phases
        agree = all(found["agrees"] is not False for found in self.replays.values())
        findings.looks_poisson = agree and replayed.gaps_look_poisson(traffic)
        findings.stretches = stretches(traffic)
        if asked == 1 or (findings.looks_poisson and asked is None):
            return
        if traffic.times.size < MIN_ARRIVALS:
            if asked:
                raise ValueError(
                    f"{self.settings.spell('phases')} is {asked}, but {traffic.times.size} arrivals are too few to "
                    f"fit; give a log of at least {MIN_ARRIVALS}, or leave it out"
                )
            self.phases = None
            return
        self.steps.begin("Fitting the arrivals")
        with collected(self.warnings["replay"], "In fitting the arrivals, "):
            fit = MarkovianArrivals.fit(traffic.times, asked)
        self.phases = fit.phases
        if fit.phases > 1:
            findings.fit = fit.scaled(traffic.speed).thinned(1 / traffic.servers)

    def _checkpoint(self) -> Checkpoint:
        scenario, interval, cost = self.scenario, self.settings.checkpoint_interval, self.settings.checkpoint_cost or 0
        if interval is not None:
            return Checkpoint(interval, cost)
        self.steps.begin("Choosing the interval")
        with collected(self.warnings["replay"], "In choosing the interval, "):
            return best_checkpoint(self.findings.arrivals, scenario.service, cost)

    def _input(self) -> dict[str, Any]:
        scenario, trace = self.scenario, self.scenario.trace
        times = trace.arrival_times if trace and scenario.traffic else None
        return {
            "source": scenario.source,
            "rows": len(trace) if trace else None,
            "mean_service": scenario.service.mean(),
            "duration_column": trace.duration_column if trace else None,
            "arrival_column": trace.arrival_column if trace else None,
            "gap_variation": None if times is None else gap_variation(times),
        }

    def _arrivals(self) -> dict[str, Any]:
        cut, trace, busiest = self.findings.stretches, self.scenario.trace, None
        if cut and trace:
            start = float(cut.loads.argmax() * cut.length)
            busiest = {"start": start, "length": cut.length, "load": cut.loads.max(), "clock": trace._instant(start)}
        return {
            "phases": self.phases,
            "busiest": busiest,
            "stretches": cut.loads.size if cut else None,
            "overloaded_stretches": cut.overloaded if cut else None,
        }

    def _exact(self, arrivals: Any, queue: PreemptiveLIFO) -> dict[str, Any]:
        capacity = self.settings.capacity
        bounded = PreemptiveLIFO(arrivals, queue.service, queue.preemption, capacity=capacity) if capacity else None
        return exact.exact(queue, bounded, self.settings.overflow)

    def _under(self, name: str) -> dict[str, Any]:
        findings, queue = self.findings, self.findings.poisson_queues[name]
        self.steps.begin(f"Solving {name}")
        with collected(self.warnings["poisson"], f"Under {name}, "):
            found = {**findings.rules[name]._fields(), **self._exact(queue.arrival_rate, queue), "simulated": None}
            self._check_longest_jobs("poisson", queue.arrival_rate, queue)
        if queue.is_stable and self.settings.customers:
            found["simulated"] = self._simulated(name, found["sojourn_time"]["mean"])
        return {**found, "replayed": self.replays.get(name), "fitted": self._fitted(name) if findings.fit else None}

    def _simulated(self, name: str, exact_mean: float) -> dict[str, Any]:
        findings, settings = self.findings, self.settings
        doubts: list[str] = []
        with collected(doubts, f"Under {name}, "):
            queue = findings.poisson_queues[name]
            run = queue.simulate(settings.customers, rng=settings.seed, measures=["sojourn_time"], progress=False)
            findings.runs[name], found = run, exact.simulated(run, exact_mean)
        if doubts:
            findings.doubtful_runs.add(name)
            self.warnings["simulated"] += doubts
        if not found["agrees"]:
            self.warnings["simulated" if doubts else "poisson"].append(
                f"Under {name}, the simulated mean is far from the exact one. Rare long busy periods can do this; "
                "try more --customers."
            )
        return found

    def _fitted(self, name: str) -> dict[str, Any] | None:
        findings, warnings = self.findings, self.warnings["fitted"]
        self.steps.begin(f"Solving {name} for the fit")
        try:
            with collected(warnings, f"Under {name}, "):
                queue = PreemptiveLIFO(findings.fit, self.scenario.service, findings.rules[name])
                found = self._exact(findings.fit, queue)
                self._check_longest_jobs("fitted", findings.fit, queue)
        except ArithmeticError as error:
            self.warnings["replay"].append(f"Under {name}, the queue with the fitted arrivals was not solved: {error}.")
            return None
        findings.fitted_queues[name] = queue
        means = found["sojourn_time"]["mean"], self.replays[name]["sojourn_time"]["mean"]
        return {**found, "agrees": found["stable"] and replayed.ratio(*means) <= _FIT_AGREES}

    def _check_longest_jobs(self, model: str, arrivals: Any, queue: PreemptiveLIFO) -> None:
        trace = self.scenario.trace
        if trace and queue.preemption == "restart" and self.scenario.work < 1:
            self.warnings[model] += filter(None, [longest_jobs.warning(arrivals, queue, trace.service_times)])

    def _fifo(self) -> dict[str, Any]:
        scenario, traffic = self.scenario, self.scenario.traffic
        self.steps.begin("Solving FIFO")
        with collected(self.warnings["poisson"], "Under FIFO, "):
            law = MG1(scenario.arrival_rate, scenario.service).sojourn_time if scenario.work < 1 else None
            sojourn = exact.sojourn_time(law)
        found = replayed.replayed(traffic, "fifo", self.settings.capacity) if traffic else None
        return {"sojourn_time": sojourn, "replayed": found}

    def _choose_basis(self) -> None:
        findings, traffic = self.findings, self.scenario.traffic
        shuffled = {}
        if traffic and not findings.looks_poisson:
            findings.basis = "replay"
            for name, found in findings.columns.items():
                shuffled[name] = replayed.shuffled_means(traffic, findings.rules.get(name, name))
                found["replayed"]["shuffled_mean_sojourn"] = float(np.median(shuffled[name]))
        best = findings.best(findings.rules)
        if best is None:
            findings.basis = "overload"
        elif traffic and not findings.looks_poisson:
            if findings.get(best, "fitted.agrees"):
                findings.basis = "fitted"
            else:
                findings.misfit = self._misfit(traffic, best, shuffled[best])

    def _misfit(self, traffic: Traffic, name: str, shuffled: Any) -> str:
        """Why no fit describes the log under a rule."""
        findings, mean, middle = self.findings, self.replays[name]["sojourn_time"]["mean"], float(np.median(shuffled))
        if self.settings.phases == 1:
            return "--phases 1 rules out a fit"
        if replayed.beyond_chance(mean, shuffled) and replayed.ratio(mean, middle) > _DEPENDENCE:
            return (
                f"the durations depend on the time, which no fit of the arrivals can describe: with them shuffled, "
                f"the mean sojourn under {rule_name(name)} is {duration(middle)}, not {duration(mean)}"
            )
        if self.phases is None:
            return "the log is too short for a fit"
        if not findings.get(name, "fitted"):
            return "no fit explains the difference"
        model = findings.get(name, "fitted.sojourn_time.mean")
        miss = "is unstable" if model is None else f"gives a mean sojourn of {duration(model)}, not {duration(mean)},"
        if traffic.is_short:
            return f"a fit of {self.phases} phases {miss} under {name}"
        if (share := replayed.worst_busy_period_share(traffic, findings.rules[name])) > 0.5:
            why = f"one busy period holds {percent(share)} of all the delay, and a fit needs many"
        else:
            why = "its bursts begin and end at random, where the log's may follow a schedule or a trend"
        return f"a fit of {self.phases} phases {miss} under {name}: {why}"

    def _sort_warnings(self) -> None:
        findings, scenario, basis = self.findings, self.scenario, self.findings.basis
        poisson = self.warnings["poisson"] + self.warnings["simulated"]
        for name, found in findings.data["rules"].items():
            if not found["stable"] and isinstance(found["buffer_size"], int):
                poisson = [
                    f"Under {name}, the buffer holds for one busy period, but the queue is unstable: rare, very long "
                    "busy periods make it grow without bound in the long run.",
                    *poisson,
                ]
        if not findings.looks_poisson:
            poisson = [f"For Poisson arrivals, u{text[1:]}" for text in poisson]
        fitted = [f"For the fitted arrivals, u{text[1:]}" for text in self.warnings["fitted"]]
        always = [*scenario.warnings, *self.warnings["replay"]]
        shown = self.warnings["poisson"] if findings.looks_poisson else fitted
        findings.cautions = always + shown * (basis != "replay" and (basis != "overload" or scenario.work < 1))
        findings.data["warnings"] = [*self._summary_warnings(), *always, *poisson, *fitted]
        if scenario.traffic and not all(map(findings.is_stable, findings.rules)):
            findings.data["notes"].append("Under an unstable rule the replay may be finite only because the log ends.")
        if basis == "poisson" and any(self._differs(name) for name in self.replays):
            findings.data["notes"].append(
                "The replay differs from the formulas, but no more than chance allows a log this short."
            )

    def _differs(self, name: str) -> bool:
        model, real = (self.findings.get(name, f"{part}sojourn_time.mean") for part in ("", "replayed."))
        return model is not None and replayed.ratio(model, real) > replayed.MATERIAL

    def _summary_warnings(self) -> list[str]:
        """What the verdict says in the text, for a program that looks only at the warnings."""
        findings, scenario, traffic, found = self.findings, self.scenario, self.scenario.traffic, []
        if scenario.trace and scenario.work >= 1:
            stable = findings.basis != "overload"
            found.append(
                f"These jobs bring {number(scenario.work)} s of work a second, more than one server can do "
                f"{'unless long jobs are drawn afresh, as under resample' if stable else 'under these rules'}. "
                "Check the unit of the durations, and whether several servers shared them."
            )
        if traffic and not findings.looks_poisson:
            if replayed.gaps_look_poisson(traffic):
                why = "its rate or its durations may drift"
            else:
                why = f"its gaps have a coefficient of variation of {traffic.variation:.3g}, where theirs have 1"
            found.append(
                f"The log is too far from Poisson arrivals for their formulas to describe it: {why}. For this traffic, "
                f"go by the replay{' and the fit' * (findings.basis == 'fitted')}."
            )
        return found
