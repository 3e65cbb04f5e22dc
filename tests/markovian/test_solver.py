import dataclasses
import itertools
import math
import pickle

import lifoq as lq
import mpmath
import numpy as np
import pytest
from scipy import optimize

RULES = ["resume", "resample", "restart", lq.Checkpoint(0.4, 0.05)]
LAWS = [
    lq.Exponential(mean=0.6),
    lq.Gamma(0.5, 1.0),
    lq.Uniform(0.2, 1.8),
    lq.Discrete([0, 0.5, 1, 3], [0.1, 0.4, 0.3, 0.2]),
    lq.Pareto(2.6, 0.5),
]


def disguised_poisson(rate):
    """Three phases, with fast and slow hidden moves, that all have the same arrival rate."""
    hidden = np.array([[-50, 50, 0], [0, -1e-3, 1e-3], [2, 0, -2]])
    return lq.MarkovianArrivals(hidden - rate * np.eye(3), rate * np.array([[0.5, 0.5, 0], [0, 1, 0], [0.2, 0, 0.8]]))


@pytest.mark.parametrize(
    ("rule", "law"), [*itertools.product(RULES[:3], LAWS), (RULES[3], LAWS[2]), (RULES[3], LAWS[3])], ids=str
)
def test_phases_of_one_rate_give_the_poisson_means_and_queue_lengths(rule, law):
    phased, plain = (lq.PreemptiveLIFO(arrivals, law, rule) for arrivals in (disguised_poisson(0.3), 0.3))
    assert phased.load == pytest.approx(plain.load, rel=1e-8)
    assert phased.critical_arrival_rate == pytest.approx(plain.critical_arrival_rate, rel=1e-8)
    assert phased.max_queue_length.logsf([1, 7, 900]) == pytest.approx(
        plain.max_queue_length.logsf([1, 7, 900]), rel=1e-7
    )
    assert phased.buffer_size(1e-6) == plain.buffer_size(1e-6)
    assert phased.buffer_size(1e-6, per="customer") == plain.buffer_size(1e-6, per="customer")
    if not plain.is_stable:
        return
    for name in ["sojourn_time", "busy_period", "visits", "dilated_service", "wasted_service"]:
        assert getattr(phased, name).mean() == pytest.approx(getattr(plain, name).mean(), rel=1e-7)
    for name in ["number_in_system", "max_queue_length"]:
        ours, theirs = getattr(phased, name), getattr(plain, name)
        for measure in (lambda n: n.moment(3), lambda n: n.pmf([0, 1, 30]), lambda n: n.pgf([-0.5, 1.1])):
            assert measure(ours) == pytest.approx(measure(theirs), rel=1e-6)
    assert phased.sojourn_time.var() == pytest.approx(plain.sojourn_time.var(), rel=1e-4)
    if isinstance(rule, str):
        assert phased.workload.mean() == pytest.approx(plain.workload.mean(), rel=1e-7)
    bounded = [dataclasses.replace(queue, capacity=5) for queue in (phased, plain)]
    for measure in (lambda q: q.loss_probability, lambda q: q.idle_probability, lambda q: q.number_in_system.mean()):
        assert measure(bounded[0]) == pytest.approx(measure(bounded[1]), rel=1e-7)


@pytest.mark.parametrize(
    ("rule", "law", "tolerance"),
    [
        ("resume", LAWS[4], 1e-5),
        ("resume", LAWS[3], 1e-5),
        ("resample", LAWS[2], 1e-5),
        ("restart", LAWS[1], 1e-7),
        ("restart", LAWS[2], 1e-5),
        ("restart", LAWS[3], 1e-5),
    ],
    ids=str,
)
def test_phases_of_one_rate_give_the_poisson_tails_within_the_stated_error(rule, law, tolerance):
    phased, plain = (lq.PreemptiveLIFO(arrivals, law, rule) for arrivals in (disguised_poisson(0.3), 0.3))
    x = np.array([1e-13, 0.14, 1.0, 17.9])
    for name in ["sojourn_time", "workload"]:
        ours, theirs = getattr(phased, name), getattr(plain, name)
        assert (np.abs(ours.sf(x) - theirs.sf(x)) <= ours.error(x) + theirs.error(x)).all()
        assert ours.error(x).max() <= tolerance


