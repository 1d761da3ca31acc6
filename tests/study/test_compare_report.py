"""A comparison's tables, tests and verdict, on runs whose costs are chosen."""

import math
from itertools import combinations, cycle, product

import numpy as np
import pytest
from scipy import stats

import ijsp
from ijsp import study
from ijsp.study.comparison import budget as budgets
from ijsp.study.comparison import significance

import oracle

JOBS = 30


def ladder(name, scale=1):
    """Only job 0 counts, and it ends at (k ± 1/2) · scale if it is the k-th."""
    jobs = [[(0, 0.5 * scale, 1.5 * scale)]] + [[(0, scale)]] * (JOBS - 1)
    return ijsp.Instance(jobs, [0] + [None] * (JOBS - 1), name=name)


def offer(budget, value):
    budget.offer([*range(1, value), 0, *range(value, JOBS)])


def ending_at(*values):
    """An algorithm whose runs have these midpoints, in the order in which they are made."""
    upcoming = cycle(values)
    return lambda shop, budget: offer(budget, next(upcoming))


def compare(folder, algorithms, instances=None, **options):
    options = {"seconds": 10, "runs": 6, "report": False} | options
    return study.compare(instances or ladder("one"), algorithms, output=folder, **options)


def records(table):
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def test_holm_by_hand():
    # Sorted: 0.005 · 4, 0.01 · 3, 0.03 · 2, and 0.04 · 1, which may not fall below the one before.
    assert significance.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert significance.holm([0.6, 0.7]) == [1, 1]


def test_mann_whitney_against_all_splits():
    values = np.random.default_rng(0).permutation(11).astype(float)

    def wins(first):
        return sum(a < b for a in first for b in values if b not in first)

    observed = wins(values[:5])
    extreme = [abs(wins(split) - 15) >= abs(observed - 15) for split in combinations(values, 5)]
    found = significance.mann_whitney(values[:5], values[5:])
    assert found == pytest.approx((np.mean(extreme), observed / 30))


def test_wilcoxon_against_all_signs_and_whatever_the_scale():
    first, second = np.array([[10, 20, 30, 40, 50, 60, 7], [19, 30, 29, 50, 70, 52, 7]], float)
    ranks = np.array([6, 5, 1, 3, 4, 2])  # of |a − b| / (a + b); the tie drops out
    observed = ranks[(first < second)[:6]].sum()
    sums = np.array([ranks @ signs for signs in product((0, 1), repeat=6)])
    wanted = np.mean(abs(sums - 10.5) >= abs(observed - 10.5)), observed / 21
    scales = np.array([1, 1, 1000, 1, 1, 1, 1])
    assert significance.wilcoxon(first * scales, second * scales) == pytest.approx(wanted)


def test_friedman_against_scipy_and_for_two_algorithms():
    for seed in range(10):
        costs = np.random.default_rng(seed).integers(0, 4, (8, 3 + seed % 3)).astype(float)
        wanted = stats.friedmanchisquare(*costs.T)
        assert significance.friedman(costs)[1:] == pytest.approx(tuple(wanted))
    # With two, it is the sign test's (wins − losses)² / (wins + losses).
    costs = np.array([[1, 2]] * 7 + [[2, 1]] * 2 + [[1, 1]], float)
    assert significance.friedman(costs).statistic == pytest.approx(25 / 9)
    assert significance.friedman(np.ones((3, 3)))[1:] == (0, 1)


def test_the_costs_and_the_tests_of_one_instance(tmp_path):
    algorithms = {
        "good": ending_at(2, 4, 6, 8, 10, 12),
        "close": ending_at(3, 5, 7, 9, 11, 13),
        "poor": ending_at(20, 21, 22, 23, 24, 25),
    }
    done = compare(tmp_path, algorithms, reference={"one": 4, "other": 1})
    tables = done.tables()
    assert list(tables) == ["costs", "references", "tests", "convergence"]
    good = tables["costs"].rows[0]
    assert good[:2] == ("one", "good")
    assert good[2:10] == pytest.approx((1.5, 2.5, 2, 7, math.sqrt(14), -50, 75, 2))
    assert (tables["costs"].bold, tables["costs"].daggers) == ({(0, 5)}, {(1, 5)})
    tests = records(tables["tests"])
    assert [test["better"] for test in tests] == ["", "good", "close"]
    # Two of the 924 splits are as extreme as a clean one, and Holm triples the smallest p-value.
    assert (tests[1]["p_value"], tests[1]["p_holm"]) == pytest.approx((2 / 924, 6 / 924))
    assert done.verdict() == (
        "good has the least mean midpoint of the tardiness, "
        "but is not significantly better than close."
    )


@pytest.mark.parametrize(
    ("instances", "other", "verdict"),
    [
        (1, [9, 10, 11], "The winner is a: it has the least mean"),
        (1, [3, 2, 1], "There is no winner: a and b share"),
        (2, [9, 10, 11], "The winner on these instances is a: "),
        (6, [9, 10, 11], "on 6 of 6 instances. Across the instances, it is significantly better"),
        (5, [1, 2, 3, 4, 3], "Across the instances, it is not significantly better than b."),
    ],
)
def test_the_verdict_claims_no_more_than_the_tests(tmp_path, instances, other, verdict):
    ladders = [ladder(f"shop {number}") for number in range(instances)]
    done = compare(tmp_path, {"a": ending_at(1, 2, 3), "b": ending_at(*other)}, ladders)
    assert verdict in done.verdict()
    assert ("The winner" in done.verdict()) == (other[0] == 9)


