"""The names of quantities, as an axis shows them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

_STATISTICS = {"mean()": "mean {}", "median()": "median {}", "var()": "variance of {}", "std()": "std of {}"}


def in_words(path: str) -> str:
    """An attribute path such as ``in_service.age``, as words."""
    return path.replace("_", " ").replace(".", ": ")


def measure_of(distribution: Any) -> str | None:
    """The attribute path of an exact or a simulated result."""
    provenance = getattr(distribution, "_provenance", None)
    return provenance.path.removesuffix(".given") if provenance else getattr(distribution, "_label", None)


class _Recorder:
    """Stands in for a queue, and notes the attributes and calls that are asked of it."""

    def __init__(self, *steps: str) -> None:
        self._steps = steps

    def __getattr__(self, name: str) -> "_Recorder":
        if name.startswith("_"):
            raise AttributeError(name)
        return _Recorder(*self._steps, name)

    def __call__(self, *values: Any, **keywords: Any) -> "_Recorder":
        arguments = [*map(str, values), *(f"{name}={value}" for name, value in keywords.items())]
        return _Recorder(*self._steps[:-1], f"{self._steps[-1]}({', '.join(arguments)})")


def quantity_label(quantity: Callable[[Any], float]) -> str:
    """A function's name, or what a lambda reads from its queue if it does no more than that."""
    label = in_words(getattr(quantity, "__name__", ""))
    if label in ("", "<lambda>"):
        label = "quantity"
        with suppress(Exception):
            if isinstance(found := quantity(_Recorder()), _Recorder):
                label = _spelt_out(in_words(".".join(found._steps[:-1])), found._steps[-1])
    return label[:1].upper() + label[1:]


def _spelt_out(owner: str, last: str) -> str:
    if owner and last in _STATISTICS:
        return _STATISTICS[last].format(owner)
    if owner and last.startswith("ppf(0."):
        return f"{owner}, p{100 * float(last[4:-1]):.10g}"
    return f"{owner}: {last}".removeprefix(": ").replace("_", " ").replace("(", " (")
