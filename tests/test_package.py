"""The shape of the package: what is public and what importing costs."""

import inspect
import subprocess
import sys
from pathlib import Path

import lifoq as lq

PUBLIC = [(name, getattr(module, name)) for module in (lq, lq.plot) for name in module.__all__ if name[0] != "_"]


def test_every_public_name_has_a_docstring_and_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in (Path(__file__).parent.parent / "docs").rglob("*.md"))
    assert [name for name, value in PUBLIC if not value.__doc__ or name not in manual] == []
    members = [
        (f"{name}.{attribute}", member)
        for name, value in PUBLIC
        if inspect.isclass(value) and not issubclass(value, BaseException)
        for attribute, member in inspect.getmembers(value)
        if attribute[0] != "_" and (inspect.isfunction(member) or hasattr(member, "__get__"))
    ]
    assert [name for name, member in members if not inspect.getdoc(member)] == []


def test_importing_loads_nothing_heavier_than_numpy():
    code = "import sys, lifoq; print(*{'scipy', 'pandas', 'rich', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


def test_names_that_moved_stay_where_a_release_offered_them():
    from lifoq.simulation import Records, SamplePath, SimulatedService, replay

    assert (Records, SamplePath, replay) == (lq.Records, lq.SamplePath, lq.replay)
    run = lq.PreemptiveLIFO(0.3, lq.Deterministic(1), "resume").simulate(100, rng=1, measures=["in_service"])
    assert isinstance(run.in_service, SimulatedService)
