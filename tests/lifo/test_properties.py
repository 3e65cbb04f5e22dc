"""What must hold for any law, rate and unit of time."""

import lifoq as lq
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import integrate

# Each makes a law from a shape between 0 and 1, and a unit of time.
SMOOTH = [
    lambda shape, unit: lq.Gamma(0.3 + 8 * shape, unit),
    lambda shape, unit: lq.Weibull(0.6 + 3 * shape, unit),
    lambda shape, unit: lq.Lognormal(np.log(unit), 0.3 + shape),
    lambda shape, unit: lq.Hyperexponential([0.9, 0.1], [unit, (1 + 20 * shape) * unit]),
]
ROUGH = [
    lambda shape, unit: lq.Uniform(shape * unit, 2 * unit),
    lambda shape, unit: lq.Pareto(2.5 + shape, unit),
    lambda shape, unit: lq.Discrete([0, unit, 3 * unit], [0.2 * shape, 0.6 - 0.2 * shape, 0.4]),
]
RULES = st.sampled_from(["resume", "resample", "restart"])
BATCHES = st.sampled_from([1, 2, {1: 0.7, 4: 0.3}])
NAMES = st.sampled_from(["sojourn_time", "busy_period", "workload", "dilated_service"])
UNITS = st.sampled_from([1e-9, 1e-3, 1.0, 3600.0, 1e9])
SHARES = st.floats(0.02, 0.98)
# A heavy tail warns where rounding exceeds it.
BELOW_ROUNDING = pytest.mark.filterwarnings(r"ignore:.*sf at x = .* off by .*e-(1[2-9]|[2-9]\d|\d{3});")


@st.composite
def queues(draw, families=SMOOTH + ROUGH, shares=SHARES):
    """A function from a unit of time to a stable queue."""
    family, shape, share = draw(st.sampled_from(families)), draw(st.floats(0, 1)), draw(shares)
    rule, batch = draw(RULES), draw(BATCHES)
    critical = lq.PreemptiveLIFO(1, family(shape, 1), rule, batch=batch).critical_arrival_rate
    assume(critical > 0)
    return lambda unit: lq.PreemptiveLIFO(share * critical / unit, family(shape, unit), rule, batch=batch)


@BELOW_ROUNDING
@given(queues(), UNITS, NAMES)
def test_a_tail_falls_within_the_unit_interval_whatever_the_unit(make, unit, name):
    law, x = getattr(make(unit), name), np.array([0, 1e-200, 1e-8, 0.1, 0.9, 1.1, 2.7, 9.5, 40.5, 1e6, 1e200])
    tails, errors = law.sf(x * unit), law.error(x * unit)
    assert ((tails >= 0) & (tails <= 1)).all()
    assert (np.diff(tails) <= errors[1:] + errors[:-1]).all()
    assert (np.abs(tails - getattr(make(1.0), name).sf(x)) <= 2 * errors + 1e-12).all()


@settings(max_examples=20)
@given(queues(), UNITS, NAMES, st.floats(0.01, 0.9999))
def test_ppf_inverts_cdf(make, unit, name, q):
    law = getattr(make(unit), name)
    x = law.ppf(q)
    assert law.cdf(x) >= q - 1e-9
    assert x == 0 or law.cdf(x * (1 - 1e-6)) <= q + 1e-9


@BELOW_ROUNDING
@settings(max_examples=15)
@given(queues(SMOOTH, st.floats(0.02, 0.6)), UNITS, NAMES)
def test_the_integral_of_the_tail_is_the_mean(make, unit, name):
    law, logs = getattr(make(unit), name), np.linspace(-18, 12, 400)
    x = unit * np.exp(logs)
    assert integrate.trapezoid(law.sf(x) * x, logs) == pytest.approx(law.mean(), rel=1e-5, abs=0)


@given(queues(), UNITS)
def test_littles_law_and_the_renewal_identities(make, unit):
    queue = make(unit)
    batch = queue.number_in_system.mean() / (queue.arrival_rate * queue.sojourn_time.mean())
    assert batch == pytest.approx(1.9 if isinstance(queue.batch, dict) else queue.batch, rel=1e-9)
    assert queue.busy_period_customers.mean() == pytest.approx(batch / queue.idle_probability, rel=1e-9)
    assert queue.arrival_rate * queue.busy_period.mean() == pytest.approx(queue.load / queue.idle_probability, rel=1e-9)
    useful = queue.dilated_service.mean() - queue.wasted_service.mean()
    assert queue.preemption == "resample" or useful == pytest.approx(queue.service.mean(), rel=1e-9, abs=0)


@settings(max_examples=12)
@given(SHARES, UNITS, BATCHES, st.booleans())
def test_rules_coincide_where_memory_cannot_matter(share, unit, batch, constant):
    service, rule = (lq.Deterministic(unit), "restart") if constant else (lq.Exponential(mean=unit), "resume")
    rate = share * lq.PreemptiveLIFO(1, service, rule, batch=batch).critical_arrival_rate
    one, other = (lq.PreemptiveLIFO(rate, service, name, batch=batch) for name in (rule, "resample"))
    for name in ("sojourn_time", "workload", "dilated_service", "visits", "busy_period_customers", "max_queue_length"):
        a, b = getattr(one, name), getattr(other, name)
        x = np.array([0.5, 2, 7.3]) * (unit if hasattr(a, "lst") else 1)
        assert (np.abs(a.sf(x) - b.sf(x)) <= a.error(x) + b.error(x)).all(), name
        assert a.moment(3) == pytest.approx(b.moment(3), rel=1e-9, abs=0), name
