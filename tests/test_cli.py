import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import ijsp
from ijsp.cli import display

import oracle

QUICK = "--max-evaluations", 2000


def test_solve_as_json(cli):
    code, out, err = cli(
        "solve", "i-ft06", "--method", "ga", "--ranking", "lex2", "--seed", 3, "--json"
    )
    found, shop = json.loads(out), ijsp.load("i-ft06")
    result = ijsp.solve(shop, "ga", ranking="lex2", seed=3)
    assert (code, err) == (0, "")
    assert tuple(found["tardiness"]) == oracle.tardiness(shop, found["sequence"], insertion=False)
    assert [found[key] for key in ("predicted", "status", "evaluations")] == [
        result.predicted,
        "converged",
        result.evaluations,
    ]
    runs = ijsp.simulate(result.schedule, seed=3)
    assert (found["epsilon"], found["two_sided_epsilon"]) == (runs.epsilon, runs.two_sided_epsilon)
    assert found["runtime"] > 0


def advice_in(summary):
    return re.findall(r"^advice +(.*)", summary, re.M)


def test_a_search_without_a_proof_says_that_a_longer_one_may_gain(cli):
    (advice,) = advice_in(cli("solve", "i-ta21", *QUICK)[1])
    assert "a longer search may find a better schedule" in advice
    assert int(re.search(r"try --max-evaluations (\d+)$", advice)[1]) > 5 * QUICK[1]
    (advice,) = advice_in(cli("solve", "i-ta21", "--time-limit", 0.05)[1])
    assert int(re.search(r"try --time-limit (\d+) \(seconds\)$", advice)[1]) >= 10


@pytest.mark.parametrize(("seconds", "advised"), [(0.2, 10), (2.04, 20), (61, 600)])
def test_a_search_that_ended_by_itself_is_advised_ten_times_as_long(seconds, advised):
    shop = ijsp.load("i-ft06")
    result = ijsp.Result(ijsp.Schedule(shop, shop.task_jobs), 0, "converged", 1, seconds)
    assert f"--time-limit {advised} " in display.longer_search(result)


def test_a_proof_and_the_ga_get_no_advice(cli, saved):
    summary = cli("solve", saved("job,machine,duration,due\nA,M,3,2\n"))[1]
    assert (advice_in(summary), "optimal" in summary) == ([], True)
    assert advice_in(cli("solve", "i-ft06", "--method", "ga")[1]) == []


def test_an_infinite_epsilon_is_null(cli, saved):
    path = saved("job,machine,duration_min,duration_max,due\nA,M,1,3,2\n")
    assert json.loads(cli("solve", path, "--objective", "crisp", "--json")[1])["epsilon"] is None


def test_the_help_has_sections_and_lists_each_choice(cli):
    parts = re.split(r"^(\w[\w ]*):\n", cli("solve", "--help")[1], flags=re.M)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert "--ranking [mp|lex1|lex2|yx]" in sections["What to minimise"]
    assert "--method [auto|ga|exact]" in sections["Search"]
    assert "--crossover [jox|gox|ppx]" in sections["Genetic algorithm"]
    assert re.findall(r"--[\w-]+", sections["Options"]) == ["--help"]


@pytest.mark.parametrize("words", [["solve"], ["check", "i-ft06"], ["study", "i-ft06"]])
def test_a_missing_argument_is_named(cli, words):
    code, out, err = cli(*words)
    assert (code, out, "Missing" in err) == (2, "", True)


def test_every_parameter_of_the_ga_has_a_flag(cli):
    text = cli("solve", "--help")[1]
    assert [
        name for name in vars(ijsp.GeneticSetup()) if f"--{name.replace('_', '-')}" not in text
    ] == ["variant"]
    found = json.loads(
        cli("solve", "i-ft06", "--population-size", 14, "--no-write-back", "--json")[1]
    )
    expected = ijsp.solve(
        ijsp.load("i-ft06"), "ga", setup=ijsp.GeneticSetup(population_size=14, write_back=False)
    )
    assert (found["method"], found["evaluations"]) == ("ga", expected.evaluations)


@pytest.mark.parametrize(
    ("plan", "chart", "magic"),
    [("p.json", "g.png", b"\x89PNG"), ("p.csv", "g.svg", b"<?xml"), ("p.csv", "g.pdf", b"%PDF")],
)
def test_solve_check_and_simulate(cli, root, plan, chart, magic):
    shop = root / "examples" / "workshop.csv"
    code, summary, _ = cli("solve", shop, *QUICK, "--output", plan, "--gantt", chart)
    assert (code, Path(chart).read_bytes()[: len(magic)]) == (0, magic)
    assert all(word in summary for word in ("tardiness", "ε", "mean", "Pump housing"))
    checked = json.loads(cli("check", shop, plan, "--json")[1])
    assert checked["feasible"]
    assert str(ijsp.Interval(*checked["tardiness"])) in summary
    executed = next(line for line in summary.splitlines() if line.startswith("executed"))
    assert executed in cli("simulate", shop, plan, "--histogram", "h.png")[1]
    assert Path("h.png").stat().st_size > 1000
    restarted = json.loads(
        cli("solve", shop, "--warm-start", plan, "--max-evaluations", 1, "--json")[1]
    )
    assert sum(restarted["tardiness"]) <= sum(checked["tardiness"])


