"""Small files in the shapes that real ones have, each with its right result."""

import json
import re
import shlex
from pathlib import Path

import pytest

import ijsp

CASES = Path(__file__).parents[1] / "samples" / "cases"


def solved(cli, path, *flags):
    code, out, err = cli("solve", path, "--max-evaluations", 500, "--json", *flags)
    assert code == 0, err
    return json.loads(out)["tardiness"], err


@pytest.mark.parametrize(
    ("name", "tardiness", "notice"),
    [
        ("hash_order_numbers.csv", [1, 4], "^$"),
        ("release_time_title.csv", [7, 7], "'priority' is not used.*--column weight=priority"),
        ("predecessor_column_ignored.csv", [0, 0], "predecessors in the column 'prec'"),
        ("skipped_machine_zero.csv", [2, 2], "line 4: .* skips needs no row"),
        ("compact_dates.csv", [0, 0], "'due date' holds numbers that look like dates"),
        ("times_by_machine_square.txt", [3, 3], "^$"),
        ("one_job_no_due.csv", [0, 0], "no due date for job 'Stock'.*never late"),
        ("processing_time_title.csv", [0, 0], "'Processing_Time' as duration"),
        ("setup_column.csv", [4, 4], "^$"),
        ("move_time_column.csv", [1, 1], "'move_time' as wait"),
        ("alternative_machines_cell.csv", [4, 4], "^$"),
        ("alternative_machines_rows.csv", [0, 0], "'operation' as step"),
    ],
)
def test_results(cli, name, tardiness, notice):
    found, err = solved(cli, CASES / name)
    assert found == tardiness
    assert re.search(notice, err)


def test_other_criteria(cli):
    def found(name, *flags):
        return json.loads(cli("solve", CASES / name, "--json", *flags)[1])

    both = found("no_makespan_tiebreak.csv", "--then", "makespan")
    assert (both["cost"], both["makespan"], both["then_cost"]) == ([0, 0], [11, 11], [11, 11])
    count = found("late_job_count.csv", "--criterion", "late_jobs")
    assert (count["criterion"], count["cost"]) == ("late_jobs", [1, 1])
    assert None in [job["due_date"] for job in found("one_job_no_due.csv")["jobs"]]


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
def test_routes():
    shop = ijsp.read(CASES / "order_column_ignored.csv")
    assert [shop.machine_name(task[0]) for task in shop.jobs[0]] == ["Saw", "Mill", "Gauge", "Pack"]
    assert ijsp.read(CASES / "hash_order_numbers.csv").num_tasks == 5
    assert ijsp.read(CASES / "times_by_machine_square.txt").jobs[0] == (
        (2, 4, 4),
        (0, 2, 2),
        (1, 7, 7),
    )
    expected = ijsp.Instance([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    for name in "task_records.json", "two_matrices.json":
        assert ijsp.read(CASES / name) == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error_cells.xlsx", "the cell [AB]3 holds the error #REF!"),
        ("uncalculated_formulas.xlsx", "the cell [AB]3 holds a formula that was never calculated"),
        ("flowshop_due_trailer.txt", "line 5 .* section 'Reldue' that ijsp cannot read"),
        ("wide_three_sheets.xlsx", "one row per task, as in"),
        ("route_in_one_cell.csv", "no column for machine or duration among 'Job', 'Route'.*as in"),
        ("open_shop.txt", "2 times for each of its 2 jobs but no machines"),
        ("release_due_weight_rows.txt", "line 1 has three numbers"),
    ],
)
def test_refusals_are_one_line_that_advises_no_loss(cli, name, message):
    code, out, err = cli("solve", CASES / name)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert re.search(message, err)
    assert not re.search("remove|delete|--format", err)


@pytest.mark.parametrize("plan", ["foreign_timetable.csv", "job_sequences.json"])
def test_other_solvers_plans(cli, plan):
    code, out, _ = cli("check", CASES / "shop.csv", CASES / plan, "--json")
    assert (code, json.loads(out)["tardiness"]) == (0, [0, 0])


def test_task_numbers_are_not_job_numbers(cli):
    code, _, err = cli("check", CASES / "shop.csv", CASES / "operation_numbers.txt")
    assert (code, "look like task numbers" in err) == (2, True)


PAIRS = "0 3 1 2\n1 4 0 1\n"
TWO = [[(0, 3), (1, 2)], [(1, 4), (0, 1)]]


@pytest.mark.parametrize(
    ("content", "filled_in", "jobs", "due_dates", "weights"),
    [
        (
            "3 2\n" + "9 2 0 3 1 2\n" * 2 + "8 1 1 4\n",
            {},
            [TWO[0], TWO[0], [(1, 4)]],
            [9, 9, 8],
            [2, 2, 1],
        ),
        ("3 1\n" + "9999 1 0 10\n" * 3, {}, [[(0, 10)]] * 3, [[14, 17]] * 3, None),
        ("job,machine,duration,due,Order prio\n0,0,1,2,3\n", {}, [[(0, 1)]], [2], [3]),
        ("job,machine,duration_max,due\n0,0,1,2\n", {}, [[(0, 1)]], [2], None),
        (
            "job,machine,duration,due,Seq 2\n0,0,1,2,2\n0,1,5,,1\n",
            {},
            [[(1, 5), (0, 1)]],
            [2],
            None,
        ),
        ("job,machine,duration,Plazo\n0,0,1,2\n", {"TITLE": "Plazo"}, [[(0, 1)]], [2], None),
        ("Pedido,machine,duration,due\n0,0,1,2\n", {"TITLE": "Pedido"}, [[(0, 1)]], [2], None),
        ("job;machine;duration;due\n0;0;1.250;2\n", {}, [[(0, 1.25)]], [2], None),
        (f"instance a\n2 2\n{PAIRS}instance b\n1 1\n0 1\n", {}, TWO, None, None),
    ],
    ids=range(9),
)
def test_following_each_advised_flag_gives_the_right_shop(
    cli, saved, content, filled_in, jobs, due_dates, weights
):
    path, flags = saved(content), []
    for _ in range(4):
        code, _, err = cli("convert", path, "out.json", *flags)
        advice = re.search(
            r'--column (?:"[^"]+"|[a-z]+=\w+)|--due-factor 1.4 1.7|--(?:format|decimal) \S+'
            r"|--name from \w+",
            err,
        )
        if not advice:
            break
        words = shlex.split(advice[0].replace(" from ", " "))
        flags += [word.replace("TITLE", filled_in.get("TITLE", "")) for word in words]
    assert code == 0
    assert ijsp.read("out.json") == ijsp.Instance(jobs, due_dates, weights)


