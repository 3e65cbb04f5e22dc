"""A column of arrival times, in seconds from the earliest."""

import math
import re

import numpy as np

from lifoq._checks import Floats
from lifoq._errors import warn
from lifoq.traces.cells import Column
from lifoq.traces.clocks import are_short, is_clock, read_clocks
from lifoq.traces.dates import is_date, read_dates
from lifoq.traces.numbers import is_number, read_numbers
from lifoq.traces.options import Options
from lifoq.traces.units import UNITS, to_seconds

_EPOCH_SECONDS = (6e8, 4.2e9)  # From 1989 to 2103.
_SPREADSHEET_DAYS = (32_000, 60_000)  # From 1987 to 2064.


def read_arrivals(column: Column, separator: str, duration_unit: str, options: Options) -> tuple[Floats, str]:
    """The arrival times in the order of the file, and a phrase that says how they were read."""
    head = column.cells[:100]
    numbers = 2 * sum(map(is_number, head)) > len(head)
    if options.date_format is None and numbers and (options.arrival_unit or not all(map(is_date, head))):
        times, how = _from_numbers(column, separator, duration_unit, options)
    elif options.arrival_unit:
        raise column.fault(0, f"which is not a plain number; leave out {options.spell('arrival_unit')}")
    elif options.date_format is None and 2 * sum(map(is_clock, head)) > len(head):
        times, how = _from_clocks(column, options), "as h:mm:ss"
    else:
        instants = read_dates(column, options)
        times, how = (instants - instants.min()) / np.timedelta64(1, "s"), "as dates"
    _check_for_stray(column, times)
    return times, how


def _from_numbers(column: Column, separator: str, duration_unit: str, options: Options) -> tuple[Floats, str]:
    values = read_numbers(column, column.cells, separator, options)
    unit, how = _unit(column, values, duration_unit, options)
    if "1970" in how and all(re.fullmatch(r"\d([.,]\d{1,5})?E\+\d\d", cell) for cell in column.cells):
        raise column.fault(0, "so a spreadsheet has rounded the times to six digits; use the original file")
    largest = float(np.abs(values).max())
    if 2**53 <= largest < 2**62 and all(re.fullmatch(r"\d+", cell) for cell in column.cells):
        exact = np.array(column.cells, dtype=np.int64)
        return to_seconds((exact - exact.min()).astype(np.float64), unit), how
    offsets = values - values.min()
    if largest > 1:  # Subtracting bares the rounding of the large numbers, in digits that the file cannot have meant.
        offsets = offsets.round(max(0, math.floor(-math.log10(2 * np.spacing(largest)))))
    return to_seconds(offsets, unit), how


def _unit(column: Column, values: Floats, duration_unit: str, options: Options) -> tuple[str, str]:
    if options.arrival_unit:
        return options.arrival_unit, f"in {options.arrival_unit}"
    if column.unit:
        return column.unit, f"in {column.unit}, as the header says"
    flag = options.spell("arrival_unit")
    # Times counted from the start of a log may be as large as these, but they begin near 0.
    early, late = np.quantile(values, [0.05, 0.95], method="nearest")
    for unit in "s", "ms", "us", "ns":
        if _EPOCH_SECONDS[0] < early * float(UNITS[unit]) <= late * float(UNITS[unit]) < _EPOCH_SECONDS[1]:
            return unit, f"in {unit} since 1970"
    if _SPREADSHEET_DAYS[0] < early <= late < _SPREADSHEET_DAYS[1]:
        days, seconds = options.spell("arrival_unit", "d"), options.spell("arrival_unit", "s")
        raise column.fault(0, f"which may be a spreadsheet's date; give {days} if so, or else {seconds}")
    if duration_unit != "s":
        raise ValueError(
            f"the durations are in {duration_unit}, and the arrival times in {column.label} state no unit; "
            f"give it with {flag}"
        )
    return "s", f"taken as seconds, since no unit is stated (set it with {flag})"


def _from_clocks(column: Column, options: Options) -> Floats:
    if are_short(column):
        hours, minutes = options.spell("date_format", "%H:%M"), options.spell("date_format", "%M:%S")
        raise column.fault(0, f"which has two meanings; give {hours} or {minutes}")
    times = read_clocks(column)
    # In a log that is nearly in order, a leap back of half a day is midnight, and the date is needed.
    steps = np.diff(times)
    leaps = np.flatnonzero(steps < -43_200)
    if leaps.size and times.max() < 86_400 and np.mean(steps >= 0) > 0.6:
        raise column.fault(int(leaps[0]) + 1, "which seems to be on the next day; add the date to every row")
    return (times - times.min()).round(9)


def _check_for_stray(column: Column, times: Floats) -> None:
    """One wrong date, such as a 0 for a missing one, stretches the span and so spoils the arrival rate."""
    order = np.argsort(times, kind="stable")
    gaps = np.diff(times[order])
    if times.size >= 20 and gaps.max() > 0.9 * times.max():
        widest = int(gaps.argmax())
        stray = int(order[widest + (2 * widest >= gaps.size)])
        message = column.fault(stray, "at the edge of a gap that is over 90% of the span, which sets the arrival rate")
        warn(f"Check {message}.")