@pytest.mark.parametrize("interval", [0.4, 1e-6])
def test_phases_of_one_rate_give_the_poisson_transform_under_many_checkpoints(interval):
    rule = lq.Checkpoint(interval, 0.1 * interval)
    phased, plain = (lq.PreemptiveLIFO(arrivals, LAWS[4], rule) for arrivals in (disguised_poisson(0.3), 0.3))
    assert phased.load == pytest.approx(plain.load, rel=1e-8)
    assert phased.sojourn_time.lst(0.3 + 5j) == pytest.approx(plain.sojourn_time.lst(0.3 + 5j), abs=1e-10)


def precise_mean_number(arrivals):
    """MAP/M/1 at service rate 1 as a quasi-birth-death process, by logarithmic reduction in 50 digits."""
    with mpmath.workdps(50):
        size, one = arrivals.phases, mpmath.eye(arrivals.phases)
        d0, d1, ones = mpmath.matrix(arrivals.d0.tolist()), mpmath.matrix(arrivals.d1.tolist()), mpmath.ones(size, 1)
        d0 -= mpmath.diag((d0 + d1) * ones)
        up, down = (one - d0) ** -1 * d1, (one - d0) ** -1
        g, pending = down, up
        for _ in range(60):
            stay = (one - up * down - down * up) ** -1
            up, down = stay * up * up, stay * down * down
            g, pending = g + pending * down, pending * up
        levels = (one - d1 * (one - d0 - d1 * g) ** -1) ** -1
        idle = ones.T * (ones * ones.T - d0 - d1 * g) ** -1
        return float((idle * levels * levels * ones)[0] / (idle * levels * ones)[0] - 1)


@pytest.mark.parametrize("rule", ["resume", "resample"])
@pytest.mark.parametrize(("switching", "load"), [(1e-7, 0.5), (1e-3, 0.9999), (1e4, 0.5), (1e-5, 1e-6)])
def test_stiff_and_critical_queues_match_fifty_digits(rule, switching, load):
    generator = switching * np.array([[-3, 1, 2], [0.5, -0.6, 0.1], [0.1, 0.3, -0.4]])
    arrivals = lq.MarkovianArrivals.modulated([9, 0.3, 0.01], generator)
    arrivals = arrivals.scaled(load / arrivals.rate)
    queue = lq.PreemptiveLIFO(arrivals, lq.Exponential(mean=1), rule)
    expected = precise_mean_number(arrivals)
    assert queue.number_in_system.mean() == pytest.approx(expected, rel=1e-7)
    assert queue.sojourn_time.mean() == pytest.approx(expected / load, rel=1e-7)
    assert queue.workload.mean() == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("stages", [2, 7, 32])
def test_erlang_gaps_give_the_geometric_law_of_g_m_1(erlang, stages):
    rate = 0.8
    root = optimize.brentq(lambda z: (1 + (1 - z) / (stages * rate)) ** -stages - z, 0, 0.999, xtol=1e-15)
    for rule in ["resume", "resample"]:
        queue = lq.PreemptiveLIFO(erlang(stages, rate), lq.Exponential(mean=1), rule)
        assert queue.number_in_system.sf([0, 5, 200]) == pytest.approx(rate * root ** np.array([0, 5, 200]), rel=1e-7)
        assert queue.workload.sf(3.0) == pytest.approx(rate * math.exp(-3 * (1 - root)), abs=1e-7)


