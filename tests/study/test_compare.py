"""Comparisons: the budget, the runs, and their folder. The CPU clock is mostly a fake one."""

import dataclasses
import gc
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest

import ijsp
from ijsp import study
from ijsp.solver.run import CLOCK
from ijsp.study.comparison import budget as budgets

import oracle
import shops

FT06 = ijsp.load("i-ft06")
#: From the worst to the best.
SEQUENCES = sorted(
    shops.sequences(FT06, 40).tolist(), key=lambda row: -sum(oracle.tardiness(FT06, row))
)[::13]
SCRIPT = """
import numpy as np

def draw(shop, budget):
    budget.offer(np.random.default_rng(budget.seed).permutation(shop.task_jobs))

def broken(shop, budget):
    return 1 / 0
"""


@pytest.fixture
def clock(monkeypatch):
    """The CPU time, which passes only when a test adds to clock[0]."""
    now = [100.0]
    monkeypatch.setattr(budgets, "cpu_seconds", lambda: now[0])
    return now


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my_search.py").write_text(SCRIPT)
    yield tmp_path / "my_search.py"
    sys.modules.pop("my_search", None)


def draw(shop, budget, count=3):
    rng = np.random.default_rng(budget.seed)
    for _ in range(count):
        budget.offer(rng.permutation(shop.task_jobs))


def compare(folder, algorithms, instances=(FT06,), **options):
    options = {"seconds": 10, "runs": 2, "report": False} | options
    return study.compare(instances, algorithms, output=folder, **options)


def timeless(done):
    return [dataclasses.replace(row, seconds=0, curve_seconds=()) for row in done.rows]


@pytest.mark.parametrize("ranking", oracle.KEYS)
@pytest.mark.parametrize("criterion", oracle.CRITERIA)
def test_the_best_offer_counts_at_the_cost_that_the_oracle_gives(criterion, ranking):
    for seed in range(4):
        real = shops.real_shop(seed)
        for shop in shops.random_shop(seed), real, shops.under_way(real, seed):
            budget = study.Budget(shop, 100, criterion=criterion, ranking=ranking)

            def key(cost):
                return oracle.KEYS[ranking](*cost)

            costs = []
            for row in shops.sequences(shop, 4, seed):
                both = [oracle.cost(shop, row, criterion, way) for way in (True, False)]
                costs.append(min(both, key=key))
                assert budget.offer(row) == costs[-1]
            assert budget.best.cost(criterion) == min(costs, key=key)
            budget.best.check()


def test_a_schedule_is_offered_with_its_machines():
    shop = ijsp.Instance([[{0: 1, 1: 5}]])
    slow = ijsp.Schedule(shop, [0], machines=[1])
    budget = study.Budget(shop, 100)
    assert [budget.offer(slow), budget.offer([0], machines=[1]), budget.offer([0])] == [
        *((5, 5), (5, 5), (1, 1))
    ]
    with pytest.raises(ijsp.InputError, match="its own machines"):
        budget.offer(slow, machines=[0])


@pytest.mark.parametrize(
    ("times", "counted", "curve", "overran"),
    [
        ([1, 4, 9, 10], 3, (1, 4, 9, 10), False),
        ([1, 4, 9, 10.5], 3, (1, 4, 9, 10), False),  # the last step may end a little late
        ([1, 4, 11, 12], 1, (1, 4), True),
        ([11, 12, 13, 14], 0, (11,), True),
    ],
)
def test_late_offers_do_not_count_and_mark_the_run(tmp_path, clock, times, counted, curve, overran):
    def timed(shop, budget):
        began = clock[0]
        for seconds, sequence in zip(times, SEQUENCES, strict=True):
            clock[0] = began + seconds
            assert budget.is_spent() == (seconds >= 10)
            budget.offer(sequence)
            budget.offer(SEQUENCES[0])

    done = compare(tmp_path, {"timed": timed}, runs=1)
    (row,) = done.rows
    assert (row.lower, row.upper) == oracle.tardiness(FT06, SEQUENCES[counted])
    assert (row.seconds, row.overran, row.curve_seconds) == (times[-1], overran, curve)
    midpoints = [sum(oracle.tardiness(FT06, sequence)) / 2 for sequence in SEQUENCES]
    assert list(row.curve_values) == midpoints[: counted + 1]
    assert ("1 of 1 by timed" in done.verdict()) == overran
    assert done.tables()["costs"].rows[0][-1] == overran


def test_the_clock_counts_other_threads_and_children_but_not_waiting():
    def burn():
        while time.thread_time() < 0.05:
            pass

    budget = study.Budget(FT06, 0.04)
    time.sleep(0.06)
    assert not budget.is_spent()
    (thread := threading.Thread(target=burn)).start()
    thread.join()
    assert budget.is_spent()
    if os.name == "posix":
        budget = study.Budget(FT06, 0.06)
        code = "import time\nwhile time.process_time() < 0.1: pass"
        subprocess.run([sys.executable, "-S", "-c", code], check=True)
        assert budget.is_spent()


