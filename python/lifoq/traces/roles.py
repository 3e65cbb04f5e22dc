"""Which columns give the durations and the arrival times: the caller's choice, else the tool's, else by their names."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from lifoq._errors import warn
from lifoq.traces.formats import LogFormat
from lifoq.traces.names import ARRIVALS, DURATIONS, ENDS, GAPS, STAMPS, STARTS, ColumnNames
from lifoq.traces.text import listed
from lifoq.traces.values.dates import is_date
from lifoq.traces.values.numbers import is_number

# No column, one, or a date and a time of day.
Indices: TypeAlias = tuple[int, ...]
StampRole: TypeAlias = Literal["arrival", "end", "gaps"]

_MEANINGS = {"duration": "durations", "arrival": "arrival times", "start": "starts", "end": "ends", "gaps": "gaps"}


class Roles(NamedTuple):
    """The durations are in ``duration``, or else are ``end`` less ``start``. The arrivals follow from ``stamp``."""

    duration: Indices
    start: Indices
    end: Indices
    stamp: Indices
    stamp_role: StampRole


def find_roles(names: ColumnNames, tool: LogFormat) -> Roles:
    """The columns in each role. Where their names leave doubt, it asks."""
    options = names.options
    given = {role: names.find(role, column) for role, column in options.columns.items()}
    for first, second in (
        ("duration", "arrival"),
        ("duration", "start"),
        ("duration", "end"),
        ("duration", "gaps"),
        ("start", "end"),
    ):
        if first in given and given[first] == given.get(second):
            both = f"{_MEANINGS[first]} and {_MEANINGS[second]}"
            flags = f"{options.spell(first)} and {options.spell(second)}"
            raise ValueError(f"{names.label(given[first])} cannot hold both {both}; check {flags}")
    finder = _RoleFinder(names, tool, given)
    duration, start, end = finder.durations()
    if options.arrival is False:
        return Roles(duration, start, end, (), "arrival")
    roles = Roles(duration, start, end, *finder.stamp(duration, start, end))
    for role in "start", "end":
        if role in given and given[role] not in (*start, *end, *roles.stamp):
            unused = f"{options.spell(role)} is given, but other columns give the durations and the arrival times"
            raise ValueError(
                f"{unused}; leave it out, or give both {options.spell('start')} and {options.spell('end')}"
            )
    return roles


@dataclass(frozen=True)
class _RoleFinder:
    names: ColumnNames
    tool: LogFormat
    given: dict[str, int]

    def durations(self) -> tuple[Indices, Indices, Indices]:
        """The column of durations, or those of starts and ends."""
        names, tool, given = self.names, self.tool, self.given
        if tool.advice and not (tool.duration or tool.end):
            if not given.keys() & {"duration", "end"}:
                raise ValueError(f"the file is {tool.title}, which holds summaries and no single jobs; {tool.advice}")
            warn(f"The file is {tool.title}, whose rows are summaries and not jobs; {tool.advice}.")
        if "duration" in given:
            return (given["duration"],), (), ()
        if not ("start" in given and "end" in given):
            declared = names.declared(tool.duration)
            found = names.matching(DURATIONS) if declared is None else [declared]
            if duration := self._one("duration", [(i,) for i in found if i not in given.values()]):
                return duration, (), ()
        if names.options.per_unit is None:
            starts, ends = self._candidates("start", STARTS), self._candidates("end", ENDS)
            if starts and ends and starts != ends:
                return (), self._one("start", starts), self._one("end", ends)
        return self._only_column(), (), ()

    def stamp(self, duration: Indices, start: Indices, end: Indices) -> tuple[Indices, StampRole]:
        """The column from which the arrival times follow, if there is one, and its role."""
        given, declared, values = self.given, self.names.declared, self.names.table.values

        def named(patterns: tuple[str, ...]) -> list[int]:
            return [i for i in self.names.matching(patterns) if i not in (*duration, *end[-1:])]

        def alone(role: str) -> list[int | None]:
            return [given.get(role)] if duration else []

        unnamed = [] if any(self.names.keys) else range(len(self.names.keys))
        choices: list[tuple[StampRole, list[int] | list[int | None]]] = [
            ("arrival", [given.get("arrival")]),
            ("gaps", [given.get("gaps")]),
            ("arrival", alone("start")),
            ("end", alone("end")),
            ("arrival", [declared(self.tool.arrival)]),
            ("arrival", [declared(self.tool.start)]),
            ("end", [declared(self.tool.end)] if duration else []),
            ("arrival", named(ARRIVALS)),
            ("arrival", list(start[-1:])),
            ("arrival", [i for i in named(STAMPS) if values(i) not in map(values, self._with_times(named(ENDS)))]),
            ("arrival", self._with_times(named(STARTS))),
            ("gaps", [i for i in named(GAPS) if values(i)]),
            ("end", self._with_times(named(ENDS))),
            ("arrival", [i for i in unnamed if i not in duration and self._holds_instants(i)]),
        ]
        for role, columns in choices:
            if found := [self._with_date(i, duration) for i in columns if i is not None and i not in duration]:
                return self._one(role, found), role
        return (), "arrival"

    def _candidates(self, role: str, patterns: tuple[str, ...]) -> list[Indices]:
        column = self.given.get(role, self.names.declared(getattr(self.tool, role)))
        found = self._with_times(self.names.matching(patterns)) if column is None else [column]
        return [self._with_date(i, ()) for i in found]

    def _one(self, role: str, found: list[Indices]) -> Indices:
        found = list(dict.fromkeys(found))
        if len(found) > 1:
            labels = listed([self.names.label(columns[-1]) for columns in found], between=" or ")
            flag = self.names.options.spell(role)
            raise ValueError(f"the {_MEANINGS[role]} could be in {labels}; choose one with {flag}")
        return found[0] if found else ()

    def _with_times(self, columns: list[int]) -> list[int]:
        """Without those that hold no times. A bare name such as "completed" may be that of a flag or a count."""
        filled = [i for i in columns if self.names.table.values(i)]
        return [
            i
            for i in filled
            if not re.fullmatch("complete|done|.*[pthd]ed", self.names.keys[i]) or self._holds_instants(i)
        ]

    def _holds_instants(self, column: int) -> bool:
        cells = self.names.table.values(column)
        is_usual = 4 * len(cells) > len(self.names.table.sample)
        return is_usual and (is_date(cells[0]) or bool(re.fullmatch(r"1\d{9}(\d{3})*(\.\d+)?", cells[0])))

    def _with_date(self, column: int, taken: Indices) -> Indices:
        """A column, with the date for its times of day or the times for its dates, if another column holds those."""
        keys, values, own = self.names.keys, self.names.table.values, self.names.keys[column]
        pairs = [(own, own.replace("date", "time")), (own.replace("time", "date"), own)]
        if not re.search("%[HIMS]", self.names.options.date_format or ""):
            pairs.append(("date", own))
        for pair in pairs:
            if pair[0] != pair[1] and set(pair) <= set(keys):
                date, time = map(keys.index, pair)
                are_clocks = values(time) and all(re.match(r"\d+:\d\d", cell) for cell in values(time))
                are_days = values(date) and not any(":" in cell for cell in values(date))
                if are_clocks and are_days and date not in taken and time not in taken:
                    return date, time
        return (column,)

    def _only_column(self) -> Indices:
        """The durations of a table whose names do not tell: its one column of numbers, or else an error."""
        names, table, spell = self.names, self.names.table, self.names.options.spell
        filled = [i for i in range(len(table.names)) if table.values(i)]
        if self.tool.advice:
            unnamed = [names.label(i) for i in filled if not table.names[i] and is_number(table.values(i)[0])]
            other = (
                f"if {listed(unnamed, between=' or ') or 'another column'} holds them, give it with {spell('duration')}"
            )
            raise ValueError(f"the file is {self.tool.title}, with no durations; {self.tool.advice}, or {other}")
        taken = {*self.given.values(), *(i for role in (ARRIVALS, GAPS, ENDS) for i in names.matching(role))}
        found = [i for i in filled if i not in taken and not self._holds_instants(i)]
        if len(found) == 1 and (not any(table.names) or sum(map(bool, table.names)) == 1 == len(filled)):
            return (found[0],)
        pair = f"give {spell('start')} and {spell('end')}"
        if not any(table.names):
            comma = table.separator == "," and len(table.names) == 2
            other = f", or {spell('decimal', ',')} if it is one column of decimals" if comma else ""
            number = f"give the number of the durations' column with {spell('duration')}"
            raise ValueError(f"the file has no header; {number}{other}" + f", or {pair}" * (len(table.names) > 1))
        raise ValueError(
            f"no column is named as a duration; choose one of {names.choices()} with {spell('duration')} "
            f"(and {spell('per_unit')} if it is a count, such as tokens)" + f", or {pair}" * (len(filled) > 1)
        )