@pytest.mark.parametrize("rate", [1e-4, 0.9])
@pytest.mark.parametrize("spread", [1e-6, 0.3, 1])
def test_gaps_of_many_unequal_stages_give_the_mean_of_g_m_1(spread, rate):
    """Their matrices are nearly defective, with some eigenvalues well conditioned and some not."""
    stages = 10 ** np.random.default_rng(66).uniform(-spread, spread, (16, 1))
    stages *= rate * (1 / stages).sum()
    arrivals = lq.MarkovianArrivals(stages * (np.eye(16, k=1) - np.eye(16)), stages * np.eye(16, k=-15))
    root = optimize.brentq(lambda z: np.prod(stages / (stages + 1 - z)) - z, 0, 0.999, xtol=1e-15)
    for rule in ["resume", "resample"]:
        queue = lq.PreemptiveLIFO(arrivals, lq.Exponential(mean=1), rule)
        assert queue.workload.mean() == pytest.approx(rate / (1 - root), rel=1e-7)


def plain_iteration(arrivals, law, rule, s):
    """α W(s) 1 for a law of atoms, straight from the definition of each kernel."""
    from scipy.linalg import expm

    one, masses = np.eye(arrivals.phases), law.pmf(np.unique(law.values))
    # SciPy's shortcut for triangular matrices loses digits where the diagonal entries nearly agree.
    shifted = arrivals.d0 - s * one + 1e-200
    times = np.unique(law.values)[:, None, None]
    ending, root = expm(shifted * times), np.zeros_like(shifted)
    time = np.linalg.solve(shifted, ending - one)
    for _ in range(2000):
        before, returns = root, arrivals.d1 @ root
        if rule == "resume":
            root = np.tensordot(masses, expm((shifted + returns) * times), 1)
        elif rule == "resample":
            root = np.linalg.solve(one - np.tensordot(masses, time, 1) @ returns, np.tensordot(masses, ending, 1))
        else:
            root = np.tensordot(masses, np.linalg.solve(one - time @ returns, ending), 1)
        if np.abs(root - before).max() < 1e-14:
            return arrivals._after_arrival @ root.sum(axis=1)
    raise AssertionError("no convergence")


@pytest.mark.parametrize("seed", range(12))
def test_the_transform_matches_plain_iteration_at_any_frequency(random_process, seed):
    rng = np.random.default_rng(seed)
    arrivals, rule = random_process(rng).scaled(0.2), RULES[min(seed % 4, 2)]
    # Enough atoms that the solver replaces them by Gauss and Filon rules.
    count = 600 if rule == "restart" else 20
    law = lq.Discrete(np.sort(rng.uniform(0.1, 1.5, count)), np.full(count, 1 / count))
    queue = lq.PreemptiveLIFO(arrivals, law, rule)
    for s in [0.3 + 0.1j, 0.3 + 8j, 1 + 300j]:
        assert queue.sojourn_time.lst(s) == pytest.approx(plain_iteration(arrivals, law, rule, s), abs=1e-10)


@pytest.mark.parametrize("seed", range(30))
def test_any_process_is_stable_just_below_its_critical_rate_and_not_above(random_process, seed):
    rng = np.random.default_rng(seed)
    arrivals, law, rule = random_process(rng), LAWS[rng.integers(4)], RULES[seed % 3]
    critical = lq.PreemptiveLIFO(arrivals, law, rule).critical_arrival_rate
    below, above, far = (lq.PreemptiveLIFO(arrivals.scaled(critical * f), law, rule) for f in (0.9999, 1.0001, 5))
    assert below.number_in_system.mean() == pytest.approx(below.arrival_rate * below.sojourn_time.mean(), rel=1e-7)
    assert above.load >= 1
    assert far.load >= 1
    with pytest.raises(lq.UnstableQueueError):
        above.sojourn_time.mean()


