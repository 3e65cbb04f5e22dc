"""An estimate acts as its value."""

import io
import math
import operator
import pickle

import lifoq as lq
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

ONE = lq.Estimate(2.75, 2.5, 3.0, 0.1, 0.95)
VALUES = np.array([1.0, 2.5, 4.0])
MANY = lq.Estimate(VALUES, VALUES - 1, VALUES + 1, VALUES / 10, 0.95)
OPERATORS = ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lt", "le", "gt", "ge"]


@pytest.mark.parametrize("name", OPERATORS)
def test_operators_give_what_the_value_gives(name):
    apply = getattr(operator, name)
    for estimate in (ONE, MANY):
        for other in (2, 2.75, np.float64(3), VALUES[::-1], ONE, MANY):
            plain = getattr(other, "value", other)
            assert np.array_equal(apply(estimate, other), apply(estimate.value, plain))
            assert np.array_equal(apply(other, estimate), apply(plain, estimate.value))


def test_functions_give_what_the_value_gives():
    for function in (round, int, abs, bool, math.floor, math.ceil, math.log, np.log, np.round, "{:8.1f}".format):
        assert function(ONE) == function(2.75)
    for function in (np.log, np.mean, np.argmax, np.cumsum, np.diff, np.shape, len, sum, max, operator.neg):
        assert np.array_equal(function(MANY), function(VALUES))
    assert round(ONE, 1) == 2.8
    assert np.array([ONE, ONE]).tolist() == [2.75, 2.75]
    assert MANY.tolist() == pd.DataFrame({"x": MANY}).x.tolist() == [1, 2.5, 4]
    assert (pd.Series([2.0]) * ONE).tolist() == [5.5]
    assert pytest.approx(2.75) == ONE
    assert f"{ONE}" == repr(ONE)


def test_equality_is_between_estimates_only():
    assert pickle.loads(pickle.dumps(ONE)) == ONE
    for number in (2.75, np.float64(2.75), np.array([2.75])):
        assert not np.any(operator.eq(ONE, number))
        assert not np.any(operator.eq(number, ONE))


def test_indexing_keeps_the_interval():
    assert MANY[1] == list(MANY)[1] == lq.Estimate(2.5, 1.5, 3.5, 0.25, 0.95)
    assert MANY[MANY > 2].low.tolist() == [1.5, 3]
    assert not np.iterable(ONE)


def test_matplotlib_draws_the_value():
    figure = Figure()
    axes = figure.subplots()
    assert axes.semilogy(VALUES, MANY)[0].get_xydata()[:, 1].tolist() == [1, 2.5, 4]
    assert axes.plot([0, 1], [ONE, ONE])[0].get_xydata()[:, 1].tolist() == [2.75, 2.75]
    assert axes.bar(VALUES, MANY)[1].get_height() == 2.5
    axes.bar([5], [ONE])
    axes.axhline(ONE)
    axes.scatter(ONE, ONE)
    axes.errorbar(VALUES, MANY, [MANY - MANY.low, MANY.high - MANY])
    axes.fill_between(VALUES, MANY, MANY.high)
    axes.set_ylim(0.1, ONE)
    axes.text(1, ONE, "here")
    figure.savefig(io.BytesIO(), format="svg")
