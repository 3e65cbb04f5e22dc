"""The simulators against bare loops and other packages. Times are for one customer."""

import math
import timeit

import lifoq as lq
import numpy as np
import pytest

from .baselines import loops, simulators

CUSTOMERS = 5_000_000
OBSERVED = np.random.default_rng(1).gamma(2, 0.5, 10_000)
LAWS = {
    "exponential": (lambda: lq.Exponential(mean=1), lambda rng: rng.standard_exponential()),
    "gamma": (lambda: lq.Gamma(2.5, 0.4), lambda rng: 0.4 * rng.standard_gamma(2.5)),
    "lognormal": (lambda: lq.Lognormal(-0.5, 1), lambda rng: rng.lognormal(-0.5, 1.0)),
    "empirical": (lambda: lq.Empirical(OBSERVED), lambda rng: OBSERVED[int(rng.random() * OBSERVED.size)]),
}
RULES = ["resume", "resample", "restart"]
PRIORITY = (2.0, 4.0), 0.1, (0.4, 0.6)


def queue(law="exponential", rule="restart", rate=0.3):
    return lq.PreemptiveLIFO(rate, LAWS[law][0](), rule)


def simulate(customers=CUSTOMERS, *, measures=("sojourn_time",), threads=1, **model):
    return queue(**model).simulate(customers, rng=1, measures=measures, threads=threads).sojourn_time.mean()


def numba_loop(customers=CUSTOMERS, *, law="exponential", rule="restart", rate=0.3):
    loop, rng = loops.numba_lifo(LAWS[law][1], rule), loops.generator()
    return lambda: loop(rng, rate, customers)


def assert_agree(estimate, theirs, their_customers=CUSTOMERS):
    assert theirs == pytest.approx(estimate.value, abs=4 * estimate.stderr * math.sqrt(1 + CUSTOMERS / their_customers))


@pytest.mark.parametrize(
    ("baseline", "function", "customers", "at_least"),
    [
        ("Plain Python", loops.python_restart, 200_000, 50),
        ("SimPy", simulators.simpy_restart, 10_000, 1000),
        ("Ciw", simulators.ciw_restart, 10_000, 1000),
    ],
)
def test_against_python(race, baseline, function, customers, at_least):
    sizes = CUSTOMERS, customers
    results = race(
        "Simulate the sojourn time",
        simulate,
        baseline,
        lambda: function(0.3, customers),
        at_least=at_least,
        sizes=sizes,
        rounds=5,
    )
    assert_agree(*results, customers)


@pytest.mark.parametrize(
    ("work", "measures", "at_least"), [("the sojourn time", ["sojourn_time"], 1.5), ("the default measures", None, 0.7)]
)
def test_against_numba(race, work, measures, at_least):
    ours = lambda: simulate(measures=measures)  # noqa: E731
    assert_agree(
        *race(f"Simulate {work}", ours, "Numba", numba_loop(), at_least=at_least, sizes=[CUSTOMERS] * 2, rounds=20)
    )


@pytest.mark.filterwarnings("ignore::lifoq.HeavyTailWarning")
@pytest.mark.parametrize(
    ("law", "rule"), [(law, rule) for law in LAWS for rule in RULES if (law, rule) != ("lognormal", "restart")]
)
def test_other_laws_and_loads(race, law, rule):
    if law == "exponential":
        name, model = "load 0.95", {"rule": rule, "rate": 0.95 / 1.95 if rule == "restart" else 0.95}
    else:
        name, model = f"{law} service", {"law": law, "rule": rule}
    work = f"Simulate {name}, {rule}"
    assert_agree(
        *race(work, lambda: simulate(**model), "Numba", numba_loop(**model), at_least=1.2, sizes=[CUSTOMERS] * 2)
    )


def test_two_threads(race):
    customers = 4 * CUSTOMERS
    two, one = race(
        "Simulate on two threads",
        lambda: simulate(customers, threads=2),
        "One thread",
        lambda: simulate(customers),
        at_least=1.8,
        sizes=[customers] * 2,
    )
    assert two == one


def test_many_short_runs(race):
    loop = numba_loop(1000)
    runs, means = race(
        "10,000 runs of 1,000 customers",
        lambda: lq.simulate_many([queue()] * 10_000, 1000, rng=1, measures=["sojourn_time"], threads=1),
        "Numba",
        lambda: [loop() for _ in range(10_000)],
        at_least=0.5,
        sizes=[10_000 * 1000] * 2,
        rounds=5,
    )
    # The loop stops in the middle of a busy period, and so leaves out some of the longest sojourns.
    assert np.mean([run.sojourn_time.mean().value for run in runs]) == pytest.approx(np.mean(means), rel=0.02)


@pytest.mark.parametrize(
    ("baseline", "function", "customers", "at_least"),
    [
        ("Numba", lambda *arguments: loops.numba_priority(loops.generator(), *arguments), CUSTOMERS, 1),
        ("SimPy", simulators.simpy_priority, 30_000, 100),
    ],
)
def test_relative_priority(race, baseline, function, customers, at_least):
    def ours():
        rates, mean_service, weights = PRIORITY
        model = lq.RelativePriority(rates, [lq.Exponential(mean=mean_service)] * 2, weights)
        return [wait.mean() for wait in model.simulate(CUSTOMERS, rng=1, threads=1).waiting_time]

    results = race(
        "Simulate relative priority",
        ours,
        baseline,
        lambda: function(*PRIORITY, customers),
        at_least=at_least,
        sizes=(CUSTOMERS, customers),
    )
    for estimate, theirs in zip(*results, strict=True):
        assert_agree(estimate, theirs, customers)


def test_growth_with_customers(growth):
    short, long = growth("Customers simulated", simulate, 2_000_000)
    assert long.value == pytest.approx(short.value, abs=5 * short.stderr)


def test_growth_of_replay(growth):
    rng = np.random.default_rng(1)
    arrivals, services = rng.exponential(1 / 0.3, 3_000_000).cumsum(), rng.exponential(1, 3_000_000)
    _, long = growth("Customers replayed", lambda n: lq.replay(arrivals[:n], services[:n], "restart"), 300_000)
    assert_agree(simulate(), long.sojourn_time.mean(), 3_000_000)


def test_the_floor_that_the_variates_set(figure):
    law, block = lq.Exponential(mean=1)._sampler, np.empty(30_720)
    floor = 2 * min(timeit.repeat(lambda: law.fill(block, 1), number=20, repeat=200)) / 20 / block.size
    whole = min(timeit.repeat(simulate, number=1, repeat=20)) / CUSTOMERS
    figure("Two exponential variates, the floor for one customer", floor)
    figure("Simulating the sojourn time, over that floor", f"{whole / floor:.1f} times")
    assert block.mean() == pytest.approx(1, abs=0.03)
