"""Values computed independently: in arbitrary precision, from exact series, a Markov chain or matrix iteration."""

import json
from collections import defaultdict
from operator import attrgetter
from pathlib import Path

import lifoq as lq
import pytest

ROWS = defaultdict(list)
for path in sorted(Path(__file__).parent.glob("*.jsonl")):
    for row in map(json.loads, path.read_text().splitlines()):
        ROWS[row.get("class", "PreemptiveLIFO"), json.dumps(row["model"])].append(row)


def build(kind, text):
    options = json.loads(text)
    options["service"] = getattr(lq, options["service"].pop("law"))(**options["service"])
    if "arrivals" in options:
        options["arrivals"] = lq.MarkovianArrivals(**options["arrivals"])
    if isinstance(options.get("preemption"), dict):
        options["preemption"] = lq.Checkpoint(**options["preemption"])
    if "batch" in options:
        options["batch"] = {int(size): weight for size, weight in options["batch"].items()}
    return getattr(lq, kind)(**options)


@pytest.mark.parametrize(("kind", "text"), ROWS)
def test_the_model_gives_its_reference_values_without_a_warning(kind, text):
    model = build(kind, text)
    for row in ROWS[kind, text]:
        found = attrgetter(row["quantity"])(model) if row.get("quantity") else model
        if "method" in row:
            at = row.get("at", [])
            found = getattr(found, row["method"])(*(at if isinstance(at, list) else [at]))
        assert found == pytest.approx(float(row["value"]), rel=row.get("rtol", 0), abs=row.get("atol", 0)), row
