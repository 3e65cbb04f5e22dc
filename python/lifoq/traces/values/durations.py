"""A column of lengths of time, in seconds: durations, or the gaps between arrivals."""

import re
from typing import NamedTuple

import numpy as np

from lifoq._checks import Floats
from lifoq.traces.options import Options
from lifoq.traces.text import readings
from lifoq.traces.values.cells import Cells, LogColumn
from lifoq.traces.values.clocks import are_short, is_clock, read_clocks
from lifoq.traces.values.numbers import read_numbers
from lifoq.traces.values.units import UNIT_WORDS, UNITS, epoch_unit, to_seconds

_WITH_UNIT = re.compile(r"(.*\d)\s*+(\D+)")
_UNCLEAR_UNIT = re.compile(r"(?i)[)\]]$|[\W_](m|\d+[mun]?s|ticks|cycles|weeks|months|years)$")
_MAX_TYPICAL_SECONDS = 1e6  # Jobs that typically take longer, and have the size of times since 1970, are such times.


class Durations(NamedTuple):
    """Seconds, the unit in which they were written (None if it was assumed), and a phrase on how that is known."""

    seconds: Floats
    unit: str | None
    how: str


def read_durations(column: LogColumn, options: Options, option: str = "unit") -> Durations:
    """The lengths of time in a column. ``option`` names the setting that gives their unit."""
    head = column.head()
    if option == "unit" and options.per_unit is not None:
        unit = options.unit or "s"
        seconds = to_seconds(read_numbers(column, options) * float(options.per_unit), unit)
        found = Durations(seconds, unit, f"as a count, of which each takes {float(options.per_unit):g} {unit}")
    elif 2 * sum(map(is_clock, head)) > len(head):
        found = _from_clocks(column, options, option)
    elif have_units(head):
        _refuse_unit(column, options, option)
        found = Durations(read_with_units(column, options), "s", "each with its own unit")
    else:
        found = _from_numbers(column, options, option)
    column.reject(found.seconds < 0, "but a duration cannot be negative; correct or delete it")
    return found._replace(seconds=found.seconds + 0.0)  # Adding 0 turns -0 into 0.


def _from_numbers(column: LogColumn, options: Options, option: str) -> Durations:
    values, flag = read_numbers(column, options), options.spell(option)
    unit: str | None = getattr(options, option)
    if unit:
        overruled = f", though {column.unit_source} says {column.unit}" if column.unit not in (None, unit) else ""
        how = f"in {unit}{overruled}"
    elif column.unit:
        unit, how = column.unit, f"in {column.unit}, as {column.unit_source} says"
    elif _UNCLEAR_UNIT.search(column.name):
        raise ValueError(f"{column.label} may state a unit, but not a clear one; give the unit with {flag}")
    else:
        how = f"taken as seconds, since no unit is stated (set it with {flag})"
    seconds = to_seconds(values, unit or "s")
    if epoch_unit(values) and np.median(seconds) > _MAX_TYPICAL_SECONDS:
        roles = f"{options.spell('start')}, {options.spell('end')} or {options.spell('arrival')}"
        raise column.fault(
            f"which looks like a time since 1970 and not a length of time; name it with {roles}, "
            f"or give a smaller unit with {flag}"
        )
    return Durations(seconds, unit, how)


def _from_clocks(column: LogColumn, options: Options, option: str) -> Durations:
    seconds = read_clocks(column)
    if not are_short(column):
        _refuse_unit(column, options, option)
        return Durations(seconds, "s", "as h:mm:ss")
    stated = (unit for form, unit in {"mm:ss": "min", "h:mm": "h"}.items() if form in column.name.lower())
    unit = getattr(options, option) or column.unit or next(stated, None)
    if unit not in ("min", "h"):
        minutes, hours = options.spell(option, "min"), options.spell(option, "h")
        raise column.fault(f"which has two meanings; give {minutes} for mm:ss, or {hours} for h:mm")
    return Durations(seconds, unit, "as mm:ss") if unit == "min" else Durations(seconds * 60, unit, "as h:mm")


def _unit_after(cell: str) -> str | None:
    match = _WITH_UNIT.fullmatch(cell)
    return UNIT_WORDS.get(readings(match[2])[0].strip().casefold()) if match else None


def have_units(cells: list[str]) -> bool:
    """Whether most cells are a number and a unit, as in ``250 ms``."""
    return 2 * sum(_unit_after(cell) is not None for cell in cells) > len(cells)


def read_with_units(column: LogColumn, options: Options) -> Floats:
    """The seconds in a column of such cells."""
    numbers = {unit: number for number, unit in enumerate(UNITS)}
    units = column.cells.map(lambda cell: numbers.get(_unit_after(cell) or "", -1), np.int8)
    column.reject(units < 0, "but the other rows hold a number and a unit; correct it")
    bare = Cells([match[1] for match in map(_WITH_UNIT.fullmatch, block) if match] for block in column.cells.blocks())
    values = read_numbers(column, options, bare)
    for unit, number in numbers.items():
        values[units == number] = to_seconds(values[units == number], unit)
    return values


def _refuse_unit(column: LogColumn, options: Options, option: str) -> None:
    if getattr(options, option) not in (None, "s"):
        raise column.fault(f"which states its own unit; leave out {options.spell(option, getattr(options, option))}")
