"""A column of durations, in seconds."""

import re

import numpy as np

from lifoq._checks import Floats
from lifoq.traces.cells import Column
from lifoq.traces.clocks import are_short, is_clock, read_clocks
from lifoq.traces.numbers import read_numbers
from lifoq.traces.options import Options
from lifoq.traces.text import readings
from lifoq.traces.units import UNIT_WORDS, UNITS, to_seconds

_WITH_UNIT = re.compile(r"(.*\d)\s*(\D+)")
_UNCLEAR_UNIT = re.compile(r"(?i)[)\]]$|[\W_](m|\d+[mun]?s|ticks|cycles|weeks|months|years)$")


def read_durations(column: Column, separator: str, from_jmeter: bool, options: Options) -> tuple[Floats, str, str]:
    """The durations in seconds, the unit in which they were written, and a phrase that says how that is known."""
    head = column.cells[:100]
    if 2 * sum(map(is_clock, head)) > len(head):
        return _from_clocks(column, options)
    if 2 * sum(_unit_after(cell) is not None for cell in head) > len(head):
        seconds, unit, reason = _from_numbers_with_units(column, separator, options), "s", "each with its own unit"
    else:
        values = read_numbers(column, column.cells, separator, options)
        unit, reason = _unit(column, values, from_jmeter, options)
        seconds = to_seconds(values, unit)
    if (seconds < 0).any():
        raise column.fault(int(np.argmax(seconds < 0)), "but a duration cannot be negative; correct or delete it")
    return seconds + 0.0, unit, reason  # Adding 0 turns -0 into 0.


def _unit(column: Column, values: Floats, from_jmeter: bool, options: Options) -> tuple[str, str]:
    flag = options.spell("unit")
    if options.unit:
        overruled = f", though the header says {column.unit}" if column.unit not in (None, options.unit) else ""
        return options.unit, f"in {options.unit}{overruled}"
    if column.unit:
        return column.unit, f"in {column.unit}, as the header says"
    if from_jmeter:
        if (values % 1).any():
            raise ValueError(f"{column.label} is named as by JMeter, but is not in whole ms; give its unit with {flag}")
        return "ms", "in ms, as JMeter writes them"
    if _UNCLEAR_UNIT.search(column.name):
        raise ValueError(f"{column.label} may state a unit, but not a clear one; give the unit with {flag}")
    return "s", f"taken as seconds, since no unit is stated (set it with {flag})"


def _from_clocks(column: Column, options: Options) -> tuple[Floats, str, str]:
    seconds = read_clocks(column)
    if not are_short(column):
        _refuse_unit(column, options)
        return seconds, "s", "as h:mm:ss"
    stated = {"mm:ss": "min", "h:mm": "h"}
    unit = options.unit or column.unit or next((stated[form] for form in stated if form in column.name.lower()), None)
    if unit not in ("min", "h"):
        minutes, hours = options.spell("unit", "min"), options.spell("unit", "h")
        raise column.fault(0, f"which has two meanings; give {minutes} for mm:ss, or {hours} for h:mm")
    return (seconds, unit, "as mm:ss") if unit == "min" else (seconds * 60, unit, "as h:mm")


def _unit_after(cell: str) -> str | None:
    match = _WITH_UNIT.fullmatch(cell)
    return _unit_named(match[2]) if match else None


def _unit_named(word: str) -> str | None:
    return UNIT_WORDS.get(readings(word)[0].strip().casefold())


def _from_numbers_with_units(column: Column, separator: str, options: Options) -> Floats:
    _refuse_unit(column, options)
    numbers, suffixes = [], []
    for cell in column.cells:
        match = _WITH_UNIT.fullmatch(cell)
        numbers.append(match[1] if match else cell)
        suffixes.append(match[2] if match else "")
    named = {suffix: _unit_named(suffix) or "" for suffix in set(suffixes)}
    units = np.array([named[suffix] for suffix in suffixes])
    if (units == "").any():
        raise column.fault(int(np.argmax(units == "")), "but the other rows hold a number and a unit; correct it")
    values = read_numbers(column, numbers, separator, options)
    for unit in UNITS:
        values[units == unit] = to_seconds(values[units == unit], unit)
    return values


def _refuse_unit(column: Column, options: Options) -> None:
    if options.unit not in (None, "s"):
        raise column.fault(0, f"which states its own unit; leave out {options.spell('unit', options.unit)}")
