"""Matplotlib, imported on use, and the look that the pictures share."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Colours and dashes both differ, for readers who cannot tell colours apart and for curves that coincide.
RULE_STYLES: dict[str, dict[str, Any]] = {
    "resume": {"color": "#0072b2", "linestyle": "-"},
    "resample": {"color": "#009e73", "linestyle": "--"},
    "restart": {"color": "#d55e00", "linestyle": "-."},
}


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


def in_words(name: str) -> str:
    """A label from the name of an attribute."""
    return name.replace("_", " ").replace(".", ": ").capitalize()
