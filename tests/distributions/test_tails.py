"""Far tails and lower tails keep their relative accuracy, against closed forms."""

import math

import lifoq as lq
import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special, stats

Q, EXPONENTIAL, CONSTANT = lq.PreemptiveLIFO, lq.Exponential(mean=1), lq.Deterministic(1)


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def markov_busy_logs(load, x):
    """The logarithms of the density and the tail of the busy period of M/M/1."""
    decay = (1 - load**0.5) ** 2

    def reduced(t):
        z = 2 * t * load**0.5
        return (special.ive(1, z) if z < 1e8 else (1 - 3 / (8 * z)) / math.sqrt(2 * math.pi * z)) / (t * load**0.5)

    tail = integrate.quad(lambda u: reduced(x + u / decay) / reduced(x) * math.exp(-u), 0, 50, epsrel=1e-10)[0] / decay
    return math.log(reduced(x)) - decay * x, math.log(reduced(x) * tail) - decay * x


@pytest.mark.parametrize("load", [1e-9, 0.01, 0.5, 0.9999])
@pytest.mark.parametrize("rule", ["resume", "resample"])
def test_the_markov_sojourn_keeps_five_digits_down_to_1e_30_and_its_logarithms_beyond(load, rule):
    sojourn, x = Q(load, EXPONENTIAL, rule).sojourn_time, np.array([9, 17, 30, 60, 2e3, 1e8]) / (1 - load**0.5) ** 2
    densities, tails = np.transpose([markov_busy_logs(load, point) for point in x])
    assert sojourn.logsf(x) == pytest.approx(tails, abs=1e-5, rel=1e-8)
    assert sojourn.logpdf(x) == pytest.approx(densities, abs=1e-5, rel=1e-8)
    assert sojourn.pdf(x) == close(np.exp(densities), 1e-5)
    assert sojourn.logcdf(x) == close(np.log1p(-np.exp(tails)), 1e-5)
    assert (np.abs(sojourn.sf(x) - np.exp(tails)) <= np.minimum(sojourn.error(x), 1e-5 * np.exp(tails))).all()
    assert sojourn.isf(np.exp(tails[:4])) == close(x[:4], 1e-6)


@pytest.mark.parametrize(("shape", "size", "load"), [(0.05, 1, 0.3), (3, 1, 1e-6), (40, 1, 0.6), (2, 5, 0.4)])
def test_a_gamma_busy_period_follows_takacs_formula_far_out(shape, size, load):
    rate, n = load / (shape * size), np.arange(1, 20_000)
    busy = Q(rate, lq.Gamma(shape, 1), "resume", batch=size).busy_period
    x, k = busy.isf([1e-8, 1e-16, 1e-30]), n * shape * size
    logs = special.gammaln(k + n - 1) - special.gammaln(k) - special.gammaln(n + 1)
    weights = np.exp(logs + (n - 1) * np.log(rate / (1 + rate)) - k * math.log1p(rate))
    assert special.gammaincc(k + n - 1, (1 + rate) * x[:, None]) @ weights == close([1e-8, 1e-16, 1e-30], 1e-5)
    assert busy.pdf(x) == close(stats.gamma.pdf(x[:, None], k + n - 1, scale=1 / (1 + rate)) @ weights, 1e-5)


def test_a_tail_that_still_falls_after_its_tilt_keeps_five_digits():
    # At so light a load the sojourn is the service.
    for service in (lq.TemperedLomax(5, 1), lq.Hyperexponential([1 - 1e-7, 1e-7], [1, 30])):
        sojourn, x = Q(1e-13, service, "resume").sojourn_time, service.isf([1e-10, 1e-20, 2e-30])
        assert sojourn.sf(x) == close(service.sf(x), 1e-5)
        assert sojourn.pdf(x) == close(service.pdf(x), 1e-5)


@pytest.mark.parametrize("rate", [1e-5, 0.5, 0.9])
def test_constant_service_is_borel_far_out(rate):
    queue, n = Q(rate, CONSTANT, "resume"), np.arange(1, 40_000)
    masses = stats.poisson.logpmf(n - 1, rate * n) - np.log(n)
    tails, levels = np.logaddexp.accumulate(masses[::-1])[::-1], np.array([3e-9, 3e-17, 3e-30])
    for law in (queue.sojourn_time, queue.busy_period_customers):
        assert law.isf(levels).tolist() == np.searchsorted(-tails, -np.log(levels)).tolist()
        assert law.logsf([700.5, 5000]) == pytest.approx(tails[[700, 5000]], abs=1e-5)
    assert queue.busy_period_customers.logpmf([700, 1025, 9000]) == pytest.approx(masses[[699, 1024, 8999]], abs=1e-5)


def test_large_batches_of_two_sizes_have_the_customers_of_the_ballot_theorem():
    rate, n = 5e-4, 2999
    customers = Q(rate, CONSTANT, "resume", batch={1000: 0.5, 999: 0.5}).busy_period_customers
    # Three batches, one of them short. The first begins the busy period, and two arrive within n.
    first = 999 / n * 0.5 * 0.25 + 1000 / n * 0.5 * 0.5
    assert customers.pmf(n) == close(first * stats.poisson.pmf(2, rate * n), 1e-6)


