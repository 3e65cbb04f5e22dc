"""The accuracy promises, and the honesty of error(x), against closed forms in arbitrary precision."""

import math
from itertools import pairwise

import lifoq as lq
import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats


def assert_covered(law, x, expected, promise, reference_error=0):
    gaps, errors = np.abs(law.sf(x) - np.array(expected, dtype=float)), law.error(x)
    assert (gaps <= errors + reference_error).all(), (gaps, errors)
    assert errors.max() <= promise


@mp.workdps(120)
def restarted_sf(rate, t, x):
    """P(D > x) for one service time under restart."""
    rate, t, x = map(mp.mpf, (rate, t, x))
    terms = ((k, rate * (x - (k + 1) * t)) for k in range(int(x / t)))
    return 1 - sum((-y) ** k / mp.factorial(k) * mp.exp(-(k + 1) * rate * t) * (1 + y / (k + 1)) for k, y in terms)


@mp.workdps(400)
def constant_workload_sf(rate, x):
    """Erlang's formula for M/D/1, with service 1."""
    rate, x = mp.mpf(rate), mp.mpf(x)
    return 1 - (1 - rate) * sum(
        (rate * (k - x)) ** k / mp.factorial(k) * mp.exp(rate * (x - k)) for k in range(int(x) + 1)
    )


def lattice_sojourn_sf(rate, steps, masses, span, last):
    """Takács's formula under resume, at each lattice point up to the last."""
    one, t = np.bincount(steps, masses, last + 1)[: last + 1], span * np.arange(last + 1)
    spectrum, sums, total = np.fft.rfft(one, 2 * last + 2), one, np.zeros(last + 1)
    for n in range(1, 60):
        total += stats.poisson.pmf(n - 1, rate * t) / n * sums
        sums = np.fft.irfft(np.fft.rfft(sums, 2 * last + 2) * spectrum)[: last + 1]
    return 1 - np.cumsum(total)


@given(
    st.floats(0.001, 0.996), st.floats(-12, 5), st.sampled_from([1e-9, 1, 1e9]), st.sampled_from(["resume", "resample"])
)
def test_error_covers_the_markov_workload_in_any_unit(load, power, unit, rule):
    workload, x = lq.PreemptiveLIFO(load / unit, lq.Exponential(mean=unit), rule).workload, 10**power
    assert_covered(workload, [x * unit], [load * math.exp(-(1 - load) * x)], 1e-9)


@given(st.floats(0.001, 0.996), st.floats(-8, 6))
def test_error_covers_the_markov_busy_period(load, power):
    def density(t):
        return special.ive(1, 2 * t * load**0.5) * math.exp(-t * (1 - load**0.5) ** 2) / (t * load**0.5)

    x, busy = 10**power, lq.PreemptiveLIFO(load, lq.Exponential(mean=1), "resume").busy_period
    edges = np.append(0, np.geomspace(min(x, 1) / 2, x, 30))
    head = math.fsum(integrate.fixed_quad(np.vectorize(density), a, b, n=30)[0] for a, b in pairwise(edges))
    assert_covered(busy, [x], [1 - head], 1e-9, reference_error=1e-15)
    assert busy.pdf(x) == pytest.approx(density(x), rel=1e-5, abs=1e-9)


@given(st.floats(0.01, 1.5), st.integers(1, 12), st.sampled_from([0, 1e-9, 1e-5, -1e-7, 0.37]))
def test_error_covers_constant_service_at_and_beside_its_kinks(rate, multiple, offset):
    x = multiple + offset
    assert_covered(
        lq.PreemptiveLIFO(rate, lq.Deterministic(1), "restart").dilated_service, [x], [restarted_sf(rate, 1, x)], 1e-6
    )


@pytest.mark.parametrize("rate", [1e-4, 0.3, 0.996])
def test_the_constant_service_workload_keeps_six_digits_far_out(rate):
    queue = lq.PreemptiveLIFO(rate, lq.Deterministic(1), "resume")
    x = np.append([0.5, 1, 2, 3.0001], np.minimum(np.array([20, 45, 68]) / queue.workload_tail.rate, 200))
    expected = [float(constant_workload_sf(rate, point)) for point in x]
    assert queue.workload.sf(x) == pytest.approx(expected, rel=1e-6, abs=0)
    assert_covered(queue.workload, x, expected, 1e-6)


def test_a_lattice_workload_oscillates_for_ever_under_restart():
    rate, steps = 0.3, np.arange(400)
    queue, load = lq.PreemptiveLIFO(rate, lq.Deterministic(1), "restart"), math.expm1(rate)
    x = 55 + steps / 400
    # The work is a geometric number of whole services, and what is left of one more.
    expected = load**56 * (load + (1 - load) * np.expm1(-rate * (1 - steps / 400)) / math.expm1(-rate))
    assert queue.workload.sf(x) == pytest.approx(expected, rel=1e-6, abs=0)
    scaled = expected * np.exp(queue.workload_tail.rate * x)
    assert (scaled.min(), scaled.mean(), scaled.max()) == pytest.approx((0.3499, 0.3931, 0.4162), abs=1e-4)
    assert queue.workload_tail.constant == pytest.approx(scaled.mean(), rel=1e-5)


