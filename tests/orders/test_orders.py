import lifoq as lq
import pytest

CONSTANT, EXPONENTIAL = lq.Deterministic(1), lq.Exponential(mean=1)


@pytest.mark.parametrize(
    ("a", "b", "holding"),
    [
        (EXPONENTIAL, lq.Exponential(mean=1.001), {"st", "icv", "lt"}),
        (CONSTANT, EXPONENTIAL, {"cx"}),
        (EXPONENTIAL, CONSTANT, {"icv", "lt"}),
        (lq.Gamma(2, 0.5), lq.Gamma(1.9, 1 / 1.9), {"cx"}),
        (lq.Gamma(1, 1), EXPONENTIAL, {"st", "cx", "icv", "lt"}),
        (lq.Lognormal(-3, 0.5), lq.Exponential(mean=10), set()),
        (lq.Uniform(0, 1), lq.Uniform(0, 2), {"st", "icv", "lt"}),
        (lq.Pareto(1.5, 1 / 3), lq.Pareto(3, 2 / 3), {"icv", "lt"}),
        (lq.Discrete([0, 2], [0.5, 0.5]), CONSTANT, {"icv", "lt"}),
        (lq.Discrete([0, 2], [0.25, 0.75]), lq.Discrete([1, 3], [0.75, 0.25]), {"lt"}),
    ],
)
def test_each_order_holds_exactly_when_it_should(a, b, holding):
    assert {order for order in ("st", "cx", "icv", "lt") if lq.stochastically_smaller(a, b, order)} == holding


def test_a_failure_names_its_point_even_far_in_the_tail():
    a, b = lq.Weibull(0.9, 1), lq.Mixture([lq.Gamma(3, 2)], [1])
    verdict = lq.stochastically_smaller(a, b, "st")
    assert not verdict
    assert a.logsf(verdict.fails_at) > b.logsf(verdict.fails_at)


def test_a_verdict_says_when_it_rests_on_a_grid():
    assert lq.stochastically_smaller(CONSTANT, EXPONENTIAL, "cx").on_grid
    assert not lq.stochastically_smaller([1, 2], [1, 3], "st").on_grid
    with pytest.raises(ValueError, match="order is 'hr'"):
        lq.stochastically_smaller(CONSTANT, CONSTANT, "hr")


def test_results_can_be_ordered():
    seen = lq.PreemptiveLIFO(0.3, lq.Gamma(2, 0.5), "restart").in_service
    assert lq.stochastically_smaller(seen.age, seen.remaining, "st")
    assert not lq.stochastically_smaller(seen.remaining, seen.age, "st")


def compared(a, b, rule):
    return lq.compare_max_queue(lq.PreemptiveLIFO(0.3, a, rule), lq.PreemptiveLIFO(0.3, b, rule))


def test_more_variable_service_need_not_shorten_the_longest_queue_under_restart():
    tails = [lq.PreemptiveLIFO(0.3, law, "restart").max_queue_length.sf([1, 3, 10]) for law in (CONSTANT, EXPONENTIAL)]
    assert tails[0] == pytest.approx([0.25918, 0.028265, 1.7862e-5], rel=1e-4)
    assert tails[1] == pytest.approx([0.23077, 0.03072, 7.5876e-5], rel=2e-4)
    comparison = compared(CONSTANT, EXPONENTIAL, "restart")
    assert (comparison.smaller, comparison.theorem, comparison.crossings) == (None, None, (3,))


@pytest.mark.parametrize(
    ("a", "b", "rule", "smaller", "theorem"),
    [
        (EXPONENTIAL, CONSTANT, "resume", "a", "3.4"),
        (CONSTANT, EXPONENTIAL, "resample", "b", "3.6"),
        (lq.Uniform(0, 1), CONSTANT, "restart", "a", "3.9"),
        (CONSTANT, CONSTANT, "restart", "equal", "3.9"),
    ],
)
def test_a_theorem_is_named_where_one_applies(a, b, rule, smaller, theorem):
    comparison = compared(a, b, rule)
    assert comparison.smaller == smaller
    assert f"Theorem {theorem}" in comparison.theorem


def test_queues_under_different_rules_are_compared_numerically():
    comparison = lq.compare_max_queue(*(lq.PreemptiveLIFO(0.3, EXPONENTIAL, rule) for rule in ("restart", "resume")))
    assert (comparison.smaller, comparison.theorem, comparison.on_grid) == ("b", None, True)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (lq.Pareto(3, 1), lq.Pareto(3.01, 2)),
        (lq.Weibull(0.99, 1), lq.Exponential(mean=2)),
        (lq.PreemptiveLIFO(0.3, EXPONENTIAL, "restart").dilated_service, lq.Exponential(mean=100)),
        (lq.PreemptiveLIFO(1e-6, EXPONENTIAL, "resume").workload, lq.Deterministic(0)),
    ],
)
def test_a_heavier_tail_is_never_smaller_however_late_it_crosses(a, b):
    assert not lq.stochastically_smaller(a, b, "st")
