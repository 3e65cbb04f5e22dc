"""The logs of load balancers."""

import re
from collections.abc import Sequence

from lifoq.traces.formats.format import LogFormat, matching
from lifoq.traces.tables.lines import LineSyntax, pattern_syntax

# In HTTP mode there are five timers, and in TCP mode three. The last is the total in both.
_HAPROXY_START = r".{0,300}?:\d+ \[(?P<accept_date>\d\d/\w{3}/\d{4}:[\d:.]+)\] (?P<frontend>\S++) "
_HAPROXY_REQUEST = (
    _HAPROXY_START + r"(?P<backend>[^ /]++)/(?P<server>\S++) (?:-?\d+/){2}(?:-?\d+/(?P<response_time>-?\d+)/)?"
    r'\+?(?P<total_time>-?\d+) (?:(?P<status>-?\d+) (?=\+?\d))?(?:[^"]*+"(?P<request>[^"]*+))?'
)
_ALB_FIELDS = (
    "type time elb client target request_processing_time target_processing_time response_processing_time "
    "elb_status_code target_status_code received_bytes sent_bytes request user_agent ssl_cipher ssl_protocol "
    "target_group_arn trace_id domain_name chosen_cert_arn matched_rule_priority request_creation_time"
)
_ALB_START = re.compile(r"(\w+ )?\d{4}-\d\d-\d\dT[\d:.]+Z \S+ \S+:\d+ \S+ (-?[\d.]+ ){3}")
_ALB_CELL = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')


def _haproxy(head: list[str]) -> LineSyntax | None:
    syntax = pattern_syntax(_HAPROXY_REQUEST, rf"(?!{_HAPROXY_START}\S+ -?\d+/)", "Notices")
    # The same text within a cell of a table has a separator or a quote before it.
    lines = (line for line in head if not re.match(r'[^\[]*[,;"\t]', line))
    return syntax if any(syntax.split(line) or re.search(r" haproxy\[\d+\]: ", line) for line in lines) else None


HAPROXY = LogFormat(
    "haproxy",
    "a log of HAProxy",
    job="a request, with the last of its timers",
    syntax=_haproxy,
    duration="total_time",
    arrival="accept_date",
    units={"ms": "total_time response_time"},
    advice="log the timers with option httplog or option tcplog",
)


def _alb(head: list[str]) -> LineSyntax | None:
    first = next(filter(None, map(_ALB_START.match, head[:10])), None)
    if not first:
        return None
    # A classic load balancer writes no type, and its time is that at which the request came.
    fields = _ALB_FIELDS.split() if first[1] else ["request_creation_time", *_ALB_FIELDS.split()[2:16]]
    names = fields[: len(_ALB_CELL.findall(first.string))]

    def split(line: str) -> Sequence[str] | None:
        cells = [text or bare for text, bare in _ALB_CELL.findall(line)]
        return cells[: len(names)] if len(cells) >= len(names) else None

    return LineSyntax(names, split)


ALB = LogFormat(
    "alb",
    "a log of an AWS load balancer",
    job="a request, with its time at the target",
    marks="elb target_processing_time",
    syntax=_alb,
    duration="target_processing_time",
    arrival="request_creation_time",
    end="time",
    units={"s": "request_processing_time target_processing_time response_processing_time"},
    exclusions=(matching("Requests that no target served", "target_processing_time", r"-1(\.0*)?"),),
)
