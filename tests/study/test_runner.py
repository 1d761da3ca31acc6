import csv
import dataclasses
import signal
import subprocess
import sys
import time
from statistics import fmean

import pytest

import ijsp
from ijsp import GeneticSetup, study
from ijsp.study import bounds

import oracle
import shops

QUICK = [
    GeneticSetup.paper(variant).replace(population_size=10, patience=3)
    for variant in study.VARIANTS
]
NAME = r"=a_b|$\x^$ & <i>/../50%"


def run(folder, instances=("i-ft06", "i-la01"), **options):
    return study.run(
        instances, output=folder, **({"runs": 3, "setups": QUICK, "report": False} | options)
    )


def timeless(done):
    return [dataclasses.replace(row, seconds=0) for row in done.rows]


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_row_replays(tmp_path):
    done = run(tmp_path, ["i-la01"], runs=1, sensitivity=True)
    assert len(done.rows) == 9 * 5 == len({row.seed for row in done.rows})
    assert done.instances["i-la01+40%+10%"] == ijsp.load("i-la01").widened(0.4, 0.1)
    for row in done.rows:
        goal = {"objective": "crisp"} if row.variant == "crisp" else {"ranking": row.variant}
        setup = QUICK[study.VARIANTS.index(row.variant)]
        result = ijsp.solve(done.instances[row.instance], "ga", seed=row.seed, setup=setup, **goal)
        executed = ijsp.simulate(
            result.schedule, seed=row.scenario_seed, predicted=result.predicted
        )
        assert (row.lower, row.upper) == result.schedule.tardiness
        assert row.sequence == tuple(result.schedule.sequence)
        assert (row.predicted, row.epsilon, row.executed_mean) == (
            result.predicted,
            executed.epsilon,
            executed.mean,
        )


