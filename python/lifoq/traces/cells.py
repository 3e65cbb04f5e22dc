"""The cells of the chosen columns, each with its line. No row is passed over without a note."""

import csv
import re
from array import array
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

from lifoq._errors import warn
from lifoq.traces.layout import Layout, is_value, split, tidy
from lifoq.traces.text import quoted, readings

MAX_ROWS = 10_000_000


@dataclass(frozen=True)
class Column:
    """The text of one column. ``unit`` is the one that its header states."""

    name: str
    label: str
    unit: str | None
    cells: list[str]
    lines: Sequence[int]

    def fault(self, index: int, problem: str) -> ValueError:
        """An error that names a cell by its line, its column and its text."""
        where, cell = f"line {self.lines[index]}: {self.label}", readings(self.cells[index])[0]
        if not cell:
            return ValueError(f"{where} is empty; fill it in or delete the row")
        return ValueError(f"{where} is {quoted(cell)}, {problem}")


@dataclass(frozen=True)
class Body:
    """The chosen columns of every row, the whole of the last row, and what was passed over."""

    columns: list[list[str]]
    lines: "array[int]"
    last_row: list[str]
    notes: list[str]


def read_body(text: IO[str], layout: Layout, chosen: list[int], first_line: int) -> Body:
    """Read the ``chosen`` columns, of which the first holds the durations, from ``first_line`` on."""
    header = layout.header.cells if layout.header else None
    width = len(header) if header else layout.width
    usual, needed, main = min(width, layout.width), max(chosen) + 1, chosen[0]
    columns: list[list[str]] = [[] for _ in chosen]
    targets = list(zip(chosen, columns, strict=True))
    lines, last, line = array("q"), [], 0
    short, repeats, empty = array("q"), array("q"), array("q")
    reader = split(text, layout.separator)
    try:
        for row in reader:
            start, line = line + 1, reader.line_num
            if line < first_line:
                continue
            if line > start:
                _check_quotes(row, start, layout, main)
            if len(row) != width or not row[main][:1].isdigit():
                if not "".join(row).strip(" \t\n\xa0\x1a\0"):
                    empty.append(start)
                    continue
                if header and tidy(row, layout.separator) == header:
                    repeats.append(start)
                    continue
                if len(row) < needed or "".join(row[width:]).strip():
                    raise _misshapen(row, start, width, layout.separator)
                if len(row) < usual:
                    short.append(start)
            for index, cells in targets:
                cells.append(row[index].strip())
            lines.append(start)
            last = row
            if len(lines) > MAX_ROWS:
                raise ValueError(f"the file has more than the limit of {MAX_ROWS:,} rows; keep a part of it")
    except csv.Error as error:
        raise ValueError(f"line {line + 1} cannot be split into cells ({error}); look for a stray quote") from None
    if not lines:
        raise ValueError("the file has a header and no rows; give one with a row for each job")
    if short:
        warn(f"Rows with fewer than {usual} cells were read: {len(short):,}, from line {short[0]}. Are they cut short?")
    skipped = {"Repeats of the header": repeats, "Empty rows": empty[: bisect(empty, lines[-1])]}
    notes = [f"{what} were skipped: {len(found):,}, from line {found[0]}." for what, found in skipped.items() if found]
    return Body(columns, lines, last, notes)


def _misshapen(row: list[str], line: int, width: int, separator: str) -> ValueError:
    remedy = "complete or delete it" if len(row) < width else f"put quotes around a cell that holds a {separator!r}"
    text = quoted(readings(separator.join(row))[0])
    return ValueError(f"line {line} is {text}, with {len(row)} of the table's {width} cells; {remedy}")


def _check_quotes(row: list[str], line: int, layout: Layout, column: int) -> None:
    """A quote that is never closed swallows the rows below, and they would go missing."""
    for cell in row:
        for inner in cell.split("\n")[1:]:
            cells = re.split(f"{re.escape(layout.separator)} *", inner)
            if len(cells) >= layout.width > column and is_value(cells[column].strip('"')):
                raise ValueError(f"line {line} opens a quote that runs on over other rows; close or delete the quote")
