"""An ERP system's tables: routings, quantities, parents, priorities, crews and vendors."""

import json
import random
import re
import shlex
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from short_tables import frame, notices, read

import ijsp

CASES = Path(__file__).parents[1] / "samples" / "cases"
MARCH = {"start": "2027-03-01 08:00", "hours": "Mon-Fri 8-16", "unit": "h"}
quiet = pytest.mark.filterwarnings("ignore::ijsp.Notice")


def solved(cli, line):
    words = [CASES / w if (CASES / w).is_file() else w for w in shlex.split(line)]
    code, out, err = cli("solve", *words, "--max-evaluations", 500, "--json")
    assert code == 0, err
    return json.loads(out)


def test_the_cases_of_quantities_parts_and_efficiencies(cli):
    line = 'per_piece.csv --column per_piece="run time (min/pc)" --column quantity=qty'
    assert solved(cli, line)["makespan"] == [170, 170]
    found = solved(cli, "by_product_routes.csv --jobs by_product_orders.csv --column part=product")
    assert (found["tardiness"], found["makespan"]) == ([0, 0], [5, 5])
    assert solved(cli, "speeds.csv --machines speeds_machines.csv")["makespan"] == [30, 30]


def test_the_case_of_a_parent(cli, tmp_path):
    clock = '--start "2027-03-01 08:00" --hours "Mon-Fri 8-16"'
    solved(cli, f'parent.csv {clock} --column parent="Parent Order" --output plan.csv')
    plan = pd.read_csv(tmp_path / "plan.csv").set_index("job")
    assert plan.loc["Gearbox", "latest_end"] == "2027-03-04 10:00"


ROUTINGS = (
    "Part No,Op No,Work Center,Setup (min),Run Time per Piece (min),Lead,Description"
    " / Shaft,10,Saw,30,3,,Cut / Shaft,20,Lathe,60,6,,Turn / Shaft,30,Plater,,,2,Zinc"
    " / Pump,10,Bench,0,12,,Fit / Old,10,Planer,5,5,,Plane"
)
EXPORT = {
    "jobs": "Work Order,Part No,Order Qty,Customer,Due Date,Priority,Parent Order"
    " / W1,Pump,5,Acme,2027-03-09,High, / W2,Shaft,10,Acme,2027-03-08,low,W1"
    " / W3,Shaft,20,Stock,2027-03-12,High,",
    "machines": "Work Center,Count,Team,Efficiency / Saw,1,Cutters,50% / Lathe,2,Cutters,"
    " / Plater,unlimited,, / Bench,1,Fitters,100% / Press,0,Retired,",
    "crews": "Team,People per Shift / Cutters,2 / Fitters,1",
    "actuals": "Work Order,Op No,Status,Qty Complete,Actual Start,Actual End,Machine"
    " / W3,10,Complete,20,,2027-02-26, / W3,20,Running,5,2027-02-26 14:00,,Lathe 2",
}
OPTIONS = MARCH | {
    "now": "2027-03-01 08:00",
    "priorities": {"high": 4, "LOW": 1},
    "columns": {"duration": "Lead:workday", "per_piece": "Run Time per Piece (min)"},
}


def test_an_export_worked_out_by_hand():
    shop, said = notices(ROUTINGS, **EXPORT, **OPTIONS)
    assert shop.machine_names == ("Saw", "Lathe 1", "Lathe 2", "Plater", "Bench", "Planer")
    assert shop.jobs == (
        ((4, 1, 1),),
        ((0, 2, 2), {1: (2, 2), 2: (2, 2)}, (3, 16, 16)),
        # The lathe has run for 2 hours, and has 15 pieces of 6 minutes left.
        ((0, 3, 3), (2, 3.5, 3.5), (3, 16, 16)),
    )
    assert shop.precedences == (((1, 2), (0, 0)),)
    assert (shop.crews, shop.vendors) == ({"Cutters": 2, "Fitters": 1}, (3,))
    assert shop.task_crews == (("Fitters",), *[("Cutters", "Cutters", None)] * 2)
    assert shop.weights.tolist() == [4, 1, 4]
    assert dict(shop._job_columns) == {
        "Part No": ("Pump", "Shaft", "Shaft"),
        "Order Qty": ("5", "10", "20"),
        "Customer": ("Acme", "Acme", "Stock"),
    }
    assert shop._task_columns == (("Description", ("Fit", *("Cut", "Turn", "Zinc") * 2)),)
    assert "no task visits are left out: 'Press' (row 4)" in said


