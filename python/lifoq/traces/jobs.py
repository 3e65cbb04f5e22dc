"""From the chosen rows and columns to each job's duration and arrival time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifoq._checks import Floats
from lifoq.traces import plausibility
from lifoq.traces.roles import Roles
from lifoq.traces.selection import Selection
from lifoq.traces.trace import Clock
from lifoq.traces.values.cells import LogColumn
from lifoq.traces.values.durations import Durations, read_durations
from lifoq.traces.values.stamps import Stamps, read_stamps, rounded
from lifoq.traces.values.units import UNITS


class ServiceTimes(NamedTuple):
    """Seconds for every row of the table, their column's name, their unit in the file, and a note.

    Where they are ends less starts, ``starts`` has those.
    """

    seconds: Floats
    name: str
    unit: str
    note: str
    starts: Stamps | None = None


class ArrivalTimes(NamedTuple):
    """Seconds from the earliest for the rows that are kept, their column's name, the log's clock, and a note."""

    seconds: Floats
    name: str
    clock: Clock
    note: str


def service_times(rows: Selection, roles: Roles) -> ServiceTimes:
    """The durations, from their own column or from the starts and the ends."""
    if not roles.duration:
        return rows.retried(lambda: _differences(rows, roles))
    seconds, unit, how = rows.retried(lambda: _durations(rows, rows.column(roles.duration)))
    column = rows.column(roles.duration)
    plausibility.check_for_summary(column.name)
    return ServiceTimes(rows.spread(seconds), column.name, unit or "s", f"Durations are from {column.label}, {how}.")


def _durations(rows: Selection, column: LogColumn) -> Durations:
    options, tool = rows.names.options, rows.tool
    found = read_durations(column, options)
    ask = f"give its unit with {options.spell('unit')}"
    if found.unit is None and tool.unit_advice:
        raise ValueError(f"the file is {tool.title}, and {column.label} states no unit; {ask} ({tool.unit_advice})")
    if found.unit is None:
        plausibility.check_for_unit_column(rows.names, column)
    by_tool = tool.whole and column.unit_source == "the format" and not (options.unit or options.per_unit)
    if by_tool and found.unit and column.unit == found.unit:
        counts = found.seconds / float(UNITS[found.unit])
        if not np.allclose(counts, counts.round(), 1e-12, 0):
            raise ValueError(f"{column.label} is named as in {tool.title}, but is not in whole {found.unit}; {ask}")
    return found


def _differences(rows: Selection, roles: Roles) -> ServiceTimes:
    options = rows.names.options
    start, end, both = rows.column(roles.start), rows.column(roles.end), rows.column(roles.start, roles.end)
    if start.unit and end.unit and start.unit != end.unit:
        raise ValueError(f"{start.label} is in {start.unit} and {end.label} in {end.unit}; write both in one unit")
    # Read as one column, the two get the same origin, unit and order of day and month.
    stamps = read_stamps(replace(both, unit=start.unit or end.unit), options, None)
    if options.unit not in (None, stamps.unit):
        raise start.fault(f"and the durations follow from it; leave out {options.spell('unit', options.unit)}")
    starts, ends = stamps.seconds.reshape(2, -1)
    end.reject(ends < starts, f"which is before its start in {start.label}; correct it or delete the row")
    seconds = rounded(ends - starts, max(float(ends.max()), 2.0))
    note = f"Durations are {end.label} less {start.label}, {stamps.how}."
    unit = "s" if stamps.clock.form else stamps.unit
    return ServiceTimes(
        rows.spread(seconds), f"{end.name} - {start.name}", unit, note, stamps._replace(seconds=rows.spread(starts))
    )


def arrival_times(rows: Selection, roles: Roles, services: ServiceTimes) -> ArrivalTimes:
    """The arrival times, from their own column, from the ends, or from the gaps."""
    options = rows.names.options
    if roles.stamp_role == "gaps":
        seconds, clock, how, _ = _summed_gaps(rows, roles, services.unit)
    elif services.starts and roles.stamp == roles.start:
        seconds, clock, how, _ = services.starts._replace(seconds=services.starts.seconds[rows.kept])
    else:
        seconds, clock, how, _ = rows.retried(lambda: read_stamps(rows.column(roles.stamp), options, services.unit))
    column, durations = rows.column(roles.stamp), services.seconds[rows.kept]
    source = {"arrival": "from {}", "end": "the ends in {} less the durations", "gaps": "the sums of the gaps in {}"}
    if roles.stamp_role == "end":
        seconds = rounded(seconds - durations, max(float(seconds.max()), float(durations.max())))
    elif roles.stamp_role == "arrival" and clock.form is None and not services.starts:
        plausibility.check_for_gaps(column, seconds + clock.origin, durations, rows.tool, options)
        plausibility.check_for_ends(services.name, durations, seconds + clock.origin, options)
    if earliest := float(seconds.min()):
        seconds, clock = (
            rounded(seconds - earliest, float(seconds.max())),
            replace(clock, origin=clock.origin + earliest),
        )
    plausibility.check_for_stray(column, seconds)
    note = f"Arrival times are {source[roles.stamp_role].format(column.label)}, {how}."
    return ArrivalTimes(seconds, column.name, clock, note)


def _summed_gaps(rows: Selection, roles: Roles, duration_unit: str) -> Stamps:
    """A gap is the time since the row above, so those of rows that are not jobs count too."""
    options, last = rows.names.options, int(np.flatnonzero(rows.kept)[-1])
    if options.date_format is not None:
        raise ValueError(f"gaps are not dates; leave out {options.spell('date_format', options.date_format)}")
    every = replace(rows, kept=np.arange(rows.kept.size) <= last)
    every.kept[0] = last == 0  # The first gap has no arrival before it, and is often left empty.
    gaps, unit, how = every.retried(lambda: read_durations(every.column(roles.stamp), options, "arrival_unit"))
    if unit is None and duration_unit != "s":
        stated = (
            f"the durations are in {duration_unit}, and the gaps in {every.column(roles.stamp).label} state no unit"
        )
        raise ValueError(f"{stated}; give it with {options.spell('arrival_unit')}")
    rows.kept[1:] &= every.kept[1:]
    if not rows.kept.any():
        raise ValueError("no job has a gap that can be read; correct the column of gaps")
    seconds = every.spread(gaps).cumsum()[rows.kept]
    return Stamps(seconds - seconds[0], Clock(), how)
