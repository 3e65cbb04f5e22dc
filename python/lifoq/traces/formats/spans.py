"""Distributed traces. A child's time lies within its parent's, so a job is a span whose parent is not in the file."""

import numpy as np

from lifoq.traces.formats.format import Exclusion, LogFormat, matches, matching
from lifoq.traces.values.cells import Bools, Cells


def _children(trace: Cells, span: Cells, parent: Cells, shared: Cells) -> Bools:
    # In Zipkin, a server's span that is marked as shared has the identifier of the client's span around it.
    is_shared = matches(shared, "true")
    spans = list(zip(trace, span, strict=True))
    known = {key for key in spans if key[1]}
    clients = {key for key, flag in zip(spans, is_shared, strict=True) if not flag}
    has_parent = np.fromiter(map(known.__contains__, zip(trace, parent, strict=True)), bool, len(spans))
    return has_parent | (is_shared & np.fromiter(map(clients.__contains__, spans), bool, len(spans)))


def _child_spans(span: str, parent: str) -> Exclusion:
    return Exclusion("Child spans", f"traceid|trace_id {span} {parent} shared", _children, "name operationname kind")


_SPAN, _PARENT = "spanid|span_id", "parentspanid|parent_span_id|parentid|parent_id"

OTLP = LogFormat(
    "otlp",
    "an export of OpenTelemetry spans",
    job="a root span",
    marks="starttimeunixnano|start_time_unix_nano endtimeunixnano|end_time_unix_nano spanid|span_id",
    start="starttimeunixnano|start_time_unix_nano",
    end="endtimeunixnano|end_time_unix_nano",
    exclusions=(_child_spans(_SPAN, "parentSpanId|parent_span_id"),),
)

JAEGER = LogFormat(
    "jaeger",
    "an export of Jaeger",
    job="a root span",
    marks="traceid spanid operationname starttime duration",
    duration="duration",
    arrival="starttime",
    units={"us": "duration"},
    whole=True,
    exclusions=(_child_spans("spanid", "references.spanID|parentspanid"),),
)

ZIPKIN = LogFormat(
    "zipkin",
    "an export of Zipkin",
    job="a root span",
    marks="traceid id timestamp duration",
    duration="duration",
    arrival="timestamp",
    units={"us": "duration"},
    whole=True,
    exclusions=(_child_spans("id", "parentId"), matching("Spans that had not ended", "duration", "")),
)

SPANS = LogFormat(
    "spans",
    "a table of spans",
    job="a root span",
    marks=f"{_SPAN}|context.span_id {_PARENT}",
    exclusions=(_child_spans(f"{_SPAN}|context.span_id", _PARENT),),
)
