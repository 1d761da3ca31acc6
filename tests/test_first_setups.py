"""The set-up before a machine's first task."""

import json
import pickle
from itertools import permutations

import numpy as np
import pytest

import ijsp
from ijsp._model.criteria import chosen
from ijsp._native import bounds
from ijsp._native.compiled import compiled
from ijsp._reporting.spans import setups

import oracle
import shops


def booth(**more):
    """A red job, a blue one, and one without a family."""
    setup_times = {0: {(None, "red"): (2, 3), ("blue", "red"): 1}}
    return ijsp.Instance(
        [[(0, 4)]] * 3, families=["red", "blue", None], setup_times=setup_times, **more
    )


def random_shop(seed, make=shops.real_shop, *size):
    """With set-ups, and with each mix of the other features. Every third is under way."""
    shop = shops.with_first_setups(make(2 * seed | 2 | seed >> 3 & 1, *size), seed)
    return shops.under_way(shop, seed) if seed % 3 == 0 else shop


@pytest.mark.parametrize(
    ("shop", "sequence", "start"),
    [
        (booth(), [0, 1, 2], [2, 3]),
        (booth(), [1, 0, 2], [5, 5]),
        (booth(), [2, 0, 1], [4, 4]),  # a task without a family is not an empty machine
        (booth(release_dates=[2.5, 0, 0]), [0, 1, 2], [2.5, 3]),  # it does not wait for the job
        (booth(downtime={0: [(1, 5)]}), [0, 1, 2], [6, 7]),
        (booth().in_progress(10, {}), [0, 1, 2], [12, 13]),
        (booth().in_progress(10, {(2, 0): (0, 0, 4)}), [2, 0, 1], [10, 10]),
        (booth().in_progress(1, {(0, 0): (0, 0, None)}), [0, 1, 2], [0, 0]),
    ],
)
def test_when_the_red_job_starts(shop, sequence, start):
    schedule = ijsp.Schedule(shop, sequence)
    assert schedule.starts[0].tolist() == start
    schedule.check()


@pytest.mark.parametrize("decoder", ["insertion", "append"])
@pytest.mark.parametrize("seed", range(48))
def test_the_decoders_equal_the_oracle(decoder, seed):
    shop = random_shop(seed, shops.real_shop, 2 + seed % 7, 1 + seed % 4)
    evaluator, inserts = ijsp.Evaluator(shop, decoder), decoder == "insertion"
    for row in shops.sequences(shop, 5):
        schedule = evaluator.decode(row)
        times = oracle.task_times(shop, row, inserts)
        np.testing.assert_array_equal((schedule.starts, schedule.ends), times)
        assert evaluator.evaluate(row) == oracle.tardiness(shop, row, inserts)
        schedule.check()