@pytest.mark.parametrize(
    ("content", "advice", "edits", "tardiness"),
    [
        ("job,machine,duration,due\nA,Saw, big,3,2\n", "put quotes", ["Saw, big", '"Saw, big"'], 1),
        ("job,machine,duration,due\nA,S,3,2\n,M,1,\n", "fill it in", ["\n,M", "\nA,M"], 2),
        ("job,machine,duration,due\nA,S,3,3\nB,s,1,1\n", "spell them alike", [",s,", ",S,"], 1),
        ("job,machine,duration,due\nA,S,3,2\nA,M,1,3\n", "make them agree", [",1,3", ",1,2"], 2),
        ("job,machine,duration,due\nA,S,3 h,2\n", "plain numbers", [" h", ""], 1),
        ("job,machine,duration,due_min,due_max\nA,S,3,2,\n", "give both", ["2,\n", "2,2\n"], 1),
        ("job,step,machine,duration,due\nA,1,S,3,2\nA,1,S,1,\n", "own step", ["1,S,1", "2,S,1"], 2),
        ("job,machine,duration,due,Due\nA,S,3,2,7\n", "rename the other", ["Due", "old"], 1),
        ("job,machine,duration (h),due (d)\nA,S,25,1\n", "convert", ["d)", "h)", ",1", ",24"], 1),
        ("1 1\n2 1 0 3\n2 1 0 3\n", "correct the count", ["1 1\n", "2 1\n"], 5),
        ("2 1\n2 1 0 3\n2 1 0\n", "a machine and a duration", ["0\n", "0 3\n"], 5),
        ("1\n1\n0\n(3, 3)\n2\n", "heading TIEMPOS", [")\n", ")\nTIEMPOS MAXIMOS DE FIN\n"], 1),
        ("1 1\n2 1 0 3,5\n", "with a point", [",", "."], 1.5),
        (
            '{"format": "ijsp-instance", "jobs": [{"tasks": [[0, 3]], "due_date": 2}]}',
            'add "version": 1',
            ['"jobs"', '"version": 1, "jobs"'],
            1,
        ),
        ("job,machine,duration,due,qty\nA,S,3,2,4\n", "per_piece", ["duration", "per_piece"], 10),
        ("job,machine,duration,due,setup\nA,S,3,2,long\n", "column setup", ["long", "4"], 5),
        (
            "job,machine,duration,due,queue\nA,S,3,6,2\nA,M,2,,\n",
            "column wait",
            ["queue", "wait"],
            1,
        ),
        (
            "job,machine,duration,due,prio\nA,S,3,2,high\n",
            "column weight",
            ["prio", "weight", "high", "3"],
            3,
        ),
        (
            "job,machine,duration,due,ready\nA,S,3,2,noon\n",
            "column release",
            ["ready", "release", "noon", "4"],
            5,
        ),
        (
            "job,machine,duration,due\nA,S,3,3\nB,S,0,1\nB,M,1,1\n",
            "needs no row",
            ["B,S,0,1\n", ""],
            0,
        ),
    ],
    ids=range(20),
)
def test_making_each_advised_edit_gives_the_right_result(
    cli, saved, content, advice, edits, tardiness
):
    assert advice in cli("convert", saved(content))[2]
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        content = content.replace(old, new)
    assert solved(cli, saved(content))[0] == [tardiness] * 2


def test_due_factor_says_when_it_replaces_real_dates(cli, saved):
    for title, due in ("due", 5), ("Deadline", "2031-03-04"), ("due", "2031-03-04"):
        path = saved(f"job,machine,duration,{title}\nA,M,2,{due}\n")
        assert "replaces the due dates" in solved(cli, path, "--due-factor", 2)[1]
    assert solved(cli, saved("job,machine,duration,due\nA,M,2,\n"), "--due-factor", 2)[1] == ""


def test_three_point_estimates(cli):
    """A runs first, for 2, 3 or 10, and B follows for 4 on average."""
    cli("solve", CASES / "three_point.csv", "--output", "plan.json")
    for distribution, mean in ("uniform", 6 + 4), ("triangular", 5 + 4):
        flags = "--criterion", "makespan", "--distribution", distribution, "--scenarios", 10**5
        for command in ("solve",), ("simulate", "plan.json"):
            _, out, err = cli(command[0], CASES / "three_point.csv", *command[1:], "--json", *flags)
            assert (json.loads(out)["executed_mean"], err) == (pytest.approx(mean, 0.005), "")


@pytest.mark.parametrize("cell", ["11", "soon"])
def test_a_duration_that_cannot_be_the_likeliest_is_left_out(saved, cell):
    text = (CASES / "three_point.csv").read_text().replace("2,3,10", f"2,{cell},10")
    with pytest.warns(ijsp.Notice, match="'duration' is not used as the likeliest.*line 2"):
        assert ijsp.read(saved(text)).likely_durations.tolist() == [6, 4]
