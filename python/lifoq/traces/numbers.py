"""Numbers with a decimal point or comma, and with or without separators of thousands."""

import re
from contextlib import suppress

import numpy as np

from lifoq._checks import Floats
from lifoq.traces.cells import Column
from lifoq.traces.options import Options
from lifoq.traces.text import quoted

# Spaces of every width and apostrophes, with a code page's bytes for the no-break space and the curly apostrophe.
_GAPS = " \xa0\u2009\u202f'’\udca0\udc92"
_LARGEST = 1e30
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: rf"[1-9]\d{{0,2}}(?P<gap>[{other}{_GAPS}])\d{{3}}((?P=gap)\d{{3}})*" for mark, other in _OTHER.items()
}
_FORMS = {
    mark: re.compile(rf"[-+]?(?=[{mark}]?\d)(\d*|{grouped})([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, grouped in _GROUPED.items()
}


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return any(form.fullmatch(cell) for form in _FORMS.values())


def read_numbers(column: Column, cells: list[str], separator: str, options: Options) -> Floats:
    """The finite numbers in ``cells``, which are those of ``column`` less any unit."""
    mark = options.decimal or _decimal_mark(column, cells, separator, options)
    values = None
    if mark == ".":
        with suppress(ValueError):
            values = np.array(cells, dtype=np.float64)
    if values is None:
        bad = _first_misfit(cells, mark)
        if bad is not None:
            problem = "which is not a number; correct it or delete the row"
            if is_number(cells[bad]):
                problem = (
                    f"but the decimal mark of the column is {mark!r}; correct it, or see {options.spell('decimal')}"
                )
            raise column.fault(bad, problem)
        plain = "\n".join(cells).translate(str.maketrans(mark, ".", _OTHER[mark] + _GAPS))
        values = np.array(plain.split("\n"), dtype=np.float64)
    sound = np.abs(values) < _LARGEST
    if not sound.all():
        raise column.fault(int(np.argmin(sound)), f"not a number below {_LARGEST:g}; correct it or delete the row")
    return values


def _first_misfit(cells: list[str], mark: str) -> int | None:
    fits = _FORMS[mark].fullmatch
    return next((i for i, cell in enumerate(cells) if not fits(cell)), None)


def _decimal_mark(column: Column, cells: list[str], separator: str, options: Options) -> str:
    marked = [cell for cell in cells if "." in cell or "," in cell]
    # A number such as 1.234 fits either mark. The first that fits just one decides.
    for cell in marked:
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
        if len(marks) == 1:
            return marks[0]
    doubtful = next(filter(is_number, marked), None)
    if doubtful is None:
        return "."
    # Three decimals are what programs write for milliseconds. They write them on every row, though, and not in
    # files separated by semicolons, which come from countries where the point may part the thousands.
    if not any("," in cell for cell in marked) and (separator == "," or (separator != ";" and marked == cells)):
        return "."
    raise ValueError(
        f"line {column.lines[cells.index(doubtful)]}: {column.label} is {quoted(doubtful)}, whose mark may part the "
        f"decimals or the thousands; give the decimal mark with {options.spell('decimal', '.')} or "
        f"{options.spell('decimal', ',')}"
    )
