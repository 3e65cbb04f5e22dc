"""What the caller said about a file, and how to name those settings back to them."""

import re
from dataclasses import dataclass
from typing import Literal

from lifoq import _checks
from lifoq.traces.units import UNITS


@dataclass(frozen=True)
class Options:
    """The arguments of `read_trace`. With ``as_flags``, messages spell them as the command does."""

    duration: str | int | None = None
    arrival: str | int | Literal[False] | None = None
    unit: str | None = None
    arrival_unit: str | None = None
    date_format: str | None = None
    decimal: str | None = None
    as_flags: bool = False

    def __post_init__(self) -> None:
        for name, choices in ("unit", UNITS), ("arrival_unit", UNITS), ("decimal", (".", ",")):
            if getattr(self, name) is not None:
                _checks.one_of(self.spell(name).rstrip("="), getattr(self, name), choices)
        if not isinstance(self.date_format, str | None):
            raise TypeError(f"date_format is {_checks.shown(self.date_format)}; give a string such as '%d/%m/%Y'")
        for name, column in ("duration", self.duration), ("arrival", None if self.arrival is False else self.arrival):
            if isinstance(column, bool) or not isinstance(column, str | int | None):
                raise TypeError(f"{name} is {_checks.shown(column)}; give a column's name, or its number from 1")

    def spell(self, name: str, value: str | None = None) -> str:
        """A setting, with a value if one is given, as the caller would type it."""
        if not self.as_flags:
            return f"{name}=" + ("" if value is None else repr(value))
        flag = "--" + name.replace("_", "-")
        return flag if value is None else f"{flag} {value if re.fullmatch(r'[a-z]+', value) else repr(value)}"
