"""Which rows are jobs: those that the tool's format does not exclude, and that meet the caller's conditions."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from lifoq.traces.formats import LogFormat
from lifoq.traces.names import ColumnNames
from lifoq.traces.tables.table import Omissions
from lifoq.traces.text import listed, quoted, readings
from lifoq.traces.values.cells import BadCellsError, Bools, Cells, LogColumn
from lifoq.traces.values.units import unit_in

T = TypeVar("T")


@dataclass(frozen=True)
class Selection:
    """The cells that were read from a table. ``kept`` marks the rows that are still taken as jobs."""

    names: ColumnNames
    tool: LogFormat
    lines: NDArray[np.int64]
    cells: dict[int, Cells]
    omissions: Omissions
    kept: Bools

    def column(self, *parts: tuple[int, ...]) -> LogColumn:
        """The kept rows of a column, or of several in turn. A part of two columns is a date and a time of day."""
        table, first = self.names.table, parts[0][-1]
        name = readings(table.names[first])[0]
        by_tool = self.tool.unit_of(name)  # It overrules the name: nginx's msec is in seconds.
        stated = (None if by_tool else unit_in(name)) or unit_in("".join(table.units[first : first + 1]))
        found = [self._joined(part).take(self.kept) for part in parts]
        return LogColumn(
            readings(table.names[parts[0][0]])[0] or str(first + 1),
            tuple(" and ".join(map(self.names.label, part)) for part in parts),
            found[0] if len(found) == 1 else Cells(block for cells in found for block in cells.blocks()),
            self.lines if self.kept.all() else self.lines[self.kept],
            table.place,
            table.separator,
            stated or by_tool,
            "the header" if stated else "the format",
        )

    def _joined(self, part: tuple[int, ...]) -> Cells:
        if len(part) == 1:
            return self.cells[part[0]]
        blocks = zip(*(self.cells[i].blocks() for i in part), strict=True)
        return Cells(list(map(" ".join, zip(*pair, strict=True))) for pair in blocks)

    def retried(self, read: Callable[[], T]) -> T:
        """The result of ``read``, which is called again without any rows that it rejects, if such may be skipped."""
        while True:
            try:
                return read()
            except BadCellsError as error:
                if error.rows.all():
                    raise ValueError(str(error)) from None
                bad = np.flatnonzero(self.kept)[error.rows]
                self.omissions.add_unreadable(self.lines[bad], str(error))
                self.kept[bad] = False

    def spread(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """The values of the kept rows, with a 0 for each other row, so that they can be indexed by a later ``kept``."""
        if values.size == self.kept.size:
            return values
        every = np.zeros(self.kept.size)
        every[self.kept] = values
        return every


def select(names: ColumnNames, tool: LogFormat, columns: list[int]) -> Selection:
    """Read the given columns, and those that decide which rows are jobs."""
    options, table = names.options, names.table
    asked: dict[tuple[int, bool], set[str]] = defaultdict(set)
    for condition in options.conditions():
        asked[names.find("where", condition.column), condition.equal].add(condition.value)
    tested = [[names.declared(field) for field in rows.fields.split()] for rows in tool.exclusions]
    columns = [*columns, *(column for column, _ in asked), *(i for found in tested for i in found if i is not None)]
    omissions = Omissions(table.place, options)
    lines, cells = table.read(list(dict.fromkeys(columns)), omissions)
    if not lines.size:
        remedy = tool.advice or "give one with a row for each job"
        raise ValueError(f"the file has no rows of jobs; {remedy}. {' '.join(omissions.notes())}".strip(" ."))

    wanted = np.ones(lines.size, bool)
    for (column, equal), values in asked.items():
        meets = _equals(cells[column], values) == equal
        if not meets.any():
            held = listed([quoted(cell) for cell in dict.fromkeys(islice(cells[column], 10_000))], 10)
            raise ValueError(f"no row meets {options.bare('where')}; {names.label(column)} holds {held}")
        wanted &= meets
    if not wanted.any():
        raise ValueError(f"no row meets every condition of {options.bare('where')}; leave one of them out")
    omissions.add(f"Rows that do not meet {options.bare('where')}", lines[~wanted])

    for rows, fields in zip(tool.exclusions, tested, strict=True):
        if all(i is None for i in fields):
            continue
        excluded = rows.test(*(Cells([[""] * lines.size]) if i is None else cells[i] for i in fields)) & wanted
        if (excluded == wanted).all():
            choosers = [i for i in map(names.declared, rows.chosen_by.split()) if i is not None]
            if any((i, True) in asked for i in choosers):
                continue
            remedy = f"choose some by {names.label(choosers[0])} with {options.spell('where')}, or " if choosers else ""
            raise ValueError(
                f"the file is {tool.title}, and has only {rows.reason[0].lower()}{rows.reason[1:]} left; "
                f"{remedy}read every row with {options.spell('format', 'plain')}"
            )
        omissions.add(rows.reason, lines[excluded])
        wanted &= ~excluded
    return Selection(names, tool, lines, cells, omissions, wanted)


def _equals(cells: Cells, values: set[str]) -> Bools:
    """Cells are compared as text. Only true and false are taken in any letter case, since writers differ in that."""
    truths = {value.lower() for value in values} & {"true", "false"}
    return cells.test(lambda cell: cell.lower() in truths or not values.isdisjoint(readings(cell)))
