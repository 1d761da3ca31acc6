"""Files with alternatives, set-ups, waits and downtime."""

import csv
import json
import warnings

import openpyxl
import pytest

import ijsp

import shops

TASKS = "job,machine,duration,family\nA,Saw,3,red\nB,Saw,2,blue\nB,Mill,1,\n"


def named(shop):
    """Each task's durations by machine name."""
    tasks = (t if isinstance(t, dict) else {t[0]: t[1:]} for job in shop.jobs for t in job)
    return [{shop.machine_name(m): bounds[1] for m, bounds in task.items()} for task in tasks]


@pytest.mark.parametrize("header", ["2 3", "2\t3\t1.5", "2 3 2"])
def test_fjsplib(saved, header):
    jobs = "2  2 1 5 2 4  1 2 3", "1  1 1 7"
    expected = [[{0: 5, 1: 4}, (1, 3)], [(0, 7)]]
    assert ijsp.read(saved("\n".join([header, *jobs]))) == ijsp.Instance(expected)
    dated = f"{header}\n{jobs[0]} 1 9 2\n{jobs[1]} 0 8 4\n"
    assert ijsp.read(saved(dated)) == ijsp.Instance(expected, [9, 8], [2, 4], [1, 0])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("2 1 1 7 2 1", "line 3 ends within task 1"),
        ("1 1 1 7 5", "line 3 has 1 values after"),
        ("1 0", "line 3: '0' cannot be the number of machines of task 0"),
        ("1 1 4 7", "line 3: there is no machine 4"),
        ("1 2 1 7 1 8", "line 3, job 1, task 0: machine 0 is listed twice"),
        ("1 1 1 7 0 8 4", "only one of the lines 2 and 3 ends in a release date"),
        ("", "declares 2 jobs but holds tasks for only 1"),
    ],
)
def test_damaged_fjsplib(saved, second, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(f"2 3 1.5\n2  2 1 5 2 4  1 2 3\n{second}\n"))


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("[1 2]", "12"),
        ('"[1, 2]"', "12"),
        ("Lathe A|Lathe B", ["Lathe A", "Lathe B"]),
        ("\"['Lathe A', 'Lathe B']\"", ["Lathe A", "Lathe B"]),
        ("[M1 M2]", ["M1", "M2"]),
    ],
)
def test_a_list_in_a_machine_cell(saved, cell, names):
    shop = ijsp.read(saved(f"job,machine,duration\nA,{cell},3\nA,7,1\n"))
    assert named(shop) == [dict.fromkeys(names, 3), {"7": 1}]


@pytest.mark.parametrize("name", ["[Lathe A]", "(old; big)", "Saw/Mill", "Saw or Mill"])
def test_a_name_that_only_looks_like_a_list(saved, name):
    with pytest.warns(ijsp.Notice, match="line 2: .* is taken as the name of one machine"):
        shop = ijsp.read(saved(f"job,machine,duration\nA,{name},3\nA,Saw,1\nA,Mill,1\n"))
    assert named(shop)[0] == {name: 3}


def test_our_own_tables_have_no_lists(tmp_path):
    shop = ijsp.Instance([[(0, 1), (1, 1)]], machine_names=["Cut|Fold", "[1 2]"])
    ijsp.write(shop, tmp_path / "shop.csv")
    assert (tmp_path / "shop.csv").read_text().endswith(",1\n")
    assert ijsp.read(tmp_path / "shop.csv") == shop


def test_rows_and_records_as_alternatives(saved):
    text = "job,step,machine,duration,wait\nA,2,Mill,1,\nA,1,Saw,3,\nA,1,Laser|Jet,2,4\n"
    shop = ijsp.read(saved(text))
    assert named(shop) == [{"Saw": 3, "Laser": 2, "Jet": 2}, {"Mill": 1}]
    assert shop.waits == (((4, 4), (0, 0)),)
    records = [{"job": "A", "machine": ["Saw", "Jet"], "duration": 3}]
    assert named(ijsp.read(saved(json.dumps(records)))) == [{"Saw": 3, "Jet": 3}]


