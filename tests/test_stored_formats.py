"""Every version of every stored format must open for ever. Never regenerate these samples."""

import dataclasses
import pickle
import shutil

import pytest

import ijsp

SHOP = ijsp.Instance(
    [[(0, 3, 5.5), (1, 2)], [(1, 4, 6), (0, 1)]],
    [(6, 8), -7],
    [2, 1],
    [0, 1],
    job_names=["Beam", "Shaft"],
    machine_names=["Saw", "Lathe"],
)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_instances_and_schedules_of_version_1(root, suffix):
    samples = root / "tests" / "samples"
    assert ijsp.read(samples / f"instance-v1.{suffix}") == SHOP
    assert ijsp.read_schedule(samples / f"schedule-v1.{suffix}", SHOP) == ijsp.Schedule(
        SHOP, [0, 1, 0, 1]
    )


def test_a_set_up_of_version_1(root):
    assert ijsp.GeneticSetup.read(
        root / "tests" / "samples" / "setup-v1.json"
    ) == ijsp.GeneticSetup.paper("lex1")


def test_a_study_of_version_1(root, tmp_path):
    study = ijsp.study.Study(
        shutil.copytree(root / "tests" / "samples" / "study-v1", tmp_path / "study")
    )
    assert dict(study.instances) == {"sample": SHOP}
    assert [ijsp.Schedule(SHOP, row.sequence).tardiness for row in study.rows] == [
        (row.lower, row.upper) for row in study.rows
    ]
    assert len(study.rows) == 10
    assert study.tables()["table2"].rows[0][-1] == "optimal"


def test_an_unfinished_study_of_1_0_resumes_to_the_same_results(root, tmp_path):
    whole = ijsp.study.Study(root / "tests" / "samples" / "study-v1")
    folder = shutil.copytree(whole.folder, tmp_path / "study")
    lines = (folder / "runs.csv").read_text().splitlines(keepends=True)
    (folder / "runs.csv").write_text("".join(lines[:4]) + lines[4][:20])
    resumed = ijsp.study.run(
        whole.instances.values(), output=folder, runs=2, bounds=10, report=False
    )
    assert resumed.rows[:3] == whole.rows[:3]
    assert [dataclasses.replace(row, seconds=0) for row in resumed.rows] == [
        dataclasses.replace(row, seconds=0) for row in whole.rows
    ]


def test_a_study_of_version_2(root):
    study = ijsp.study.Study(root / "tests" / "samples" / "study-v2")
    shop = ijsp.Instance(SHOP.jobs)
    assert (study.criterion, dict(study.instances)) == ("flow_time", {"sample": shop})
    assert [(row.lower, row.upper) for row in study.rows] == [(11, 15)] * 5


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_instances_of_version_2(root, suffix):
    shop = ijsp.read(root / "tests" / "samples" / f"instance-v2.{suffix}")
    assert shop == ijsp.Instance([[(0, 3, 3.5, 5.5), (1, 2)], [(1, 4, 6), (0, 1)]], [(6, 8), None])


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_what_version_1_can_hold_is_written_in_it(root, tmp_path, suffix):
    sample = root / "tests" / "samples" / f"instance-v1.{suffix}"
    ijsp.write(ijsp.read(sample), tmp_path / sample.name)
    assert (tmp_path / sample.name).read_bytes() == sample.read_bytes()


@pytest.mark.filterwarnings("ignore:there is no due date")
def test_a_study_of_1_1_with_a_missing_due_date_resumes(root, tmp_path):
    samples = root / "tests" / "samples"
    folder = shutil.copytree(samples / "study-v1-far-date", tmp_path / "study")
    begun, shop = ijsp.study.Study(folder), ijsp.read(samples / "cases" / "one_job_no_due.csv")
    resumed = ijsp.study.run([shop], output=folder, runs=1, report=False)
    assert (len(begun.rows), len(resumed.rows), resumed.rows[:2]) == (2, 5, begun.rows)
    with pytest.raises(ijsp.InputError, match="different study"):
        ijsp.study.run([shop.with_spread(0.1)], output=folder, runs=1, report=False)


def test_alternatives_set_ups_waits_and_downtime_in_version_2(root):
    samples, parts = (
        root / "tests" / "samples",
        {"families": ["red", "blue"], "waits": [[(1, 2), 0], 0]},
    )
    jobs = [[{0: (3, 5), 1: 4}, (2, 1, 2)], [(0, 2)]]
    assert ijsp.read(samples / "instance-v2-real.csv") == ijsp.Instance(jobs, [9, None], **parts)
    parts |= {"setup_times": {0: {("red", "blue"): (1, 2)}}, "downtime": {2: [(4, 6)]}}
    shop = ijsp.Instance(jobs, [9, None], **parts)
    assert ijsp.read(samples / "instance-v2-real.json") == shop
    study = ijsp.study.Study(samples / "study-v2-real")
    assert dict(study.instances) == {"real": shop}
    assert {ijsp.Schedule(shop, r.sequence, machines=r.machines).tardiness for r in study.rows} == {
        (0, 0)
    }


