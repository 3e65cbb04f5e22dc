import json

import pytest
from lifoq.cli import main


@pytest.fixture
def text(capsys, monkeypatch):
    """What ``lifoq report`` prints for some arguments, on a small simulation."""
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def text(*arguments):
        code = main(["report", "--customers", "2e4", *map(str, arguments)])
        printed = capsys.readouterr()
        assert (code, printed.err) == (0, "")
        return printed.out

    return text


@pytest.fixture
def report(text):
    """The same with ``--json``, parsed strictly."""
    return lambda *arguments: json.loads(text("--json", *arguments), parse_constant=pytest.fail)


@pytest.fixture
def log(tmp_path):
    """Write arrival times and durations to a file, and give its path."""

    def log(arrivals, durations, header="arrival,duration"):
        path = tmp_path / "jobs.csv"
        path.write_text("\n".join([header, *(f"{a},{d}" for a, d in zip(arrivals, durations, strict=True))]))
        return path

    return log
