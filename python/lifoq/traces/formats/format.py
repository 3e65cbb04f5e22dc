"""What is declared of a tool's log."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from lifoq.traces.tables.lines import LineSyntax
from lifoq.traces.text import spellings
from lifoq.traces.values.cells import Bools, Cells


@dataclass(frozen=True)
class Exclusion:
    """Rows that are not jobs.

    Attributes
    ----------
    reason : str
        A plural that opens the note on them.
    fields : str
        The columns that ``test`` takes, in order. Each is a name, or several joined by ``|`` of which the first that
        the log has is taken. One that the log lacks is passed as empty cells. In JSON or XML, the first name is
        looked for in every record, as it is spelt here, if the first records have none of them.
    test : callable
        Marks the rows.
    chosen_by : str
        A caller who asks for nothing but such rows, by a value of one of these columns, gets them.
    """

    reason: str
    fields: str
    test: Callable[..., Bools]
    chosen_by: str = ""


def matching(reason: str, column: str, pattern: str, chosen_by: str = "") -> Exclusion:
    """The rows in which the whole of a cell matches a pattern, in any letter case."""
    return Exclusion(reason, column, lambda cells: matches(cells, pattern), chosen_by)


def matches(cells: Cells, pattern: str) -> Bools:
    """Which cells match a pattern in full, in any letter case."""
    return cells.test(re.compile(pattern, re.IGNORECASE | re.DOTALL).fullmatch)


@dataclass(frozen=True)
class LogFormat:
    """A tool's log. In names of columns, letter case does not matter, and ``a|b`` is the first of them that a log has.

    Attributes
    ----------
    name, title : str
        The value of the argument ``format``, and what the notes call such a file.
    job : str
        What is taken as a job.
    marks : str
        The columns by which the log is recognised.
    typical : str
        Where other tables have the same marks: a pattern that some of the first durations match in this tool's.
    syntax : callable, optional
        For a log that is no ordinary table: given its first lines, the way to split them, or None for another log.
        A format without ``marks`` is recognised by this alone.
    headerless : (str, str), optional
        For delimited text with no header: a pattern for a row with its cells joined by commas, and their names.
    duration, arrival, start, end : str
        The column in each role, as for the arguments of those names.
    units : mapping
        For each unit, the columns that are in it.
    whole : bool
        The tool writes whole numbers, so durations with fractions are from elsewhere and their unit is asked for.
    unit_advice : str
        For a tool whose unit varies: what to say in asking for it.
    advice : str
        For a log without durations: what to record instead. Without a ``duration`` or an ``end``, it never has any.
    """

    name: str
    title: str
    job: str = ""
    marks: str = ""
    typical: str = ""
    syntax: Callable[[list[str]], LineSyntax | None] | None = None
    headerless: tuple[str, str] | None = None
    duration: str = ""
    arrival: str = ""
    start: str = ""
    end: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    exclusions: tuple[Exclusion, ...] = ()
    whole: bool = False
    unit_advice: str = ""
    advice: str = ""

    def is_marked_by(self, names: Iterable[str]) -> bool:
        """Whether a table with these columns is such a log."""
        present = {spelling for name in names for spelling in spellings(name)}
        return bool(self.marks) and all(present.intersection(mark.split("|")) for mark in self.marks.split())

    def unit_of(self, name: str) -> str | None:
        """The unit in which the tool writes a column."""
        return next((unit for unit, columns in self.units.items() if spellings(name) & set(columns.split())), None)