@pytest.mark.parametrize("seed", range(24))
def test_simulation_equals_the_oracle_and_reaches_both_bounds(path, seed):
    shop = random_shop(seed, shops.real_shop, 5, 3)
    schedule = ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
    assert ijsp.simulate(schedule, shops.extremes(shop)).costs.tolist() == list(schedule.tardiness)
    drawn = zip(*ijsp.sample_scenarios(shop, 20, 5), strict=True)
    wanted = [oracle.scenario_cost(schedule, "tardiness", *row) for row in drawn]
    np.testing.assert_allclose(ijsp.simulate(schedule, 20, 5).costs, wanted, atol=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_auto_and_exact_equal_brute_force_and_the_bound_is_below(poor_start, seed):
    shop, criterion = random_shop(seed, shops.tiny_real_shop), ijsp.CRITERIA[seed % 5]
    best = oracle.best_key(shop, "mp", criterion)
    for method in "auto", "exact":
        result = ijsp.solve(shop, method, threads=1, criterion=criterion)
        assert oracle.key(result.schedule, "mp", criterion) == best, method
    kernels = compiled(shop, chosen(criterion, shop.due_dates))
    assert kernels.ticks.cost_unit.value(np.array(bounds.lower_bound(kernels))).sum() <= best[0]


def test_the_checker_and_a_timetable_need_the_time(tmp_path):
    starts = np.array([[2, 2], [7, 7], [11, 11]])
    with pytest.raises(ijsp.InfeasibleError, match="upper bound, but the first set-up .* takes 3"):
        ijsp.check_times(booth(), starts, starts + 4)
    timetable = tmp_path / "timetable.csv"
    timetable.write_text("job,machine,start,end\n0,0,1,5\n1,0,5,9\n2,0,9,13\n")
    with pytest.raises(ijsp.InfeasibleError, match="starts at 1, but the first set-up .* takes 2"):
        ijsp.read_schedule(timetable, booth())
    timetable.write_text("job,machine,start,end\n0,0,2,6\n1,0,6,10\n2,0,10,14\n")
    assert ijsp.read_schedule(timetable, booth()).makespan == (14, 15)


def test_the_chart_shows_it_from_time_0():
    schedule = ijsp.Schedule(booth(release_dates=[9, 9, 9], downtime={0: [(1, 5)]}), [0, 1, 2])
    tasks, spans = setups(schedule)
    assert (tasks.tolist(), spans.tolist()) == ([0], [[[0, 6], [0, 7]]])
    assert ijsp.plot.gantt(schedule).get_xlim()[0] == 0


def test_it_survives_json_pickles_and_the_constructor(root, tmp_path):
    shop, file = booth(), tmp_path / "booth.json"
    ijsp.write(shop, file)
    assert json.loads(file.read_text())["version"] == 3
    assert ijsp.read(file) == shop == pickle.loads(pickle.dumps(shop))
    assert ijsp.read(root / "tests" / "samples" / "instance-v3.json") == shop
    assert ijsp.Instance(shop.jobs, families=shop.families, setup_times=shop.setup_times) == shop
    assert shop.crisp().setup_times[0][None, "red"] == (2.5, 2.5)


def test_an_empty_from_cell_in_a_table(root, tmp_path):
    cases, machines = root / "tests" / "samples" / "cases", tmp_path / "machines.csv"
    files = {"path": cases / "first_setup.csv", "setups": cases / "first_setup_setups.csv"}
    assert ijsp.solve(ijsp.read(**files)).cost == (4, 4)
    machines.write_text("machine,count\nBooth,2\n")
    assert ijsp.solve(ijsp.read(**files, machines=machines)).cost == (2, 2)
    (setup_table := tmp_path / "setups.csv").write_text("from,to,duration\nwhite,,1\n")
    with pytest.raises(ijsp.InputError, match="line 2: the later family is missing"):
        ijsp.read(files["path"], setups=setup_table)


def test_cicirellos_layout(root):
    shop = ijsp.read(root / "tests" / "samples" / "cases" / "labelled_single_machine.txt")
    setup = [[0, 2, 1], [1, 0, 2], [3, 1, 0], [1, 1, 1]]  # the last row is that of job -1
    costs = []
    for order in permutations(range(3)):
        end = cost = 0
        for before, job in zip((-1, *order), order, strict=False):
            end += setup[before][job] + (4, 6, 5)[job]
            cost += (1, 2, 3)[job] * max(0, end - (5, 9, 8)[job])
        assert ijsp.Schedule(shop, order).tardiness == (cost, cost)
        costs.append(cost)
    assert ijsp.solve(shop).cost.lower == min(costs) == 21


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Size: 3", "Size: 4", 'line 5: the section "Process Times" has 3 values'),
        ("Weights:\n1", "Weights:\n-1", "line 9: the weight -1 is negative"),
        ("2 1 1\n", "", "the set-up from job 2 to job 1 is missing"),
        ("2 1 1\n", "2 3 1\n", "line 25: there is no job 3"),
        ("2 1 1\n", "2 0 1\n", "line 25: this set-up is on line 24 too"),
        ("2 1 1\n", "2 1\n", "line 25 has 2 values"),
        ("Duedates:", "", 'there is no section "Duedates"'),
    ],
)
def test_faults_in_cicirellos_layout_are_named(root, saved, old, new, message):
    text = (root / "tests" / "samples" / "cases" / "labelled_single_machine.txt").read_text()
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(text.replace(old, new)))
