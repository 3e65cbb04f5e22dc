"""Dates and times of day, in any of the usual spellings.

A column has few shapes, a shape being a cell with every digit turned to 0. Each shape gets a ``strptime`` format,
and pandas reads all of its cells at once.
"""

import re
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifoq.traces.cells import Column
from lifoq.traces.options import Options
from lifoq.traces.text import quoted

Instants = NDArray[np.datetime64]

_ZEROS = str.maketrans("123456789", "0" * 9)
_SHAPE = re.compile(
    r"(?i)\[?(?P<date>.+?)(?:(?P<gap>[\sT:,_]+|\sat\s)"
    r"(?P<time>0?0:00(?P<seconds>:00(?:(?P<mark>[.,:])0{1,9})?)?)(?P<half>\s?[AP]M)?"
    r"(?P<zone>\s?(?:(?:UTC|GMT)?[-+]0?0(?::?00)?(?:\s[A-Z]{3,4})?|Z|[A-Z]{3,4}))?(?P<year>\s0000)?)?\]?"
)
_COMPACT = {"0" * 8: "%Y%m%d", "0" * 12: "%Y%m%d%H%M", "0" * 14: "%Y%m%d%H%M%S"}
_COMPACT |= {f"{'0' * 8}{gap}{'0' * 6}{zone}": f"%Y%m%d{gap}%H%M%S{zone}" for gap in "T _-" for zone in ("", "Z")}
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_WORDS = {
    spelling: code
    for names, codes in ((_MONTHS, ("%B", "%b")), (_WEEKDAYS, ("%A", "%a")))
    for name in names.split()
    for spelling, code in zip((name, name[:3]), codes, strict=True)
}
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "BST": 1}
_ZONES |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_ORDERS = ("day", "month", "year")


class _Form(NamedTuple):
    """A ``strptime`` format, its date alone, and where the zone stands that the format leaves out."""

    whole: str
    date: str
    zone: tuple[int, int] | None = None