@pytest.mark.parametrize("unit", [1e-9, 1e12])
@pytest.mark.parametrize("rule", RULES[:3])
def test_the_unit_of_time_does_not_matter(bursty, rule, unit):
    plain = lq.PreemptiveLIFO(bursty, lq.Gamma(2, 0.3), rule)
    other = lq.PreemptiveLIFO(bursty.scaled(1 / unit), lq.Gamma(2, 0.3 * unit), rule)
    assert other.sojourn_time.std() == pytest.approx(unit * plain.sojourn_time.std(), rel=1e-5)
    assert other.workload.mean() == pytest.approx(unit * plain.workload.mean(), rel=1e-8)
    assert other.sojourn_time.sf(5 * unit) == pytest.approx(plain.sojourn_time.sf(5), abs=1e-8)


def test_quantiles_invert_the_tail():
    arrivals = lq.MarkovianArrivals.modulated([2, 0.5, 0.1, 0.01], 0.003 * (1 - 4 * np.eye(4)))
    time = lq.PreemptiveLIFO(arrivals, lq.Gamma(4, 0.1), "restart").sojourn_time
    assert time.sf(time.isf([0.5, 1e-3])) == pytest.approx([0.5, 1e-3], abs=1e-7)


@pytest.mark.parametrize("size", [2, 20, 2000])
@pytest.mark.parametrize("seed", range(5))
def test_exponential_service_in_batches_has_the_load_of_resume_under_resample(random_process, seed, size):
    arrivals = random_process(np.random.default_rng(seed)).scaled(1 / size)
    assert lq.PreemptiveLIFO(arrivals, LAWS[0], "resample", batch=size).load == pytest.approx(0.6, rel=1e-9)


def test_a_model_that_needs_poisson_arrivals_refuses_a_process(bursty):
    with pytest.raises(TypeError, match="arrival_rate"):
        lq.MG1(bursty, LAWS[0])


def test_batches_have_the_poisson_load_and_refuse_the_rest():
    phased, plain = (
        lq.PreemptiveLIFO(a, LAWS[2], "restart", batch={1: 0.5, 4: 0.5}) for a in (disguised_poisson(0.2), 0.2)
    )
    assert phased.idle_probability == pytest.approx(plain.idle_probability, rel=1e-9)
    assert phased.critical_arrival_rate == pytest.approx(plain.critical_arrival_rate, rel=1e-9)
    with pytest.raises(lq.NoFormulaError, match="with batches"):
        phased.sojourn_time.mean()


@pytest.mark.parametrize(
    "ask",
    [
        lambda q: q.visits.pmf(2),
        lambda q: q.dilated_service.sf(1),
        lambda q: q.busy_period_customers,
        lambda q: q.in_service,
        lambda q: q.sojourn_time.lst(-0.001),
        lambda q: q.max_queue_length.given(2),
        lambda q: dataclasses.replace(q, capacity=3).number_in_system.sf(1),
    ],
)
def test_what_has_no_formula_says_so(bursty, ask):
    with pytest.raises(lq.NoFormulaError):
        ask(lq.PreemptiveLIFO(bursty, LAWS[0], "resample"))


def test_a_model_takes_a_process_by_place_or_by_name(bursty):
    queue = lq.PreemptiveLIFO(bursty, LAWS[0], "restart")
    assert queue == lq.PreemptiveLIFO(arrivals=bursty, service=LAWS[0], preemption="restart")
    assert queue != lq.PreemptiveLIFO(bursty.rate, LAWS[0], "restart")
    assert queue.arrival_rate == bursty.rate
    assert pickle.loads(pickle.dumps(queue.sojourn_time)).mean() == queue.sojourn_time.mean()
    assert eval(repr(queue), vars(lq)) == queue
    assert dataclasses.replace(queue, preemption="resume").arrivals == bursty
    with pytest.raises(ValueError, match="scaled"):
        dataclasses.replace(queue, arrival_rate=0.1)


def test_one_phase_is_poisson():
    queue = lq.PreemptiveLIFO(lq.MarkovianArrivals([[-0.3]], [[0.3]]), LAWS[0], "restart")
    assert queue.visits.pmf(3) == lq.PreemptiveLIFO(0.3, LAWS[0], "restart").visits.pmf(3)