@pytest.mark.parametrize("rate", [0.5, 0.996])
def test_the_sojourn_of_constant_service_is_borel_at_its_atoms(rate):
    n = np.arange(1, 3001)
    tails, at = 1 - np.cumsum(stats.poisson.pmf(n - 1, rate * n) / n), np.array([1, 2, 3, 17, 400, 3000])
    sojourn = lq.PreemptiveLIFO(10 * rate, lq.Deterministic(0.1), "resume").sojourn_time
    assert sojourn.sf(at / 10) == pytest.approx(tails[at - 1], abs=1e-9)
    assert sojourn.sf(at[1:] / 10 - 1e-9) == pytest.approx(tails[at[1:] - 2], abs=1e-9)
    assert sojourn.ppf(sojourn.cdf([0.1, 0.2, 0.5])) == pytest.approx([0.1, 0.2, 0.5], rel=1e-15)


@pytest.mark.parametrize(
    ("count", "span", "jitter"), [(300, 0.01, 0), (2000, 0.001, 0), (300, 1e-4, 1e-12), (500, 0.05, 1e-9)]
)
def test_observed_durations_meet_their_promise_on_and_off_a_lattice(count, span, jitter):
    rng = np.random.default_rng(count)
    steps = np.ceil(rng.gamma(2, 0.5, count) / span).astype(int)
    samples, last = steps * span * (1 - jitter * rng.random(count)), round(4 / span)
    at = rng.integers(last // 2 + 1, last, 25)
    x = (at + 0.5 * bool(jitter)) * span
    expected = lattice_sojourn_sf(0.6, steps, np.full(count, 1 / count), span, last)[at]
    # The reference is for the durations before their jitter.
    assert_covered(lq.PreemptiveLIFO(0.6, samples, "resume").sojourn_time, x, expected, 1e-5, reference_error=jitter)


def test_observed_durations_meet_their_promise_at_their_atoms_under_restart():
    samples = 0.2 + np.random.default_rng(2).exponential(size=200)
    x = np.append(samples[:4], 2 * samples[:2])
    expected = [sum(restarted_sf(0.3, t, point) for t in samples) / 200 for point in x]
    assert_covered(lq.PreemptiveLIFO(0.3, samples, "restart").dilated_service, x, expected, 1e-5)


@pytest.mark.parametrize(
    "equivalent", [stats.uniform(0.3, 1.1), stats.beta(0.5, 0.5, loc=0.5, scale=0.9)], ids=["edge", "pole"]
)
def test_a_density_with_edges_meets_its_promise_at_them(equivalent):
    def expected(x):
        kinks = sorted({0, 1, *(equivalent.cdf(x / k) for k in range(1, 12))})
        pieces = pairwise(kinks)
        return sum(
            integrate.fixed_quad(lambda q: [float(restarted_sf(0.4, t, x)) for t in equivalent.ppf(q)], *ends, n=30)[0]
            for ends in pieces
        )

    x = [0.6, 1.0, 1.4, 2.8]
    assert_covered(
        lq.PreemptiveLIFO(0.4, equivalent, "restart").dilated_service, x, [expected(point) for point in x], 1e-6
    )


def test_a_nearly_constant_service_keeps_its_staircase():
    shape, n = 40_000, np.arange(1, 200)
    sojourn = lq.PreemptiveLIFO(0.9, lq.Gamma(shape, 1 / shape), "resume").sojourn_time
    # Takács's formula again: n services, weighted by the chance of n - 1 arrivals during them.
    logs = special.gammaln(n * shape + n - 1) - special.gammaln(n * shape) - special.gammaln(n + 1)
    weights = np.exp(logs + (n - 1) * np.log(0.9 / (shape + 0.9)) - n * shape * math.log1p(0.9 / shape))
    x = np.array([17.9, 60.2, 150.4])
    expected = 1 - special.gammainc(n * shape + n - 1, (shape + 0.9) * x[:, None]) @ weights
    assert sojourn.sf(x) == pytest.approx(expected, abs=1e-7)


def test_atoms_off_any_lattice_are_exact_at_their_sums():
    sojourn, root = lq.PreemptiveLIFO(0.4, lq.Discrete([1, 2**0.5], [0.5, 0.5]), "resume").sojourn_time, 2**0.5
    before = 1 - (math.exp(-0.4) + math.exp(-0.4 * root)) / 2
    assert_covered(sojourn, [1.7, 2], [before, before - 0.1 * math.exp(-0.8)], 1e-9, reference_error=1e-15)


def test_a_step_that_cannot_be_resolved_warns():
    # Beside a density, only single atoms are listed.
    sojourn = lq.PreemptiveLIFO(
        0.4, lq.Mixture([lq.Discrete([1, 2**0.5], [0.5, 0.5]), lq.Exponential(mean=1)], [0.9, 0.1]), "resume"
    ).sojourn_time
    with pytest.warns(lq.AccuracyWarning, match="sojourn_time.sf at x = 2"):
        found = sojourn.sf(2)
    assert abs(found - sojourn.sf(2.01)) <= sojourn.error(2) + 0.001


@pytest.mark.parametrize(("count", "zeros", "ones"), [(50, 0, 0), (8, 3, 0), (150, 20, 150)])
def test_a_few_observed_durations_are_resolved_at_their_steps(count, zeros, ones):
    rng, span, last = np.random.default_rng(count), 1e-4, 30_000
    steps = np.append(np.ceil(rng.gamma(2, 0.5, count) / span), [10_000] * ones).astype(int)
    timed = steps.size / (steps.size + zeros)
    sojourn = lq.PreemptiveLIFO(0.7, np.append(steps * span, [0] * zeros), "resume").sojourn_time
    expected = timed * lattice_sojourn_sf(0.7 * timed, steps, np.full(steps.size, 1 / steps.size), span, last)
    highest = 1 + np.argsort(np.diff(expected))[: 6 * count : count // 4]
    at = np.append(highest, highest - 1)
    assert_covered(sojourn, at * span, expected[at], 1e-5, reference_error=1e-14)
    levels = np.linspace(expected[-1] + 0.01, 0.6, 5)
    found = np.rint(sojourn.isf(levels) / span).astype(int)
    assert (expected[found] <= levels + 1e-5).all()
    assert (expected[found - 1] > levels - 1e-5).all()


def test_listed_steps_of_batches_agree_with_a_coarse_lattice():
    values, x = np.array([0, 0.3, 0.7, 1.1, 1.9]), np.arange(1, 40) / 10 + 0.05
    for name in ("sojourn_time", "busy_period"):
        coarse, jittered = (
            getattr(lq.PreemptiveLIFO(0.3, sample, "resume", batch={1: 0.6, 3: 0.4}), name).sf(x)
            for sample in (values, values * (1 + 1e-9 * np.sqrt(np.arange(5))))
        )
        assert jittered == pytest.approx(coarse, abs=1e-6)


def test_an_exponential_workload_has_a_logsf_past_underflow():
    workload = lq.PreemptiveLIFO(0.3, lq.Exponential(mean=1), "resume").workload
    assert workload.logsf([5000, 1e12]) == pytest.approx(math.log(0.3) - 0.7 * np.array([5000, 1e12]), rel=1e-9)
    assert workload.isf(1e-200) == pytest.approx((200 * math.log(10) + math.log(0.3)) / 0.7, rel=1e-9)
    assert workload.pdf([0, 1e-9, 2]) == pytest.approx(0.21 * np.exp(-0.7 * np.array([0, 1e-9, 2])), rel=1e-5)


def test_large_batches_keep_their_staircase():
    size, rate, n = 1000, 0.0009, np.arange(1, 300)
    logs = special.gammaln(n * size + n - 1) - special.gammaln(n * size) - special.gammaln(n + 1)
    weights = np.exp(logs + (n - 1) * np.log(rate / (1 + rate)) - n * size * math.log1p(rate))
    x = size * np.array([3.1, 40.2, 70.3, 150.2])
    expected = 1 - special.gammainc(n * size + n - 1, (1 + rate) * x[:, None]) @ weights
    busy = lq.PreemptiveLIFO(rate, lq.Exponential(mean=1), "resume", batch=size).busy_period
    assert busy.sf(x) == pytest.approx(expected, abs=1e-9)


def test_a_lattice_workload_keeps_six_digits_far_out_in_heavy_traffic():
    load = 0.996
    workload = lq.PreemptiveLIFO(math.log1p(load), lq.Deterministic(1), "restart").workload
    assert workload.sf([4000, 17_000]) == pytest.approx(load ** np.array([4001, 17_001]), rel=1e-6, abs=0)


def test_a_very_narrow_tabulated_law_is_resolved():
    # A lognormal and a gamma law this narrow differ only by a skewness of 1e-3.
    laws = lq.Lognormal(-5e-7, 1e-3), lq.Gamma(1e6, 1e-6)
    tabulated, closed = (lq.PreemptiveLIFO(0.3, law, "resample").workload.sf([1, 2]) for law in laws)
    assert tabulated == pytest.approx(closed, abs=1e-9)