def test_set_ups_add_to_the_duration_and_have_a_unit_of_their_own(saved):
    text = "job,machine,duration (h),setup (min),wait_min,wait_max\nA,Saw,0.1,12,1,2\nA,Mill,1,,,\n"
    shop = ijsp.read(saved(text))
    assert (shop.durations[:, 0].tolist(), shop.waits) == ([0.3, 1], (((1, 2), (0, 0)),))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,[],1,,", "line 2: the list of alternatives '..' is empty"),
        ("A,1,Saw|,1,,", "line 2: the list of alternatives 'Saw.' has an empty entry"),
        ("A,1,Saw|Saw,1,,", "line 2: machine 'Saw' is listed twice"),
        ("A,1,Saw,1,2,\nA,1,Jet,1,3,", "line 3: the task has wait 3 here but 2 on line 2"),
        ("A,1,Saw,1,,red\nA,1,Jet,1,,tan", "line 3: the task has family 'tan' here but 'red'"),
        ("A,1,Saw,1,,\nA,1,Jet,-1,,", "line 3: the duration -1 is negative"),
        ("A,1,Saw,1,1,\nA,2,Jet,1,-1,", "line 3: the wait -1 is negative"),
        ("A,1,Saw,1,1,\nA,2,Jet,1,soon,", "line 3, column wait: 'soon' is not a number"),
    ],
)
def test_faults_in_the_tasks(saved, rows, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(f"job,step,machine,duration,wait,family\n{rows}\n"))


@pytest.fixture
def example(root):
    folder = root / "examples" / "paint-shop"
    return {path.stem: path for path in sorted(folder.glob("*.csv"))}


def test_the_three_tables(example):
    shop = ijsp.read(example.pop("tasks"), **example)
    assert shop.machine_names == ("Lathe 1", "Lathe 2", "Booth", "Bench", "Mill")
    assert named(shop)[6] == {"Lathe 1": 2, "Lathe 2": 2, "Mill": 3.5}
    assert shop.setup_times == {2: {("red", "white"): (2, 2), ("white", "red"): (0.5, 0.5)}}
    assert shop.downtime == {1: [(0, 1)], 2: [(6, 7)]}


@pytest.mark.parametrize("says_what", [True, False])
def test_they_may_be_sheets(example, tmp_path, says_what):
    book = openpyxl.Workbook()
    for number, (name, path) in enumerate(example.items()):
        sheet = book.create_sheet(name.title() if says_what else f"Blatt {number}")
        for row in csv.reader(path.read_text().splitlines()):
            sheet.append(row)
    book.save(tmp_path / "shop.xlsx")
    with warnings.catch_warnings(record=True, action="always") as notices:
        assert ijsp.read(tmp_path / "shop.xlsx") == ijsp.read(example.pop("tasks"), **example)
    assert len(notices) == (0 if says_what else 3)


def test_a_work_centre_passes_its_set_ups_and_periods_to_all_its_machines(saved):
    tables = {
        "machines": "machine,count\nSaw,2\n",
        "setups": "machine,from,to,duration_min,duration_max\nSaw,red,blue,1,2\n",
        "downtime": "machine,start,end\nSaw,1,2\n*,5,6\n",
    }
    shop = ijsp.read(saved(TASKS), **{kind: saved(text, kind) for kind, text in tables.items()})
    assert shop.setup_times == {machine: {("red", "blue"): (1, 2)} for machine in (0, 1)}
    assert shop.downtime == {0: [(1, 2), (5, 6)], 1: [(1, 2), (5, 6)], 2: [(5, 6)]}
    empty = saved("machine,start,end\n", "none.csv")
    assert ijsp.read(saved(TASKS), downtime=empty).downtime is None


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("machines", "machine,count\nSaw,2\nSow,1", "line 3: no task has the machine 'Sow'"),
        ("machines", "machine,count\nSaw,0", "line 2: the count must be a whole number"),
        ("machines", "machine,count\nSaw,2\nSaw,3", "line 3: the machine stands on line 2 too"),
        (
            "setups",
            "machine,from,to,duration\nSaw,red,tan,1",
            "line 2: no task has the family 'tan'",
        ),
        ("setups", "from,to,duration\nred,blue,1\nred,blue,2", "line 3: .* another time in line 2"),
        ("setups", "machine,from,to\nSaw,red,blue", "line 1: there is no column for duration"),
        ("downtime", "machine,start,end\nSaw,5,3", "line 2: the period ends at 3"),
        ("downtime", "machine,start,end\nSaw,5,", "line 2, column end: the cell is empty"),
        ("downtime", "machine,start,end\nJet,3,5", "line 2: no task has the machine 'Jet'"),
    ],
)
def test_faults_in_them_name_the_file_and_the_line(saved, kind, text, message):
    with pytest.raises(ijsp.InputError, match=f"more.csv: {message}"):
        ijsp.read(saved(TASKS), **{kind: saved(text, "more.csv")})


