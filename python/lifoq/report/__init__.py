"""The report on a log or a service law. Only `make_report`, the command's flags and the JSON keys are public."""

from lifoq.report.entry import make_report

__all__ = ["make_report"]
