import math
import pickle

import lifoq as lq
import numpy as np
import pytest
from scipy import special, stats

newer = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy's newer random variables")


class Erlang(stats.rv_continuous):
    def _pdf(self, x):
        return 4 * x * np.exp(-2 * x)


class NearlyExponential(stats.rv_continuous):
    def _logpdf(self, x):
        return math.log(0.99) - 0.01 * np.log(x) - x**0.99

    def _cdf(self, x):
        return -np.expm1(-(x**0.99))


CONTINUOUS = [
    stats.gamma(0.5, loc=0.5),
    stats.beta(0.5, 0.5),
    stats.fisk(3.5),
    stats.invgauss(0.5),
    stats.truncnorm(-1, 3, loc=1),
    stats.triang(0.3, scale=2),
    stats.lomax(2.01),
    stats.rv_histogram(([1, 0, 5, 2], [0, 1, 1.3, 2, 4]), density=False),
]


@pytest.mark.parametrize("equivalent", CONTINUOUS, ids=lambda equivalent: getattr(equivalent, "dist", equivalent).name)
def test_a_tabulated_law_agrees_with_its_source(equivalent):
    law, x = lq.as_law(equivalent), equivalent.ppf([0.001, 0.2, 0.6, 0.999])
    assert law.sf(x) == pytest.approx(equivalent.sf(x), rel=1e-9)
    assert law.pdf(x) == pytest.approx(equivalent.pdf(x), rel=1e-9)
    assert law.ppf([0.2, 0.6]) == pytest.approx(x[1:3], rel=1e-9)
    assert [law.mean(), law.var()] == pytest.approx([equivalent.mean(), equivalent.var()], rel=1e-8)
    assert stats.kstest(law.rvs(20_000, rng=1), equivalent.cdf).pvalue > 1e-3
    assert pickle.loads(pickle.dumps(law)) == law


@pytest.mark.parametrize(
    "equivalent",
    [stats.poisson(2), stats.geom(0.3), stats.nbinom(2.5, 0.6), stats.zipf(3.5), stats.randint(1, 4, loc=0.5)],
)
def test_a_discrete_law_agrees_with_its_source(equivalent):
    law, x = lq.as_law(equivalent), np.array([1.5, 2, 2.5, 7])
    assert law.sf(x) == pytest.approx(
        equivalent.sf(np.floor(x - equivalent.support()[0]) + equivalent.support()[0]), rel=1e-9, abs=1e-15
    )
    assert [law.mean(), law.var()] == pytest.approx([equivalent.mean(), equivalent.var()], rel=1e-9)
    assert law.ppf([0.1, 0.95]).tolist() == equivalent.ppf([0.1, 0.95]).tolist()
    assert (equivalent.pmf(law.rvs(1000, rng=1)) > 0).all()


def test_listed_values_become_a_discrete_law():
    assert lq.as_law(stats.rv_discrete(values=([1, 4], [0.25, 0.75]))) == lq.Discrete([1, 4], [0.25, 0.75])


def test_a_density_that_underflows_keeps_its_tail():
    tabulated, native = (lq.PreemptiveLIFO(0.4, law, "restart") for law in (Erlang(a=0)(), lq.Gamma(2, 0.5)))
    assert tabulated.service.lst([-1.99, -2.01]) == pytest.approx([40_000, np.inf], rel=1e-9)
    assert tabulated.sojourn_time.sf([0.1, 3, 500]) == pytest.approx(native.sojourn_time.sf([0.1, 3, 500]), abs=1e-10)
    assert tabulated.max_queue_length.sf(200) == pytest.approx(native.max_queue_length.sf(200), rel=1e-9)


def test_the_tail_of_a_discrete_law_is_kept():
    assert lq.as_law(stats.geom(0.5)).lst([-0.69, -0.7]) == pytest.approx(
        [1 / (2 * math.exp(-0.69) - 1), np.inf], rel=1e-6
    )


@pytest.mark.parametrize(
    "heavy",
    [stats.lognorm(0.05, loc=1), stats.fisk(20), stats.weibull_min(0.8, loc=1), stats.zipf(9), stats.halfcauchy()],
)
def test_a_heavy_tail_is_unstable_under_restart_at_every_rate(heavy):
    queue = lq.PreemptiveLIFO(1e-6, heavy, "restart")
    assert (queue.is_stable, queue.load, queue.critical_arrival_rate) == (False, np.inf, 0)


def test_a_tail_lighter_than_exponential_has_every_exponential_moment():
    assert lq.as_law(stats.halfnorm()).lst(-20) == pytest.approx(2 * math.exp(200) * special.ndtr(20), rel=1e-10)


def test_an_unsettled_tail_warns_and_can_be_overridden():
    with pytest.warns(lq.AccuracyWarning, match="decay_rate"):
        lq.as_law(NearlyExponential(a=0)())
    assert lq.as_law(NearlyExponential(a=0)(), decay_rate=0).lst(-1e-3) == np.inf


@newer
def test_the_newer_random_variables_work():
    truncated = stats.truncate(stats.Normal(mu=1, sigma=1), lb=0)
    assert lq.as_law(truncated).mean() == pytest.approx(stats.truncnorm(-1, np.inf, loc=1).mean(), rel=1e-10)
    assert lq.as_law(stats.Uniform(a=1, b=2)) == lq.Uniform(1, 2)
    assert lq.as_law(stats.Binomial(n=4, p=0.3)).lst(1) == pytest.approx((0.7 + 0.3 / math.e) ** 4)
    mixture = stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=2, b=4)], weights=[0.25, 0.75])
    assert lq.as_law(mixture).mean() == pytest.approx(2.375, rel=1e-9)


@pytest.mark.parametrize(
    ("distribution", "message"),
    [
        (stats.norm(5), "cannot be negative"),
        (stats.gamma, "call it with its parameters"),
        (stats.gamma(-1), "not one valid"),
        (stats.gamma([1, 2]), "not one valid"),
    ],
)
def test_a_distribution_that_is_no_service_law_is_refused(distribution, message):
    with pytest.raises((ValueError, TypeError), match=message):
        lq.as_law(distribution)


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - np.exp(-x)


def test_a_law_with_only_a_distribution_function_works_and_says_how_well():
    with pytest.warns(lq.AccuracyWarning, match="_pdf|decay_rate"):
        queue = lq.PreemptiveLIFO(0.3, OnlyCdf(a=0)(), "restart")
    assert queue.load == pytest.approx(3 / 7, rel=1e-5)


def test_the_variance_of_a_shifted_law_does_not_cancel():
    assert lq.as_law(stats.expon(loc=1e5)).var() == pytest.approx(1, rel=1e-9)
    assert lq.as_law(stats.lognorm(5, loc=1)).moment(4) == pytest.approx(math.exp(200), rel=1e-9)


def test_a_tail_just_heavier_than_exponential_is_not_taken_for_one():
    with pytest.warns(lq.AccuracyWarning, match="decay_rate"):
        assert not lq.PreemptiveLIFO(0.1, stats.weibull_min(0.9985, loc=1), "restart").is_stable


def test_an_atom_of_tiny_mass_does_not_overflow_the_load():
    assert lq.PreemptiveLIFO(4, stats.poisson(2), "restart").load == pytest.approx(
        math.expm1(2 * math.expm1(4)), rel=1e-9
    )
