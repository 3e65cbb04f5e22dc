"""The reader of logs, and what it returns."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal

from lifoq._checks import Floats
from lifoq._errors import warn
from lifoq.traces.arrivals import read_arrivals
from lifoq.traces.cells import Body, Column, read_body
from lifoq.traces.columns import Names, is_known
from lifoq.traces.durations import read_durations
from lifoq.traces.layout import Layout, find_layout, is_value
from lifoq.traces.options import Options
from lifoq.traces.text import Source, open_text, quoted, readings
from lifoq.traces.units import UNIT_WORDS, unit_in, words

_SLURM_STEP = re.compile(r"\d[\d_]*\.(batch|extern)")
_TOTAL = re.compile(r"(?i)\s*(grand |sub)?(totals?|sum|summe|gesamt|average|mean)\s*:?\s*")


@dataclass(frozen=True, eq=False)
class Trace:
    """The jobs of a log, in its order, as `read_trace` returns them.

    Attributes
    ----------
    service_times : ndarray
        The durations, in seconds.
    arrival_times : ndarray or None
        Seconds from the earliest arrival, or None if the file has no arrival times.
    duration_column, arrival_column : str or None
        The names of the columns that were read; the number of the column, from 1, where it has no name.
    notes : tuple of str
        How the file was understood: the columns and units, and any lines that were not taken as jobs.
    """

    service_times: Floats
    arrival_times: Floats | None
    duration_column: str
    arrival_column: str | None
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return self.service_times.size

    @property
    def arrival_rate(self) -> float | None:
        """Arrivals a second, (rows - 1) / span; None without arrival times, or if they span no time."""
        if self.arrival_times is None or not self.arrival_times.any():
            return None
        return (len(self) - 1) / float(self.arrival_times.max())

    def __repr__(self) -> str:
        return "\n  ".join((f"<Trace of {len(self):,} jobs", *self.notes)) + ">"


def read_trace(
    path: Source,
    *,
    duration: str | int | None = None,
    arrival: str | int | Literal[False] | None = None,
    unit: str | None = None,
    arrival_unit: str | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
) -> Trace:
    """Read the durations and arrival times of jobs from a CSV file or the like.

    The encoding, compression, separator, header and the forms of numbers and dates are found from the file. So are
    the columns, where their names leave no doubt. Where there is doubt it raises, naming the argument that settles it.

    Parameters
    ----------
    path : str, path or open file
        ``"-"`` is standard input. The limits are 1 GiB, uncompressed, and 10 million rows.
    duration, arrival : str or int, optional
        A column's name, in any letter case, or its number from 1. ``arrival=False`` reads no arrival times.
    unit : {"s", "ms", "us", "ns", "min", "h", "d"}, optional
        The unit of the durations. By default it is the one in the header, or else seconds.
    arrival_unit : str, optional
        The same, for arrival times that are numbers. Times since 1970 are known by their size.
    date_format : str, optional
        A ``strptime`` format, either of the whole cell or of just its date, such as ``"%d/%m/%Y"``.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which a number such as ``1,234`` can be read in two ways.

    Returns
    -------
    Trace
        All times are in seconds.

    Raises
    ------
    ValueError
        For a bad value, which is named with its line, or for a file that can be read in more than one way.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import io
    >>> trace = read_trace(io.StringIO("Arrival;Duration (ms)\\n31.01.2024 09:00;250\\n31.01.2024 09:01;1,5"))
    >>> trace.service_times.tolist(), trace.arrival_times.tolist()
    ([0.25, 0.0015], [0.0, 60.0])
    """
    return read(path, Options(duration, arrival, unit, arrival_unit, date_format, decimal))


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
