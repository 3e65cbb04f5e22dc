"""Where the table lies in a file, judged from its first rows: the separator, the header and the first line of data."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any, NamedTuple

_SAMPLE = 300
_SEPARATORS = "\t;|,"
_CALENDAR = "mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_STARTS_AS_VALUE = re.compile(rf"(?i)[-+−\[]?[.,]?\d|(({_CALENDAR})[a-z]*[,.]? +)+\d")
_ONE_VALUE = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?|(?:[^,;|\t]|, |(?<=\d),(?=\d+$))+")
_MISSING = re.compile(r"(?i)n/?a|nan|null|none|-?inf(inity)?|#\S+[!?]|#n/a|[-?]")
_NUMBER_WITH_COMMAS = re.compile(r"-?\d[\d.\s]*(,\d+)?|-?\d{1,3}(,\d{3})+(\.\d+)?")
_VALUE_WITH_SPACES = re.compile(r"[1-9]\d{0,2}( \d{3})+([.,]\d+)?|[\d.,]+ +[^\W\d]+|\d+ days?,? \S+|\S+ \d+:\S+")


class Row(NamedTuple):
    """A row that is not empty, and the line on which it ends."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    """One way to see a table in a file. ``rows`` is a sample of what follows the ``header``."""

    separator: str
    title: list[Row]
    header: Row | None
    rows: list[Row]
    width: int
    value_columns: list[int]

    def sample(self, column: int) -> list[str]:
        """The first numbers or dates of a column."""
        return [row.cells[column] for row in self.rows if column < len(row.cells) and is_value(row.cells[column])]


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a date, even a spoilt one, and not like a name."""
    return bool(_STARTS_AS_VALUE.match(cell))


def split(text: IO[str], separator: str) -> Any:
    """A CSV reader from the top of the text."""
    text.seek(0)
    return csv.reader(text, delimiter=separator, skipinitialspace=True)


def tidy(cells: list[str], separator: str) -> list[str]:
    """Cells without their padding, and without the # that NumPy sets before a header."""
    first, *rest = [cell.strip().lstrip("\ufeff") for cell in cells] or [""]
    if separator == " ":
        return [cell for cell in (first.removeprefix("#"), *rest) if cell]
    return [first.removeprefix("# "), *rest]


def find_layout(text: IO[str], is_known: Callable[[str], bool], may_be_one_column: bool) -> Layout:
    """The layout that makes most sense of the text. ``is_known`` tells the names that mark a row as the header."""

    def layout(separator: str) -> Layout:
        return _layout(_first_rows(text, separator), separator, is_known)

    whole = layout("\x1f")  # A separator that no file uses, so one column.
    if not whole.header and not any(re.search(r"\w", row.cells[0]) for row in whole.rows):
        raise ValueError("the file is empty or is not a table; give one with a row for each job")
    lines = whole.sample(0)

    best = max(map(layout, _SEPARATORS), key=_merit)
    if best.width > 1:
        # The commas in a single column of numbers are marks within them, if anything says that it is a single column.
        single = best.separator == "," and not best.header and all(map(_NUMBER_WITH_COMMAS.fullmatch, lines))
        named = whole.header is not None and is_known(whole.header.cells[0])
        ragged = whole.header is not None and len({len(row.cells) for row in best.rows}) > 1
        return whole if single and lines and (named or ragged or may_be_one_column) else best
    spaced = layout(" ")
    if spaced.width > 1 and spaced.value_columns and not (lines and all(map(_VALUE_WITH_SPACES.fullmatch, lines))):
        if spaced.header and len(spaced.header.cells) != spaced.width:
            raise ValueError(f"line {spaced.header.line} does not name each column in one word; part them with commas")
        return spaced
    return whole


def _first_rows(text: IO[str], separator: str) -> list[Row]:
    reader = split(text, separator)
    rows = (Row(reader.line_num, tidy(cells, separator)) for cells in reader)
    found: list[Row] = []
    with suppress(csv.Error):  # This may be the wrong separator. If not, reading the rows in full names the line.
        found.extend(islice((row for row in rows if any(row.cells)), _SAMPLE))
    return found


def _layout(rows: list[Row], separator: str, is_known: Callable[[str], bool]) -> Layout:
    # The later half is past any title.
    later = [row.cells for row in rows[len(rows) // 2 :]]
    widths = Counter(len(cells) for cells in later if any(map(is_value, cells))) or Counter(map(len, later))
    width = widths.most_common(1)[0][0] if rows else 0
    counts = Counter(i for cells in later for i, cell in enumerate(cells[:width]) if is_value(cell))
    columns = sorted(i for i, count in counts.items() if 2 * count > max(counts.values()))

    def values(row: Row) -> int:
        return sum(i < len(row.cells) and is_value(row.cells[i]) for i in columns)

    def is_wordy(row: Row) -> bool:
        return not values(row) and any(re.search(r"\w", cell) and not _MISSING.fullmatch(cell) for cell in row.cells)

    first = next((i for i, row in enumerate(rows) if columns and values(row) == len(columns)), len(rows))
    wide = [i for i, row in enumerate(rows[:first]) if len(row.cells) > max(columns, default=width - 1)]
    known = {i: sum(map(is_known, rows[i].cells)) for i in wide if values(rows[i]) <= len(columns) // 2}
    wordy = [i for i in wide if is_wordy(rows[i])]
    if not wide:
        # A header may be narrower than its rows, which is then an error, or stand apart below a title with numbers.
        odd = [i for i, row in enumerate(rows[:20]) if i == first - 1 or (i and row.line > rows[i - 1].line + 1)]
        odd = [i for i in odd if len(rows[i].cells) >= min(width, 2) and is_wordy(rows[i])]
        known = {i: sum(map(is_known, rows[i].cells)) for i in odd[:1]}
    if any(known.values()):
        at = max(known, key=lambda i: (known[i], is_wordy(rows[i]), i))
    elif wordy:
        at = wordy[-1] if columns else wordy[0]
    else:
        start = next((i for i, row in enumerate(rows) if i in wide or values(row)), 0)
        return Layout(separator, rows[:start], None, rows[start:], width, columns)
    return Layout(separator, rows[:at], rows[at], rows[at + 1 :], width, columns)


def _merit(layout: Layout) -> tuple[bool, bool, float]:
    """The right separator makes several columns, fits a header, and leaves one value in a cell."""
    values = [cell for row in layout.rows for cell in row.cells if is_value(cell)]
    clean = sum(bool(_ONE_VALUE.fullmatch(cell)) for cell in values) / max(len(values), 1)
    return layout.width > 1, layout.header is not None and len(layout.header.cells) > 1, round(clean, 1)
