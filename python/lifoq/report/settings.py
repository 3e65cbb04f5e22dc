"""The options of a report, checked. Errors spell them as flags or as keywords, whichever the caller used."""

import difflib
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from lifoq import _checks
from lifoq.lifo.occupancy import MAX_CAPACITY
from lifoq.lifo.rules import NAMED_RULES, as_rule
from lifoq.traces.options import Options

READING = tuple(field.name for field in fields(Options) if field.name not in ("as_flags", "needs_arrivals"))


def _rule_name(name: str, value: Any) -> str:
    if not isinstance(value, str) or value in ("checkpoint", "fifo"):
        cost = "--checkpoint-cost" if name.startswith("-") else "checkpoint_cost"
        raise ValueError(
            f"{name} is {_checks.shown(value)}; give one of {', '.join(NAMED_RULES)}. FIFO is always reported, and "
            f"{cost} adds checkpoints"
        )
    try:
        return as_rule(value)._name
    except ValueError as error:
        raise ValueError(str(error).replace("preemption", name, 1)) from None


def _path(name: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} is {_checks.shown(value)}; give the path of a picture, or call plot() on the report")
    return os.fspath(value)


def _switch(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise TypeError(f"{name} is {_checks.shown(value)}; give True or False")
    return bool(value)


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "service": lambda _, value: value,
    "arrival_rate": _checks.positive,
    "preemption": _rule_name,
    "capacity": partial(_checks.whole, low=1, high=MAX_CAPACITY),
    "servers": partial(_checks.whole, low=1, high=2**53),
    "phases": partial(_checks.whole, low=1, high=32),
    "checkpoint_cost": _checks.non_negative,
    "checkpoint_interval": lambda name, value: value if value == math.inf else _checks.positive(name, value),
    "overflow": partial(_checks.probability, ends=False),
    "customers": partial(_checks.whole, low=0, high=10**15),
    "seed": partial(_checks.whole, low=0, high=2**53),
    "json": _switch,
    "plot": _path,
}


@dataclass(frozen=True)
class Settings:
    """What to read and what to work out."""

    reading: Options
    service: Any = None
    arrival_rate: float | None = None
    preemption: str | None = None
    capacity: int | None = None
    servers: int = 1
    phases: int | None = None
    checkpoint_cost: float | None = None
    checkpoint_interval: float | None = None
    overflow: float = 1e-6
    customers: int = 10**7
    seed: int = 0
    json: bool = False
    plot: str | None = None

    @classmethod
    def checked(cls, options: Mapping[str, Any], *, as_flags: bool) -> "Settings":
        """From options by name, of which one that is None takes its default."""
        for name in options:
            if name == "arrivals":
                raise TypeError("there is no option 'arrivals'; give a log, whose arrivals are fitted, or arrival_rate")
            if name not in (known := [*READING, *_CHECKS]):
                near = difflib.get_close_matches(name, known, 1)
                raise TypeError(
                    f"there is no option {name!r}; give {near[0] if near else 'any of ' + ', '.join(known)}"
                )
        given = {name: value for name, value in options.items() if value is not None}
        reading = Options(**{name: given.pop(name) for name in READING if name in given}, as_flags=as_flags)
        settings = cls(reading, **{name: _CHECKS[name](reading.bare(name), value) for name, value in given.items()})
        if settings.checkpoint_cost == 0 and settings.checkpoint_interval is None:
            raise ValueError(
                f"{settings.spell('checkpoint_cost')} is 0, so the shorter the interval the better, down to resume; "
                f"give a cost above 0, or also {reading.spell('checkpoint_interval')}"
            )
        return settings

    def spell(self, name: str) -> str:
        """An option's name, as the caller would type it."""
        return self.reading.bare(name)

    @property
    def named_rules(self) -> tuple[str, ...]:
        return tuple(NAMED_RULES) if self.preemption is None else (self.preemption,)

    @property
    def reading_options(self) -> list[str]:
        """The names of the options given that say how to read a file."""
        return [name for name in READING if getattr(self.reading, name) != getattr(Options(), name)]
