"""How the time and the memory of reading a log grow with its length."""

import subprocess
import sys

import lifoq as lq
import numpy as np
import pandas as pd
import pytest

REQUESTS = 100_000
LINES = {
    "JSON lines": '{{"time_local": "{}", "request": "GET /a HTTP/1.1", "status": 200, "request_time": {:.3f}}}\n',
    "an access log": '192.0.2.1 - - [{}] "GET /a HTTP/1.1" 200 512 "-" "Mozilla/5.0 (X11; Linux x86_64)" {:.3f}\n',
}
PEAK_MEMORY = """
import sys, lifoq, pandas
def peak():
    return int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
before = peak()
lifoq.read_trace(sys.argv[1])
print(peak() - before)
"""


@pytest.fixture(scope="module", params=LINES)
def logs(request, tmp_path_factory):
    """The kind of log, its path for each length, and the durations in it."""
    rng, folder = np.random.default_rng(1), tmp_path_factory.mktemp("logs")
    ends = pd.to_datetime(1.7e9 + rng.exponential(0.1, 10 * REQUESTS).cumsum(), unit="s")
    durations = rng.gamma(2, 0.02, ends.size).round(3)
    lines = list(map(LINES[request.param].format, ends.strftime("%d/%b/%Y:%H:%M:%S +0000"), durations))
    paths = {size: folder / str(size) for size in (REQUESTS, 10 * REQUESTS)}
    for size, path in paths.items():
        path.write_text("".join(lines[:size]))
    return request.param, paths, durations


def test_time_is_linear_in_the_requests(logs, growth):
    kind, paths, durations = logs
    small, large = growth(f"requests read, as {kind}", lambda size: lq.read_trace(paths[size]), REQUESTS, rounds=2)
    assert np.array_equal(small.service_times, durations[:REQUESTS])
    assert np.array_equal(large.service_times, durations)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux gives it")
def test_memory_is_linear_in_the_requests(logs, figure):
    kind, paths, _ = logs
    small, large = (int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, path])) for path in paths.values())
    figure(f"Memory to read 100,000 and a million requests, as {kind}", f"{small / 1024:.0f} and {large / 1024:.0f} MB")
    assert large < 12 * small
