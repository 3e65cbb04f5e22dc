"""The W3C's extended log format, which IIS and CloudFront write."""

from collections.abc import Sequence
from dataclasses import replace

from lifoq.traces.formats.format import LogFormat
from lifoq.traces.tables.lines import LineSyntax


def _syntax(head: list[str]) -> LineSyntax | None:
    """A line ``#Fields:`` names the columns of the rows below it, and a later one may change them."""
    headers = [line.split()[1:] for line in head if line.startswith("#Fields:")]
    if not headers:
        return None
    names, current = list(dict.fromkeys(name for header in headers for name in header)), headers[0]

    def split(line: str) -> Sequence[str] | None:
        nonlocal current
        cells = line.split("\t") if "\t" in line else line.split()
        if line.startswith("#Fields:"):
            current = line.split()[1:]
        if line.startswith("#") or len(cells) != len(current):
            return None
        found = dict(zip(current, cells, strict=True))
        return [found.get(name, "") for name in names]

    return LineSyntax(names, split, "#", "Directives")


IIS = LogFormat(
    "iis",
    "a W3C log such as IIS writes",
    job="a request",
    marks="time cs-method|cs-uri-stem|sc-status|c-ip|s-ip",
    syntax=_syntax,
    duration="time-taken",
    end="time",
    units={"ms": "time-taken"},
    whole=True,
    advice="add the field time-taken to those that are logged",
)

CLOUDFRONT = replace(
    IIS,
    name="cloudfront",
    title="a log of CloudFront",
    marks="x-edge-location time",
    units={"s": "time-taken time-to-first-byte"},
    whole=False,
)
