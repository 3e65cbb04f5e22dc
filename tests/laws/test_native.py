import math
import pickle

import lifoq as lq
import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

SCIPY_EQUIVALENTS = [
    (lq.Exponential(mean=2), stats.expon(scale=2)),
    (lq.Uniform(0.5, 2), stats.uniform(0.5, 1.5)),
    (lq.Gamma(0.5, 2), stats.gamma(0.5, scale=2)),
    (lq.Gamma(3000, 0.001), stats.gamma(3000, scale=0.001)),
    (lq.Lognormal(-0.5, 0.8), stats.lognorm(0.8, scale=math.exp(-0.5))),
    (lq.Weibull(0.7, 2), stats.weibull_min(0.7, scale=2)),
    (lq.Pareto(4.5, 0.6), stats.pareto(4.5, scale=0.6)),
]
CONTINUOUS = [
    *(law for law, _ in SCIPY_EQUIVALENTS),
    lq.TemperedLomax(2, 0.5),
    lq.Hyperexponential([0.95, 0.05], [0.5, 2.5]),
    lq.Mixture([lq.Uniform(0, 1), lq.Gamma(2, 1)], [0.3, 0.7]),
]
ATOMIC = [lq.Deterministic(2), lq.Discrete([3, 0.5, 1], [0.2, 0.5, 0.3]), lq.Empirical([1, 1, 2, 0, 5.5])]


@pytest.mark.parametrize(("law", "equivalent"), SCIPY_EQUIVALENTS)
def test_a_family_agrees_with_scipy(law, equivalent):
    q = np.array([1e-9, 0.01, 0.4, 0.9, 1 - 1e-6])
    x = equivalent.ppf(q[1:])
    for method, at in [("sf", x), ("logsf", x), ("cdf", x), ("pdf", x), ("ppf", q), ("isf", q)]:
        assert getattr(law, method)(at) == pytest.approx(getattr(equivalent, method)(at), rel=1e-9), method
    for method in ("mean", "var", "std", "median", "support"):
        assert getattr(law, method)() == pytest.approx(getattr(equivalent, method)(), rel=1e-12), method
    assert law.moment(3) == pytest.approx(equivalent.moment(3), rel=1e-10)
    assert lq.as_law(equivalent).mean() == pytest.approx(law.mean())
    assert type(lq.as_law(equivalent)) is type(law)


@pytest.mark.parametrize("law", CONTINUOUS, ids=repr)
def test_the_transform_is_the_integral_of_the_tail(law):
    points = [0, *law.ppf([1e-9, 0.01, 0.5, 0.99, 1 - 1e-9]), 1, 2, 60]
    for s in (0.7, 1 + 6j):
        area = integrate.quad(
            lambda x, s=s: np.exp(-s * x) * law.sf(x), 0, 60, points=points, complex_func=True, limit=200
        )
        assert law.lst(s) == pytest.approx(1 - s * area[0], abs=1e-7)


@pytest.mark.parametrize("law", CONTINUOUS, ids=repr)
def test_draws_follow_the_law(law):
    assert stats.kstest(law.rvs(3000, rng=1), law.cdf).pvalue > 1e-3


@pytest.mark.parametrize("law", CONTINUOUS + ATOMIC, ids=repr)
def test_a_law_is_an_immutable_value(law):
    assert eval(repr(law), vars(lq)) == law == pickle.loads(pickle.dumps(law))
    assert hash(pickle.loads(pickle.dumps(law))) == hash(law)
    assert law != lq.Exponential(rate=7)
    with pytest.raises(AttributeError):
        law.anything = 1


@pytest.mark.parametrize("law", CONTINUOUS + ATOMIC, ids=repr)
def test_methods_broadcast_and_hold_at_the_ends(law):
    assert type(law.sf(1)) is type(law.ppf(0.3)) is type(law.lst(1)) is type(law.rvs(rng=1)) is float
    assert law.sf(np.ones((2, 3))).shape == law.rvs((2, 3), rng=1).shape == (2, 3)
    assert law.sf([]).shape == (0,)
    assert law.sf([-np.inf, -1, 1e300, np.inf]).tolist() == [1, 1, 0, 0]
    assert law.pdf([-1, 1e300, np.inf]).tolist() == [0, 0, 0]
    assert tuple(law.ppf([0, 1])) == law.support()
    assert law.lst([0, np.inf]).tolist() == [1, law.cdf(0)]


