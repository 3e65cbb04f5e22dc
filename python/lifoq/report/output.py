"""A report as JSON, as text and as HTML."""

import html
import json
import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from lifoq.report.findings import Findings
from lifoq.report.table import Row, rows
from lifoq.report.wording import counted, duration, number, printable, rule_name

if TYPE_CHECKING:
    from rich.table import Table

_UNBOUNDED = 1000
_MAX_WIDTH = 100


def strict(value: Any) -> Any:
    """A copy that holds only what strict JSON can, which has no infinity and no NaN."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(float(value))
    return value.item() if isinstance(value, np.generic) else value


def as_json(findings: Findings) -> str:
    return json.dumps(strict(findings.data), indent=2, allow_nan=False)


def as_text(findings: Findings, *, styled: bool) -> str:
    """The report for a reader, fitted to standard output. If ``styled``, a terminal gets bold type and colour."""
    from rich.console import Console
    from rich.text import Text

    color = "auto" if styled else None
    console = Console(markup=False, emoji=False, highlight=False, force_jupyter=False, color_system=color)  # type: ignore[arg-type]
    console.width = min(console.width, _MAX_WIDTH) if console.is_terminal or "COLUMNS" in os.environ else _UNBOUNDED
    names, found = [rule_name(rule) for rule in findings.columns], rows(findings)
    tables = [_table(names, found, slice(None))]
    if console.measure(tables[0], options=console.options.update_width(_UNBOUNDED)).maximum > console.width:
        tables = [_table(names, found, slice(column, column + 1)) for column in range(len(names))]

    def say(text: str, style: str = "", lead: str = "") -> None:
        # In a file or a pipe a sentence keeps to one line, so that it can be searched for.
        console.print(Text.assemble((lead, style), printable(text)), soft_wrap=not console.is_terminal)

    with console.capture() as capture:
        for index, text in enumerate(findings.verdict):
            say(*((text,) if index else ("", "bold", printable(text))))
        for warning in findings.cautions:
            console.print()
            say(warning, "bold red", "Warning: ")
        for table in tables:
            console.print()
            console.print(table)
        console.print()
        for note in _notes(findings):
            say(note)
    return "\n".join(line.rstrip() for line in capture.get().splitlines())


def as_html(findings: Findings) -> str:
    """The same for a notebook, with all text escaped."""

    def tag(name: str, text: str, attributes: str = "") -> str:
        # Notebooks typeset what stands between dollar signs, except within these classes.
        return f"<{name}{attributes}>{html.escape(printable(text))}</{name}>"

    left = ' style="text-align: left"'
    lines = ['<div class="tex2jax_ignore mathjax_ignore">', f"<p>{tag('strong', findings.verdict[0])}</p>"]
    lines += [tag("p", text) for text in findings.verdict[1:]]
    lines += [f"<p><strong>Warning:</strong> {tag('span', text)}</p>" for text in findings.cautions]
    lines += ["<table>", f"<tr><th></th>{''.join(tag('th', rule_name(rule)) for rule in findings.columns)}</tr>"]
    for label, cells in rows(findings):
        first = tag("td", label, left) if cells else tag("th", label, f'{left} colspan="{len(findings.columns) + 1}"')
        lines.append(f"<tr>{first}{''.join(tag('td', cell) for cell in cells)}</tr>")
    lines += ["</table>", f"<p>{'<br>'.join(tag('small', note) for note in _notes(findings))}</p>", "</div>"]
    return "\n".join(lines)


def _notes(findings: Findings) -> list[str]:
    """What was read, and what the words mean."""
    scenario, settings = findings.scenario, findings.settings
    jobs = f"{counted(len(scenario.trace), 'job')}, " if scenario.trace else ""
    rate = f"{number(scenario.arrival_rate)} arrivals per {scenario.time_unit}" + " at each server" * (
        settings.servers > 1
    )
    meanings = "; ".join(f"{rule._meaning} ({name})" for name, rule in findings.rules.items())
    return [
        f"{scenario.source}: {jobs}{rate}, mean service {duration(scenario.service.mean(), scenario.time_unit)}.",
        *findings.data["notes"],
        *(["Only the rows of jobs lost are for limited room."] if settings.capacity else []),
        f"The sojourn is the response time. A preempted job {meanings}.",
    ]


def _table(names: list[str], found: list[Row], columns: slice) -> "Table":
    from rich import box
    from rich.padding import Padding
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, safe_box=True, collapse_padding=True)
    table.add_column(overflow="fold")
    for name in names[columns]:
        table.add_column(name, justify="right", overflow="fold", no_wrap=True)
    for label, cells in found:
        if cells:
            table.add_row(Padding(label, (0, 0, 0, 2)), *cells[columns])
        else:
            table.add_row(label, style="bold")
    return table
