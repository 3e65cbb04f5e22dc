"""The logs of common tools, with one declaration for each."""

from lifoq.traces.formats import access_logs, github, jmeter, load_tests, proxies, schedulers, spans, w3c
from lifoq.traces.formats.format import LogFormat

# The first that fits a file is taken, so a format stands before any whose marks are among its own.
FORMATS = (
    load_tests.K6,
    load_tests.K6_SUMMARY,
    load_tests.GATLING,
    load_tests.VEGETA,
    load_tests.VEGETA_REPORT,
    load_tests.HEY,
    load_tests.AB,
    load_tests.AB_PERCENTILES,
    load_tests.LOCUST,
    load_tests.HAR,
    jmeter.JMETER,
    jmeter.JMETER_XML,
    schedulers.SACCT,
    schedulers.SACCT_JSON,
    schedulers.SWF,
    schedulers.PODS,
    github.JOBS,
    github.RUNS,
    access_logs.NGINX,
    access_logs.APACHE,
    w3c.CLOUDFRONT,
    w3c.IIS,
    proxies.HAPROXY,
    proxies.ALB,
    spans.OTLP,
    spans.JAEGER,
    spans.ZIPKIN,
    spans.SPANS,
)
PLAIN = LogFormat("plain", "a plain table")

__all__ = ["FORMATS", "PLAIN", "LogFormat"]