def is_date(cell: str) -> bool:
    """Whether a cell has the shape of a date. A run of digits has it only if it begins as a date does."""
    if cell.isdigit() and not re.match(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d", cell):
        return False
    return _form(cell.translate(_ZEROS), "day") is not None


def read_dates(column: Column, options: Options) -> Instants:
    """The instants in a column. Where they depend on whether the day or the month stands first, it asks."""
    given = options.date_format
    if given is not None and re.search("%[HIMS]", given):
        return _checked(column, _parse(column.cells, given, options), options)

    import pandas as pd

    shapes_by_row = "\0".join(column.cells).translate(_ZEROS).split("\0")
    if len(shapes_by_row) != len(column.cells):
        raise _not_a_date(column, next(i for i, cell in enumerate(column.cells) if "\0" in cell), options)
    codes, shapes = pd.factorize(np.array(shapes_by_row, dtype=object))
    del shapes_by_row

    def forms_under(order: str) -> tuple[_Form, ...]:
        forms = tuple(takewhile(bool, (_form(shape, order, given) for shape in shapes)))
        if len(forms) < len(shapes):
            raise _not_a_date(column, int(np.argmax(codes == len(forms))), options)
        return tuple(filter(None, forms))

    # A sample usually rules out the wrong order, which saves a pass over every row.
    readings = list(dict.fromkeys(map(forms_under, _ORDERS)))
    step = len(codes) // 1000 + 1
    sample = replace(column, cells=column.cells[::step], lines=column.lines[::step])
    likely = [forms for forms in readings if not np.isnat(_read_shapes(sample, codes[::step], forms, options)).any()]
    tried = {forms: _read_shapes(column, codes, forms, options) for forms in likely or readings}

    valid = {forms: instants for forms, instants in tried.items() if not np.isnat(instants).any()}
    if not valid:
        return _checked(column, min(tried.values(), key=lambda instants: np.isnat(instants).sum()), options)
    first, *others = valid.values()
    # Only the gaps matter, so readings that differ by a constant, as within one day, are the same.
    if any(np.ptp((other - first).astype(np.int64)) for other in others):
        choices = " or ".join(options.spell("date_format", forms[0].date) for forms in valid)
        raise column.fault(0, f"and no row shows whether the day or the month stands first; give {choices}")
    return first


def _form(shape: str, order: str, given: str | None = None) -> _Form | None:
    if shape in _COMPACT and (given is None or len(shape) > 8):
        return _Form(_COMPACT[shape], "%Y%m%d") if given is None else None
    match = _SHAPE.fullmatch(shape) if len(shape) < 80 else None
    date = match and (given or _date_format(match["date"], order, bool(match["year"])))
    if not match or not date:
        return None
    time = ""
    if match["time"]:
        time = match["gap"] + ("%I:%M" if match["half"] else "%H:%M") + (":%S" if match["seconds"] else "")
        time += (f"{match['mark']}%f" if match["mark"] else "") + (f"{match['half'][:-2]}%p" if match["half"] else "")
    whole = date + time + (" %Y" if match["year"] else "")
    return _Form(f"[{whole}]" if shape[0] == "[" else whole, date, match.span("zone") if match["zone"] else None)


def _date_format(shape: str, order: str, year_follows: bool) -> str | None:
    if numeric := re.fullmatch(r"(0+)([-/.])0?0\2(0+)", shape):
        first, mark, last = len(numeric[1]), numeric[2], len(numeric[3])
        year = "%Y" if 4 in (first, last) else "%y"
        if sorted((first, last)) not in ([1, 2], [2, 2], [1, 4], [2, 4]):
            return None
        # Dates with points have the day before the month, and a short year leads only with leading zeros.
        if first == 4 or (order == "year" and len(shape) == 8 and first == last and mark != "."):
            return mark.join((year, "%m", "%d"))
        return mark.join(("%m", "%d", year) if order != "day" and mark != "." else ("%d", "%m", year))
    short = iter(("%d", "%y"))

    def code(token: re.Match[str]) -> str:
        if token[0] in ("0", "00"):
            return next(short, "?")
        return "%Y" if token[0] == "0000" else _WORDS.get(token[0].lower(), "?")

    named = re.sub(r"0+|[^\W\d]+|%", code, shape)
    complete = "%d" in named and "%b" in named.lower() and ("%y" in named.lower()) != year_follows
    return named if complete and "?" not in named else None


def _read_shapes(column: Column, codes: NDArray[np.intp], forms: tuple[_Form, ...], options: Options) -> Instants:
    zoned = np.array([form.zone is not None for form in forms])[codes]
    if zoned.any() != zoned.all():
        has = "lacks a time zone while the first row has one" if zoned[0] else "has a time zone, unlike the first row"
        raise column.fault(int(np.argmax(zoned != zoned[0])), f"which {has}; write every row alike")
    cells = np.array(column.cells, dtype=object)
    instants = np.empty(len(cells), "datetime64[ns]")
    zones = np.empty(len(cells), object)
    for form in set(forms):
        rows = np.flatnonzero(np.array([other == form for other in forms])[codes])
        texts = cells[rows].tolist()
        if form.zone:
            start, end = form.zone
            zones[rows] = [text[start:end] for text in texts]
            texts = [text[:start] + text[end:] for text in texts]
        instants[rows] = _parse(texts, form.whole, options)
    if zoned[0]:
        instants -= _offsets(column, zones.tolist())
    return instants


def _offsets(column: Column, zones: list[str]) -> NDArray[np.timedelta64]:
    distinct = dict.fromkeys(zones)
    minutes = {}
    for zone in distinct:
        name = zone.strip().upper()
        if offset := re.search(r"([-+])(\d\d?):?(\d\d)?", name):
            minutes[zone] = int(offset[1] + "1") * (60 * int(offset[2]) + int(offset[3] or 0))
        elif name in _ZONES or len(distinct) == 1:  # One zone throughout, whatever it is, changes no gap.
            minutes[zone] = 60 * _ZONES.get(name, 0)
        else:
            raise column.fault(zones.index(zone), "whose time zone is not known; write it as an offset, such as +01:00")
    return np.array([minutes[zone] for zone in zones]).astype("timedelta64[m]")


def _parse(texts: list[str], form: str, options: Options) -> Instants:
    """NaT stands for whatever does not fit the format, or does not fit in 64 bits of nanoseconds."""
    import pandas as pd

    try:
        found = pd.to_datetime(texts, format=form, errors="coerce", utc=True).tz_localize(None).to_numpy()
    except (ValueError, re.error) as error:
        message = f"{options.spell('date_format')} gives {quoted(form)}, which is not a format ({error})"
        raise ValueError(f"{message}; give one such as '%d/%m/%Y'") from None
    # pandas takes these two words as dates under any format.
    sound = ~np.isin(np.array(texts, dtype=object), np.array(["now", "today"], dtype=object))
    sound &= (found > np.datetime64("1900-01-01")) & (found < np.datetime64("2190-01-01"))
    return np.where(sound, found, np.datetime64("NaT", "s")).astype("datetime64[ns]")


def _checked(column: Column, instants: Instants, options: Options) -> Instants:
    if np.isnat(instants).any():
        raise _not_a_date(column, int(np.argmax(np.isnat(instants))), options)
    return instants


def _not_a_date(column: Column, index: int, options: Options) -> ValueError:
    if options.date_format is not None:
        return column.fault(index, f"which does not fit {options.spell('date_format', options.date_format)}")
    return column.fault(index, f"which is not a date; correct it, or give its form with {options.spell('date_format')}")
