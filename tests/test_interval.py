import pickle

import pytest

import ijsp
from ijsp import Interval


def test_an_interval_unpacks_and_pickles():
    lower, upper = interval = Interval(1, 4.5)
    assert (lower, upper, interval.midpoint, interval.width) == (1, 4.5, 2.75, 3.5)
    assert repr(pickle.loads(pickle.dumps(interval))) == "Interval(1, 4.5)"


def test_arithmetic_is_that_of_intervals_and_not_of_tuples():
    a, b = Interval(1, 5), Interval(2, 3)
    assert (a + b, a - b, a.maximum(b), -2 * b) == ((3, 8), (-2, 3), (2, 5), (-6, -4))
    assert sum([a, b]) == (3, 8)
    assert 4 in a
    with pytest.raises(TypeError, match="no natural order"):
        min(a, b)


@pytest.mark.parametrize(
    ("ranking", "expected"),
    [("mp", "cabd"), ("lex1", "adcb"), ("lex2", "cbad"), ("yx", "cbad")],
)
def test_rankings(ranking, expected):
    # a and b share a midpoint, so mp leaves them as they come and yx takes the narrower.
    named = {"a": Interval(0, 10), "b": Interval(4, 6), "c": Interval(3, 5), "d": Interval(1, 12)}
    assert "".join(sorted(named, key=lambda name: named[name].key(ranking))) == expected


def test_decimal_midpoints_tie():
    assert Interval(0.1, 0.2).key("mp") == Interval(0, 0.3).key("mp")


@pytest.mark.parametrize("bounds", [(2, 1), (float("nan"), 1), (0, float("inf")), ("1", 2)])
def test_bad_bounds(bounds):
    with pytest.raises(ijsp.InputError):
        Interval(*bounds)
