"""Slack, neighbours and swaps, against delays and swaps that the oracle carries out."""

import random
from fractions import Fraction
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest

import ijsp

import oracle
import shops

#: Far less than any slack but 0 in the shops below.
A_MOMENT = Fraction(1, 10**6)
KINDS = {
    "the paper's": lambda seed: shops.partly_dated(shops.random_shop(seed, 5), seed),
    "in tenths": lambda seed: shops.real_shop(seed, scale=10),
    "features": lambda seed: shops.with_first_setups(shops.real_shop(seed), seed),
    "under way": lambda seed: shops.under_way(shops.real_shop(seed, 5), seed),
    "degenerate": lambda seed: shops.degenerate_shop(random.Random(seed)),
    "choppy": lambda seed: shops.choppy_shop(seed),
    "whole": lambda seed: shops.whole_shop(seed, 5, 4),
    "whole, under way": lambda seed: shops.under_way(shops.whole_shop(seed, 5, 4), seed),
    "short of hands": lambda seed: ijsp.generate(
        4,
        4,
        seed=seed,
        due_factor=2.5,
        weighted=True,
        assemblies=seed % 2 / 4,
        crews=0.5 + seed % 3 / 8,
    ),
}


def cases(kind):
    """A schedule and a criterion. Each of the 15 sets of features meets another criterion."""
    for seed in range(3 if kind == "choppy" else 30):
        shop = KINDS[kind](seed)
        criterion = ijsp.CRITERIA[(seed + seed // 15) % len(ijsp.CRITERIA)]
        if not np.isfinite(shop.due_dates).any():
            criterion = "makespan"
        sequence = shops.sequences(shop, 1, seed)[0]
        yield sequence, ijsp.Schedule(shop, sequence), criterion


def named_tasks(shop):
    return [(job, step) for job, tasks in enumerate(shop.jobs) for step in range(len(tasks))]


def cost_of(schedule, criterion, sequence=None):
    sequence = schedule.sequence if sequence is None else sequence
    return oracle.exact_cost(schedule.instance, sequence, criterion, False, schedule.machines)


def cost_if_longer(schedule, criterion, number, extra):
    model = oracle.shop_of(schedule.instance)
    job, step = task = named_tasks(schedule.instance)[number]
    machine, spent = schedule.machines[number], 0
    if task in (actuals := dict(model.actuals)):
        spent = model.open_time(machine, actuals[task][1], model.now)
    modes = model.modes[job][step]
    longer = tuple(max(bound, spent) + extra for bound in modes[machine])
    with mock.patch.dict(modes, {machine: longer}):
        return cost_of(schedule, criterion)


def cost_if_machine_is_kept(schedule, criterion, task):
    """The task keeps its machine for a moment longer, but lets its job go on in time."""
    model = oracle.shop_of(schedule.instance)
    usual_slot = model.slot

    def slot(next_task, machine, ready, before):
        if before is not None and before.task == task:
            ends = tuple(model.work(machine, end, A_MOMENT)[1] for end in before.end)
            before = before._replace(end=ends)
        return usual_slot(next_task, machine, ready, before)

    with mock.patch.object(model, "slot", slot):
        return cost_of(schedule, criterion)


def open_orders(schedule):
    """The tasks that wait their turn, by machine, and each other task in an order of its own."""
    tasks, orders = named_tasks(schedule.instance), {}
    model = oracle.shop_of(schedule.instance)
    for number in schedule._tasks().tolist():
        machine = schedule.machines[number]
        is_alone = tasks[number] in dict(model.actuals) or machine in model.vendors
        queue = tasks[number] if is_alone else machine
        orders.setdefault(str(queue), []).append(tasks[number])
    return list(orders.values())


def placed_behind(schedule, first, second):
    """The sequence in which `first` follows `second`, with all that depends on it between them."""
    model, tasks = oracle.shop_of(schedule.instance), named_tasks(schedule.instance)
    order = [tasks[number] for number in schedule._tasks()]
    before = {later: earlier for own in open_orders(schedule) for earlier, later in pairwise(own)}
    dragged = [first]
    for task in order[order.index(first) + 1 : order.index(second)]:
        if {before.get(task), *model.predecessors[task]} & set(dragged):
            dragged.append(task)
    others = [task for task in order if task not in dragged]
    cut = others.index(second) + 1
    return [job for job, _ in others[:cut] + dragged + others[cut:]]


def all_swaps(schedule):
    """Each pair of adjacent tasks, with the sequence after their swap, or None for a cycle."""
    shop, orders = schedule.instance, open_orders(schedule)
    for order in orders:
        for position, (first, second) in enumerate(pairwise(order.copy())):
            order[position : position + 2] = second, first
            sequence = oracle.sequence_of(shop, orders)
            order[position : position + 2] = first, second
            if len(sequence) < shop.num_tasks:
                yield first, second, None
            elif shop.task_crews:  # the machines' orders alone are no schedule
                yield first, second, placed_behind(schedule, first, second)
            else:
                yield first, second, sequence


@pytest.mark.parametrize("kind", KINDS)
def test_the_slack_is_the_longest_delay_that_costs_nothing(kind):
    seen = set()
    for _, schedule, criterion in cases(kind):
        cost = cost_of(schedule, criterion)
        for (number, bound), slack in np.ndenumerate(schedule.slack(criterion)):
            seen.add("none" if slack == 0 else "some" if slack < np.inf else "any")
            free = Fraction(min(slack, 9999)).limit_denominator(1000)
            assert cost_if_longer(schedule, criterion, number, free)[bound] == cost[bound]
            if slack < np.inf:
                longer = cost_if_longer(schedule, criterion, number, free + A_MOMENT)
                assert longer[bound] > cost[bound]
    assert seen >= {"none", "some"}


@pytest.mark.parametrize("kind", KINDS)
def test_the_neighbours_are_the_critical_swaps_with_their_costs(kind):
    for sequence, schedule, criterion in cases(kind):
        shop, cost = schedule.instance, cost_of(schedule, criterion)
        number = named_tasks(shop).index
        wanted = {
            (number(first), number(second)): tuple(map(float, cost_of(schedule, criterion, after)))
            for first, second, after in all_swaps(schedule)
            if after and cost_if_machine_is_kept(schedule, criterion, first) != cost
        }
        evaluator = ijsp.Evaluator(shop, criterion=criterion)
        for given, machines in (sequence, None), (schedule.sequence, schedule.machines):
            swaps, costs = evaluator.neighbours(given, machines=machines)
            found = zip(map(tuple, swaps.tolist()), map(tuple, costs.tolist()), strict=True)
            assert sorted(found) == sorted(wanted.items())


@pytest.mark.parametrize("kind", KINDS)
def test_a_swap_changes_one_order_or_is_refused_as_a_cycle(kind):
    for sequence, schedule, _ in cases(kind):
        shop, machines = schedule.instance, schedule.machines
        evaluator, number = ijsp.Evaluator(shop), named_tasks(shop).index
        for first, second, after in all_swaps(schedule):
            swap = [number(first), number(second)]
            if after is None:
                with pytest.raises(ijsp.InfeasibleError, match="one depends on the other"):
                    evaluator.swapped(sequence, swap)
                continue
            found = evaluator.swapped(sequence, swap)
            assert found.tolist() == evaluator.swapped(sequence, swap[::-1]).tolist()
            assert oracle.place(shop, found, False, machines) == oracle.place(
                shop, after, False, machines
            )


@pytest.mark.parametrize("criterion", ["tardiness", "makespan"])
@pytest.mark.parametrize("name", ["i-ta21", "features", "whole"])
def test_many_groups_of_neighbours_cost_what_appending_gives(name, criterion):
    makers = {"features": shops.real_shop, "whole": shops.whole_shop}
    shop = (
        makers[name](15 if name == "features" else 7, 60, 6, 6)
        if name in makers
        else ijsp.load(name)
    )
    evaluator = ijsp.Evaluator(shop, "append", criterion=criterion)
    sequence = shops.sequences(shop, 1)[0]
    machines = ijsp.Schedule(shop, sequence).machines
    for _ in range(5):
        swaps, costs = evaluator.neighbours(sequence, machines=machines)
        rows = [evaluator.swapped(sequence, swap, machines=machines) for swap in swaps]
        assert len(rows) > 8
        assert costs.tolist() == evaluator.evaluate_batch(rows, machines=machines).tolist()
        sequence = rows[costs.sum(axis=1).argmin()]


@pytest.mark.parametrize("limit", [2**14, 2**15, 2**23, 2**24, 2**40])
@pytest.mark.parametrize("offset", [-3, 3])
def test_a_swap_that_doubles_the_makespan_overflows_no_lane(limit, offset):
    # The arc on machine 0 is critical in the lower bound. In the upper bound, two long tasks run
    # side by side, and the swap puts one behind the other.
    long = limit + offset - 2
    shop = ijsp.Instance([[(0, 1), (1, long)], [(2, 0, long), (0, 1)]], due_dates=[0, 0])
    swaps, costs = ijsp.Evaluator(shop).neighbours([0, 0, 1, 1])
    assert swaps.tolist() == [[0, 3]]
    assert costs.tolist() == [[1 + (2 + long), (long + 1) + (2 * long + 2)]]


def test_slack_by_hand():
    # Machine 0 runs job 0 until [3, 5]. Machine 1 runs job 1 until [4, 6], then job 0 until [6, 8].
    schedule = ijsp.Schedule(shops.two_jobs(), [0, 1, 0, 1])
    # In the lower bound, job 0 is due at 8, and job 1, which ends at 5, at 7.
    assert schedule.slack().tolist() == [[3, 1], [2, 0], [2, 0], [2, 0]]
    assert schedule.slack("makespan").tolist() == [[1, 1], [0, 0], [0, 0], [1, 1]]
    # In the upper bound job 0 is late already, so only job 1 can still raise the count.
    assert schedule.slack("late_jobs")[:, 1].tolist() == [1, np.inf, 0, 0]


def test_a_crew_passes_on_a_delay_only_when_no_other_member_is_free():
    # Two fitters end jobs 0 and 1 at 4 and at 6. Job 2 takes the first of them, and is due at 10.
    jobs = [[(0, 4)], [(1, 6)], [(2, 5)]]
    crews = {"crews": {"fitters": 2}, "task_crews": ["fitters"] * 3}
    schedule = ijsp.Schedule(ijsp.Instance(jobs, [20, 20, 10], **crews), [0, 1, 2])
    assert schedule.slack()[:, 0].tolist() == [1, 14, 1]
    # With the date 11, job 2 can take the other fitter instead.
    schedule = ijsp.Schedule(ijsp.Instance(jobs, [None, 20, 11], **crews), [0, 1, 2])
    assert schedule.slack()[:, 0].tolist() == [np.inf, 14, 2]
    # Job 1 costs 5, so job 2 with its weight of 3 may end 5/3 after its date.
    shop = ijsp.Instance(jobs, [20, 1, 9], weights=[1, 1, 3], **crews)
    slack = ijsp.Schedule(shop, [0, 1, 2]).slack("max_tardiness")
    assert slack[:, 0] == pytest.approx([5 / 3, 0, 5 / 3])


def test_a_running_task_holds_its_member_on_a_machine_without_other_tasks():
    crews = {"crews": {"fitters": 2}, "task_crews": ["fitters"] * 3}
    shop = ijsp.Instance([[(0, 4)], [(1, 9)], [(2, 5)]], [20, 20, 11], **crews)
    shop = shop.in_progress(1, {(0, 0): (0, 0, None), (1, 0): (1, 0, None)})
    assert ijsp.Schedule(shop, [2, 1, 0]).slack()[:, 0].tolist() == [2, 11, 2]


def test_a_critical_path_goes_on_through_a_crew():
    # Only job 2 is late. It waits for the fitter, whom job 1 holds after waiting for job 0.
    jobs = [[(0, 4)], [(0, 2)], [(1, 1)]]
    shop = ijsp.Instance(
        jobs, [9, 9, 3], crews={"fitter": 1}, task_crews=[None, "fitter", "fitter"]
    )
    swaps, costs = ijsp.Evaluator(shop).neighbours([0, 1, 2])
    assert (swaps.tolist(), costs.tolist()) == ([[0, 1]], [[0, 0]])


@pytest.mark.parametrize("swap", [[0, 1], [1, 2]])
def test_the_tasks_of_a_vendor_are_never_adjacent(swap):
    shop = ijsp.Instance([[(0, 2), (0, 3)], [(0, 5)]], [0, 0], vendors=[0])
    assert len(ijsp.Evaluator(shop).neighbours([0, 0, 1])[0]) == 0
    with pytest.raises(ijsp.InputError, match="are not adjacent on a machine"):
        ijsp.Evaluator(shop).swapped([0, 0, 1], swap)


@pytest.mark.parametrize("weeks", [0, 3000])
def test_slack_counts_only_open_hours(weeks):
    shop = ijsp.Instance(
        [[(0, 6), (0, 3, 4)]],
        due_dates=[168 * weeks + 2 * 24 + 12],  # a Wednesday at noon
        start="2027-01-04",
        unit="h",
        hours={0: "Mon-Fri 8-16"},
    )
    open_hours = 40 * weeks + 8 + 8 + 4
    assert ijsp.Schedule(shop, [0, 0]).slack().tolist() == [[open_hours - 9, open_hours - 10]] * 2


def test_critical_paths_survive_times_that_doubles_round():
    shop = ijsp.Instance([[(0, 2**54)], [(0, 3)], [(0, 5)], [(0, 2**53 + 2)]])
    assert not ijsp.Schedule(shop, range(4)).slack().any()
    assert ijsp.Evaluator(shop).neighbours(range(4))[0].tolist() == [[0, 1], [1, 2], [2, 3]]


def test_a_schedule_without_critical_paths_has_no_neighbours():
    shop = ijsp.Instance([[(0, 1)], [(0, 1)]], due_dates=[9, 9])
    swaps, costs = ijsp.Evaluator(shop).neighbours([0, 1])
    assert (swaps.shape, costs.shape) == ((0, 2), (0, 2))


@pytest.mark.parametrize(
    ("sequence", "swap", "message"),
    [
        ([0, 1, 0, 1], [0, 2], "task 0 of job 0 and task 0 of job 1 are not adjacent on a machine"),
        ([0, 1, 0, 1], [0, 0], "are not adjacent"),
        ([0, 1, 0, 1], [0, 4], "swap, position 1: there is no task 4"),
        ([0, 1, 0, 1], [0, 1.5], "1.5 is not a task number"),
        ([0, 1, 0, 1], [[0, 3]], "swap must be a pair of task numbers"),
        ([0, 0, 0, 1], [0, 3], "job 0 has 2 tasks but appears 3 times"),
        ([0, 1, 0], [0, 3], r"sequence must have shape \(4,\)"),
    ],
)
def test_a_wrong_swap_is_refused(sequence, swap, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.Evaluator(shops.two_jobs()).swapped(sequence, swap)


def test_a_task_that_has_begun_is_not_swapped():
    shop = shops.two_jobs().in_progress(1, {(0, 0): (0, 0, None)})
    with pytest.raises(ijsp.InputError, match="task 0 of job 0 has already begun"):
        ijsp.Evaluator(shop).swapped([0, 1, 0, 1], [0, 3])


@pytest.mark.parametrize("sequence", [[0, 0, 0, 1], [0, 1, 2, 1], [0, 1, 2**32, 1]])
def test_a_wrong_sequence_has_no_neighbours(sequence):
    with pytest.raises(ijsp.InputError, match="sequence, position 2"):
        ijsp.Evaluator(shops.two_jobs()).neighbours(sequence)