def test_our_methods_use_their_cpu_time_and_their_rows_replay(tmp_path):
    real = shops.real_shop(3, jobs=12, machines=4)
    ours = {"ga": "ga", "auto": "auto"}
    options = {"seconds": 0.1, "runs": 1, "criterion": "flow_time", "ranking": "lex2"}
    done = compare(tmp_path, ours, ["i-la21", real], **options)
    for row in done.rows:
        shop = done.instances[row.instance]
        replayed = oracle.cost(shop, row.sequence, "flow_time", False, row.machines or None)
        assert (row.lower, row.upper) == replayed
        assert row.curve_values[-1] == row.upper
        assert row.seconds > 0.08  # the GA alone stalls sooner on the small shop
    assert CLOCK.get() is time.perf_counter


def test_a_time_limit_is_on_the_chosen_clock():
    now = [0.0]
    token = CLOCK.set(lambda: now[0])
    try:
        result = ijsp.solve(
            FT06, "ga", time_limit=300, callback=lambda _: now.append(now.pop() + 100)
        )
    finally:
        CLOCK.reset(token)
    assert (result.status, len(result.history), result.runtime) == ("time_limit", 3, 300)


def test_a_run_depends_on_nothing_but_its_own_place(tmp_path, script):
    algorithms = {"a": draw, "b": lambda shop, budget: draw(shop, budget), "c": f"{script}:draw"}
    both = compare(tmp_path / "both", algorithms, [FT06, "i-la01"])
    assert [row.key for row in both.rows[:3]] == [
        ("i-ft06", *k) for k in (("a", 0), ("a", 1), ("b", 0))
    ]
    assert len({row.seed for row in both.rows}) == 12
    assert max(row.seed for row in both.rows) < 2**31
    assert set(timeless(compare(tmp_path / "one", {"b": draw}, runs=1))) < set(timeless(both))
    assert not set(timeless(compare(tmp_path / "seed", algorithms, seed=1))) & set(timeless(both))


@pytest.mark.slow
def test_workers_take_functions_and_names(tmp_path, script):
    algorithms = {"b": lambda shop, budget: budget.offer(shop.task_jobs), "c": f"{script}:draw"}
    here, there = (compare(tmp_path / str(n), algorithms, workers=n) for n in (1, 2))
    assert timeless(here) == timeless(there)
    assert not multiprocessing.active_children()


def test_a_run_that_catches_ctrl_c_does_not_count(tmp_path):
    def solving(shop, budget):
        result = ijsp.solve(shop, "ga", callback=lambda _: signal.raise_signal(signal.SIGINT))
        budget.offer(result.schedule)

    with pytest.raises(KeyboardInterrupt):
        compare(tmp_path, {"solving": solving})
    assert study.Comparison(tmp_path).rows == ()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert gc.get_freeze_count() == 0


def test_an_error_names_its_run_and_the_same_call_resumes(tmp_path):
    seeds = []

    def fragile(shop, budget):
        seeds.append(budget.seed)
        if len(seeds) == 3:
            raise KeyError("lost")
        draw(shop, budget)

    location = (
        r"the algorithm f, in run 2 on i-ft06 with the seed \d+: KeyError: 'lost' .*compare.py"
    )
    with pytest.raises(ijsp.RunError, match=location) as raised:
        compare(tmp_path / "cut", {"f": fragile}, runs=4)
    assert isinstance(raised.value.__cause__, KeyError)
    cut = study.Comparison(tmp_path / "cut")
    with pytest.raises(ijsp.InputError, match="2 runs are missing"):
        cut.tables()
    with (cut.folder / "runs.csv").open("a") as file:
        file.write("i-ft06,f,2,1")  # a line that a kill tore
    resumed = compare(cut.folder, {"f": fragile}, runs=4)
    assert (len(seeds), resumed.rows[:2]) == (5, cut.rows)
    assert timeless(resumed) == timeless(compare(tmp_path / "whole", {"f": draw}, runs=4))


def test_changed_code_gets_a_notice_if_it_has_runs(tmp_path):
    with pytest.raises(ijsp.InputError, match="returned without calling budget.offer"):
        compare(tmp_path, {"mine": partial(draw, count=0)})
    first = compare(tmp_path, {"mine": partial(draw, count=1)})
    assert compare(tmp_path, {"mine": partial(draw, count=1)}).rows == first.rows
    with pytest.warns(ijsp.Notice, match="the code of mine has changed"):
        assert compare(tmp_path, {"mine": partial(draw, count=2)}).rows == first.rows


@pytest.mark.parametrize(
    "other",
    [
        {"seconds": 5},
        {"runs": 3},
        {"seed": 1},
        {"ranking": "yx"},
        {"criterion": "makespan"},
        {"algorithms": {"other": draw}},
        {"instances": [ijsp.load("i-ft06", due_factor=2)]},
    ],
    ids=lambda other: next(iter(other)),
)
def test_another_comparison_is_refused(tmp_path, other):
    rows = compare(tmp_path, {"mine": draw}).rows
    with pytest.raises(ijsp.InputError, match=f"different study .other {next(iter(other))}"):
        compare(tmp_path, **{"algorithms": {"mine": draw}} | other)
    assert study.Comparison(tmp_path).rows == rows


