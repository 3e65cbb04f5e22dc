"""The results of load generators, and a browser's record of its requests."""

import re

from lifoq.traces.formats.format import LogFormat, matching
from lifoq.traces.tables.lines import LineSyntax, pattern_syntax

K6 = LogFormat(
    "k6",
    "k6's output",
    job="an HTTP request",
    marks="metric_name|metric metric_value|data.value timestamp|data.time check|scenario|extra_tags|type",
    duration="metric_value|data.value",
    end="timestamp|data.time",
    units={"ms": "metric_value data.value"},
    exclusions=(
        matching("Declarations of metrics", "type", "metric"),
        matching(
            "Metrics other than http_req_duration",
            "metric_name|metric",
            "(?!http_req_duration$).*",
            "metric_name metric",
        ),
    ),
)

K6_SUMMARY = LogFormat(
    "k6",
    "k6's summary",
    marks="metrics.http_req_duration.avg|metrics.http_req_duration.values.avg",
    advice="record each request with k6 run --out csv=FILE",
)

# The cells before the name depend on the version, and version 2 has two more times between the start and the end.
_GATLING_REQUEST = (
    r"(?:[^\t]*\t){0,2}REQUEST\t(?:[^\t]*\t){0,3}?(?P<name>[^\t]*)\t"
    r"(?P<start>\d{13})\t(?:\d{13}\t\d{13}\t)?(?P<end>\d{13})\t(?P<status>OK|KO)"
)


def _gatling(head: list[str]) -> LineSyntax | None:
    syntax = pattern_syntax(_GATLING_REQUEST, r"(?!(?:[^\t]*\t){0,2}[^\t]*REQUEST\t)", "Lines other than requests")
    is_log = any(syntax.split(line) or re.match(r"([^\t]*\t){0,2}RUN\t(.*\t)?\d{13}\t", line) for line in head)
    return syntax if is_log else None


GATLING = LogFormat("gatling", "Gatling's log", job="a request", syntax=_gatling, start="start", end="end")

VEGETA = LogFormat(
    "vegeta",
    "vegeta's results",
    job="a request",
    marks="timestamp code latency bytes_out bytes_in",
    headerless=(
        r"\d{19},\d{1,3},\d+,\d+,\d+,",
        "timestamp code latency bytes_out bytes_in error body attack seq method url",
    ),
    duration="latency",
    arrival="timestamp",
    units={"ns": "latency"},
    whole=True,
)

VEGETA_REPORT = LogFormat(
    "vegeta", "vegeta's report", marks="latencies.mean requests", advice="list each request with vegeta encode"
)

HEY = LogFormat(
    "hey",
    "hey's results",
    job="a request",
    marks="response-time status-code offset",
    duration="response-time",
    arrival="offset",
    units={"s": "response-time offset dns+dialup dns request-write response-delay response-read"},
)

AB = LogFormat(
    "ab",
    "the output of ab -g",
    job="a request",
    marks="seconds ctime dtime ttime",
    duration="ttime",
    arrival="seconds",
    units={"ms": "ctime dtime ttime wait"},
)

AB_PERCENTILES = LogFormat(
    "ab",
    "the output of ab -e",
    marks="percentage_served time_in_ms",
    advice="record each request with ab -g",
)

LOCUST = LogFormat(
    "locust",
    "Locust's statistics",
    marks="requests/s|num_requests failures/s|#_failures|num_failures",
    advice="write each request's start_time and response_time (in ms) to a file, from a listener on events.request",
)

HAR = LogFormat(
    "har",
    "an HTTP archive",
    job="a request",
    marks="starteddatetime time",
    duration="time",
    arrival="starteddatetime",
    units={
        "ms": "time timings.blocked timings.dns timings.connect timings.ssl timings.send timings.wait timings.receive"
    },
    exclusions=(matching("Requests that did not finish", "time", "-1"),),
)
