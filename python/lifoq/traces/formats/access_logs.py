"""The access logs of web servers: the common and combined formats with further fields, and the W3C's."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lifoq.traces.formats.format import LogFormat
from lifoq.traces.tables.lines import LineSyntax

_QUOTED = r'[^"\\]*+(?:\\.[^"\\]*+)*+'
_COMMON = re.compile(rf'(\S++) [^\[]*+\[(\d[^\]]{{18,34}})\] "({_QUOTED})" (\d{{3}}|-) (\d+|-)(?= |$)')
_COMMON_NAMES = ["remote_addr", "time_local", "request", "status", "bytes"]
_FURTHER = re.compile(rf'(?:(\w++)=)?(?:"({_QUOTED})"|(\S+))')


def _further_fields(line: str, start: int) -> dict[str | int, str]:
    """The fields that follow the common ones, by their key if they are like ``rt=0.1``, and else by position."""
    return {key or i: text or bare for i, (key, text, bare) in enumerate(_FURTHER.findall(line, start))}


def _common(head: list[str]) -> LineSyntax | None:
    rows = [_further_fields(line, match.end()) for line in head if (match := _COMMON.match(line))]
    if 2 * len(rows) <= sum(line[:1] not in "#" for line in head):
        return None
    keys = list(dict.fromkeys(key for row in rows for key in row))[:100]
    names = {key: key if isinstance(key, str) else "" for key in keys}

    def holding(pattern: str) -> list[str | int]:
        counts = Counter(key for row in rows for key in keys if re.fullmatch(pattern, row.get(key, "")))
        return [key for key in keys if isinstance(key, int) and 2 * counts[key] > len(rows)]

    def total(key: str | int) -> float:
        return sum(float(row[key]) for row in rows if re.fullmatch(r"\d+\.\d+", row.get(key, "")))

    # nginx always writes three decimals, and the time of a request includes those of its upstream servers.
    if "rt" in names or "request_time" in names:
        names["request_time" if "request_time" in names else "rt"] = "request_time"
    elif decimals := holding(r"\d{1,6}\.\d{3}"):
        names[max(decimals, key=total)] = "request_time"
    elif len(whole := holding(r"\d+")) == 1:
        names[whole[0]] = "time_to_serve"

    def split(line: str) -> Sequence[str] | None:
        if not (match := _COMMON.match(line)):
            return None
        further = _further_fields(line, match.end())
        return [*match.groups(), *[further.get(key, "") for key in keys]]

    return LineSyntax([*_COMMON_NAMES, *names.values()], split)


NGINX = LogFormat(
    "nginx",
    "an access log of nginx",
    job="a request",
    marks="request_time time_local|time_iso8601|msec|upstream_response_time|remote_addr",
    syntax=_common,
    duration="request_time",
    end="msec|time_iso8601|time_local|@timestamp|timestamp|time",
    units={"s": "request_time upstream_response_time upstream_header_time urt uht msec"},
    advice="add $request_time to the end of log_format",
)

APACHE = LogFormat(
    "apache",
    "an access log such as Apache's",
    job="a request",
    syntax=_common,
    duration="time_to_serve",
    arrival="time_local",
    unit_advice="Apache writes %D in us and %T in s",
    advice="add %D to the end of Apache's LogFormat, or $request_time to the end of nginx's log_format",
)


def _w3c(head: list[str]) -> LineSyntax | None:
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
    syntax=_w3c,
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
