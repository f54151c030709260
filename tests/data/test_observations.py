import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from symrep.data.observations import LifetimeData, as_data
from symrep.errors import InputError


@pytest.mark.parametrize(
    "times",
    [
        [0.1, 3, 2.5],
        (time for time in (0.1, 3, 2.5)),
        np.array([0.1, 3, 2.5]),
        np.array([0.1, 3, 2.5], dtype=np.float32),
        np.ma.array([0.1, 3, 2.5]),
        np.array(["0.1", " 3", "25e-1"]),
        [Fraction(1, 10), np.int8(3), Decimal("2.5")],
        [sympy.Rational(1, 10), sympy.Integer(3), sympy.Float("2.5")],
    ],
)
def test_times_are_the_decimals_typed_in_the_order_given(times):
    data = as_data(times)
    assert data.times.tolist() == [0.1, 3, 2.5]
    assert data.exact_times() == (Fraction(1, 10), 3, Fraction(5, 2))
    assert (len(data), data.failures, data.survivors, data.is_truncated) == (3, 3, 0, False)
    assert as_data(data) is data


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_columns_of_a_table(library):
    module = pytest.importorskip(library)
    table = module.DataFrame({"t": [4, 6], "f": [True, False], "s": ["F", "S"], "e": [0.0, 1.5], "gap": [True, None]})
    expected = LifetimeData([4, 6], [1, 0], [0, 1.5])
    assert LifetimeData(table["t"], table["f"], table["e"]) == expected
    assert LifetimeData(table["t"], table["s"], table["e"]) == expected
    with pytest.raises(InputError, match=r"failed\[1\]"):
        LifetimeData(table["t"], table["gap"])
    with pytest.raises(InputError, match=r"times\[1\].*missing"):
        LifetimeData(module.Series([1.0, None]))
    with pytest.raises(InputError, match="whole table"):
        LifetimeData(table)


def test_more_digits_than_a_double_survive_counts_additions_and_pickling():
    long = "1.00000000000000000001"
    data = LifetimeData([2, 7, long], [1, 1, 0], count=[2, 0, 2]).with_observation(Fraction(1, 3), entry=0.25)
    copy = pickle.loads(pickle.dumps(data))
    assert copy.exact_times() == (2, 2, Fraction(long), Fraction(long), Fraction(1, 3))
    assert copy.exact_time(-1) == Fraction(1, 3)
    assert copy.describe() == "3 failures and 2 survivors (1 left-truncated)."
    assert (copy, hash(copy)) == (data, hash(data))
    assert LifetimeData([long]) != LifetimeData([1])
    assert LifetimeData(np.array([2**60 + 1])).exact_times() == (2**60 + 1,)


def test_immutable():
    times = np.array([1.0, 2.0])
    data = LifetimeData(times, [1, 0])
    times[0] = 9
    data.with_observation(3, failed=False)
    assert data.times.tolist() == [1, 2]
    for array in (data.times, data.failed, data.entry, pickle.loads(pickle.dumps(data)).times):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError):
        data.times = times


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"times": []}, "empty"),
        ({"times": 5}, "must be a list"),
        ({"times": "12"}, "must be a list"),
        ({"times": {1, 2}}, "must be a list"),
        ({"times": np.ones((2, 2))}, "one column"),
        ({"times": [[1, 2]]}, r"times\[0\]"),
        ({"times": [1, -2]}, r"times\[1\] is -2.0: .*above zero"),
        ({"times": [1, np.inf]}, r"times\[1\] is inf"),
        ({"times": [1, None]}, r"times\[1\] is None"),
        ({"times": [1, "1,5"]}, r"times\[1\] is '1,5'"),
        ({"times": [1, 10**400]}, "range of double"),
        ({"times": [1, "1e-400"]}, "range of double"),
        ({"times": [True]}, "statuses go in"),
        ({"times": np.array([1j])}, "must be a number"),
        ({"times": np.array([1], dtype="m8[D]")}, "durations"),
        ({"times": np.ma.array([1, 2], mask=[0, 1])}, r"times\[1\].*masked"),
        ({"times": [1, 0], "failed": [1, 0]}, "survivor of age 0"),
        ({"times": [1, 2], "failed": [1]}, "must match"),
        ({"times": [1, 2], "failed": np.array([1, 2])}, r"failed\[1\] is 2"),
        ({"times": [1, 2], "failed": np.array([1, np.nan])}, r"failed\[1\] is nan"),
        ({"times": [1, 2], "entry": [0, 2]}, r"entry\[1\] is 2.0: .*below"),
        ({"times": [1, 2], "entry": [np.nan, 0]}, r"entry\[0\]"),
        ({"times": [1, 2], "count": [1, 0.5]}, "whole number"),
        ({"times": [1, 2], "count": [1, np.inf]}, "at most"),
        ({"times": [Fraction(1, 3)], "count": [10**7]}, "more digits"),
        ({"times": [1, 2], "count": [0, 0]}, "every count is zero"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words) as refusal:
        LifetimeData(**arguments)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_a_path_is_not_data_and_an_added_time_is_checked():
    with pytest.raises(InputError, match="read_lifetimes"):
        as_data("record.csv")
    with pytest.raises(InputError, match="time is -1"):
        LifetimeData([1]).with_observation(-1)


def test_the_state_that_version_0_1_pickled_loads():
    data = LifetimeData.__new__(LifetimeData)
    data.__setstate__((np.array([5.0, 7.0]), {}, np.array([True, False]), None, None))
    assert (data, data.repairs, data.warnings) == (LifetimeData([5, 7], [1, 0]), None, ())
