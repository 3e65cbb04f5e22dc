"""Matplotlib, imported on use, and the look that the pictures share."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Colours and dashes both differ, for readers who cannot tell colours apart and for curves that coincide.
_STYLES: dict[str, dict[str, Any]] = {
    "resume": {"color": "#0072b2", "linestyle": "-"},
    "resample": {"color": "#009e73", "linestyle": "--"},
    "restart": {"color": "#d55e00", "linestyle": "-."},
    "fifo": {"color": "0.25", "linestyle": (0, (1, 1))},
}
_OTHER_COLORS = ("#cc79a7", "#e69f00", "#56b4e9", "#000000")


def rule_style(name: str, others: int = 0) -> dict[str, Any]:
    """The colour and dashes of a rule. One with parameters takes the colour after those of the ``others``."""
    return _STYLES.get(name) or {"color": _OTHER_COLORS[others % len(_OTHER_COLORS)], "linestyle": (0, (5, 1))}


def matplotlib(module: str) -> Any:
    """A module of Matplotlib, or an error that names the extra."""
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ImportError as error:
        raise ImportError(
            "pictures need Matplotlib; install lifoq with its 'plot' extra, or run: pip install matplotlib"
        ) from error


def axes(ax: "Axes | None") -> "Axes":
    """The given axes, or those of a new figure."""
    return matplotlib("pyplot").subplots(layout="constrained")[1] if ax is None else ax


def whole_ticks(axis: Any) -> None:
    """Put the ticks of an axis on whole numbers."""
    axis.set_major_locator(matplotlib("ticker").MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
