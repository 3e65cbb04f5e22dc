"""A report as JSON or as a table, and the sign of life while it is worked out."""

import json
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from lifoq.lifo.rules import NAMED_RULES

if TYPE_CHECKING:
    from rich.table import Table

_NONE = "-"
_UNBOUNDED = 1000

# A label, and the text of its cell from the findings of one rule. A heading has no cells.
_Row = tuple[str, Callable[[dict[str, Any]], str] | None]


def printable(text: str) -> str:
    """Text with its control codes spelt out, so that a terminal shows them and does not obey them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def working_on(step: str) -> AbstractContextManager[Any]:
    """A spinner on standard error, if that is a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True).status(step, spinner="line")


def number(value: float | None, digits: int = 4) -> str:
    """A few significant digits, with an exponent only for the very large or small."""
    if value is None:
        return _NONE
    if isinstance(value, int) or value == 0 or 10 ** (digits - 1) - 0.05 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}"


def as_json(findings: dict[str, Any]) -> str:
    """Strict JSON, which has no infinity and no NaN."""

    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(item) for key, item in value.items()}
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else str(float(value))
        return value

    return json.dumps(strict(findings), indent=2, allow_nan=False) + "\n"


def as_text(findings: dict[str, Any]) -> str:
    """The report for a reader, fitted to standard output."""
    from rich.console import Console
    from rich.text import Text

    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal and "COLUMNS" not in os.environ:
        console.width = _UNBOUNDED
    rules, rows = findings["rules"], list(_rows(findings))
    tables = [_table(rules, rows)]
    if console.measure(tables[0], options=console.options.update_width(_UNBOUNDED)).maximum > console.width:
        tables = [_table({rule: found}, rows) for rule, found in rules.items()]

    def say(text: str, style: str = "", lead: str = "") -> None:
        # In a file or a pipe a sentence keeps to one line, so that it can be searched for.
        console.print(Text.assemble((lead, style), printable(text)), soft_wrap=not console.is_terminal)

    with console.capture() as capture:
        say("", "bold", printable(findings["input"]["source"]))
        for line in _summary(findings), *findings["notes"]:
            say(line)
        for table in tables:
            console.print()
            console.print(table)
        console.print()
        for rule in rules:
            say(f"A preempted job {NAMED_RULES[rule]._meaning}.", "bold", f"{rule}: ")
        for warning in findings["warnings"]:
            console.print()
            say(warning, "bold red", "Warning: ")
    return "".join(line.rstrip() + "\n" for line in capture.get().splitlines())


def _summary(findings: dict[str, Any]) -> str:
    given, unit = findings["input"], findings["time_unit"]
    rows = "" if given["rows"] is None else f"{given['rows']:,} {'job' if given['rows'] == 1 else 'jobs'}, "
    rate, mean = findings["arrival_rate"], number(given["mean_service"])
    return f"{rows}{rate:.8g} arrivals per {unit}, mean service {mean} {unit}."


def _table(rules: dict[str, Any], rows: list[_Row]) -> "Table":
    from rich import box
    from rich.padding import Padding
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, safe_box=True)
    table.add_column(overflow="fold")
    for rule in rules:
        table.add_column(rule, justify="right", overflow="fold", no_wrap=True)
    for label, cell in rows:
        if cell is None:
            table.add_section()
            table.add_row(label, style="bold")
        else:
            table.add_row(Padding(label, (0, 0, 0, 2)), *map(cell, rules.values()))
    return table


def _rows(findings: dict[str, Any]) -> Iterator[_Row]:
    unit, rules = findings["time_unit"], findings["rules"].values()
    names = {"mean": "Mean sojourn", "p50": "Median", "p90": "90th percentile", "p99": "99th percentile"}
    names["p999"] = "99.9th percentile"

    def row(label: str, path: str, show: Callable[[Any], str] = number) -> _Row:
        def cell(found: Any) -> str:
            for key in path.split("."):
                found = None if found is None else found[key]
            return _NONE if found is None else show(found)

        return label, cell

    yield "Exact, for Poisson arrivals", None
    yield row("Stable", "stable", _yes)
    yield row("Load", "load", _load)
    yield row(f"Critical rate (per {unit})", "critical_arrival_rate")
    yield row("Headroom in the rate", "headroom", lambda share: "+" * (share > 0) + _percent(share))
    yield row("ActiveRun wasted", "wasted_share", _percent)
    for key, name in names.items():
        yield row(f"{name} ({unit})", f"sojourn_time.{key}")
    yield row(f"Buffer for overflow {findings['overflow']:g}\nper busy period", "buffer_size")
    if any(found["simulated"] for found in rules):
        yield "Simulated, with 95% intervals", None
        for key in "mean", "p99":
            yield row(f"{names[key]} ({unit})", f"simulated.sojourn_time.{key}", _interval)
        yield row("Agrees with the exact mean", "simulated.agrees", _yes)
    if any(found["replayed"] for found in rules):
        yield "Replayed, the real arrivals", None
        for key in "mean", "p50", "p99":
            yield row(f"{names[key]} ({unit})", f"replayed.sojourn_time.{key}")
        yield row("Longest queue", "replayed.longest_queue")
        yield row("Agrees with the formulas", "replayed.agrees", _yes)


def _yes(answer: bool) -> str:
    return "yes" if answer else "NO"


def _load(load: float) -> str:
    """With as many digits as it takes to show on which side of 1 it lies."""
    return next((number(load, digits) for digits in range(4, 17) if float(f"{load:.{digits}g}") != 1), "1")


def _percent(share: float) -> str:
    return "inf" if math.isinf(share) else f"{number(100 * share, 3)}%"


def _interval(estimate: dict[str, float]) -> str:
    value, low, high = (number(estimate[key]) for key in ("value", "low", "high"))
    return f"{value}\n{low}{' to ' if 'e' in low + high else '-'}{high}"
