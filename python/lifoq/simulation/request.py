"""What a run is asked to tally."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from lifoq import _checks

# The label of a series and its points. The label "in_service" counts one pair of an age and a remainder.
Series: TypeAlias = tuple[str, tuple[float, ...]]

COUNTS = frozenset({"number_in_system", "visits", "busy_period_customers", "max_queue_length"})
ALWAYS = ("idle_probability", "loss_probability")
MAX_POINTS = 1000


class Request(NamedTuple):
    """The measures by name, and the series that they come to."""

    measures: tuple[str, ...]
    series: tuple[Series, ...]


def request(offered: Mapping[str, Sequence[str]], measures: Any, points: Any) -> Request:
    """Check ``measures`` and ``points`` against what a model offers: for each measure, the labels of its series."""
    if measures is None:
        measures = [name for name in offered if name != "in_service"]
    elif isinstance(measures, str):
        measures = [measures]
    elif not isinstance(measures, Iterable):
        raise TypeError(f"measures is {_checks.shown(measures)}; give a list of names, such as {[*offered][:1]}")
    names = {_checks.one_of("a name in measures", name, [*offered, *ALWAYS]) for name in measures}

    if not isinstance(points, Mapping | None):
        example = {next(iter(offered)): [1.0]}
        raise TypeError(f"points is {_checks.shown(points)}; give thresholds for each measure, such as {example}")
    owners = {key: name for name, labels in offered.items() for key in (name, *labels)}
    given = {_checks.one_of("a name in points", key, owners): _points(key, at) for key, at in (points or {}).items()}
    names |= {owners[key] for key in given}

    pairs = given.pop("in_service", [])
    series = [
        (label, () if label in COUNTS else tuple(sorted({*given.get(name, []), *given.get(label, [])})))
        for name, labels in offered.items()
        if name in names
        for label in labels
    ]
    series += [("in_service", pair) for pair in sorted(set(zip(pairs[::2], pairs[1::2], strict=True)))]
    return Request(tuple(name for name in (*offered, *ALWAYS) if name in names), tuple(series))


def _points(key: str, values: Any) -> list[float]:
    name = f"points[{key!r}]"
    array = _checks.floats(name, values)
    if key == "in_service" and array.shape[-1:] != (2,):
        raise ValueError(
            f"{name} is {_checks.shown(values)}; give pairs of an age and a remaining time, or use the name "
            "'in_service.age', 'in_service.remaining' or 'in_service.total'"
        )
    if array.size > MAX_POINTS:
        raise ValueError(f"{name} has {array.size:,} entries; give at most {MAX_POINTS:,}, since each one costs time")
    return _checks.non_negative_vector(name, array.ravel()).tolist()
