"""What a whole process costs: importing the package, and a report on a large log."""

import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True).stdout


def test_import(take_turns, figure):
    ours, numpy, version, _ = take_turns(
        lambda: python("-c", "import lifoq; print(lifoq.__version__)"), lambda: python("-c", "import numpy"), 9
    )
    figure("Starting Python and importing lifoq", ours)
    figure("The same with NumPy alone", numpy)
    assert version.strip() == python("-m", "lifoq", "--version").split()[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux gives it")
def test_report_on_a_million_distinct_durations(tmp_path, figure):
    rng, log, output = np.random.default_rng(1), tmp_path / "log.csv", tmp_path / "report.json"
    rows = np.column_stack([rng.exponential(1 / 0.3, 10**6).cumsum(), rng.gamma(2, 0.5, 10**6)])
    np.savetxt(log, rows, "%.17g", ",", header="arrival,duration", comments="")
    start = time.perf_counter()
    with output.open("w") as file:
        process = subprocess.Popen([sys.executable, "-m", "lifoq", "report", log, "--json"], stdout=file)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    figure("`lifoq report` on a million distinct durations, with replay", time.perf_counter() - start)
    figure("Its peak memory", f"{usage.ru_maxrss / 1024:.0f} MB")
    assert json.loads(output.read_text())["rules"]["resume"]["load"] == pytest.approx(0.3, rel=0.01)
