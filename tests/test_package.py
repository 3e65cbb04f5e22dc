"""The shape of the package: what is public, what imports what, and what importing costs."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import lifoq as lq

PACKAGE = Path(lq.__file__).parent
# A part may import only from those before it.
LAYERS = ["laws", "traces", "distributions", "simulation", "lifo", "mg1", "priority", "orders", "plot", "report", "cli"]
PUBLIC = [(name, getattr(module, name)) for module in (lq, lq.plot) for name in module.__all__ if name[0] != "_"]


def test_imports_run_one_way():
    def rank(part):
        return LAYERS.index(part) if part in LAYERS else -1

    upward = []
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("lifoq") and not part.startswith("__"):
                parts = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                upward += [(path.name, other) for other in parts if rank(other) > rank(part)]
    assert upward == []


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