@pytest.mark.parametrize("seed", range(16))
def test_each_format_holds_the_shop_or_refuses_it(tmp_path, seed):
    shop = shops.real_shop(seed, 8, scale=10)
    ijsp.write(shop, tmp_path / "shop.json")
    assert ijsp.read(tmp_path / "shop.json") == shop
    with pytest.raises(ijsp.InputError, match="cannot hold"):
        ijsp.write(shop, tmp_path / "shop.txt")
    if shop.setup_times or shop.downtime:
        with pytest.raises(ijsp.InputError, match="cannot hold"):
            ijsp.write(shop, tmp_path / "shop.csv")
    else:
        ijsp.write(shop, tmp_path / "shop.csv")
        again = ijsp.read(tmp_path / "shop.csv")
        assert (named(again), again.waits) == (named(shop), shop.waits)


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("seed", range(16))
def test_a_saved_plan_keeps_its_machines(tmp_path, seed, suffix):
    shop = shops.real_shop(seed, 8, scale=10)
    row, other = shops.sequences(shop, 2)
    schedule = ijsp.Schedule(shop, row, machines=ijsp.Schedule(shop, other).machines)
    ijsp.write_schedule(schedule, tmp_path / f"plan.{suffix}")
    assert ijsp.read_schedule(tmp_path / f"plan.{suffix}", shop) == schedule


def test_other_solvers_plans(saved):
    shop = ijsp.Instance([[{0: 3, 1: 4}, {0: 1, 1: 1}]], downtime={1: [(1, 2)]})
    plan = ijsp.read_schedule(saved("job,machine,start,end\n0,0,5,6\n0,1,0,5\n"), shop)
    assert plan.machines.tolist() == [1, 0]
    assert ijsp.read_schedule(saved('{"sequence": [0, 0], "machines": [1, 0]}'), shop) == plan
    with pytest.raises(ijsp.InfeasibleError, match="takes 4 of its machine's open time"):
        ijsp.read_schedule(saved("job,machine,start,end\n0,0,4,5\n0,1,0,4\n"), shop)
    with pytest.raises(ijsp.InputError, match="do not say which task is on which"):
        ijsp.read_schedule(saved("[[0], [0]]"), shop)


def test_the_commands(cli, example):
    shop = (
        example.pop("tasks"),
        *(word for kind in example for word in (f"--{kind}", example[kind])),
    )
    code, out, err = cli("solve", *shop, "--json", "-o", "plan.csv", "--gantt", "plan.png")
    assert (code, err) == (0, "")
    found = json.loads(out)
    assert (
        json.loads(cli("solve", *shop, "--json", "--method", "exact")[1])["predicted"]
        == found["predicted"]
    )
    assert cli("convert", *shop, "-o", "shop.json")[0] == 0
    checked = json.loads(cli("check", "shop.json", "plan.csv", "--json")[1])
    assert (checked["cost"], checked["machines"]) == (found["cost"], found["machines"])

    assert cli("study", "shop.json", "ft06", "--runs", 1, "-o", "study")[0] == 0
    study = ijsp.study.Study("study")
    for row in study.rows:
        instance = study.instances[row.instance]
        schedule = ijsp.Schedule(instance, row.sequence, machines=row.machines or None)
        assert schedule.tardiness == (row.lower, row.upper)
