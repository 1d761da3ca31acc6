import numpy as np
import pytest
from hypothesis import given

import ijsp
from ijsp import encodings

import oracle
import shops


def test_random_keys():
    keys = [[0.9, 0.3, 0.1, 0.5], [0, 0, 0, 0]]
    assert encodings.from_random_keys(shops.two_jobs(), keys).tolist() == [
        [1, 0, 1, 0],
        [0, 0, 1, 1],
    ]
    assert encodings.from_random_keys(shops.two_jobs(), keys[0]).tolist() == [1, 0, 1, 0]
    with pytest.raises(ijsp.InputError, match=r"keys\[2\] is NaN"):
        encodings.from_random_keys(shops.two_jobs(), [0, 1, np.nan, 2])


def test_permutations():
    assert encodings.from_permutations(shops.two_jobs(), [[3, 0, 1, 2]]).tolist() == [[1, 0, 0, 1]]
    with pytest.raises(ijsp.InputError, match="row 1: task 0 is missing"):
        encodings.from_permutations(shops.two_jobs(), [[0, 1, 2, 3], [1, 1, 2, 3]])
    with pytest.raises(ijsp.InputError, match="no task 4"):
        encodings.from_permutations(shops.two_jobs(), [1, 2, 3, 4])


@given(shops.with_sequence(shops.instances()))
def test_machine_orders_round_trip(case):
    schedule = ijsp.Schedule(*case)
    one = encodings.from_machine_orders(case[0], schedule.machine_orders)
    assert ijsp.Schedule(case[0], one) == schedule
    assert (
        encodings.from_machine_orders(case[0], [schedule.machine_orders] * 2).tolist()
        == [one.tolist()] * 2
    )


def test_exactly_the_orders_that_deadlock_are_refused_or_repaired():
    shop = ijsp.generate(3, 3, seed=1)
    feasible = {ijsp.Schedule(shop, s).machine_orders for s in oracle.all_schedules(shop)}
    batch = np.random.default_rng(0).permuted(np.tile(np.arange(3), (200, 3, 1)), axis=2)
    for orders, repaired in zip(
        batch, encodings.from_machine_orders(shop, batch, repair=True), strict=True
    ):
        given_orders, result = tuple(map(tuple, orders.tolist())), ijsp.Schedule(shop, repaired)
        assert (result.machine_orders == given_orders) == (given_orders in feasible)
        if given_orders not in feasible:
            with pytest.raises(ijsp.InfeasibleError, match="deadlock: machine"):
                encodings.from_machine_orders(shop, orders)


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([[0, 0], [0, 1]], "machine 0 lists job 0 2 times"),
        ([[0, 1], [1, 1]], "machine 1 lists job 0 0 times"),
        ([[0, 1], [1]], "machine 1: 1 jobs are listed for 2 tasks"),
        ([[0, 1], [1, 2]], "machine 1, position 1: there is no job 2"),
        ([[0, 1]], "each of the 2 machines"),
        (7, "each of the 2 machines"),
    ],
)
def test_wrong_orders(orders, message):
    with pytest.raises(ijsp.InputError, match=message):
        encodings.from_machine_orders(shops.two_jobs(), orders)
