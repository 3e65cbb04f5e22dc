"""Times lifoq beside its baselines, and prints the table of ratios.

Each time is the least of several rounds. The two sides take turns, so a busy spell on the machine slows both.
A benchmark fails if the two sides disagree; a ratio that falls short is marked in the table.
"""

import platform
import time
from pathlib import Path

import pytest

TABLES = {
    "speed": [("Work", "Baseline", "lifoq", "Baseline's time", "Ratio", "Goal")],
    "growth": [("Ten times the", "From", "Time", "Then", "Factor", "Goal")],
    "figures": [("Figure", "Measured")],
}


def duration(seconds):
    scale, unit = next(
        pair
        for pair in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")]
        if seconds >= pair[0] / 2 or pair[1] == "ns"
    )
    return f"{seconds / scale:.3g} {unit}"


@pytest.fixture
def take_turns(benchmark):
    """Call two functions in turn, after one warm-up each. Gives their least times, and their last results."""

    def run(first, second, rounds):
        times, results = [], [None]

        def time_second():
            start = time.perf_counter()
            results[0] = second()
            times.append(time.perf_counter() - start)

        result = benchmark.pedantic(first, setup=time_second, rounds=rounds, warmup_rounds=1)
        return benchmark.stats.stats.min, min(times[1:]), result, results[0]

    return run


@pytest.fixture
def race(take_turns):
    """Add a row to the table of ratios, and give the results of both sides for the benchmark to compare.

    Where the two sides do different amounts of work, ``sizes`` gives them, and the times are for one unit.
    """

    def run(work, ours, baseline, theirs, *, at_least, sizes=(1, 1), rounds=9):
        our_time, their_time, *results = take_turns(ours, theirs, rounds)
        our_time, their_time = our_time / sizes[0], their_time / sizes[1]
        ratio = their_time / our_time
        shown = f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.2f}"
        goal = f"{at_least:,g}" + " MISSED" * (ratio < at_least)
        TABLES["speed"].append((work, baseline, duration(our_time), duration(their_time), shown, goal))
        return results

    return run


@pytest.fixture
def growth(take_turns):
    """Add a row for how the time of ``work(size)`` grows with ten times the size, and give both results."""

    def run(what, work, size, *, at_most=12, rounds=5):
        small, large, *results = take_turns(lambda: work(size), lambda: work(10 * size), rounds)
        goal = f"{at_most:g}" + " MISSED" * (large / small > at_most)
        TABLES["growth"].append((what, f"{size:,}", duration(small), duration(large), f"{large / small:.1f}", goal))
        return results

    return run


@pytest.fixture
def figure():
    """Add a row for any other measurement: a number of seconds, or text."""
    return lambda what, measured: TABLES["figures"].append(
        (what, measured if isinstance(measured, str) else duration(measured))
    )


def cpu():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.processor())


def pytest_configure(config):
    config.option.benchmark_quiet = True


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section(f"lifoq on {cpu()}, Python {platform.python_version()}")
    for header, *rows in TABLES.values():
        if rows:
            widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
            for row in (header, ["-" * width for width in widths], *rows):
                terminalreporter.line(f"| {' | '.join(map(str.ljust, row, widths))} |")
            terminalreporter.line("")
