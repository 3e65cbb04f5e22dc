"""Which columns hold the durations and the arrival times."""

import re
from dataclasses import dataclass

from lifoq.traces.dates import is_date
from lifoq.traces.layout import Layout
from lifoq.traces.options import Options
from lifoq.traces.text import quoted, readings
from lifoq.traces.units import UNIT_WORDS, unit_in, words

_UNIT = rf"(in)?({'|'.join(UNIT_WORDS)}|m|h+mm(ss)?|mmss|utc|epoch|unix)?"
_DURATION = (
    "(duration|service(time)?|elapsed(time|raw)?|(run|running|exec|execution|processing|wall|response)time"
    "|latency|timetaken|dauer|duree|duracion)"
)
_ARRIVAL = "(arriv(al|ed)|submi(t|tted|ssion)|creat(e|ed|ion)|received|enqueued?|ankunft|arrivee)"
_NOT_SERVICE = "(?!.*(wait|queue|idle|max|min|limit|estimated|expected|requested))"

# A name from a later pattern counts only if no name fits an earlier one.
_DURATION_NAMES = (_DURATION + _UNIT, _NOT_SERVICE + ".+(duration|runtime|servicetime|latency)" + _UNIT)
_ARRIVAL_NAMES = (
    "(gmt|job|request|time|date)?" + _ARRIVAL + "(time|timestamp|date|datetime|at|ts)?" + _UNIT,
    "(timestamp|datetime|date|time|ts|epoch|start(ed)?(time|at)?)" + _UNIT,
)
_JMETER_MILLISECONDS = ("elapsed", "latency", "connect", "idletime")


def _key(name: str) -> str:
    return "".join(words(name))


def is_known(name: str, options: Options) -> bool:
    """Whether a cell is the name of a column that the caller asked for, or that would be taken unasked."""
    asked = [_key(column) for column in (options.duration, options.arrival) if isinstance(column, str)]
    keys = [key for key in map(_key, readings(name)) if key and not key.isdigit()]
    return any(key in asked or re.fullmatch("|".join(_DURATION_NAMES + _ARRIVAL_NAMES), key) for key in keys)


@dataclass(frozen=True)
class Names:
    """The columns of a table, by name. A name is empty where the file gives none."""

    names: list[str]
    layout: Layout
    options: Options

    def label(self, column: int) -> str:
        """How a message refers to a column."""
        return quoted(readings(self.names[column])[0]) if self.names[column] else f"column {column + 1}"

    def is_from_jmeter(self, column: int) -> bool:
        """Whether this is a column that JMeter writes in milliseconds."""
        keys = [_key(name) for name in self.names]
        return {"timestamp", "elapsed"} <= set(keys) and keys[column] in _JMETER_MILLISECONDS

    def duration(self) -> int:
        """The column of durations."""
        if self.options.duration is not None:
            return self._find("duration", self.options.duration)
        found = self._matching(_DURATION_NAMES)
        if len(found) == 2 and all(map(self.is_from_jmeter, found)):
            found = [i for i in found if _key(self.names[i]) == "elapsed"]
        unnamed = not any(self.names)
        if not found and (unnamed or sum(map(bool, self.names)) == 1 == len(self.layout.value_columns)):
            taken = self._matching(_ARRIVAL_NAMES[:1])
            if self.options.arrival:
                taken.append(self._find("arrival", self.options.arrival))
            filled = [i for i in range(len(self.names)) if self.layout.sample(i)]
            found = [i for i in filled if i not in taken and not self._holds_instants(i)]
        if len(found) == 1:
            return found[0]
        flag = self.options.spell("duration")
        if unnamed:
            comma = self.layout.separator == "," and self.layout.width == 2
            other = f", or {self.options.spell('decimal', ',')} if it is one column of decimals" if comma else ""
            raise ValueError(f"the file has no header; give the number of the durations' column with {flag}{other}")
        if found:
            raise ValueError(f"the durations could be in {self._list(found)}; choose one with {flag}")
        raise ValueError(f"no column is named as a duration; choose one of {self._list()} with {flag}")

    def arrival(self, duration: int) -> list[int]:
        """The columns of arrival times: none, one, or a date and a time of day."""
        if self.options.arrival is False:
            return []
        if self.options.arrival is not None:
            column = self._find("arrival", self.options.arrival)
            if column == duration:
                flags = f"{self.options.spell('duration')} and {self.options.spell('arrival')}"
                raise ValueError(f"{self.label(column)} cannot hold both durations and arrival times; check {flags}")
            found = [column]
        elif any(self.names):
            found = self._matching(_ARRIVAL_NAMES, but=duration)
        else:
            found = [i for i in self.layout.value_columns if i != duration and self._holds_instants(i)]
        keys = [_key(name) for name in self.names]
        pair = [keys.index(key) for key in ("date", "time") if key in keys]
        if len(pair) == 2 and found and set(found) <= set(pair) and self._are_date_and_time(pair[0], pair[1], duration):
            return pair
        if len(found) > 1:
            flag = self.options.spell("arrival")
            raise ValueError(f"the arrival times could be in {self._list(found)}; choose one with {flag}")
        return found

    def _are_date_and_time(self, date: int, time: int, duration: int) -> bool:
        dates, times = self.layout.sample(date), self.layout.sample(time)
        is_clock = all(re.match(r"\d+:\d\d", cell) for cell in times)
        return duration not in (date, time) and is_clock and not any(":" in cell for cell in dates)

    def _matching(self, patterns: tuple[str, ...], but: int | None = None) -> list[int]:
        keys = {i: _key(readings(name)[0]) for i, name in enumerate(self.names) if i != but}
        for pattern in patterns:
            found = [i for i, key in keys.items() if re.fullmatch(pattern, key)]
            # A column called "service" may hold the names of services. A column of other faults is reported by line.
            found = [i for i in found if self.layout.sample(i) or keys[i] != "service"]
            if found:
                return found
        return []

    def _holds_instants(self, column: int) -> bool:
        cell = self.layout.sample(column)[0]
        return is_date(cell) or bool(re.fullmatch(r"1\d{9}(\d{3})*(\.\d+)?", cell))

    def _find(self, option: str, wanted: str | int) -> int:
        def bare(name: str) -> str:
            return "".join(word for word in words(name) if UNIT_WORDS.get(word, "") != unit_in(name))

        if isinstance(wanted, str):
            for form in str.strip, _key, bare:
                target = _key(wanted) if form is bare else form(wanted)
                found = [i for i, name in enumerate(self.names) if target and target in map(form, readings(name))]
                if len(found) == 1:
                    return found[0]
                if found:
                    numbers = " and ".join(str(i + 1) for i in found)
                    flag = self.options.spell(option)
                    raise ValueError(f"{quoted(wanted)} fits columns {numbers}; give one of those numbers with {flag}")
        if re.fullmatch(r"[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(self.names):
            return int(wanted) - 1
        give = f"give one of {self._list()}, or" if any(self.names) else "it has no header, so give"
        raise ValueError(
            f"{self.options.spell(option)} asks for the column {quoted(str(wanted))}, which the file lacks; "
            f"{give} a number from 1 to {len(self.names)}"
        )

    def _list(self, columns: list[int] | None = None) -> str:
        labels = [self.label(i) for i in columns or range(len(self.names)) if columns or self.names[i]]
        return (" or " if columns else ", ").join(labels[:30]) + (", ..." if len(labels) > 30 else "")
