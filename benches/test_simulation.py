"""The simulators against bare loops and other packages. Times are for one customer."""

import math

import lifoq as lq
import numpy as np
import pytest

from .baselines import loops, simulators

CUSTOMERS = 5_000_000
OBSERVED = np.random.default_rng(1).gamma(2, 0.5, 10_000)
LAWS = {
    "exponential": (lambda: lq.Exponential(mean=1), lambda rng: rng.standard_exponential()),
    "gamma": (lambda: lq.Gamma(2.5, 0.4), lambda rng: 0.4 * rng.standard_gamma(2.5)),
    "empirical": (lambda: lq.Empirical(OBSERVED), lambda rng: OBSERVED[int(rng.random() * OBSERVED.size)]),
}
CHECKPOINTS = 0.5, 0.05
MODELS = {
    "Restart": {},
    "Resume, load 0.95": {"rule": "resume", "rate": 0.95},
    "Resample, gamma service": {"rule": "resample", "law": "gamma"},
    "Observed durations": {"law": "empirical"},
    "Batches of 1 or 3": {"rate": 0.15, "batches": True},
    "Resume, capacity 8, load 0.9": {"rule": "resume", "rate": 0.9, "capacity": 8},
    "Checkpoints": {"rule": CHECKPOINTS},
    "Markovian arrivals": {"rule": "resume", "bursts": ([0.25, 1.5], [[-0.01, 0.01], [0.04, -0.04]])},
}
PRIORITY = (2.0, 4.0), 0.1, (0.4, 0.6)


def as_rule(rule):
    return rule if isinstance(rule, str) else lq.Checkpoint(*rule)


def queue(law="exponential", rule="restart", rate=0.3, batches=False, capacity=None, bursts=None):
    arrivals = lq.MarkovianArrivals.modulated(*bursts) if bursts else rate
    batch = {1: 0.5, 3: 0.5} if batches else 1
    return lq.PreemptiveLIFO(arrivals, LAWS[law][0](), as_rule(rule), batch=batch, capacity=capacity)


def simulate(customers=CUSTOMERS, *, measures=None, threads=1, **model):
    return queue(**model).simulate(customers, rng=1, measures=measures, threads=threads).sojourn_time.mean()


def numba_loop(law="exponential", rule="restart", rate=0.3, **shape):
    loop, rng = loops.numba_lifo(LAWS[law][1], rule, **shape), loops.generator()
    return lambda: loop(rng, rate, CUSTOMERS)


def assert_agree(estimate, theirs, their_customers=CUSTOMERS):
    assert theirs == pytest.approx(estimate.value, abs=4 * estimate.stderr * math.sqrt(1 + CUSTOMERS / their_customers))


@pytest.mark.parametrize("name", MODELS)
def test_against_numba(race_numba, name):
    model = MODELS[name]
    default, alone, theirs = race_numba(
        name,
        lambda: simulate(**model),
        lambda: simulate(measures=["sojourn_time"], **model),
        numba_loop(**model),
        customers=CUSTOMERS,
    )
    assert default == alone
    assert_agree(default, theirs)


def test_relative_priority(race):
    def ours():
        rates, mean_service, weights = PRIORITY
        model = lq.RelativePriority(rates, [lq.Exponential(mean=mean_service)] * 2, weights)
        return [wait.mean() for wait in model.simulate(CUSTOMERS, rng=1, threads=1).waiting_time]

    def theirs():
        return loops.numba_priority(loops.generator(), *PRIORITY, CUSTOMERS)

    for estimate, mean in zip(*race("Relative priority", ours, "Numba", theirs, sizes=[CUSTOMERS] * 2), strict=True):
        assert_agree(estimate, mean)


@pytest.mark.parametrize(("name", "rule"), [("restart", "restart"), ("checkpoints", CHECKPOINTS)])
def test_replay(race, name, rule):
    rng, loop, customers = np.random.default_rng(1), loops.numba_replay(rule), 2_000_000
    arrivals, services = rng.exponential(1 / 0.3, customers).cumsum(), rng.exponential(1, customers)
    ours, (_, sojourns, visits, wasted) = race(
        f"`replay`, {name}",
        lambda: lq.replay(arrivals, services, as_rule(rule)),
        "Numba",
        lambda: loop(arrivals, services),
        sizes=[customers] * 2,
    )
    assert np.array_equal(ours.visits, visits)
    assert np.allclose([ours.sojourn_time, ours.wasted_service], [sojourns, wasted], rtol=0, atol=1e-6)


def test_sweep(race):
    rates, loop, rng = (
        np.linspace(0.05, 0.3, 500),
        loops.numba_lifo(LAWS["exponential"][1], "restart"),
        loops.generator(),
    )

    def ours():
        runs = lq.simulate_many([queue(rate=rate) for rate in rates], 1000, rng=1, threads=1)
        return [run.sojourn_time.mean().value for run in runs]

    results = race(
        "500 models of 1,000 customers, built and read",
        ours,
        "Numba",
        lambda: [loop(rng, rate, 1000) for rate in rates],
        sizes=[500 * 1000] * 2,
    )
    assert np.mean(results[0]) == pytest.approx(np.mean(results[1]), rel=0.03)


@pytest.mark.parametrize(
    ("baseline", "function", "customers"),
    [
        ("Plain Python", loops.python_restart, 200_000),
        ("SimPy", simulators.simpy_restart, 10_000),
        ("Ciw", simulators.ciw_restart, 10_000),
    ],
)
def test_against_python(race, baseline, function, customers):
    sizes = CUSTOMERS, customers
    results = race("Default call", simulate, baseline, lambda: function(0.3, customers), sizes=sizes, rounds=5)
    assert_agree(*results, customers)


def test_two_threads(race):
    customers = 4 * CUSTOMERS
    two, one = race(
        "Two threads",
        lambda: simulate(customers, threads=2),
        "One thread",
        lambda: simulate(customers),
        sizes=[customers] * 2,
    )
    assert two == one


def test_growth_with_customers(growth):
    short, long = growth("customers simulated", simulate, 2_000_000)
    assert long.value == pytest.approx(short.value, abs=5 * short.stderr)
