"""A bar that names the step which a report has reached, in a terminal or a notebook."""

import sys
from typing import Any, Self

from lifoq.simulation.progress import NotebookBar, in_notebook


class Steps:
    """The bar has no end until the number of steps that are left is known."""

    def __init__(self) -> None:
        self._total: int | None = None
        self._done = 0
        self._terminal: Any = None
        self._notebook: NotebookBar | None = None

    def __enter__(self) -> Self:
        if in_notebook():
            self._notebook = NotebookBar(100)
        elif hasattr(sys.stderr, "isatty") and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TimeElapsedColumn

            columns = "{task.description:<30}", BarColumn(), TimeElapsedColumn()
            self._terminal = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._task = self._terminal.add_task("", total=None)
            self._terminal.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._terminal:
            self._terminal.stop()
        if self._notebook:
            self._notebook.close()

    def expect(self, steps: int) -> None:
        """This many steps are left."""
        self._total, self._done = steps, 0

    def begin(self, step: str) -> None:
        done = min(self._done, self._total - 1) if self._total else 0
        if self._terminal:
            self._terminal.update(self._task, description=step, total=self._total, completed=done, refresh=True)
        if self._notebook:
            self._notebook.show(100 * done // (self._total or 1), step)
        self._done += 1
