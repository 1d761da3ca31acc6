"""Schedules of shops with precedences, crews and vendors, in files."""

import csv
import json

import numpy as np
import pytest

import ijsp

import shops


def some_schedule(seed):
    shop = shops.whole_shop(seed, jobs=5)
    return ijsp.Schedule(shop, np.random.default_rng(seed).permutation(shop.task_jobs))


@pytest.mark.parametrize(("suffix", "count"), [("json", 28), ("csv", 42), ("xlsx", 7)])
def test_a_plan_reads_back_as_the_same_schedule(tmp_path, suffix, count):
    for schedule in map(some_schedule, range(count)):
        ijsp.write_schedule(schedule, file := tmp_path / f"plan.{suffix}")
        for adapt in False, True:
            stored = ijsp.read_schedule(file, schedule.instance, adapt=adapt)
            assert stored == schedule
            assert np.array_equal(stored.ends, schedule.ends)


def test_a_sequence_beside_machine_orders_decides_the_order_of_the_crews(saved):
    for schedule in map(some_schedule, range(40)):
        members = {
            "sequence": schedule.sequence.tolist(),
            "machine_orders": schedule.machine_orders,
            "machines": schedule.machines.tolist(),
        }
        assert ijsp.read_schedule(saved(json.dumps(members)), schedule.instance) == schedule


def test_machine_orders_are_kept_although_a_task_waits_for_another_job(saved):
    shop = ijsp.Instance([[(0, 1)], [(0, 1)], [(1, 5), (2, 1)]], precedences=[((2, 1), (0, 0))])
    stored = ijsp.read_schedule(saved("[[0, 1], [2], [2]]"), shop)
    assert (stored.machine_orders[0], stored.makespan) == ((0, 1), (8, 8))


def two_tasks_for_one_fitter(durations=(2, 3)):
    jobs = [[(0, durations[0])], [(1, durations[1])]]
    return ijsp.Instance(jobs, crews={"Fitters": 1}, task_crews=["Fitters", "Fitters"])


def test_the_times_count_where_the_positions_contradict_them(saved):
    header = "job,step,machine,earliest_start,latest_start,earliest_end,latest_end,position\n"
    file, shop = saved(header + "0,0,0,3,3,5,5,0\n1,0,1,0,0,3,3,1\n"), two_tasks_for_one_fitter()
    with pytest.warns(ijsp.Notice, match="the times count"):
        assert ijsp.read_schedule(file, shop).sequence.tolist() == [1, 0]
    with pytest.raises(ijsp.InfeasibleError, match="Fitters"):
        ijsp.read_schedule(saved(header + "0,0,0,0,0,2,2,0\n1,0,1,0,0,3,3,1\n"), shop)


def test_sorted_rows_keep_the_order_on_other_durations(tmp_path):
    for schedule in map(some_schedule, range(30)):
        ijsp.write_schedule(schedule, file := tmp_path / "plan.csv")
        header, *rows = file.read_text().splitlines()
        file.write_text("\n".join([header, *sorted(rows)]))
        crisp = schedule.instance.crisp()
        expected = ijsp.Schedule(crisp, schedule.sequence, machines=schedule.machines)
        assert ijsp.read_schedule(file, crisp, verify=False) == expected


def test_a_plan_in_csv_ends_with_the_carried_columns(tmp_path):
    shop = two_tasks_for_one_fitter()._replace(
        job_columns=(("Customer, 100%", ("=Acme", "")), ("Start", ("soon", "late"))),
        task_columns=(("Start time", ("a\nb", "c")),),
    )
    ijsp.write_schedule(schedule := ijsp.Schedule(shop, [1, 0]), file := tmp_path / "plan.csv")
    with file.open(newline="") as text:
        assert [row[-4:] for row in csv.reader(text)] == [
            ["ijsp_format", "Customer, 100%", "jobs.Start", "Start time"],
            ["1", "", "late", "c"],
            ["1", "'=Acme", "soon", "a\nb"],
        ]
    assert ijsp.read_schedule(file, shop) == schedule


def test_the_crew_of_another_solvers_timetable_serves_in_the_order_of_the_starts(saved):
    jobs = [[(0, 10)], [(1, 1)], [(2, 1)]]
    shop = ijsp.Instance(jobs, crews={"Fitters": 2}, task_crews=["Fitters"] * 3)
    file = saved("job,machine,start,end\n1,1,0,1\n2,2,1,2\n0,0,0,10\n")
    assert ijsp.read_schedule(file, shop).starts[:, 0].tolist() == [0, 0, 1]
    with pytest.warns(ijsp.Notice, match="wait longer"):
        ijsp.read_schedule(saved("job,machine,start,end\n1,1,0,1\n2,2,3,4\n0,0,0,10\n"), shop)
