"""Numbers with a decimal point or comma, and with or without separators of thousands."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from lifoq._checks import Floats
from lifoq.traces.options import Options
from lifoq.traces.values.cells import Cells, LogColumn

# Spaces of every width and apostrophes, with a code page's bytes for the no-break space and the curly apostrophe.
_GROUP_MARKS = " \xa0\u2009\u202f'’\udca0\udc92"
_MAX_VALUE = 1e30
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: rf"[1-9]\d{{0,2}}(?P<gap>[{other}{_GROUP_MARKS}])\d{{3}}((?P=gap)\d{{3}})*" for mark, other in _OTHER.items()
}
_FORMS = {
    mark: re.compile(rf"[-+]?(?=[{mark}]?\d)(\d*|{grouped})([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, grouped in _GROUPED.items()
}


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return any(form.fullmatch(cell) for form in _FORMS.values())


def read_numbers(column: LogColumn, options: Options, numbers: Cells | None = None) -> Floats:
    """The finite numbers in a column. ``numbers`` has its cells without their units, if they have any."""
    cells = column.cells if numbers is None else numbers
    mark = options.decimal or _decimal_mark(column, cells, options)
    values = None
    if mark == ".":
        with suppress(ValueError):
            values = _floats(cells.blocks())
    if values is None:
        misfits = ~cells.test(_FORMS[mark].fullmatch)
        problem = "which is not a number; correct it or delete the row"
        if is_number(cells.at(int(misfits.argmax()))):
            problem = f"but the decimal mark of the column is {mark!r}; correct it, or see {options.spell('decimal')}"
        column.reject(misfits, problem)
        values = _floats(cells.blocks(str.maketrans(mark, ".", _OTHER[mark] + _GROUP_MARKS)))
    column.reject(~(np.abs(values) < _MAX_VALUE), f"not a number below {_MAX_VALUE:g}; correct it or delete the row")
    return values


def _floats(blocks: Iterable[list[str]]) -> Floats:
    return np.concatenate([np.fromiter(map(float, block), np.float64, len(block)) for block in blocks])


def _decimal_mark(column: LogColumn, cells: Cells, options: Options) -> str:
    if not cells.contains(".") and not cells.contains(","):
        return "."
    # A number such as 1.234 fits either mark. The first that fits just one decides.
    doubtful, marked = None, 0
    for index, cell in enumerate(cells):
        if "." in cell or "," in cell:
            marked += 1
            point, comma = _FORMS["."].fullmatch(cell), _FORMS[","].fullmatch(cell)
            if bool(point) != bool(comma):
                return "." if point else ","
            if point and doubtful is None:
                doubtful = index
    # Three decimals are what programs write for milliseconds. They write them on every row, though, and not in
    # files separated by semicolons, which come from countries where the point may separate the thousands.
    by_program = column.separator == "," or (column.separator != ";" and marked == len(cells))
    if doubtful is None or (by_program and not cells.contains(",")):
        return "."
    choices = f"{options.spell('decimal', '.')} or {options.spell('decimal', ',')}"
    problem = f"whose mark may part the decimals or the thousands; give the decimal mark with {choices}"
    raise ValueError(column.describe(doubtful, problem))
