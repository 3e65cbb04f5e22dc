"""A progress bar that appears only when a run is slow and someone is watching."""

import importlib
import sys
import time
from typing import Any, Self

DELAY = 1.0


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _TerminalBar:
    def __init__(self, total: int) -> None:
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True)
        self._bar = Progress(
            console=console,
            auto_refresh=False,
            transient=console.is_terminal,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._bar.add_task("Simulating", total=total)
        self._bar.start()

    def show(self, done: int) -> None:
        self._bar.update(self._task, completed=done, refresh=True)

    def close(self) -> None:
        self._bar.stop()


class NotebookBar:
    """Plain HTML, since Rich needs ipywidgets to redraw in a notebook."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._handle = importlib.import_module("IPython.display").display({"text/html": ""}, raw=True, display_id=True)

    def show(self, done: int, step: str = "Simulating") -> None:
        bar = f'{step} <progress value="{done}" max="{self._total}"></progress> {done / self._total:.0%}'
        self._handle.update({"text/html": bar}, raw=True)

    def close(self) -> None:
        self._handle.update({"text/html": ""}, raw=True)


class Progress:
    """Shows how many of ``total`` customers are done. ``wanted`` is the argument ``progress`` of a simulation."""

    def __init__(self, total: int, wanted: Any) -> None:
        if wanted is None:
            wanted = in_notebook() or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
            self._due = time.monotonic() + DELAY
        elif isinstance(wanted, bool):
            self._due = 0.0
        else:
            raise TypeError(f"progress is {wanted!r}; give True, False, or None to decide by itself")
        self._total, self._wanted, self._settled = total, wanted, 0
        self._bar: _TerminalBar | NotebookBar | None = None

    def settle(self, done: int) -> None:
        """End a stage, with ``done`` customers in all."""
        self._settled = done
        self.show(0)

    def show(self, more: int) -> None:
        """``more`` customers are done in the present stage."""
        if self._wanted and time.monotonic() >= self._due:
            self._bar = self._bar or (NotebookBar if in_notebook() else _TerminalBar)(self._total)
            self._bar.show(min(self._settled + more, self._total))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.close()
