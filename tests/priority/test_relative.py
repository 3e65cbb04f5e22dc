import itertools
import pickle

import lifoq as lq
import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from hypothesis import given
from hypothesis import strategies as st

SERVICES = [lq.Exponential(mean=0.1)] * 2
MIXED = [lq.Deterministic(1), lq.Gamma(2, 0.5), lq.Uniform(0, 3)]
MEANS, SQUARES = np.array([1, 1, 1.5]), np.array([1, 1.5, 3])
RATES = np.array([0.2, 0.3, 0.25])


@pytest.mark.parametrize(
    ("rates", "weight", "printed"),
    [
        ((1.5, 0.5), 0.1, (0.00431, 0.00204)),
        ((1.5, 0.5), 0.4, (0.00382, 0.00319)),
        ((1.5, 0.5), 0.8, (0.00317, 0.00532)),
        ((2, 4), 0.1, (0.16041, 0.04049)),
        ((2, 4), 0.4, (0.10022, 0.07165)),
        ((2, 4), 0.8, (0.03226, 0.10666)),
        ((6, 3), 0.1, (0.62282, 0.15435)),
        ((6, 3), 0.4, (0.57207, 0.47912)),
        ((6, 3), 0.8, (0.39582, 0.67987)),
    ],
)
def test_the_approximation_column_of_hemachandra_and_gupta_is_reproduced(rates, weight, printed):
    excess = lq.RelativePriority(rates, SERVICES, [weight, 1 - weight]).approximate_tail(0.5) - printed
    assert ((excess >= 0) & (excess < 1e-5)).all()  # Their five digits are truncated.


def test_three_classes_wait_as_in_the_markov_chain():
    rates, means, weights, most = np.array([0.05, 0.1, 0.04]), np.array([1, 0.5, 1.5]), np.array([5, 1, 2]), 17
    lines = [n for n in itertools.product(range(most + 1), repeat=3) if sum(n) <= most]
    index = {state: i for i, state in enumerate(["idle", *itertools.product(range(3), lines)])}
    step = np.eye(3, dtype=int)
    moves = [("idle", (i, (0, 0, 0)), rates[i]) for i in range(3)]
    for serving, line in itertools.product(range(3), lines):
        if not any(line):
            moves.append(((serving, line), "idle", 1 / means[serving]))
        for i in range(3):
            if sum(line) < most:
                moves.append(((serving, line), (serving, tuple(line + step[i])), rates[i]))
            if line[i]:
                chance = weights[i] * line[i] / (weights @ line)
                moves.append(((serving, line), (i, tuple(line - step[i])), chance / means[serving]))
    sources, targets, speeds = zip(*((index[a], index[b], speed) for a, b, speed in moves), strict=True)
    flow = scipy.sparse.csc_matrix((speeds, (targets, sources)))
    balance = (flow - scipy.sparse.diags(np.asarray(flow.sum(axis=0))[0])).tocsc()
    busy = scipy.sparse.linalg.spsolve(balance[1:, 1:], -balance[1:, 0].toarray()[:, 0])
    waiting = busy @ np.array(lines * 3) / (1 + busy.sum())

    queue = lq.RelativePriority(rates, [lq.Exponential(mean=mean) for mean in means], weights)
    assert queue.mean_waiting_times == pytest.approx(waiting / rates, rel=1e-8)


def test_weights_far_apart_give_cobhams_strict_priorities():
    ahead = np.cumsum([0, *RATES * MEANS])
    cobham = RATES @ SQUARES / 2 / ((1 - ahead[:-1]) * (1 - ahead[1:]))
    for weights in [1, 1e-20, 0], [1e308, 1e200, 1]:
        assert lq.RelativePriority(RATES, MIXED, weights).mean_waiting_times == pytest.approx(cobham, rel=1e-12)


def test_classes_of_equal_weight_wait_alike_even_at_weight_zero():
    fifo = RATES @ SQUARES / 2 / (1 - RATES @ MEANS)
    assert lq.RelativePriority(RATES, MIXED, [7, 7, 7]).mean_waiting_times == pytest.approx([fifo] * 3, rel=1e-12)
    waits = lq.RelativePriority(RATES, MIXED, [1, 0, 0]).mean_waiting_times
    assert waits[1:] == pytest.approx([fifo / 0.8] * 2, rel=1e-12)


@given(st.lists(st.floats(0, 1e6), min_size=3, max_size=3).filter(any))
def test_kleinrocks_law_holds_under_any_weights(weights):
    queue = lq.RelativePriority(RATES, MIXED, weights)
    conserved = queue.load * (RATES @ SQUARES / 2) / (1 - queue.load)
    assert (RATES * MEANS) @ queue.mean_waiting_times == pytest.approx(conserved, rel=1e-12)


def test_the_approximation_is_exact_for_mm1_in_order_of_arrival():
    x = np.array([[-1, 0, 0.3], [2, 1e308, np.inf]])
    tails = lq.RelativePriority([2, 4], SERVICES, [1, 1]).approximate_tail(x)
    assert tails.shape == (2, 2, 3)
    assert tails[1] == pytest.approx(np.array([[1, 0.6, 0.6 * np.exp(-1.2)], [0.6 * np.exp(-8), 0, 0]]), rel=1e-12)


def test_infinite_variance_makes_every_mean_wait_infinite():
    queue = lq.RelativePriority([0.1, 0.1], [lq.Pareto(1.5, 1), lq.Deterministic(1)], [0, 1])
    assert queue.mean_waiting_times.tolist() == [np.inf, np.inf]
    with pytest.raises(lq.NoFormulaError, match="simulate"):
        queue.approximate_tail(1)


def test_a_model_is_a_value():
    queue = lq.RelativePriority(np.array([2, 4]), SERVICES, (1, 3), within_class="random")
    assert len({queue, pickle.loads(pickle.dumps(queue)), eval(repr(queue), vars(lq))}) == 1


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"arrival_rates": [5, 6]}, lq.UnstableQueueError, "the load is 1.1"),
        ({"arrival_rates": [2]}, ValueError, "arrival_rates has 1 entries"),
        ({"arrival_rates": [2, 0]}, ValueError, r"arrival_rates\[1\] is 0"),
        ({"arrival_rates": [2, np.nan]}, ValueError, r"arrival_rates\[1\] is nan"),
        ({"services": SERVICES * 2}, ValueError, "services has 4 entries and arrival_rates has 2"),
        ({"services": SERVICES[0]}, TypeError, "a service law for each class"),
        ({"weights": [1, 2, 3]}, ValueError, "weights has 3 entries"),
        ({"weights": [1, -1]}, ValueError, r"weights\[1\] is -1"),
        ({"weights": [0, 0]}, ValueError, "at least one class"),
        ({"within_class": "lifo"}, ValueError, "within_class is 'lifo'"),
    ],
)
def test_bad_input_is_refused(change, error, message):
    with pytest.raises(error, match=message):
        lq.RelativePriority(**{"arrival_rates": [2, 4], "services": SERVICES, "weights": [1, 1], **change})