def test_ranks_keep_the_tie_break_of_the_ranking(tmp_path):
    """Job 0 is late only in its upper bound, so all the values under lex1 are 0."""
    shop = ijsp.Instance(ladder("").jobs, [(0, 100)] + [None] * (JOBS - 1))
    algorithms = {"a": ending_at(7, 8, 9), "b": ending_at(1, 2, 3)}
    done = compare(tmp_path, algorithms, shop, ranking="lex1")
    assert {row.lower for row in done.rows} == {0}
    assert done.verdict().startswith("The winner is b")


def test_ranks_and_gaps_across_instances(tmp_path):
    algorithms = {"a": ending_at(4, 2), "b": ending_at(2, 3), "c": ending_at(2, 1)}
    tables = compare(tmp_path, algorithms, [ladder("x"), ladder("y", 100)], runs=1).tables()
    assert [row[:3] for row in tables["references"].rows] == [
        *(("x", 2, "best found"), ("y", 100, "best found"))
    ]
    assert tables["ranks"].rows == (("c", 1.25, 0, 0), ("b", 2.25, 100, 0), ("a", 2.5, 100, 0))
    wanted = stats.friedmanchisquare([4, 200], [2, 300], [2, 100])
    assert tables["friedman"].rows[0] == pytest.approx((2, 3, *wanted))


def test_the_mean_curve_and_the_whole_report(tmp_path, monkeypatch):
    now, steps = [0.0], cycle([[(0.4, 20), (3, 10)], [(0.9, 12), (10.2, 2)]])
    monkeypatch.setattr(budgets, "cpu_seconds", lambda: now[0])

    def stepping(shop, budget):
        began = now[0]
        for seconds, value in next(steps):
            now[0] = began + seconds
            offer(budget, value)

    label = r"=_a|$\x^$"
    done = compare(tmp_path, {label: stepping, "_b": ending_at(9)}, runs=2, report=True)
    assert done.tables()["convergence"].rows[0] == ("one", label, None, None, None, 16, 16, 11, 6)
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "(convergence-01-one.png)" in report
    assert (tmp_path / "convergence-01-one.png").read_bytes().startswith(b"\x89PNG")
    for name, table in done.tables().items():
        assert (tmp_path / f"{name}.csv").read_text(encoding="utf-8") == table.to_csv()
        assert (tmp_path / f"{name}.tex").read_text(encoding="utf-8") == table.to_latex()


def test_bounds_and_values_can_be_added_later_and_an_optimum_comes_first(tmp_path):
    shop = ijsp.Instance([[(0, 7, 9), (1, 1)], [(0, 1, 2), (1, 1, 3)], [(1, 2), (0, 1)]])
    mine = {"mine": lambda shop, budget: budget.offer(shop.task_jobs)}
    options = {"runs": 1, "ranking": "lex2", "criterion": "flow_time"}
    sources = []
    for added in {}, {"reference": {"instance 1": 7}}, {}, {"bounds": 20}:
        done = compare(tmp_path, mine, shop, **options, **added)
        sources.append(done.tables()["references"].rows[0][1:3])
    found, optimum = done.rows[0].upper, oracle.best_key(shop, "lex2", "flow_time")[0]
    assert optimum < found
    assert sources == [(found, "best found"), (7, "given"), (7, "given"), (optimum, "optimum")]


@pytest.mark.parametrize(
    "text",
    [
        "instance,value\none,4\nother,n/a\n",
        "\ufeffName;Best known;note\r\n\r\none; 4.0 ;a,b\r\n",
        "instance\tfile\tbest_midpoint\nla01\tone.txt\t4\n",
    ],
)
def test_a_file_of_reference_values(tmp_path, saved, text):
    with pytest.warns(ijsp.Notice, match="no value for two"):
        done = compare(
            tmp_path / "out",
            {"a": ending_at(5)},
            [ladder("one"), ladder("two")],
            runs=1,
            reference=saved(text, "best.csv"),
        )
    assert [row["mean_gap"] for row in records(done.tables()["costs"])] == [25, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "first line must have"),
        ("one,4\n", "first line must have"),
        ("instance,value,optimum\none,4,3\n", "exactly one of"),
        ("instance,value\none,4,5\n", "line 2 has 3 cells"),
        ("instance;value\none;4,5\n", "line 2: the value of one must be a number"),
        ("instance,value\none,nan\n", "line 2: the value of one must be a finite"),
        ("instance,value\none,4\none,5\n", "line 3: one has a value already"),
        ('instance,value\n"one,4\n', "broken quotes"),
    ],
)
def test_a_bad_file_of_reference_values(tmp_path, saved, text, message):
    with pytest.raises(ijsp.InputError, match=f"best.csv: .*{message}"):
        compare(tmp_path / "out", {"a": ending_at(5)}, reference=saved(text, "best.csv"))


def test_where_every_cost_is_0_there_is_no_winner(tmp_path):
    loose = ijsp.Instance(ladder("").jobs, [1000] * JOBS, name="loose")
    algorithms = {"a": ending_at(1), "b": ending_at(9)}
    with pytest.warns(ijsp.Notice, match="criterion tardiness, so there is no winner.*makespan"):
        done = compare(tmp_path / "all", algorithms, loose)
    assert done.verdict().startswith("Every cost is 0")
    assert not done.tables()["costs"].bold
    with pytest.warns(ijsp.Notice, match="criterion tardiness on loose"):
        done = compare(tmp_path / "some", algorithms, [loose, ladder("one")])
    assert done.verdict().startswith("a has the best mean rank")
