import numpy as np

from rhombot.core.utils.numbers import number_text, ranges


def test_ranges_pass_over_an_empty_one():
    rows, values = ranges(np.array([3, 7, -2]), np.array([5, 7, 1]))
    assert rows.tolist() == [0, 0, 2, 2, 2]
    assert values.tolist() == [3, 4, -2, -1, 0]


def test_numbers_are_spelled_for_print():
    values = 12000.0, 0.125, -3.0, -0.0, 2e9
    assert list(map(number_text, values)) == ["12,000", "0.125", "−3", "0", "2e+09"]
