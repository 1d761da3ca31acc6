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


@pytest.mark.parametrize("seed", range(14))
def test_orders_deadlock_with_precedences_exactly_if_no_schedule_has_them(seed):
    shop, rng = shops.tiny_whole_shop(seed), np.random.default_rng(seed)
    first = ijsp.Schedule(shop, shop.task_jobs)
    machines, vendors = first.machines, shop.vendors or ()

    def queues(orders):
        return [tuple(order) for machine, order in enumerate(orders) if machine not in vendors]

    def queues_of(sequence):
        return queues(ijsp.Schedule(shop, sequence, machines=machines).machine_orders)

    feasible = [queues_of(row) for row, own in oracle.all_plans(shop) if own == tuple(machines)]
    for _ in range(12):
        orders = [rng.permutation(order).tolist() for order in first.machine_orders]
        repaired = encodings.from_machine_orders(shop, orders, repair=True, machines=machines)
        assert (queues_of(repaired) == queues(orders)) == (queues(orders) in feasible)
        if queues(orders) not in feasible:
            with pytest.raises(ijsp.InfeasibleError, match="deadlock: machine"):
                encodings.from_machine_orders(shop, orders, machines=machines)


@pytest.mark.parametrize("seed", range(21))
def test_the_machine_orders_of_a_whole_shop_give_its_schedule_but_for_the_crews(seed):
    shop = shops.whole_shop(seed, 7, 3)
    shop = shops.under_way(shop, seed) if seed % 2 else shop
    plan = ijsp.Schedule(shop, shops.sequences(shop, 1, seed + 1)[0])
    rows = encodings.from_machine_orders(shop, [plan.machine_orders] * 2, machines=plan.machines)
    again = ijsp.Schedule(shop, rows[1], machines=plan.machines)
    assert again == plan or shop.task_crews
    for machine in set(range(3)).difference(shop.vendors or ()):
        assert again.machine_orders[machine] == plan.machine_orders[machine]


def test_a_deadlock_names_the_precedence():
    shop = ijsp.Instance([[(0, 1)], [(0, 1)]], precedences=[((1, 0), (0, 0))])
    message = "machine 0 waits for task 0 of job 0, which must follow task 0 of job 1 on machine 0"
    with pytest.raises(ijsp.InfeasibleError, match=message):
        encodings.from_machine_orders(shop, [[0, 1]])


def test_a_crew_serves_machine_orders_by_the_starts_that_they_would_have_without_it():
    jobs, crews = [[(0, 1)], [(1, 1)], [(2, 1)]], {"crews": {"c": 1}, "task_crews": ["c"] * 3}
    shop = ijsp.Instance(jobs, release_dates=[5, 0, 9], **crews)
    assert encodings.from_machine_orders(shop, [[0], [1], [2]]).tolist() == [1, 0, 2]
