"""The result of a simulation."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from lifoq import _core
from lifoq._errors import NoFormulaError
from lifoq.simulation.adequacy import MIN_CUSTOMERS_TO_WARN, assess
from lifoq.simulation.estimate import Estimate
from lifoq.simulation.intervals import RegenerativeEstimator
from lifoq.simulation.protocol import SimulationModel
from lifoq.simulation.request import ALWAYS, Request
from lifoq.simulation.tallied import SimulatedCount, SimulatedTime

if TYPE_CHECKING:
    import pandas as pd

_FIELDS = ("model", "confidence", "_request", "_tallies")


class Run:
    """What one simulation saw, under the names that the model uses for the exact quantities.

    ``simulate`` and `simulate_many` return these. Each measure that was tallied is an attribute: a `SimulatedTime`
    or a `SimulatedCount`, or several of them if the measure has parts or the model has classes.

    Attributes
    ----------
    model
        The model that was simulated.
    confidence : float
        The level of every interval.
    """

    def __init__(self, model: SimulationModel, request: Request, tallies: _core.Tallies, confidence: float) -> None:
        self.model, self.confidence = model, confidence
        self._request, self._tallies = request, tallies

    @property
    def customers(self) -> int:
        """The number that arrived, with those turned away: as many as were asked for, and the rest of a busy period."""
        return self._tallies.customers

    @property
    def truncated(self) -> bool:
        """Whether a busy period grew so long that it was cut, which biases the estimates."""
        return self._tallies.truncated

    @property
    def idle_probability(self) -> Estimate:
        """The share of time for which the server is idle."""
        return self._probability("idle_probability", checked=True)

    @property
    def loss_probability(self) -> Estimate:
        """The share of customers turned away; exactly 0 without a capacity."""
        return self._probability("loss_probability", checked=True)

    def compare(self) -> "pd.DataFrame":
        """A table of exact values beside simulated ones.

        Returns
        -------
        pandas.DataFrame
            A row for the mean, variance and 99th percentile of each measure, and for the idle and loss probabilities.
            The columns are ``exact`` (NaN where there is no formula), ``simulated``, and the ends ``low`` and ``high``
            of the interval. A variance whose interval cannot be trusted is left out. At 95% confidence, expect about
            one exact value in twenty to lie outside its interval.
        """
        import pandas as pd

        rows = {}
        for label, distribution in self._observed():
            rows[f"{label}.mean()"] = self._beside(distribution.mean(), label, "mean")
            if distribution._is_trusted(2):
                rows[f"{label}.var()"] = self._beside(distribution.var(), label, "var")
            rows[f"{label}.ppf(0.99)"] = self._beside(distribution.ppf(0.99), label, "ppf", 0.99)
        for name in self._probabilities():
            rows[name] = self._beside(getattr(self, name), name, None)
        return pd.DataFrame(list(rows.values()), list(rows), ["exact", "simulated", "low", "high"])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self.model._measures():
            raise AttributeError(f"a run has no attribute {name!r}", name=name, obj=self)
        if name not in self._request.measures:
            raise AttributeError(f"the run did not tally {name}; simulate with {name!r} among the measures")
        measure = self.model._measures()[name]
        labels = [label for label, _ in self._request.statistics]
        found: Any = tuple(self._tallied(labels.index(label), measure.is_count) for label in measure.labels)
        if measure.joint:
            pairs = [(index, at) for index, (label, at) in enumerate(self._request.statistics) if label == name]
            found = measure.joint(*found, {at: self._tallied(index, True) for index, at in pairs})
        return vars(self).setdefault(name, found[0] if measure.labels == (name,) else found)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FIELDS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: state[name] for name in _FIELDS})

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._request.measures})

    def __repr__(self) -> str:
        title, rows = self._summary()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
        return "\n".join([title, *lines])

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        lines = ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
        return f"<table><caption>{title}</caption>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"

    def _summary(self) -> tuple[str, list[list[str]]]:
        """A title, and rows of text for the means."""
        title = (
            f"Run of {self.customers:,} customers{', truncated' * self.truncated}, {100 * self.confidence:g}% intervals"
        )
        rows = [["", "estimate", "low", "high"]]
        for label, distribution in self._observed():
            value, *ends = distribution._mean()._texts()
            rows.append([f"{label}.mean()", value, *(ends if self.model._has_interval(label, 1) else ["?", "?"])])
        return title, rows + [[name, *self._probability(name)._texts()] for name in self._probabilities()]

    def _tallied(self, index: int, is_count: bool) -> SimulatedTime | SimulatedCount:
        label, points = self._request.statistics[index]
        kind = SimulatedCount if is_count else SimulatedTime
        return kind(label, self._tallies, index, points, self.confidence, self.model)

    def _distributions(self) -> list[SimulatedTime | SimulatedCount]:
        """Each part of each measure, read afresh, since the tallies may still grow."""
        counts = {label: measure.is_count for measure in self.model._measures().values() for label in measure.labels}
        statistics = enumerate(self._request.statistics)
        return [self._tallied(index, counts[label]) for index, (label, _) in statistics if label in counts]

    def _observed(self) -> list[tuple[str, SimulatedTime | SimulatedCount]]:
        return [(each._label, each) for each in self._distributions() if each.observations]

    def _probability(self, name: str, *, checked: bool = False) -> Estimate:
        if name not in self._probabilities():
            return Estimate(0.0, 0.0, 0.0, 0.0, self.confidence)
        counts = self._tallies.counts()
        sizes, events = (
            (counts.observations, counts.found_idle) if name == ALWAYS[0] else (counts.customers, counts.lost)
        )
        size, value, _, _ = _core.ratio(events, sizes)
        if not size:
            return Estimate(0.0, 0.0, 1.0, math.inf, self.confidence)
        estimator = RegenerativeEstimator(sizes, partial(assess, self.model, counts, name, 0), self.confidence)
        if checked and self.customers >= MIN_CUSTOMERS_TO_WARN:
            estimator.adequacy.check(name)
        return Estimate._deferred(value, self.confidence, partial(estimator.share, events))

    def _probabilities(self) -> tuple[str, ...]:
        return ALWAYS if self.model._loses_customers() else ALWAYS[:1]

    def _beside(self, estimate: Estimate, label: str, method: str | None, *arguments: float) -> list[float]:
        try:
            exact = float(self.model._exact(label, method, *arguments))
        except NoFormulaError:
            exact = math.nan
        return [exact, estimate.value, estimate.low, estimate.high]

    def _precision(self) -> float:
        """The greatest relative half-width among the means that were asked for."""
        so_far = self._distributions()
        if any(not distribution.observations for distribution in so_far):
            return math.inf
        estimates = [distribution._mean() for distribution in so_far]
        estimates += [self._probability(name) for name in ALWAYS if name in self._request.measures]
        varying = [estimate for estimate in estimates if estimate.high > estimate.value * (1 + 1e-12)]
        return max((each.high / each.value - 1 if each.value else math.inf for each in varying), default=0.0)