def test_bounded_service_under_restart_has_the_far_tail_of_its_atoms():
    # A mixture of constant services, each of whose tails is one exponential far out.
    rate, x, law = 0.05, np.array([25.0, 45.0]), stats.beta(2, 3, loc=0.5)

    def tail(t):
        decay = -special.lambertw(-rate * t * math.exp(-rate * t), -1).real / t
        return (decay - rate) / (rate * (decay * t - 1)) * np.exp(-decay * x)

    expected = integrate.quad_vec(lambda t: law.pdf(t) * tail(t), 0.5, 1.5, epsabs=0, epsrel=1e-8, norm="max")[0]
    assert Q(rate, law, "restart").dilated_service.sf(x) == close(expected, 1e-3)


def test_a_far_quantile_of_a_lattice_workload_is_cramers():
    decay = -special.lambertw(-0.5 * math.exp(-0.5), -1).real - 0.5
    constant = 0.5 / (0.5 * math.exp(decay) - 1)
    assert Q(0.5, CONSTANT, "resume").workload.isf(1e-30) == close(math.log(constant / 1e-30) / decay, 1e-7)


@pytest.mark.parametrize("rate", [0.991, 0.995, 0.997, 0.999, 0.9999])
def test_constant_service_in_heavy_traffic_has_its_tail_and_transform(rate):
    queue = Q(rate, CONSTANT, "resume")
    with mp.workdps(40):
        decay = float(-mp.lambertw(-rate * mp.exp(-rate), -1).real - rate)
        transform = float(-mp.lambertw(-rate * mp.exp(1e-9 - mp.mpf(rate))).real / rate)
    assert queue.workload.sf(100) == close((1 - rate) / (rate * math.exp(decay) - 1) * math.exp(-100 * decay), 1e-6)
    assert queue.sojourn_time.lst(-1e-9) == close(transform, 1e-9)


def test_a_power_tail_goes_on_as_the_single_big_jump():
    queue, x = Q(0.3, lq.Pareto(2.5, 1), "resume"), np.array([1e7, 1e10, 1e50])
    assert queue.sojourn_time.sf(x) == close(2 * (x / 2) ** -2.5, 1e-3)
    assert queue.sojourn_time.pdf(x) == close(2.5 * (x / 2) ** -3.5, 1e-3)
    assert queue.workload.sf(x[1:]) == close(0.4 * x[1:] ** -1.5, 1e-3)
    assert queue.busy_period_customers.sf(x[1:]) == close(2 * (x[1:] / 0.6) ** -2.5, 1e-3)


def test_exponential_service_under_restart_has_a_power_tail():
    x, idle = np.array([1e7, 1e30]), 4 / 7
    expected = special.gamma(1 + 1 / 0.3) * (0.3 * idle * x) ** (-1 / 0.3) / idle
    assert Q(0.3, EXPONENTIAL, "restart").sojourn_time.sf(x) == close(expected, 1e-2)


def test_a_tail_below_rounding_warns_if_no_asymptote_holds():
    sojourn = Q(0.2, lq.Weibull(0.8, 1), "resume").sojourn_time
    for method, argument in [("sf", 1e4), ("logsf", 1e4), ("pdf", 1e4), ("isf", 1e-25)]:
        with pytest.warns(lq.AccuracyWarning):
            getattr(sojourn, method)(argument)


@pytest.mark.parametrize("rule", ["resume", "resample", "restart"])
def test_lower_tails_of_times_do_not_cancel(rule):
    queue, x = Q(0.1, lq.Gamma(8, 0.125), rule), np.array([1e-30, 1e-9, 0.01])
    # So short a sojourn is one service that nothing interrupted.
    expected = special.gammainc(8, 8.1 * x) * (8 / 8.1) ** 8
    assert queue.sojourn_time.cdf(x) == close(expected, 1e-9)
    assert queue.sojourn_time.ppf(expected) == close(x, 1e-9)
    for part in (queue.in_service.age, queue.in_service.remaining):
        assert part.cdf(x[:2]) == close(part.pdf(0) * x[:2], 1e-9)


def test_lower_tails_of_counts_do_not_cancel():
    assert Q(40, CONSTANT, "resume").visits.cdf(2) == close(41 * math.exp(-40), 1e-9)
    assert Q(40, CONSTANT, "resume").visits.ppf(1e-15) == 1 + stats.poisson.ppf(1e-15, 40)
    assert Q(2000, CONSTANT, "resume").visits.logcdf(3) == close(math.log(1 + 2000 + 2e6) - 2000, 1e-12)
    for rule in ("resample", "restart"):
        assert Q(40, CONSTANT, rule).visits.cdf(5) == close(5 * math.exp(-40), 1e-9)
    assert Q(50, EXPONENTIAL, "resume", capacity=100).number_in_system.ppf(1e-20) == 89
    rare = Q(0.01, CONSTANT, "resume", batch={1: 1e-14, 4: 1 - 1e-14}).busy_period_customers
    assert rare.cdf(1) == close(1e-14 * math.exp(-0.01), 1e-9)
