"""The workbook's targets, due dates and notes."""

import datetime as dt

import numpy as np
import openpyxl
import pytest

import ijsp
from ijsp._reporting.targets import target_times

CLOCK = {"start": "2027-03-11 08:00", "unit": "h", "hours": "Mon-Fri 08:00-16:00"}
SHOP = ijsp.Instance(
    [[(0, 4, 10), (1, 1, 3)], [(0, 2)], [(1, 1)]], ["2027-03-11", "2027-03-12 09:30", None], **CLOCK
)
PLAN = ijsp.Schedule(SHOP, [2, 0, 0, 1])


def written(plan, folder, **options):
    ijsp.write_schedule(plan, folder / "plan.xlsx", **options)
    return openpyxl.load_workbook(folder / "plan.xlsx")


def column(sheet, title):
    return next(cells for top, *cells in sheet.iter_cols() if top.value == title)


def test_targets_heed_the_hours(tmp_path):
    queues = written(PLAN, tmp_path)["Queues"]
    starts, ends = (
        [f"{cell.value:%d %H:%M}" for cell in column(queues, title)]
        for title in ("target_start", "target_end")
    )
    # The middle of the first task's ends, 12:00 and 10:00 on the next day, lies in the night.
    assert starts == ["11 08:00", "11 15:00", "11 08:00", "11 15:00"]
    assert ends == ["11 15:00", "12 09:00", "11 09:00", "12 09:00"]


@pytest.mark.filterwarnings("ignore:the file.s tasks wait")  # a crew keeps its planned order
@pytest.mark.parametrize("seed", range(6))
def test_the_checker_accepts_the_targets_as_a_timetable(seed):
    shop = ijsp.generate(8, 4, seed=seed, load=0.9, assemblies=0.3, crews=0.5, wait=3)
    plan = ijsp.Schedule(shop, np.random.default_rng(seed).permutation(shop.task_jobs))
    starts, ends = target_times(plan)[plan._tasks()].T
    timetable = {name: plan.columns()[name] for name in ("job", "step", "machine")}
    read = ijsp.read_schedule(timetable | {"start": starts, "end": ends}, shop.crisp())
    assert read.machine_orders == plan.machine_orders


def test_the_erp_plan_reads_back_and_its_targets_need_no_clipping(root, tmp_path):
    with pytest.warns(ijsp.Notice):
        shop = ijsp.read(root / "examples" / "erp" / "shop.toml")
    plan = ijsp.Schedule(shop, np.random.default_rng(0).permutation(shop.task_jobs))
    middle = ijsp.Schedule(shop.crisp(), plan.sequence, machines=plan.machines)
    assert target_times(plan) == pytest.approx(
        np.column_stack([middle.starts[:, 0], middle.ends[:, 0]])
    )
    ijsp.write_schedule(plan, tmp_path / "plan.xlsx", simulation=ijsp.simulate(plan, 10))
    assert ijsp.read_schedule(tmp_path / "plan.xlsx", shop) == plan
    assert ijsp.read_schedule(tmp_path / "plan.xlsx", shop, adapt=True) == plan


def test_an_order_due_on_the_11th_shows_the_11th(tmp_path):
    jobs = written(PLAN, tmp_path)["Jobs"]
    for title in "due_min", "due_max":
        day, moment, none = column(jobs, title)
        assert (day.value, day.number_format) == (dt.datetime(2027, 3, 11), "yyyy-mm-dd")
        assert moment.value == dt.datetime(2027, 3, 12, 9, 30)
        assert (moment.number_format, none.value) == ("yyyy-mm-dd hh:mm", None)


def test_the_notes_say_what_the_dates_rest_on(tmp_path):
    runs = ijsp.simulate(PLAN, 50, execution="floor", correlation=0.3)
    notes = dict(written(PLAN, tmp_path, simulation=runs)["Notes"].values)
    assert "middle of its range" in notes["target_start, target_end"]
    assert (
        "50 scenarios of uniform durations with correlation 0.3; a free machine"
        in notes["done_95, late_probability"]
    )


def test_the_sample_with_targets_opens(root):
    sample = root / "tests" / "samples" / "schedule-v2-targets.xlsx"
    assert ijsp.read_schedule(sample, SHOP) == PLAN
    assert ijsp.read_schedule(sample, SHOP, adapt=True) == PLAN