def test_the_tables_summarise_runs_csv(tmp_path):
    tables = run(tmp_path, runs=8).tables()
    with (tmp_path / "runs.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["instance"] == "i-la01"]
    midpoints = [
        (float(row["lower"]) + float(row["upper"])) / 2 for row in rows if row["variant"] == "mp"
    ]
    assert tables["table2"].rows[1][3:5] == (min(midpoints), fmean(midpoints))
    means = [
        1000 * fmean(float(row["epsilon"]) for row in rows if row["variant"] == v)
        for v in study.VARIANTS
    ]
    *found, best, alike = tables["table3"].rows[1][1:]
    assert (found, best) == (means, study.VARIANTS[means.index(min(means))])
    assert "crisp" not in alike
    assert sum(points for _, points in tables["borda"].rows) == 12


def test_a_run_depends_on_nothing_but_its_own_place(tmp_path):
    both, one = run(tmp_path / "both"), run(tmp_path / "one", ["i-la01"], runs=2)
    assert set(timeless(one)) < set(timeless(both))
    assert timeless(run(tmp_path / "two", workers=2)) == timeless(both)
    assert not set(timeless(run(tmp_path / "seed", seed=1))) & set(timeless(both))


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_the_same_command_resumes(tmp_path, how):
    command = [sys.executable, "-m", "ijsp", "study", "i-la01", "--runs", "12", "--output", "cut"]
    journal = tmp_path / "cut" / "runs.csv"
    with subprocess.Popen(command, cwd=tmp_path) as process:
        while process.poll() is None and not (
            journal.exists() and journal.read_text().count("\n") > 3
        ):
            time.sleep(0.005)
        process.send_signal(getattr(signal, how))
    before = study.Study(tmp_path / "cut").rows
    assert 3 <= len(before) < 60
    with journal.open("a") as file:
        file.write("i-la01,yx,11,1")  # a line that the kill tore
    subprocess.run(command, cwd=tmp_path, check=True)
    resumed, whole = (
        study.Study(tmp_path / "cut"),
        run(tmp_path / "whole", ["i-la01"], runs=12, setups=()),
    )
    assert timeless(resumed) == timeless(whole)
    assert set(before) < set(resumed.rows)
    assert (tmp_path / "cut" / "table3.csv").read_text() == whole.tables()["table3"].to_csv()


@pytest.mark.parametrize(
    "other",
    [
        {"runs": 4},
        {"seed": 1},
        {"scenarios": 10},
        {"sensitivity": True},
        {"setups": QUICK[1:]},
        {"instances": [ijsp.load("i-ft06", due_factor=2), "i-la01"]},
    ],
    ids=lambda other: next(iter(other)),
)
def test_another_study_is_refused(tmp_path, other):
    run(tmp_path)
    before = snapshot(tmp_path)
    with pytest.raises(ijsp.InputError, match=f"different study .other {next(iter(other))}"):
        run(tmp_path, **other)
    assert snapshot(tmp_path) == before


def test_foreign_and_damaged_folders_are_refused(tmp_path, saved):
    saved("mine", "thesis.tex")
    with pytest.raises(ijsp.InputError, match="neither empty nor a study"):
        run(tmp_path)
    journal = run(tmp_path / "study").folder / "runs.csv"
    journal.write_text(journal.read_text().replace("i-ft06,mp,1,", "i-ft06,mp,one,"))
    with pytest.raises(ijsp.InputError, match="line 6 is damaged"):
        run(tmp_path / "study")
    with pytest.raises(ijsp.InputError, match="two instances are named"):
        run(tmp_path / "twins", ["i-ft06", "i-ft06"])


def test_the_report_keeps_names_as_text(tmp_path):
    shop = ijsp.load("i-ft06")
    odd = ijsp.Instance(shop.jobs, shop.due_dates, name=NAME)
    done = run(tmp_path, [odd], runs=2, sensitivity=True, bounds=20, report=True)
    assert done.rows[0].instance == NAME
    assert done.tables()["table2"].rows[0][-1] == "optimal"
    assert f'\n"\'{NAME}",' in (tmp_path / "table3.csv").read_text()
    latex = r"=a\_b\textbar{}\$\textbackslash{}x\textasciicircum{}\$ "
    latex += r"\& \textless{}i\textgreater{}/../50\% &"
    assert latex in (tmp_path / "table2.tex").read_text().replace(r"\allowbreak{}", "")
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert r"| =a\_b\|\$\\x^\$ \& \<i\>/../50% |" in report
    pictures = sorted(tmp_path.glob("*.png"))
    assert [f"({picture.name})" in report for picture in pictures] == [True] * 3


def test_tuning_keeps_the_best_level_of_each_factor():
    counts = []
    best, table = study.tune(
        ["i-ft06"], variant="lex2", runs=1, progress=lambda *pair: counts.append(pair)
    )
    assert (best.variant, counts[-1]) == ("lex2", (18, 18))
    for factor in dict.fromkeys(row[0] for row in table.rows):
        rows = [row for row in table.rows if row[0] == factor]
        (kept,) = (row for row in rows if row[4])
        assert kept[3] == min(row[3] for row in rows) <= 1
        assert kept[1].startswith(str(getattr(best, factor)))


def test_a_study_of_another_criterion(tmp_path):
    undated = ijsp.Instance(ijsp.load("i-ft06").jobs, name="open")
    with pytest.raises(ijsp.InputError, match="choose one criterion"):
        run(tmp_path, [undated, "i-la01"])
    done = run(tmp_path, [undated], runs=1, bounds=20, report=True)
    for row in done.rows:
        schedule = ijsp.Schedule(undated, row.sequence)
        assert (row.lower, row.upper) == schedule.makespan
        assert row.executed_mean == ijsp.simulate(schedule, seed=row.scenario_seed).mean
    assert done.tables()["table2"].rows[0][-2] == ijsp.solve(undated, "exact").predicted
    assert "Makespan and CPU time" in (tmp_path / "report.md").read_text(encoding="utf-8")
    with pytest.raises(ijsp.InputError, match=r"different study \(other criterion\)"):
        run(tmp_path, [undated], runs=1, bounds=20, criterion="flow_time")


def test_a_study_of_the_tardiness_keeps_version_1(tmp_path):
    run(tmp_path, runs=1)
    text = (tmp_path / "study.json").read_text()
    assert ('"version": 1,' in text, "criterion" in text) == (True, False)


def test_instances_may_be_paths(tmp_path):
    for name in "a", "b":
        shop = ijsp.load("i-ft06")
        ijsp.write(ijsp.Instance(shop.jobs, shop.due_dates, name=name), tmp_path / f"{name}.json")
    done = run(tmp_path / "all", [tmp_path / "a.json", str(tmp_path / "b.json"), "i-la01"], runs=1)
    assert list(done.instances) == ["a", "b", "i-la01"]
    assert list(run(tmp_path / "one", tmp_path / "a.json", runs=1).instances) == ["a"]
    for wrong, message in ("c.json", "cannot be read"), ("i-ft6", "did you mean"), (3, "a path"):
        with pytest.raises(ijsp.InputError, match=message):
            run(tmp_path / "none", [wrong])


def test_the_distance_from_each_proven_optimum(tmp_path):
    shop = shops.random_shop(7, jobs=3, machines=2, zeros=False)
    weak = [setup.replace(population_size=2, patience=1) for setup in QUICK]
    done = run(tmp_path, [shop], runs=8, bounds=20, setups=weak, criterion="flow_time")
    optimum = float(oracle.best_key(shop, "mp", "flow_time")[0] / 2)
    midpoints = [(row.lower + row.upper) / 2 for row in done.rows if row.variant == "mp"]
    reached, mean = midpoints.count(optimum), fmean(midpoints)
    assert 0 < reached < 8
    tables = done.tables()
    wanted = optimum, optimum, mean, 0, 100 * (mean / optimum - 1), reached, 8
    assert tables["optima"].rows[0][1:] == pytest.approx(wanted)
    assert (tables["table2"].bold, tables["table2"].daggers) == ({(0, 3)}, {(0, 6)})

    (tmp_path / "bounds.csv").write_text("instance,lower_bound,status\ninstance 1,1,time_limit\n")
    tables = study.Study(tmp_path).tables()
    assert ("optima" in tables, tables["table2"].bold | tables["table2"].daggers) == (False, set())


def test_bounds_need_the_extra_only_if_solve_does(tmp_path, monkeypatch):
    def lacking(*_, **__):
        raise ijsp.MissingExtraError("ortools")

    monkeypatch.setattr(bounds, "find_spec", lambda _: None)
    assert "optima" in run(tmp_path / "fine", [shops.two_jobs()], runs=1, bounds=20).tables()
    monkeypatch.setattr(bounds, "solve", lacking)
    with pytest.raises(ijsp.MissingExtraError):
        run(tmp_path / "refused", bounds=20)
    assert not (tmp_path / "refused").exists()


def test_a_study_in_which_every_cost_is_0_says_so_and_names_no_best(tmp_path):
    loose = ijsp.Instance(ijsp.load("i-ft06").jobs, [10_000] * 6, name="loose")
    with pytest.warns(ijsp.Notice, match="Every cost is 0 under the criterion tardiness"):
        done = run(tmp_path, [loose], runs=1, report=True)
    assert "Every cost is 0" in (tmp_path / "report.md").read_text(encoding="utf-8")
    table = done.tables()["table3"]
    assert (table.rows[0][-2], table.bold) == ("", set())