DATED = ijsp.Instance(
    [[(0, 3, 5.5), (1, 2)], [(1, 4, 6)]], ["2027-01-05", None], start="2027-01-04 08:00", unit="h"
).in_progress(2, {(0, 0): (0, 0.5, None)})


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_dates_step_labels_and_actuals_in_version_2(root, suffix):
    samples = root / "tests" / "samples"
    shop = ijsp.read(samples / f"instance-v2-dated.{'csv' if suffix == 'xlsx' else suffix}")
    plan = ijsp.read_schedule(samples / f"schedule-v2.{suffix}", shop)
    assert (plan, plan.columns()["step_label"]) == (
        ijsp.Schedule(DATED, [0, 1, 0]),
        ["10", "10", "20"],
    )


def test_hours_and_holidays_in_version_2(root):
    clock = {"start": "2027-01-04 08:00", "unit": "h", "holidays": "2027-01-06"}
    shop = ijsp.Instance([[(0, 3), (1, 2)]], hours={"*": "Mon-Fri 8-16", 1: "24/7"}, **clock)
    assert ijsp.read(root / "tests" / "samples" / "instance-v2-shifts.json") == shop


def test_stored_hours_keep_the_meaning_that_they_were_saved_with(root, tmp_path):
    with pytest.warns(ijsp.Notice, match="keep the meaning that they were saved with") as notices:
        shop = ijsp.read(root / "tests" / "samples" / "instance-v2-typed-hours.json")
    hours = {0: "Mon-Fri 08:00-05:00", 1: "Mon-Fri 08:00-17:00"}
    wanted = ijsp.Instance([[(0, 12), (1, 24)]], start="2027-01-04 08:00", unit="h", hours=hours)
    assert (shop, len(notices)) == (wanted, 2)
    ijsp.write(shop, tmp_path / "again.json")
    assert ijsp.read(tmp_path / "again.json") == wanted


def test_a_study_with_hours_of_1_2_resumes(root, tmp_path):
    folder = shutil.copytree(root / "tests" / "samples" / "study-v2-shifts", tmp_path / "study")
    begun, jobs = ijsp.study.Study(folder), [[(0, 3, 5), (1, 2)], [(1, 4, 6)]]
    clock = {"start": "2027-01-04 08:00", "unit": "h", "hours": "Mon-Fri 8-16"}
    shop = ijsp.Instance(jobs, [6, 5], name="shifts", **clock)
    assert ijsp.study.run([shop], output=folder, runs=1, report=False).rows == begun.rows
    new = ijsp.study.run([shop], output=tmp_path / "new", runs=1, report=False)
    assert dict(ijsp.study.Study(new.folder).instances) == {"shifts": shop}


def test_overtime_in_version_3(root, tmp_path):
    sample = root / "tests" / "samples" / "instance-v3-overtime.json"
    overtime = {"*": "2027-01-09 8-12", 1: "2027-01-10 22-6"}
    clock = {"start": "2027-01-04 08:00", "unit": "h", "hours": "Mon-Fri 8-16"}
    shop = ijsp.Instance([[(0, 3), (1, 2)]], **clock, overtime=overtime)
    ijsp.write(shop, tmp_path / "shop.json")
    assert (ijsp.read(sample), (tmp_path / "shop.json").read_text()) == (shop, sample.read_text())


def test_a_pickled_schedule_of_1_3_keeps_its_machines(root):
    pytest.importorskip("numpy._core", reason="NumPy 1.26.0 cannot load the arrays of NumPy 2")
    schedule = pickle.loads((root / "tests" / "samples" / "schedule-1.3.pickle").read_bytes())
    shop = ijsp.Instance(
        [[{0: (3, 5), 1: (4, 6)}, (2, 1, 2)], [(0, 2)]], due_dates=[5, 9], waits=[[(1, 2), 0], [0]]
    )
    assert schedule.instance == shop
    # The first task is on its slower machine, which the decoder would not choose by itself.
    assert schedule.machines.tolist() == [1, 2, 0]
    assert schedule.cost("makespan") == ijsp.Interval(4 + 1 + 1, 6 + 2 + 2)
    assert pickle.loads(pickle.dumps(schedule)) == ijsp.Schedule(
        shop, [0, 1, 0], machines=[1, 2, 0]
    )
