"""What the caller said about a file, and how to name those settings back to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lifoq import _checks
from lifoq.traces.values.units import UNITS

ROLES = ("duration", "arrival", "start", "end", "gaps")
# Each of these sets gives the durations, or the arrival times, in two ways.
_CONFLICTS = ("duration start end", "per_unit start end", "arrival gaps")


class Condition(NamedTuple):
    """``column=value``, or ``column!=value`` if not ``equal``."""

    column: str
    equal: bool
    value: str


@dataclass(frozen=True)
class Options:
    """The arguments of `read_trace`.

    With ``as_flags``, messages spell them as the command does. With ``needs_arrivals``, a log without arrival times
    is refused, for a caller that has no arrival rate from elsewhere.
    """

    duration: str | int | None = None
    arrival: str | int | Literal[False] | None = None
    unit: str | None = None
    arrival_unit: str | None = None
    date_format: str | None = None
    decimal: str | None = None
    format: str | None = None
    start: str | int | None = None
    end: str | int | None = None
    gaps: str | int | None = None
    where: str | Sequence[str] | None = None
    skip_bad: bool = False
    per_unit: float | None = None
    as_flags: bool = False
    needs_arrivals: bool = False

    def __post_init__(self) -> None:
        for name, choices in ("unit", UNITS), ("arrival_unit", UNITS), ("decimal", (".", ",")):
            if getattr(self, name) is not None:
                _checks.one_of(self.bare(name), getattr(self, name), choices)
        if not isinstance(self.date_format, str | None):
            raise TypeError(f"date_format is {_checks.shown(self.date_format)}; give a string such as '%d/%m/%Y'")
        for name, column in self.columns.items():
            if isinstance(column, bool) or not isinstance(column, str | int):
                raise TypeError(f"{name} is {_checks.shown(column)}; give a column's name, or its number from 1")
        if self.skip_bad not in (True, False):
            raise TypeError(f"skip_bad is {_checks.shown(self.skip_bad)}; give True or False")
        if self.per_unit is not None:
            _checks.positive(self.bare("per_unit"), self.per_unit)
        for names in map(str.split, _CONFLICTS):
            if all(name in self.columns or (name == "per_unit" and self.per_unit) for name in names):
                raise ValueError(f"{' and '.join(map(self.spell, names))} cannot all apply; leave one of them out")
        self.conditions()

    @property
    def columns(self) -> dict[str, str | int]:
        """The columns that the caller named, by role."""
        given = {role: getattr(self, role) for role in ROLES if role != "arrival" or self.arrival is not False}
        return {role: column for role, column in given.items() if column is not None}

    def conditions(self) -> list[Condition]:
        """What ``where`` asks for."""
        texts = [] if self.where is None else [self.where] if isinstance(self.where, str) else self.where
        if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
            raise TypeError(f"where is {_checks.shown(self.where)}; give text such as 'status=200', or a list of such")
        found = []
        for text in texts:
            left, sign, value = text.partition("=")
            column = left.removesuffix("!").strip()
            if not sign or not column or column[-1] in "<>":
                raise ValueError(f"{self.bare('where')} is {_checks.shown(text)}; give COLUMN=VALUE or COLUMN!=VALUE")
            found.append(Condition(column, not left.endswith("!"), value.strip()))
        return found

    def spell(self, name: str, value: str | None = None) -> str:
        """A setting, with a value if one is given, as the caller would type it."""
        if not self.as_flags:
            return "skip_bad=True" if name == "skip_bad" else f"{name}=" + ("" if value is None else repr(value))
        flag = "--" + name.replace("_", "-")
        return flag if value is None else f"{flag} {value if re.fullmatch(r'[a-z0-9]+', value) else repr(value)}"

    def bare(self, name: str) -> str:
        """A setting's name, as the subject of a sentence."""
        return self.spell(name).rstrip("=")
