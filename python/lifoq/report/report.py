"""A finished report, and the steps that make one."""

from typing import TYPE_CHECKING, Any

from lifoq.report import output, picture, scenarios
from lifoq.report.analysis import analyse
from lifoq.report.findings import Findings
from lifoq.report.progress import Steps
from lifoq.report.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Report:
    """What `make_report` returns. It prints as ``lifoq report`` does, and shows as a table in a notebook."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints, as a new dictionary. What does not exist is None, and what is infinite is "inf"."""
        return output.strict(self._findings.data)

    def plot(self) -> "Figure":
        """Draw what the verdict rests on, as ``--plot`` does, and return the figure."""
        return picture.show(self._findings)

    def __repr__(self) -> str:
        return self._printed(styled=False)

    def _printed(self, *, styled: bool) -> str:
        findings = self._findings
        return output.as_json(findings) if findings.settings.json else output.as_text(findings, styled=styled)

    def _repr_html_(self) -> str:
        return output.as_html(self._findings)


def build(log: Any, settings: Settings) -> Report:
    """Read the log, work out the report, and save its picture if one is asked for."""
    if settings.plot is not None:
        picture.check(settings.plot, settings.spell("plot"))
    with Steps() as steps:
        steps.begin("Reading")
        findings = analyse(scenarios.scenario(log, settings), settings, steps)
        if settings.plot is not None:
            steps.begin("Drawing")
            picture.save(findings, settings.plot)
    return Report(findings)
