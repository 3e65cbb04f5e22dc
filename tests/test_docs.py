"""Every code block of the manual runs, and prints what its comments say."""

import contextlib
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
CLAIM = re.compile(r"^print\(.*\) +# ((?:True|False|inf|[-\d.e\[\], ])+)$", re.MULTILINE)


def name(page):
    return str(page.relative_to(ROOT))


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name)
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    mpl.use("agg")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(compile(code, name(page), "exec"), names)
            assert set(CLAIM.findall(code)) <= set(output.getvalue().splitlines())
        for command in re.findall(r"^lifoq .*", code.replace("\\\n", ""), re.MULTILINE) if language == "sh" else ():
            done = subprocess.run([sys.executable, "-m", *shlex.split(command, comments=True)], capture_output=True)
            assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_on_a_page_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
