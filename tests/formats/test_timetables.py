"""Plans with times: other solvers', and ours after the shop or the plan was edited."""

import itertools
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ijsp

import shops

SHOP_ROWS = ["A,0,Saw,3,4,6", "A,1,Mill,2,2,6", "B,0,Mill,4,4,5", "B,1,Saw,1,1,5", "C,0,Saw,1,1,9"]
TIMETABLE = "job,machine,start,end\nA,Saw,0,3\nA,Mill,4,6\nB,Mill,0,4\nB,Saw,4,5\nC,Saw,5,6\n"


@pytest.fixture
def shop_file(saved):
    def save(rows=SHOP_ROWS):
        return saved("\n".join(["job,step,machine,duration_min,duration_max,due", *rows]), "s.csv")

    return save


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
@pytest.mark.parametrize(
    "text",
    [
        TIMETABLE,
        TIMETABLE.replace("job,machine,start,end", "Order,Resource,Start Time,Finish"),
        TIMETABLE.replace("0,3", "0,3.5").replace("4,6", "3.9999999,6"),
        TIMETABLE.replace("A,", "Job 1,").replace("B,", "Job 2,").replace("C,", "Job 3,"),
        TIMETABLE.replace("Saw", "M0").replace("Mill", "M1"),
        "job,machine,start,duration\nC,Saw,50,1\nA,Saw,0,3\nA,Mill,4,2\nB,Mill,0,4\nB,Saw,4,1\n",
        json.dumps(
            [
                {"job": job, "machine": machine, "start": int(start), "end": int(end)}
                for job, machine, start, end in (row.split(",") for row in TIMETABLE.split()[1:])
            ]
        ),
    ],
    ids=range(7),
)
def test_any_solvers_timetable(shop_file, saved, text):
    shop = ijsp.read(shop_file())
    assert ijsp.read_schedule(saved(text), shop).machine_orders == ((0, 1, 2), (1, 0))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("C,Saw,5,6", "C,Saw,4.5,5.5", "on machine Saw, task 0 of job C starts at 4.5, before"),
        ("A,Saw,0,3", "A,Saw,0,2", "task 0 of job A runs from 0 to 2, but takes 3 to 4"),
        ("B,Saw,4,5", "B,Saw,3,4", "task 1 of job B starts at 3, before task 0 of job B ends"),
        ("A,Saw,0,3", "A,Saw,-1,2", "before the job's release date"),
        ("C,Saw", "C,Mill", "line 6: job C has no task on machine Mill"),
        ("C,Saw", "B,Saw", "job B has no further task on machine Saw"),
        ("C,Saw", "D,Saw", "line 6: the instance has no job 'D'"),
        ("C,Saw,5,6\n", "", "task 0 of job C is missing"),
    ],
)
def test_a_broken_timetable(cli, shop_file, saved, old, new, message):
    code, out, _ = cli("check", shop_file(), saved(TIMETABLE.replace(old, new)))
    assert (code, message in out) == (1, True)


def test_check_gives_the_cost_of_the_order_even_if_the_times_are_wrong(cli, shop_file, saved):
    right = json.loads(cli("check", shop_file(), saved(TIMETABLE), "--json")[1])
    wrong = json.loads(
        cli("check", shop_file(), saved(TIMETABLE.replace("0,3", "0,1")), "--json")[1]
    )
    assert right["tardiness"] == wrong["order_tardiness"] == [0, 0]
    assert (right["feasible"], wrong["feasible"]) == (True, False)


def test_a_timetables_titles_can_be_named(cli, shop_file, saved):
    path = saved(TIMETABLE.replace("start,end", "Inicio,Fin"))
    code, _, err = cli("check", shop_file(), path)
    assert (code, "--schedule-column start=TITLE" in err) == (2, True)
    flags = "--schedule-column", "start=Inicio", "--schedule-column", "end=Fin"
    for words in (
        ("check", shop_file()),
        ("simulate", shop_file()),
        ("solve", shop_file(), "--warm-start"),
    ):
        assert cli(*words, path, *flags)[0] == 0


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
@given(st.data())
def test_the_verdict_is_that_of_comparing_all_pairs(saved, data):
    task = st.tuples(st.integers(0, 1), st.integers(1, 2))
    jobs = data.draw(st.lists(st.lists(task, min_size=1, max_size=2), min_size=1, max_size=3))
    rows = [
        (job, step, machine, start := data.draw(st.integers(0, 8)), start + duration)
        for job, tasks in enumerate(jobs)
        for step, (machine, duration) in enumerate(tasks)
    ]
    feasible = all(
        a[4] <= b[3] if a[0] == b[0] else a[2] != b[2] or a[4] <= b[3] or b[4] <= a[3]
        for a, b in itertools.combinations(rows, 2)
    )
    lines = [",".join(map(str, row)) for row in data.draw(st.permutations(rows))]
    path = saved("\n".join(["job,step,machine,start,end", *lines]))
    try:
        ijsp.read_schedule(path, ijsp.Instance(jobs, [0] * len(jobs)))
    except ijsp.InfeasibleError:
        assert not feasible
    else:
        assert feasible


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
@given(st.permutations(SHOP_ROWS), st.permutations([0, 0, 1, 1, 2]))
def test_a_plan_still_fits_after_the_shops_rows_are_sorted(shop_file, tmp_path, name, rows, genes):
    def times(schedule):
        names = map(schedule.instance.job_name, range(3))
        return dict(zip(names, schedule.job_completions.tolist(), strict=True))

    plan = ijsp.Schedule(ijsp.read(shop_file()), genes)
    ijsp.write_schedule(plan, tmp_path / name)
    assert times(ijsp.read_schedule(tmp_path / name, ijsp.read(shop_file(rows)))) == times(plan)


def test_a_position_that_contradicts_the_times(tmp_path, saved):
    plan = ijsp.Schedule(shops.two_jobs(), [0, 1, 0, 1])
    ijsp.write_schedule(plan, tmp_path / "plan.csv")
    text = (tmp_path / "plan.csv").read_text().replace(",0,1\n", ",9,1\n")
    with pytest.warns(ijsp.Notice, match="position puts line 5 before line 2.*the times count"):
        assert ijsp.read_schedule(saved(text), plan.instance) == plan