@quiet
@pytest.mark.parametrize("container", ["pandas", "polars", "files", "sheets"])
def test_every_container_gives_the_same_shop(container, tmp_path):
    tables = {kind: frame(text) for kind, text in {"tasks": ROUTINGS, **EXPORT}.items()}
    if container == "sheets":
        book = openpyxl.Workbook()
        names = "Routings", "Work orders", "Work centres", "Teams", "WIP"
        for name, columns in zip(names, tables.values(), strict=True):
            sheet = book.create_sheet(name)
            for row in [list(columns), *zip(*columns.values(), strict=True)]:
                sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row])
        book.save(tmp_path / "shop.xlsx")
        tables = {"tasks": tmp_path / "shop.xlsx"}
    else:
        load = {"pandas": pd.read_csv, "polars": pl.read_csv, "files": Path}[container]
        for kind, columns in tables.items():
            pd.DataFrame(columns).to_csv(tmp_path / f"{kind}.csv", index=False)
            tables[kind] = load(tmp_path / f"{kind}.csv")
    found, expected = (
        ijsp.read(tables.pop("tasks"), **tables, **OPTIONS),
        read(ROUTINGS, **EXPORT, **OPTIONS),
    )
    assert found == expected
    assert (found._job_columns, found._task_columns) == (
        expected._job_columns,
        expected._task_columns,
    )


@quiet
@pytest.mark.parametrize("seed", range(25))
def test_durations_follow_the_formula(seed):
    draw = random.Random(seed)
    hours = {"A": ("Mon-Fri 8-16", 8), "B": ("Mon-Sat 6-22", 16), "C": ("Mon-Fri 8-12", 4)}
    centres = {name: (draw.randint(1, 3), draw.choice([50, 85, 100, 120])) for name in hours}
    routings = [
        (f"P{part}", step, draw.choice("ABC"), *(draw.randint(0, top) for top in (90, 40, 2)))
        for part in range(4)
        for step in range(10, draw.choice([11, 21, 31]), 10)
    ]
    orders = [(f"W{n}", f"P{draw.randrange(4)}", draw.randint(0, 50)) for n in range(5)]

    def table(header, rows):
        return " / ".join([header, *(",".join(map(str, row)) for row in rows)])

    shop = read(
        table(
            "part,step,machine,setup (min),per_piece (s),duration (workdays)",
            draw.sample(routings, len(routings)),
        ),
        jobs=table("job,part,quantity", orders),
        machines=table(
            "machine,count,efficiency,hours", [(m, *centres[m], hours[m][0]) for m in hours]
        ),
        start=MARCH["start"],
        unit="h",
        spread=(0.1, 0.5),
    )
    for (_, part, quantity), tasks in zip(orders, shop.jobs, strict=True):
        rows = [row[2:] for row in routings if row[0] == part]
        for (centre, setup, piece, days), task in zip(rows, tasks, strict=True):
            count, percent = centres[centre]
            time = days * hours[centre][1] + Fraction(setup, 60) + Fraction(quantity * piece, 3600)
            bounds = [float(time * share / percent) for share in (90, 150)]
            modes = task if isinstance(task, dict) else {task[0]: task[1:]}
            assert [shop.machine_name(machine)[0] for machine in modes] == [centre] * count
            assert np.allclose(list(modes.values()), bounds, rtol=0, atol=1 / 3.6e6)


PARTS = "part,step,machine,per_piece / P,1,M,2 / P,2,N,1"
PLAIN = "job,machine,duration / A,M,2 / B,M,3 / C,N,4"
CREWS = "crew,count / Fitters,1"


