"""The steps of reading a log, put together."""

from typing import Any

from lifoq.traces import plausibility
from lifoq.traces.formats import PLAIN
from lifoq.traces.jobs import arrival_times, service_times
from lifoq.traces.names import ColumnNames
from lifoq.traces.options import Options
from lifoq.traces.recognition import recognised
from lifoq.traces.roles import Roles, find_roles
from lifoq.traces.selection import select
from lifoq.traces.trace import Trace


def read(source: Any, options: Options) -> Trace:
    """`read_trace`, with messages in the caller's spelling."""
    with recognised(source, options) as (table, tool):
        names = ColumnNames(table, options)
        roles = find_roles(names, tool)
        rows = select(names, tool, [*roles.duration, *roles.end, *roles.start, *roles.stamp])
    services = service_times(rows, roles)
    total = plausibility.drop_total(rows, services.seconds)
    if not roles.stamp:
        _check_without_arrivals(names, roles)
    arrivals = arrival_times(rows, roles, services) if roles.stamp else None
    seconds = services.seconds[rows.kept]
    plausibility.check_jobs(rows, seconds)

    found = (
        [] if tool is PLAIN else [f"The file is read as {tool.title}" + f"; a job is {tool.job}" * bool(tool.job) + "."]
    )
    notes = (
        *found,
        services.note,
        *([arrivals.note] if arrivals else []),
        *table.notes,
        *rows.omissions.notes(),
        *total,
    )
    if arrivals is None:
        return Trace(seconds, None, services.name, None, notes)
    return Trace(seconds, arrivals.seconds, services.name, arrivals.name, notes, arrivals.clock)


def _check_without_arrivals(names: ColumnNames, roles: Roles) -> None:
    options, spell = names.options, names.options.spell
    # Only a column of numbers or dates can be offered for the arrival times.
    has_other = any(names.table.values(i) for i in range(len(names.keys)) if i not in roles.duration)
    for option in "arrival_unit", "date_format":
        if getattr(options, option) is not None and roles.duration:
            remedy = f"name their column with {spell('arrival')}" if has_other else "leave it out"
            raise ValueError(f"{spell(option)} is given, but no arrival times are read; {remedy}")
    if options.needs_arrivals and has_other:
        choose = f"choose one with {spell('arrival')}, {spell('end')} or {spell('gaps')}"
        raise ValueError(f"no column is named as arrival times; {choose}, or give {spell('arrival_rate')}")
    if options.needs_arrivals:
        raise ValueError(f"the file has durations and no arrival times; give their rate with {spell('arrival_rate')}")
