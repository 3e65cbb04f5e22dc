"""The steps of reading a log, put together."""

import math
import re
from dataclasses import replace

from lifoq._checks import Floats
from lifoq._errors import warn
from lifoq.traces.arrivals import read_arrivals
from lifoq.traces.cells import Body, Column, read_body
from lifoq.traces.columns import Names, is_known
from lifoq.traces.durations import read_durations
from lifoq.traces.layout import Layout, find_layout, is_value
from lifoq.traces.options import Options
from lifoq.traces.text import Source, open_text, quoted, readings
from lifoq.traces.trace import Trace
from lifoq.traces.units import UNIT_WORDS, unit_in, words

_SLURM_STEP = re.compile(r"\d[\d_]*\.(batch|extern)")
_TOTAL = re.compile(r"(?i)\s*(grand |sub)?(totals?|sum|summe|gesamt|average|mean)\s*:?\s*")


def read(path: Source, options: Options) -> Trace:
    """`read_trace`, with messages in the caller's spelling."""
    with open_text(path) as text:
        one_column = options.decimal is not None and options.duration in (None, 1, "1") and not options.arrival
        layout = find_layout(text, lambda name: is_known(name, options), one_column)
        names = Names(layout.header.cells if layout.header else [""] * layout.width, layout, options)
        duration = names.duration()
        arrival = names.arrival(duration)
        units = _units_row(layout, duration)
        above = layout.rows[0] if units else layout.header or (layout.title[-1] if layout.title else None)
        body = read_body(text, layout, [duration, *arrival], above.line + 1 if above else 1)

    def column(index: int, cells: list[str]) -> Column:
        name = readings(names.names[index])[0]
        unit = unit_in(name) or unit_in(units.get(index, ""))
        return Column(name or str(index + 1), names.label(index), unit, cells, body.lines)

    durations = column(duration, body.columns[0])
    seconds, unit, how = read_durations(durations, layout.separator, names.is_from_jmeter(duration), options)
    notes = [f"Durations are from {durations.label}, {how}."]
    seconds = _without_total(seconds, body)
    if step := next((row for row in layout.rows if any(map(_SLURM_STEP.fullmatch, row.cells))), None):
        warn(f"Line {step.line} is a step of a Slurm job, so its work counts twice. List whole jobs with sacct -X.")

    times = arrivals = None
    if arrival:
        arrivals = column(arrival[0], body.columns[1])
        if len(arrival) == 2:
            cells = list(map(" ".join, zip(*body.columns[1:], strict=True)))
            arrivals = replace(arrivals, label=" and ".join(map(names.label, arrival)), cells=cells)
        times, how = read_arrivals(arrivals, layout.separator, unit, options)
        notes.append(f"Arrival times are from {arrivals.label}, {how}.")
    for option in "arrival_unit", "date_format":
        if getattr(options, option) is not None and not arrival:
            flags = options.spell(option), options.spell("arrival")
            raise ValueError(f"{flags[0]} is given, but no arrival times are read; name their column with {flags[1]}")
    if layout.title:
        first, last = layout.title[0], layout.title[-1]
        lines = f"Line {last.line} was" if first is last else f"Lines {first.line} to {last.line} were"
        notes.append(f"{lines} skipped as a title: {quoted(readings(' '.join(first.cells).strip())[0])}.")
    return Trace(seconds, times, durations.name, arrivals.name if arrivals else None, (*notes, *body.notes))


def _units_row(layout: Layout, duration: int) -> dict[int, str]:
    """The cells of a row of units, or of a ruled line, just below the header."""
    cells = dict(enumerate(layout.rows[0].cells)) if layout.header and layout.rows else {}
    cell = cells.get(duration, "")
    is_unit = "".join(words(cell)) in UNIT_WORDS or re.fullmatch(r":?[-=]{3,}:?|.?h+:mm:ss.?", cell)
    return cells if is_unit and not any(map(is_value, cells.values())) else {}


def _without_total(seconds: Floats, body: Body) -> Floats:
    """Leave out a last row that is labelled as a total and is one, and warn of one that may be."""
    labelled = any(map(_TOTAL.fullmatch, body.last_row))
    is_sum = seconds.size > 2 and seconds[-1] > 0 and math.isclose(seconds[-1], seconds[:-1].sum(), rel_tol=1e-4)
    if labelled and is_sum:
        body.notes.append(f"Line {body.lines.pop()} was skipped, being the total of the others.")
        for cells in body.columns:
            cells.pop()
        return seconds[:-1]
    if labelled or (is_sum and seconds.size > 6):
        warn(f"Line {body.lines[-1]} was read as a job, but looks like a summary of the others. If so, delete it.")
    return seconds