def test_atoms_count_as_passed_and_quantiles_return_to_them():
    law = lq.Discrete([0.5, 1, 3], [0.1, 0.7, 0.2])
    assert law.sf([0.5, 1, 2.9, 3]) == pytest.approx([0.9, 0.2, 0.2, 0])
    assert law.pmf([1, 2]).tolist() == pytest.approx([0.7, 0])
    assert law.ppf(law.cdf([0.5, 1, 3])).tolist() == law.isf(law.sf([0.5, 1, 3])).tolist() == [0.5, 1, 3]
    assert np.mean(law.rvs(100_000, rng=1) == 1) == pytest.approx(0.7, abs=0.006)


def test_a_sample_is_copied_and_may_be_of_timedeltas():
    samples = np.array([1.0, 3.0])
    law = lq.Empirical(samples)
    samples[0] = 100
    assert law.mean() == 2
    assert lq.as_law(np.array([500, 1500], dtype="timedelta64[ms]")).mean() == 1


def test_a_transform_is_infinite_exactly_where_it_diverges():
    assert lq.Gamma(2, 0.5).lst([-1, -2, -3]).tolist() == pytest.approx([4, np.inf, np.inf])
    assert lq.Lognormal(0, 0.1).lst(-1e-9) == lq.Pareto(50, 1).lst(-1e-9) == lq.Weibull(0.99, 1).lst(-1e-9) == np.inf
    assert lq.Uniform(0, 1).lst(-30) == pytest.approx(math.expm1(30) / 30, rel=1e-12)
    assert lq.TemperedLomax(1, 1).lst(-1) == lq.TemperedLomax(2, 1).lst(-1.001) == np.inf


@pytest.mark.parametrize(("power", "rate", "expected"), [(2, 1, 2.4773776), (2, 0.5, 1.8568561), (3, 1, 1.676875)])
def test_the_tempered_lomax_transform_is_finite_at_its_edge(power, rate, expected):
    assert lq.TemperedLomax(power, rate).lst(-rate) == pytest.approx(expected, rel=1e-7)


def test_tails_and_transforms_keep_their_digits_far_out():
    assert lq.Gamma(2, 1).logsf(5000) == pytest.approx(math.log(5001) - 5000, rel=1e-12)
    rayleigh = 1 - mp.sqrt(mp.pi) * 15 * mp.exp(225) * mp.erfc(15)
    assert lq.Weibull(2, 1).lst(30) == pytest.approx(float(rayleigh), rel=1e-10)
    assert lq.Weibull(2, 1).lst(-40) == pytest.approx(
        float(1 + mp.sqrt(mp.pi) * 20 * mp.exp(400) * mp.erfc(-20)), rel=1e-10
    )
    assert lq.Pareto(2, 1).var() == lq.Pareto(1, 1).mean() == np.inf


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lq.Exponential(), "exactly one"),
        (lambda: lq.Exponential(mean=1, rate=1), "exactly one"),
        (lambda: lq.Exponential(mean=-1), "mean is -1; give a number above 0"),
        (lambda: lq.Gamma(np.nan, 1), "shape is nan"),
        (lambda: lq.Weibull(1, np.inf), "scale is inf"),
        (lambda: lq.Pareto("2", 1), "shape is '2'; give a number"),
        (lambda: lq.Uniform(2, 1), "high is 1.0 and low is 2.0"),
        (lambda: lq.Discrete([1, 2], [0.5, 0.6]), "sum to 1.1"),
        (lambda: lq.Discrete([1, -2], [0.5, 0.5]), r"values\[1\] is -2"),
        (lambda: lq.Hyperexponential([1], [1, 2]), "as many of each"),
        (lambda: lq.Empirical([]), "samples is empty"),
        (lambda: lq.Empirical([0, 0]), "samples is all 0"),
        (lambda: lq.Empirical([1, np.nan]), r"samples\[1\] is nan"),
        (lambda: lq.Mixture([], []), "laws is empty"),
        (lambda: lq.as_law(2), r"Exponential\(mean=2\)"),
        (lambda: lq.as_law("gamma"), "give a law"),
        (lambda: lq.Gamma(1, 1).ppf(1.5), "q is 1.5"),
        (lambda: lq.Gamma(1, 1).sf(np.nan), "x is nan"),
        (lambda: lq.Gamma(1, 1).moment(1.5), "order is 1.5"),
        (lambda: lq.Gamma(1, 1).rvs(-1), "size is -1"),
    ],
)
def test_bad_input_is_refused_with_the_remedy(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_a_subclass_of_a_law_is_simulated_as_that_law():
    class Stage(lq.Gamma):
        pass

    runs = [lq.PreemptiveLIFO(0.3, kind(2, 0.5), "restart").simulate(1000, rng=1) for kind in (Stage, lq.Gamma)]
    assert runs[0].sojourn_time.mean() == runs[1].sojourn_time.mean()
