"""How work is divided among threads."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ijsp._native.parallel import map_blocks


def sizes(count, size, threads):
    return map_blocks(lambda block: block.stop - block.start, count, size, threads)


@given(st.integers(0, 300), st.integers(1, 100), st.integers(1, 5))
def test_blocks_hold_each_item_once_and_in_order(count, size, threads):
    blocks = map_blocks(lambda block: range(count)[block], count, size, threads)
    assert [item for block in blocks for item in block] == list(range(count))
    assert all(0 < len(block) <= size for block in blocks)


@pytest.mark.parametrize(
    ("count", "threads", "wanted"),
    [
        (250, 1, [100, 100, 50]),
        (40, 2, [40]),
        (60, 2, [30, 30]),
        (110, 2, [55, 55]),
        (240, 2, [60, 60, 60, 60]),
        (90, 64, [30, 30, 30]),
    ],
)
def test_threads_get_equal_shares_if_these_pay_for_their_start(count, threads, wanted):
    assert sizes(count, 100, threads) == wanted
