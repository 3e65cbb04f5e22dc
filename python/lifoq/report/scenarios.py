"""What a report is about: a log, a service law, or the built-in example."""

from dataclasses import dataclass, replace
from typing import Any

from lifoq.laws import Empirical
from lifoq.lifo import PreemptiveLIFO
from lifoq.lifo.rules import NAMED_RULES, as_rule
from lifoq.report.notices import collected
from lifoq.report.service import parse_service
from lifoq.traces.assembly import read
from lifoq.traces.options import Options
from lifoq.traces.trace import Trace

_EXAMPLE_SERVICE, _EXAMPLE_RATE = "gamma(shape=2, scale=0.5)", 0.3


@dataclass(frozen=True)
class Scenario:
    """A service law and an arrival rate in one unit of time, with the log that they came from, if any."""

    source: str
    service: Any
    arrival_rate: float
    time_unit: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    trace: Trace | None = None

    def queue(self, rule: str) -> PreemptiveLIFO:
        """The model under one rule."""
        return PreemptiveLIFO(self.arrival_rate, self.service, rule)


def rules(preemption: str | None) -> tuple[str, ...]:
    """The rules to report on, under their main names."""
    if preemption is None:
        return tuple(NAMED_RULES)
    try:
        return (as_rule(preemption)._name,)
    except ValueError as error:
        raise ValueError(f"--{error}") from None


def from_law(text: str | None, rate: float | None, unit: str | None) -> Scenario:
    """The scenario that ``--service`` gives, or else the example."""
    notes = []
    if text is None:
        text, rate = _EXAMPLE_SERVICE, rate or _EXAMPLE_RATE
        notes.append("This is the built-in example. For your own queue give a FILE, or --service and --arrival-rate.")
    elif unit is None:
        notes.append("Times are taken as seconds, since no unit is stated (set it with --unit).")
    service = parse_service(text)
    if rate is None:
        raise ValueError("--service needs an arrival rate; give it with --arrival-rate")
    return Scenario(text.strip(), service, rate, unit or "s", tuple(notes))


def from_file(path: str, rate: float | None, options: Options) -> Scenario:
    """The scenario that a log gives. A ``rate`` takes the place of the log's own."""
    source = "standard input" if path == "-" else path
    if rate is not None and (options.arrival, options.arrival_unit, options.date_format) == (None, None, None):
        options = replace(options, arrival=False)
    warnings: list[str] = []
    try:
        with collected(warnings):
            trace = read(path, options)
        _check(trace, options)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None

    notes, own = trace.notes, trace.arrival_rate
    if own is None or trace.arrival_times is None:
        notes += ("The rate is from --arrival-rate. To replay arrival times at that rate, name them with --arrival.",)
    elif rate is not None:
        notes += (f"The log has {own:.4g} arrivals per s; it is replayed {rate / own:.4g} times as fast.",)
        trace = replace(trace, arrival_times=trace.arrival_times * (own / rate))
    rate = rate or own
    assert rate is not None
    return Scenario(source, Empirical(trace.service_times), rate, "s", notes, tuple(warnings), trace)


def _check(trace: Trace, options: Options) -> None:
    if not trace.service_times.any():
        raise ValueError("every duration is 0; choose another column with --duration")
    if trace.arrival_times is None and options.arrival is not False:
        raise ValueError("no column is named as arrival times; choose one with --arrival, or give --arrival-rate")
    if trace.arrival_times is not None and trace.arrival_rate is None:
        raise ValueError("the arrivals span no time, so they give no rate; give --arrival-rate in place of --arrival")
