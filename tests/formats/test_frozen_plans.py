"""A plan from a file is frozen by the starts that the file states."""

import pickle

import pytest

import ijsp

pytestmark = pytest.mark.filterwarnings("ignore::ijsp.errors.Notice")

SUFFIXES = "json", "csv", "xlsx"


def three_orders(hour=1, **more):
    """The job c is urgent. In the order a, b, c, the earliest starts are 0, 2 and 4 hours."""
    jobs = [[(0, (2 * hour, 3 * hour))]] * 3
    return ijsp.Instance(jobs, [99 * hour, 98 * hour, 0], job_names=["a", "b", "c"], **more)


def replanned(path, shop, freeze):
    old = ijsp.read_schedule(path, shop, adapt=True)
    result = ijsp.solve(shop, warm_start=old, freeze=freeze, max_evaluations=2000, threads=1)
    return result.schedule.sequence.tolist()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("vendors", [None, [1]])
def test_a_floor_that_is_behind_keeps_what_should_have_begun(tmp_path, suffix, vendors):
    shop = three_orders(machine_names=["saw", "coater"], vendors=vendors)
    ijsp.write_schedule(ijsp.Schedule(shop, [0, 1, 2]), path := tmp_path / f"plan.{suffix}")
    assert replanned(path, shop.in_progress(1, {}), freeze=1) == [0, 2, 1]
    assert replanned(path, shop.in_progress(1, {}), freeze=1.5) == [0, 1, 2]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(("start", "now"), [("07:00", 120), ("09:00", 0)])
def test_todays_shop_may_have_another_start_and_unit(tmp_path, suffix, start, now):
    morning = ijsp.Schedule(three_orders(start="2027-01-04 08:00", unit="h"), [0, 1, 2])
    ijsp.write_schedule(morning, path := tmp_path / f"plan.{suffix}")
    at_nine = three_orders(60, start=f"2027-01-04 {start}", unit="min").in_progress(now, {})
    assert replanned(path, at_nine, freeze=60) == [0, 2, 1]
    assert replanned(path, at_nine, freeze=61) == [0, 1, 2]


@pytest.mark.parametrize("gone", ["", "z,0,0,0\n"])
def test_another_solvers_timetable_is_frozen_by_its_starts(tmp_path, gone):
    path = tmp_path / "plan.csv"
    path.write_text(f"job,machine,start,end\nc,0,12,14\nb,0,10,12\na,0,0,2\n{gone}")
    assert replanned(path, three_orders(), freeze=10) == [0, 2, 1]
    assert replanned(path, three_orders(), freeze=11) == [0, 1, 2]


def test_the_command_line_freezes_by_the_file(cli):
    ijsp.write_schedule(ijsp.Schedule(three_orders(), [0, 1, 2]), "old.json")
    ijsp.write(today := three_orders().in_progress(1, {}), "shop.json")
    flags = "--warm-start", "old.json", "--freeze", 1.5, "--output", "new.json"
    assert cli("solve", "shop.json", *flags)[0] == 0
    assert ijsp.read_schedule("new.json", today).sequence.tolist() == [0, 1, 2]


def test_a_pickled_plan_keeps_the_starts_of_its_file(tmp_path):
    ijsp.write_schedule(ijsp.Schedule(three_orders(), [0, 1, 2]), path := tmp_path / "plan.json")
    shop = three_orders().in_progress(1, {})
    old = pickle.loads(pickle.dumps(ijsp.read_schedule(path, shop, adapt=True)))
    result = ijsp.solve(shop, warm_start=old, freeze=1.5, max_evaluations=2000, threads=1)
    assert result.schedule.sequence.tolist() == [0, 1, 2]