def test_check_names_the_broken_constraint(cli, saved):
    code, out, _ = cli(
        "check", saved("2 2\n0 1 1 1\n1 1 0 1\n"), saved("1 0\n0 1\n", "plan"), "--due-factor", 2
    )
    assert (code, "deadlock" in out) == (1, True)


def test_generate_and_convert(cli):
    assert cli("generate", 4, 3, "--seed", 5, "--output", "a.txt")[0] == 0
    assert (
        cli("convert", "a.txt", "b.csv")[0] == cli("convert", "b.csv", "--output", "c.json")[0] == 0
    )
    assert ijsp.read("c.json") == ijsp.generate(4, 3, seed=5)
    assert cli("convert", "c.json", "--to", "authors")[1] == Path("a.txt").read_text()
    cli("convert", "--due-factor", 1.3, "la01", "--weighted", "-o", "d.json")
    assert ijsp.read("d.json") == ijsp.load("la01", due_factor=1.3, weighted=True)


def test_tune_makes_a_set_up_for_solve_and_study(cli):
    assert cli("tune", "ft06", "--variant", "yx", "--runs", 1, "--output", "yx.json")[0] == 0
    found = json.loads(cli("solve", "i-ft06", "--setup", "yx.json", "--json")[1])
    assert (found["method"], found["ranking"]) == ("ga", "yx")
    ijsp.GeneticSetup.read("yx.json").replace(population_size=7).write("yx.json")
    assert (
        "Borda consensus"
        in cli("study", "i-ft06", "--runs", 1, "--setup", "yx.json", "--output", "s")[1]
    )
    assert [row.evaluations < 2000 for row in ijsp.study.Study("s").rows] == [False] * 4 + [True]


def test_notices_go_to_standard_error_and_names_are_not_markup(cli, saved):
    code, out, err = cli("solve", saved("job,machine,duration,due,note\n[/bold] :smile:,M,1,2,x\n"))
    assert (code, err) == (
        0,
        "notice: columns that are not used but carried to the outputs: note\n",
    )
    assert "[/bold] :smile:" in out


def test_info(cli):
    assert f"vector path  {ijsp.vector_path()}" in cli("info")[1]
    assert json.loads(cli("info", "--json")[1])["version"] == ijsp.__version__


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve nothing.csv", "nothing.csv: cannot be read"),
        ("solve i-ft100", "did you mean i-ft10"),
        ("solve i-ft10 --method exact --objective cvar", "cannot minimise"),
        ("solve i-ft10 --method auto --elite 3", "need method ga"),
        ("solve i-ft10 --time-limit 600 --output no/plan.json", "cannot be written"),
        ("solve i-ft10 --time-limit 600 --output plan.xls", "must end in"),
        ("solve i-ft10 --time-limit 600 --gantt chart.bmp", "must end in"),
        ("solve i-ft10 --time-limit 600 --scenarios 0", "scenarios"),
        ("solve shop.csv --output shop.csv", "would be overwritten"),
        ("solve i-ft10 --spread 0.1", "intervals already"),
        ("convert la01 --weighted x.txt", "cannot hold weights"),
        ("generate 1000000000 20", "limit"),
        ("study --runs 0 --output s", "runs"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, words, message):
    code, out, err = cli(*words.split())
    assert (code, out, err.count("\n"), message in err) == (2, "", 1, True)
    assert not list(Path().iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
@pytest.mark.parametrize("method", ["ga --patience 1000000", "auto --time-limit 600"])
def test_progress_shows_on_a_terminal_and_ctrl_c_keeps_the_schedule(tmp_path, method):
    screen, terminal = os.openpty()
    command = [
        sys.executable,
        "-m",
        "ijsp",
        "solve",
        "i-ta41",
        "--json",
        "-o",
        "p.json",
        "--method",
        *method.split(),
    ]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        while b"evaluations" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, found["status"]) == (130, "interrupted")
    assert (
        list(ijsp.read_schedule(tmp_path / "p.json", ijsp.load("i-ta41")).tardiness)
        == found["tardiness"]
    )


def test_a_shop_without_due_dates_gets_the_least_makespan(cli, saved):
    shop = saved("2 2\n0 3 1 2\n1 4 0 1\n")
    code, summary, errors = cli("solve", shop, "--output", "plan.csv", "--gantt", "plan.png")
    assert (code, errors, "tardiness" in summary) == (0, "", False)
    assert "no job has a due date, so the makespan was minimised" in summary
    assert "optimal; lower bound 6, gap 0.0%" in summary
    for command in "check", "simulate":
        found = json.loads(cli(command, shop, "plan.csv", "--json")[1])
        assert (found["criterion"], found["cost"]) == ("makespan", [6, 6])
        summary = cli(command, shop, "plan.csv", "--criterion", "flow_time")[1]
        assert "flow time  [11, 11], midpoint 11" in summary


def test_a_plan_without_late_jobs_names_the_second_criterion(cli):
    loose = "solve", "ft06", "--due-factor", 9
    assert "the makespan was not minimised; --then makespan" in cli(*loose)[1]
    summary = cli(*loose, "--then", "makespan")[1]
    assert ("[55, 55]" in summary, "--then" in summary) == (True, False)
    assert "--then" not in cli("solve", "ft06", "--due-factor", 1, *QUICK)[1]
