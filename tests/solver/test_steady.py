"""Steady plans, against brute force."""

import json
from itertools import combinations

import numpy as np
import pytest
from steering import frozen_in, keeps_frozen, plans_of, queues, random_plan, tiny, waiting_tasks

import ijsp
from ijsp._model.choices import CRITERIA
from ijsp.cli import main

import shops


def moved(old, new):
    """By trying all sets of tasks that may have stayed."""
    waiting = waiting_tasks(old)
    same = [task for task in waiting if old.machines[task] == new.machines[task]]
    orders = [{m: q for m, q in queues(plan).items() if isinstance(m, int)} for plan in (old, new)]

    def agree(stayed):
        before, after = ({m: [t for t in q if t in stayed] for m, q in o.items()} for o in orders)
        return all(after.get(machine, []) == queue for machine, queue in before.items())

    sets = (stayed for size in range(len(same) + 1) for stayed in combinations(same, size))
    return len(waiting) - max(map(len, filter(agree, sets)))


@pytest.mark.parametrize("seed", range(18))
def test_the_fewest_moves_within_the_tolerance_are_found(seed):
    shop, criterion, tolerance = tiny(seed), CRITERIA[seed % 5], [0, 0.1, 0.4, 0.03][seed % 4]
    old, plans = random_plan(shop, seed + 1), plans_of(shop)
    least = min(plan.cost(criterion).midpoint for plan in plans)
    limit = least * (1 + tolerance)
    fewest = min(moved(old, plan) for plan in plans if plan.cost(criterion).midpoint <= limit)
    result = ijsp.solve(
        shop, criterion=criterion, warm_start=old, steady=tolerance, max_evaluations=300_000
    )
    assert result.cost.midpoint <= limit
    assert result.moved == moved(old, result.schedule) == fewest
    assert result.lower_bound <= least
    assert result.status != "optimal" or result.cost.midpoint == least


def with_new_order(shop):
    """The first job once more, with a tight due date."""
    due_dates = np.vstack([shop.due_dates, shop.due_dates[0]])
    names = [*map(str, range(shop.num_jobs)), "Rush"]
    return ijsp.Instance([*shop.jobs, shop.jobs[0]], due_dates, job_names=names)


@pytest.fixture(scope="module")
def morning():
    return ijsp.solve(ijsp.generate(20, 5, seed=1), max_evaluations=30_000).schedule


@pytest.mark.parametrize(
    "asked",
    [
        *({"objective": name} for name in ("interval", "crisp", "fuzzy", "expected", "cvar")),
        {"ranking": "lex2"},
        {"criterion": "makespan", "then": "flow_time"},
        {"method": "ga"},
    ],
    ids=lambda asked: "-".join(asked.values()),
)
def test_all_three_go_together(morning, asked):
    noon = with_new_order(morning.instance)
    steering = {"warm_start": morning, "freeze": 100, "first": "Rush", "threads": 1}
    free = ijsp.solve(noon, max_evaluations=14_000, **steering, **asked)
    steady = ijsp.solve(noon, max_evaluations=20_000, steady=0.1, **steering, **asked)
    steady.schedule.check()
    old = steady.warm_start
    assert keeps_frozen(steady.schedule, old, frozen_in(old, 100) & (noon.task_jobs < 20))
    assert steady.moved <= free.moved
    assert steady.predicted <= 1.1 * free.predicted
    ends = [result.schedule.job_completions[-1].sum() for result in (steady, free)]
    assert ends[0] <= ends[1]


def test_the_seed_alone_decides_and_the_budget_is_kept(morning):
    noon = with_new_order(morning.instance)
    one, two = (
        ijsp.solve(noon, warm_start=morning, steady=0.03, max_evaluations=60_000, threads=threads)
        for threads in (1, 2)
    )
    assert one.schedule == two.schedule
    assert one.evaluations < 63_000
    assert one.cost.midpoint <= 1.03 * min(progress.value for progress in one.history)


def test_a_wide_tolerance_keeps_the_old_plan_and_withdraws_the_proof():
    shop = shops.tiny_shop(1)
    old = max(plans_of(shop), key=lambda plan: plan.tardiness.midpoint)
    best = ijsp.solve(shop, "exact").cost.midpoint
    result = ijsp.solve(shop, "exact", warm_start=old, steady=1e6)
    assert result.schedule == old
    assert (result.status, result.lower_bound) == ("converged", best)
    assert result.gap > 0


def solved(capsys, *words):
    with pytest.raises(SystemExit) as ending:
        main(["solve", *map(str, words), "--json", "--max-evaluations", "5000"])
    printed = capsys.readouterr()
    assert ending.value.code == 0, printed.err
    return json.loads(printed.out), printed.err


@pytest.mark.parametrize(
    ("flags", "keys", "order"),
    [
        ([], "", [2, 0, 1]),
        (["--freeze", "1"], "freeze = 1", [0, 2, 1]),
        (["--freeze", "2:30"], "freeze = 02:30:00", [0, 1, 2]),
        (["--first", "b", "--first", "a"], 'first = ["b", "a"]', [1, 0, 2]),
        (["--first", "b"], 'first = "b"', [1, 2, 0]),
        (["--steady", "9"], "steady = 9", [0, 1, 2]),
    ],
)
def test_flags_and_the_keys_of_a_project(tmp_path, capsys, flags, keys, order):
    clock = {"start": "2027-01-04 08:00", "unit": "h", "job_names": ["a", "b", "c"]}
    shop = ijsp.Instance([[(0, 2)]] * 3, [5, 6, 1], **clock)
    ijsp.write(shop, tmp_path / "shop.json")
    ijsp.write_schedule(ijsp.Schedule(shop, [0, 1, 2]), old := tmp_path / "old.json")
    project, new = tmp_path / "shop.toml", tmp_path / "new.json"
    project.write_text(f'version = 1\n[tasks]\nfile = "shop.json"\n[solve]\n{keys}\n')
    for words in [tmp_path / "shop.json", *flags], [project]:
        solved(capsys, *words, "--warm-start", old, "--output", new)
        assert ijsp.read_schedule(new, shop).sequence.tolist() == order
    if keys.startswith(("freeze", "steady")):
        assert "is set aside, since there is no warm start" in solved(capsys, project)[1]