def test_studies_and_comparisons_keep_out_of_each_others_folders(root, tmp_path):
    paper = shutil.copytree(root / "tests" / "samples" / "study-v1", tmp_path / "paper")
    with pytest.raises(ijsp.InputError, match="not 'ijsp-study'"):
        compare(paper, {"mine": draw})
    with pytest.raises(ijsp.InputError, match="not 'ijsp-comparison'"):
        study.run(FT06, output=compare(tmp_path / "ours", {"mine": draw}).folder)


@pytest.mark.parametrize(
    ("algorithms", "options", "message"),
    [
        ({}, {}, "algorithms is empty"),
        (["ga"], {}, "must be of type Mapping"),
        ({"a\nb": draw}, {}, "one line of text"),
        ({"a": 3}, {}, "must be a function or its name"),
        ({"a": "tabu"}, {}, "ga, auto, MODULE:FUNCTION"),
        ({"a": "no_such_module:f"}, {}, "cannot import no_such_module: ModuleNotFoundError"),
        ({"a": "no_such_file.py:f"}, {}, "there is no file"),
        ({"a": "math:tabu"}, {}, "math has no function tabu"),
        ({"a": "math:pi"}, {}, "not a function"),
        ({"a": lambda shop: None}, {}, r"must take \(shop, budget\)"),
        ({"a": partial(draw, count=threading.Lock())}, {"workers": 2}, "cannot be sent"),
        ({"a": draw}, {"seconds": 0}, "seconds must be a number above 0"),
        ({"a": draw}, {"bounds": -1}, "bounds must be a number above 0"),
        ({"a": draw}, {"ranking": "best"}, "ranking must be one of"),
        ({"a": draw}, {"reference": {"ft06": 3}}, "none of the instances: i-ft06"),
        ({"a": draw}, {"reference": {"i-ft06": "3"}}, "reference value of i-ft06"),
    ],
)
def test_bad_input_leaves_no_folder(tmp_path, monkeypatch, algorithms, options, message):
    monkeypatch.setattr(sys, "path", list(sys.path))
    with pytest.raises(ijsp.InputError, match=message):
        compare(tmp_path / "out", algorithms, **options)
    assert not (tmp_path / "out").exists()


def test_an_invalid_offer_is_refused(tmp_path):
    with pytest.raises(ijsp.InfeasibleError, match="algorithm cheat, in run 0.*appears 36 times"):
        compare(tmp_path, {"cheat": lambda shop, budget: budget.offer([0] * 36)})


@pytest.mark.slow
def test_the_command(cli, script):
    words = "compare", "i-ft06", "--seconds", 0.01, "--runs", 2
    code, out, _ = cli(*words, "-a", "my_search:draw", "-a", "GA=ga", "-o", "c")
    assert (code, out.startswith("4 runs; the report is c")) == (0, True)
    assert [row.algorithm for row in study.Comparison("c").rows] == ["draw", "draw", "GA", "GA"]
    code, _, err = cli(*words, "-a", "my_search.py:broken", "-o", "d")
    assert (code, "ZeroDivisionError" in err, "my_search.py, line 8" in err) == (3, True, True)
    code, _, err = cli(*words, "-a", "my_search:draw", "-a", "other:draw", "-o", "e")
    assert (code, "give one as LABEL=other:draw" in err) == (2, True)


def test_a_comparison_of_version_1(root):
    done = study.Comparison(root / "tests" / "samples" / "comparison-v1")
    assert [row.algorithm for row in done.rows] == ["in order"] * 2 + ["ga"] * 2
    for row in done.rows:
        replayed = ijsp.Schedule(done.instances["sample"], row.sequence, machines=row.machines)
        assert (row.lower, row.upper) == replayed.tardiness
    _, optimum, source, _, given, _ = done.tables()["references"].rows[0]
    best = oracle.best_key(done.instances["sample"], "mp", "tardiness")
    assert (2 * optimum, source, given) == (best[0], "optimum", 4)


def test_other_parameters_in_an_object_or_a_closure_get_a_notice(tmp_path):
    class Repeater:
        def __init__(self, times):
            self.times = times

        def __call__(self, shop, budget):
            for _ in range(self.times):
                budget.offer(shop.task_jobs)

    def closure(times):
        return lambda shop, budget: Repeater(times)(shop, budget)

    for make in Repeater, closure:
        asked = {"seconds": 0.01, "runs": 1, "output": tmp_path / make.__name__, "report": False}
        for _ in range(2):
            ijsp.study.compare(["ft06"], {"mine": make(1)}, **asked)
        with pytest.warns(ijsp.Notice, match="mine"):
            ijsp.study.compare(["ft06"], {"mine": make(2)}, **asked)
