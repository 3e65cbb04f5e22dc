import re

import pytest
from lifoq.report.output import number

MM1 = ("--service", "exponential(mean=1)", "--arrival-rate")


def cells(printed, label):
    return next(line for line in printed.splitlines() if label in line).split(label)[1].split()


def test_the_table_sets_the_rules_side_by_side(text):
    printed = text(*MM1, 0.75, "--unit", "ms")
    assert re.search("resume +resample +restart", printed)
    assert cells(printed, "Stable") == ["yes", "yes", "NO"]
    assert cells(printed, "Load") == ["0.7500", "0.7500", "3.000"]
    assert cells(printed, "Mean sojourn (ms)") == ["4.000", "4.000", "-"]
    assert "per busy period" in printed


def test_a_load_just_below_1_is_not_rounded_up_to_it(text):
    assert cells(text(*MM1, 0.99999, "--preemption", "resume", "--customers", 0), "Load") == ["0.99999"]


@pytest.mark.parametrize("width", [20, 30, 45, 60, 200])
def test_a_narrow_terminal_loses_no_number(text, log, monkeypatch, width):
    def table():
        lines = text(path).splitlines()
        return lines[lines.index("") : -4]

    def numbers(lines):
        return set(re.findall(r"\d+\.\d{2,}", "\n".join(lines)))

    path = log([0, 1, 20], [3, 1, 0.5])
    usual = table()
    monkeypatch.setenv("COLUMNS", str(width))
    narrow = table()
    assert max(map(len, narrow)) <= width
    assert numbers(narrow) == numbers(usual)
    assert len(numbers(usual)) > 20


def test_in_a_pipe_the_rules_stay_side_by_side_however_wide(text, monkeypatch):
    monkeypatch.delenv("COLUMNS")
    printed = text("--service", "exponential(mean=1e-6)", "--arrival-rate", 1e5)
    assert re.search("resume +resample +restart", printed)
    assert len(re.findall(r"e-06 to \d", printed)) == 6


def test_text_from_a_file_is_neither_markup_nor_a_terminal_code(text, log):
    printed = text(log([0, 10, 30], [1, 2, 2], "arrival,[bold]:smile:\x1b[31m[/x]a"), "--duration", 2)
    assert r"'[bold]:smile:\x1b[31m[/x]a'" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize(
    ("value", "shown"),
    [(15, "15"), (0.0, "0"), (46.72402, "46.72"), (999.97, "1,000"), (34185.2, "34,185"), (2.5e12, "2.500e+12")],
)
def test_numbers_show_about_four_digits(value, shown):
    assert number(value) == shown