@quiet
@pytest.mark.parametrize(
    ("tasks", "options", "message"),
    [
        (
            PARTS,
            {"jobs": "job,part,qty / A,P,1 / B,Q,1"},
            "of jobs: row 1: the part 'Q' has no rou",
        ),
        (PARTS, {"jobs": "job,part,qty / A,P,1 / B,,1"}, "row 1: the part is missing"),
        (PARTS, {"jobs": "job,part / A,P"}, "no column has the quantities.*jobs.quantity="),
        (
            PARTS,
            {"jobs": "job,part,qty / A,P,1 / B,P,"},
            r"'B' \(row 1\) has a time per piece, but",
        ),
        (PARTS, {"jobs": "job,part,quantity / A,P,-1"}, "row 0: the quantity -1 is negative"),
        (
            PARTS + " / Q,1,M,1",
            {"jobs": "job,part,qty / A,P,1 / A,Q,1"},
            "row 1: the order 'A' has",
        ),
        (PARTS + " / Q,1,M,", {"jobs": "job,part,qty / A,P,1"}, "row 2: the task has no time"),
        ("part,machine,duration / P,M,1", {"columns": {"part": "part"}}, "give one with --jobs"),
        ("job,machine,per_piece / A,M,1", {}, "no column has the quantities"),
        (
            "job,machine,pcs/h,qty / A,M,9,2",
            {"columns": {"per_piece": "pcs/h"}},
            "not the time for one",
        ),
        (PLAIN, {"jobs": "job,parent / A,B / B,Z / C,"}, "row 1: the parent 'Z' is not among the"),
        (
            PLAIN,
            {"jobs": "job,parent / A,B / B,C / C,A"},
            r"cycle.*: 'A' \(row 0\), 'B' \(row 1\), 'C' \(row 2\), and then 'A' again",
        ),
        (PLAIN, {"jobs": "job,parent / A,B / B,B / C,"}, r"'B' \(row 1\) is its own parent"),
        (
            PLAIN,
            {"machines": "machine,crew / M,Fitter", "crews": CREWS},
            "machines: row 0: there is no crew",
        ),
        (
            "job,machine,duration,crew / A,M,1, / B,M,1,X",
            {"crews": CREWS},
            "frame: row 1: there is no crew 'X'",
        ),
        (PLAIN, {"machines": "machine,T / M,X", "columns": {"machines.crew": "T"}}, "with --crews"),
        (PLAIN, {"crews": "crew,count / X,1.5"}, "row 0: the size of a crew must be a whole"),
        (PLAIN, {"crews": "crew,count / X,1 / X,2"}, "row 1: the crew stands on row 0 too"),
        (PLAIN, {"machines": "machine,efficiency / M,0"}, "row 0.*must be above 0"),
        (PLAIN, {"machines": "machine,efficiency / M,80 / N,1"}, "write % after each percentage"),
        (PLAIN, {"machines": "machine,count / M,1 / Nn,2"}, "row 1: no task has the machine 'Nn'"),
        (PLAIN, {"machines": "machine,count / M,1 / N,1 / n,2"}, "no task has the machine 'n'"),
        (
            PLAIN,
            {"jobs": "job,prio / A,1 / B,2 / C,7", "priorities": {1: 4, 2: 2}},
            "row 2.*'7' has no",
        ),
        ("job,machine,per_piece (min),quantity / A,M,1e400,1", {"unit": "h"}, "not a finite"),
        (PLAIN, {"priorities": {1: 4}}, "no column of priorities"),
        (PLAIN, {"priorities": {1: 4, "1": 2}}, "has two weights"),
        (PLAIN, {"priorities": {1: -4}}, "the weight of the priority 1"),
        (PLAIN, {"spread": (15, 30)}, "the spread below"),
        (PLAIN, {"spread": (0.1, 0.2, 0.3)}, r"\(below, above\)"),
    ],
)
def test_refusals_name_their_row(tasks, options, message):
    with pytest.raises(ijsp.InputError, match=message):
        read(tasks, **options)


@pytest.mark.parametrize("cells", ["50 / N,200", "0.5 / N,2", "50% / N,2", "50 % / N,200%"])
def test_an_efficiency_is_a_percentage_or_a_factor(cells):
    shop = read(PLAIN, machines=f"machine,efficiency / M,{cells}")
    assert shop.durations[:, 0].tolist() == [4, 6, 2]


