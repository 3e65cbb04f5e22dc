"""What a report is about: a log, a service law, or the built-in example."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from lifoq import _checks
from lifoq.laws import Law
from lifoq.laws.convert import as_service
from lifoq.report.durations import law_of
from lifoq.report.notices import collected
from lifoq.report.service import parse_service
from lifoq.report.settings import Settings
from lifoq.report.traffic import Traffic
from lifoq.report.wording import number
from lifoq.traces.assembly import read
from lifoq.traces.options import Options
from lifoq.traces.tables.files import opened
from lifoq.traces.trace import Trace

_EXAMPLE_SERVICE, _EXAMPLE_RATE = "gamma(shape=2, scale=0.5)", 0.3


@dataclass(frozen=True)
class Scenario:
    """A service law and the arrival rate at one server, in one unit of time, with the log that they came from."""

    source: str
    service: Law
    arrival_rate: float
    time_unit: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    trace: Trace | None = None
    traffic: Traffic | None = None

    @property
    def work(self) -> float:
        """The load of one server if it wastes nothing."""
        return self.arrival_rate * self.service.mean()


def scenario(log: Any, settings: Settings) -> Scenario:
    """What the log, or else ``service``, describes."""
    if log is not None and settings.service is not None:
        raise ValueError(f"the log and {settings.spell('service')} both give the service times; leave one of them out")
    found = _from_law(settings) if log is None else _from_log(log, settings)
    if found.traffic is None and (settings.phases or 1) > 1:
        raise ValueError(f"{settings.spell('phases')} is for a log with arrival times to fit; leave it out")
    return found


def _from_law(settings: Settings) -> Scenario:
    given, rate, unit, spell = settings.service, settings.arrival_rate, settings.reading.unit, settings.spell
    if misplaced := [name for name in settings.reading_options if name != "unit"]:
        raise ValueError(f"{spell(misplaced[0])} describes a file; give its path, or - for standard input")
    notes = []
    if given is None:
        given, rate = _EXAMPLE_SERVICE, rate or _EXAMPLE_RATE
        notes.append("This is the built-in example. For your own queue give a log, or --service and --arrival-rate.")
    elif unit is None:
        notes.append("Times are taken as seconds, since no unit is stated (set it with --unit).")
    service = parse_service(given, spell("service")) if isinstance(given, str) else as_service(given)
    if rate is None:
        raise ValueError(f"{spell('service')} needs an arrival rate; give it with {spell('arrival_rate')}")
    source = given.strip() if isinstance(given, str) else repr(service)
    return Scenario(source, service, rate / settings.servers, unit or "s", tuple(notes))


def _from_log(log: Any, settings: Settings) -> Scenario:
    source, rate, spell = _name(log), settings.arrival_rate, settings.spell
    warnings: list[str] = []
    try:
        trace = _trace(log, settings, warnings)
        if not trace.service_times.any():
            raise ValueError(f"every duration is 0; choose another column with {spell('duration')}")
        if rate is None and trace.arrival_rate is None:
            lack = "there are no arrival times" if trace.arrival_times is None else "the arrivals span no time"
            raise ValueError(f"{lack}, so the log has no rate; give {spell('arrival_rate')}")
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None

    notes, own, traffic = trace.notes, trace.arrival_rate, None
    rate = rate or own
    assert rate is not None
    if own is None:
        notes += ("The rate is from --arrival-rate.",)
    else:
        if rate != own:
            notes += (f"The log has {number(own)} arrivals per s; it is replayed {rate / own:.4g} times as fast.",)
        traffic = Traffic.of(trace, rate / own, settings.servers, settings.seed)
        notes += traffic.notes
    service = law_of(trace.service_times)
    return Scenario(source, service, rate / settings.servers, "s", notes, tuple(warnings), trace, traffic)


def _name(log: Any) -> str:
    if isinstance(log, str | os.PathLike):
        return "standard input" if log == "-" else os.fspath(log)
    if isinstance(log, Trace) or hasattr(log, "read") or hasattr(log, "iloc"):
        return type(log).__name__
    raise TypeError(
        f"log is {_checks.shown(log)}; give a path, an open file, a DataFrame or a Trace, or give a law or an array "
        "of durations as service="
    )


def _trace(log: Any, settings: Settings, warnings: list[str]) -> Trace:
    options = replace(settings.reading, needs_arrivals=settings.arrival_rate is None)
    if isinstance(log, Trace):
        if given := settings.reading_options:
            raise ValueError(f"{given[0]} says how to read a file, and this one is read already; give it to read_trace")
        return log
    with _rereadable(log) as source:
        try:
            return _read(source, replace(options, as_flags=True), settings, warnings)
        except ValueError:
            if options.as_flags:
                raise
        # The notes are the command's, word for word, but a refusal speaks of keywords to a caller in Python.
        return _read(source, options, settings, warnings)


def _read(source: Callable[[], Any], options: Options, settings: Settings, warnings: list[str]) -> Trace:
    """A given rate is enough for a report, so then arrival times that nobody asked for do not stop one."""
    try:
        with collected(warnings):
            return read(source(), options)
    except ValueError as error:
        if options.needs_arrivals or {*settings.reading_options} & {"arrival", "gaps", "arrival_unit", "date_format"}:
            raise
        warnings.append(f"The arrival times are not used, since they cannot be read: {error}.")
    with collected(warnings):
        return read(source(), replace(options, arrival=False))


@contextmanager
def _rereadable(log: Any) -> Iterator[Callable[[], Any]]:
    """A function that gives the log from its start, even if it comes through a pipe."""
    if hasattr(log, "iloc") or (isinstance(log, str | os.PathLike) and log != "-" and os.path.isfile(log)):
        yield lambda: log
        return
    with opened(log) as file:

        def rewound() -> Any:
            file.seek(0)
            return file

        yield rewound
