"""What a whole process costs: importing the package, and a report on a large log."""

import json
import subprocess
import sys
import time

import numpy as np
import pytest

REPORT = """
import sys, lifoq.cli
lifoq.cli.main(["report", sys.argv[1], "--json"])
print(open("/proc/self/status").read())
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True).stdout


def test_import(take_turns, figure, monkeypatch, tmp_path):
    # An installed package has its bytecode ready.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path))
    ours, numpy, version, _ = take_turns(
        lambda: python("-c", "import lifoq; print(lifoq.__version__)"), lambda: python("-c", "import numpy"), 9
    )
    figure("Starting Python and importing lifoq", ours)
    figure("The same with NumPy alone", numpy)
    assert version.strip() == python("-m", "lifoq", "--version").split()[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux gives it")
def test_report_on_a_million_distinct_durations(tmp_path, figure):
    rng, log = np.random.default_rng(1), tmp_path / "log.csv"
    rows = np.column_stack([rng.exponential(1 / 0.3, 10**6).cumsum(), rng.gamma(2, 0.5, 10**6)])
    np.savetxt(log, rows, "%.17g", ",", header="arrival,duration", comments="")
    start = time.perf_counter()
    report, peak = python("-c", REPORT, log).rsplit("VmHWM:", 1)
    figure("`lifoq report` on a million distinct durations, with replay", time.perf_counter() - start)
    figure("Its peak memory", f"{int(peak.split()[0]) / 1024:.0f} MB")
    assert json.loads(report[: report.rindex("}") + 1])["rules"]["resume"]["load"] == pytest.approx(0.3, rel=0.01)
