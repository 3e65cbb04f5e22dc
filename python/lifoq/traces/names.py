"""The names of columns: which ones say what they hold, and which column a caller means."""

import re
from dataclasses import dataclass
from functools import cached_property

from lifoq.traces.options import Options
from lifoq.traces.tables.table import LogTable
from lifoq.traces.text import listed, quoted, readings, spellings
from lifoq.traces.values.units import UNIT_WORDS, unit_in, words

_UNIT = rf"(in)?({'|'.join(UNIT_WORDS)}|m|h+mm(ss)?|mmss|utc|epoch|unix)?"
_DURATION = (
    "(duration|service(time)?|elapsed(time|raw)?|(run|running|exec|execution|processing|wall|response)time"
    "|latency|timetaken|dauer|duree|duracion)"
)
_ARRIVAL = "(arriv(al|ed)|submi(t|tted|ssion)|creat(e|ed|ion)|received|enqueued?|ankunft|arrivee)"
_NOT_SERVICE = "(?!.*(wait|queue|idle|max|min|limit|estimated|expected|requested))"
_OF = "(gmt|job|task|run|req|request|query|call|service|processing|exec|execution|t|ts|time|date)?"
_AT = "(time|timestamp|date|datetime|at|ts)?" + _UNIT

# Patterns for the key of a name. Where there are two, the second counts only if no name fits the first.
DURATIONS = (_DURATION + _UNIT, _NOT_SERVICE + ".+(duration|runtime|servicetime|latency)" + _UNIT)
ARRIVALS = ("(gmt|job|request|time|date)?" + _ARRIVAL + _AT,)
STAMPS = ("(timestamp|datetime|date|time|ts|epoch|start(ed)?(time|at)?)" + _UNIT,)
STARTS = (_OF + "(start(ed)?|begin|began)" + _AT,)
ENDS = (_OF + "(end(ed)?|finish(ed)?|complet(e|ed|ion)|stop(ped)?|done)" + _AT,)
_GAP = "(interarrival|iat|(arrival)?gap|timebetween(arrivals)?|timesince(last|previous)(arrival)?)"
GAPS = (_GAP + "(time|gap)?s?" + _UNIT,)

_ANY = re.compile("|".join(DURATIONS + ARRIVALS + STAMPS + STARTS + ENDS + GAPS))
_DURATION_OR_END = re.compile("|".join(DURATIONS + ENDS))


def key(name: str) -> str:
    """A name without its letter case, accents, spaces and punctuation."""
    return "".join(words(name))


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]


def is_known(name: str, options: Options) -> bool:
    """Whether a cell is the name of a column that the caller asked for, or that would be taken unasked."""
    asked = [key(column) for column in options.columns.values() if isinstance(column, str)]
    return any(k in asked or _ANY.fullmatch(k) for k in map(key, readings(name)) if k and not k.isdigit())


def has_durations(names: list[str], options: Options) -> bool:
    """Whether durations would be found among these names, or the ends from which they follow."""
    keys = {key(form) for name in names for form in (name, _last_part(name))}
    asked = options.duration or options.end
    return key(asked) in keys if isinstance(asked, str) else any(map(_DURATION_OR_END.fullmatch, keys))


@dataclass(frozen=True)
class ColumnNames:
    """Finds the columns of a table by name."""

    table: LogTable
    options: Options

    @cached_property
    def keys(self) -> list[str]:
        """The key of each name."""
        return [key(readings(name)[0]) if name else "" for name in self.table.names]

    def label(self, column: int) -> str:
        """How a message refers to a column."""
        return quoted(self.table.names[column]) if self.table.names[column] else f"column {column + 1}"

    def choices(self) -> str:
        """The columns that have names, for a message."""
        return listed([self.label(i) for i, name in enumerate(self.table.names) if name])

    def declared(self, alternatives: str) -> int | None:
        """The column that a format declares as ``a|b``, if the table has one of them."""
        columns = range(len(self.table.names))
        found = (
            i for name in alternatives.casefold().split("|") if name for i in columns if name in self._spellings[i]
        )
        return next(found, None)

    @cached_property
    def _spellings(self) -> list[set[str]]:
        return list(map(spellings, self.table.names))

    def matching(self, patterns: tuple[str, ...]) -> list[int]:
        """The columns that fit the first pattern that any fits. A nested field may fit by the last part of its name."""
        nested = [key(_last_part(name)) if "." in name else "" for name in self.table.names]
        for pattern in map(re.compile, patterns):
            for keys in self.keys, nested:
                found = [i for i, name in enumerate(keys) if pattern.fullmatch(name)]
                # A column called "service" may hold the names of services. Other faults are reported by line.
                found = [i for i in found if keys[i] != "service" or self.table.values(i)]
                if keys is nested:
                    found = [i for i in found if re.fullmatch(_NOT_SERVICE + ".*", self.keys[i])]
                if found:
                    return found
        return []

    def find(self, option: str, wanted: str | int) -> int:
        """The column that the caller gave for an option, by name or by number."""

        def without_unit(name: str) -> str:
            return "".join(word for word in words(name) if UNIT_WORDS.get(word, "") != unit_in(name))

        def nested(name: str) -> str:
            return key(_last_part(name))

        names, flag = self.table.names, self.options.spell(option)
        if isinstance(wanted, str):
            for form in str.strip, key, without_unit, nested:
                target = wanted.strip() if form is str.strip else key(wanted)
                if form is nested and target.isdigit():
                    continue
                found = [i for i, name in enumerate(names) if target and target in map(form, readings(name))]
                if len(found) == 1:
                    return found[0]
                if found:
                    numbers = listed([str(i + 1) for i in found], between=" and ")
                    raise ValueError(f"{quoted(wanted)} fits columns {numbers}; give one of those numbers with {flag}")
        if re.fullmatch(r"[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        give = f"give one of {self.choices()}, or" if any(names) else "it has no header, so give"
        raise ValueError(
            f"{flag} asks for the column {quoted(str(wanted))}, which the file lacks; "
            f"{give} a number from 1 to {len(names)}"
        )