def test_a_machines_own_row_counts_for_more_than_its_centres():
    shop = read(
        "job,machine,duration,crew / A,M,6, / B,M,6,Fitters",
        machines="machine,count,efficiency,crew / M 2,,3,Setters / M,2,2,Turners",
        crews="crew,count / Turners,1 / Setters,1 / Fitters,1",
    )
    assert shop.jobs[0] == ({0: (3, 3), 1: (2, 2)},)
    assert shop.task_crews == (({0: "Turners", 1: "Setters"},), ("Fitters",))


def test_work_centres_keep_a_stored_shops_crews_and_vendors(tmp_path):
    shop = ijsp.Instance(
        [[(0, 1), (1, 2)]],
        machine_names=["M", "V"],
        crews={"Fitters": 1},
        task_crews=[["Fitters", None]],
        vendors=["V"],
    )
    ijsp.write(shop, tmp_path / "shop.json")
    more = {"machines": frame("machine,count / M,2"), "crews": frame("crew,count / Fitters,3")}
    found = ijsp.read(tmp_path / "shop.json", **more)
    assert (found.vendors, found.crews, found.task_crews) == ((2,), {"Fitters": 3}, shop.task_crews)


def test_setups_for_all_machines_pass_over_a_vendor():
    tasks = "job,machine,duration,family / A,M,2,red / B,V,3,blue"
    machines = "machine,count / V,Unlimited"
    shop = read(tasks, machines=machines, setups="machine,from,to,duration / *,red,blue,4")
    assert shop.setup_times == {0: {("red", "blue"): (4, 4)}}
    with pytest.raises(ijsp.InputError, match="setups: row 0: the machine is a vendor"):
        read(tasks, machines=machines, setups="machine,from,to,duration / V,red,blue,4")


def test_other_tables_may_name_what_only_unordered_parts_use():
    shop, _ = notices(
        "part,machine,duration,family / P,M,2,red / Q,N,3,blue",
        jobs="job,part / A,P",
        machines="machine,count / M,1 / Idle,2",
        setups="machine,from,to,duration / *,red,blue,4 / M,,red,1",
        downtime="machine,start,end / N,0,5 / Idle 2,0,9",
    )
    assert (shop.setup_times, shop.downtime) == ({0: {(None, "red"): (1, 1)}}, {1: [(0, 5)]})


@quiet
@pytest.mark.parametrize("status", ["cancelled", "closed"])
def test_a_closed_component_needs_neither_a_routing_nor_a_quantity(status):
    orders = (
        f"job,part,qty,parent,status / A,P,1,, / B,P,,A,{status} / C,Gone,1,A,{status} / D,P,2,C,"
    )
    shop = read(PARTS, jobs=orders, actuals="job,step,status / C,5,running")
    assert (shop.job_names, shop.precedences) == (("A", "D"), None)
    assert dict(shop._job_columns)["qty"] == ("1", "2")


def test_a_parent_waits_for_the_last_step_that_is_not_cancelled():
    tasks = "job,machine,duration,parent,status / A,M,1,, / B,N,2,A, / B,O,9,A,cancelled"
    assert read(tasks).precedences == (((1, 0), (0, 0)),)


def test_a_job_of_quantity_0_keeps_its_setup():
    shop, said = notices("job,machine,setup,per_piece,quantity / A,M,5,2,0")
    assert shop.durations.tolist() == [[5, 5]]
    assert "quantity 0 still takes its set-ups" in said


def test_a_quantity_may_stand_on_one_row_or_differ_by_task():
    tasks = (
        "job,machine,per_piece_min,per_piece_max,quantity"
        " / A,M,1,2,4 / A,N,1,1, / B,M,1,1,9 / B,N,1,1,8"
    )
    assert read(tasks).durations.tolist() == [[4, 8], [4, 4], [9, 9], [8, 8]]


@pytest.mark.parametrize(
    "title", ["run (min/pc)", "Minutes per piece", "cycle_min_per_unit", "T:min"]
)
def test_the_unit_of_a_time_per_piece(title):
    tasks = f"job,machine,{title.removesuffix(':min')},quantity / A,M,30,4"
    assert read(tasks, unit="h", columns={"per_piece": title}).durations[0, 0] == 2


@pytest.mark.parametrize(
    ("tasks", "options", "advice"),
    [
        ("job,machine,duration,quantity / A,M,2,5", {}, "'quantity' is not used.*per_piece=TITLE"),
        ("job,machine,duration,time per pc / A,M,2,5", {}, '--column "per_piece=time per pc"'),
        ("job,machine,duration,crew / A,M,2,X", {}, "no task waits for people.*--crews"),
        ("job,machine,duration,parent / A,M,2,SO-7", {}, "names no other job"),
        ("job,machine,duration,prio / A,M,2,high", {}, "--priorities"),
        (
            "job,machine,duration / A,M,2",
            {"machines": "machine,count,speed / M,1,2"},
            "efficiency=speed",
        ),
        (
            "job,machine,duration / A,M,2",
            {"machines": "machine,efficiency,No of Machines,Shift Pattern / M,1,2,24/7"},
            '(?s)"machines.count=No of Machines".*"machines.hours=Shift Pattern"',
        ),
        ("job,machine,per_piece,quantity,Lead Days / A,M,1,2,", {}, "not used: Lead Days"),
        ("job,machine,duration / A,M,2", {"crews": CREWS}, "no task needs a crew"),
    ],
)
def test_a_column_that_lacks_its_partner_changes_nothing(tasks, options, advice):
    shop, said = notices(tasks, **options)
    assert (shop.jobs, shop.task_crews, shop.weights[0]) == ((((0, 2, 2),),), None, 1)
    assert re.search(advice, said)


@quiet
@pytest.mark.parametrize("orders", ["part,due / Q,4 / P,5", "job,product,due / Q,Pin,4 / P,Pin,5"])
def test_parts_that_are_the_jobs_stay_so(orders):
    shop = read("part,machine,duration / P,M,2 / Q,M,3", jobs=orders)
    assert (shop.job_names, shop.due_dates[:, 0].tolist()) == (("P", "Q"), [5, 4])
    assert read("part,machine,duration,weight / P,M,2,7 / Q,M,3,1", jobs=orders).weights[0] == 7


def test_a_spread_that_differs_keeps_the_likeliest_duration():
    shop = ijsp.Instance([[(0, 20)]]).with_spread((0.15, 1.5))
    assert (shop.durations.tolist(), shop.likely_durations.tolist()) == ([[17, 50]], [20])
    assert read(PLAIN, spread=[0.1, 0.1]) == read(PLAIN, spread=0.1)


@pytest.mark.parametrize(
    ("lost", "options"),
    [
        ("precedences", {"precedences": [((0, 0), (1, 0))]}),
        ("crews", {"crews": {"Fitters": 1}}),
        ("vendors", {"vendors": [0]}),
    ],
)
def test_one_csv_table_refuses_what_it_cannot_hold(lost, options, tmp_path):
    with pytest.raises(ijsp.InputError, match=f"cannot hold {lost}; write JSON"):
        ijsp.write(ijsp.Instance([[(0, 1)], [(0, 2)]], **options), tmp_path / "shop.csv")


def test_a_total_is_no_crew():
    shop, said = notices(PLAIN, machines="machine,crew / M,Fitters", crews=f"{CREWS} / Total,1")
    assert (shop.crews, said) == ({"Fitters": 1}, "a total is passed over, on row 1")


def test_the_advice_on_a_lead_time_beside_times_per_piece_works():
    tasks = "job,machine,per_piece,quantity,Lead Days / A,M,1,2, / A,V,,2,3"
    _, said = notices(tasks.replace("V,,", "V,0,"), unit="h")
    assert 'use it with --column "duration=Lead Days"' in said
    shop = read(tasks, unit="h", columns={"duration": "Lead Days"})
    assert shop.durations[:, 0].tolist() == [2, 72]


def test_a_data_frame_without_columns_is_refused():
    with pytest.raises(ijsp.InputError, match="of crews: there are no columns"):
        ijsp.read(frame(PLAIN), crews={})
