"""Tables under other people's titles, and the rows in them that hold no task."""

import json
import re
import warnings
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ijsp

ROWS = [["A", 20, "Mill", 2, 8, 1], ["A", 10, "Saw", 3, 8, 1], ["B", 10, "Mill", 4, 6, 0]]
SHOP = ijsp.Instance(
    [[(1, 3), (0, 2)], [(0, 4)]],
    [8, 6],
    release_dates=[1, 0],
    job_names=["A", "B"],
    machine_names=["Mill", "Saw"],
)
TITLES = [
    ["order", "order no", "work order", "job id", "job number", "production order", "lot"],
    ["operation", "op no", "sequence", "seq", "step number", "operation sequence", "task id"],
    ["work centre", "work center", "resource", "machine no", "workstation", "resource id"],
    ["processing time", "run time", "time", "operation time", "proc time (h)", "duration hrs"],
    ["deadline", "due time", "delivery date", "job due date", "deadline [hours]"],
    ["release time", "arrival time", "ready time", "earliest start"],
]
SPELLINGS = [
    str,
    str.upper,
    str.title,
    lambda t: t.replace(" ", "_"),
    lambda t: t.title().replace(" ", ""),
]
OURS = ["job", "step", "machine", "duration", "due", "release"]


def table(header, rows=ROWS, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in (header, *rows))


def read(path, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return ijsp.read(path, **options), [str(each.message) for each in caught]


@given(
    st.tuples(*map(st.sampled_from, TITLES)),
    st.sampled_from(SPELLINGS),
    st.permutations(range(6)),
    st.sampled_from([",", ";", "\t", "json"]),
)
def test_usual_titles_in_any_spelling_and_order(saved, titles, spell, order, separator):
    header, *rows = ([row[i] for i in order] for row in (list(map(spell, titles)), *ROWS))
    records = json.dumps({"tasks": [dict(zip(header, row, strict=True)) for row in rows]})
    text = records if separator == "json" else "Week 7, draft\n" + table(header, rows, separator)
    shop, (notice,) = read(saved(text))
    assert shop == SHOP
    assert f"{spell(titles[3])!r} as duration" in notice


def test_our_titles_win_and_the_users_win_over_ours(saved):
    path = saved(table([*OURS, "Order", "Run time"], [[*row, "X", 9] for row in ROWS]))
    assert read(path) == (
        SHOP,
        ["columns that are not used but carried to the outputs: Order, Run time"],
    )
    shop, _ = read(path, columns={"duration": "run_time", "step": None, "release": None})
    assert (shop.jobs[0], shop.release_dates.max()) == (((0, 9, 9), (1, 9, 9)), 0)


def test_any_other_title_can_be_named(cli, saved):
    header = ["Pedido", "Paso", "Máquina", "Duración (h)", "Plazo", "Llegada"]
    path = saved(table(header))
    code, _, err = cli("convert", path)
    assert (code, "among 'Pedido', 'Paso', 'Máquina'" in err, "--column job=" in err) == (
        2,
        True,
        True,
    )
    flags = [f"--column={name}={title}" for name, title in zip(OURS, header, strict=True)]
    assert cli("convert", path, "out.json", *flags)[0] == 0
    assert ijsp.read("out.json") == SHOP


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"jobs": "job"}, "must be one of job, part, machine"),
        ({"job": 1}, "must be of type str"),
        (["job"], "must be of type Mapping"),
        ({"due": "Plazo"}, "no column has the title 'Plazo'; the titles are 'job', 'step'"),
        ({"due": "step", "release": "step"}, "'step' is named for two columns"),
    ],
)
def test_wrong_choices(saved, columns, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(table(OURS)), columns=columns)


def test_bounds_and_units_under_other_titles(saved):
    text = "order,resource,Min run time,Max run time,deadline\nA,M,1,2,3\n"
    assert read(saved(text))[0].jobs == (((0, 1, 2),),)
    text = "order,resource,run_time_min,deadline_minutes\nA,M,1,3\n"
    assert read(saved(text))[0].jobs == (((0, 1, 1),),)
    with pytest.raises(ijsp.InputError, match="differ in their unit"):
        ijsp.read(saved(text.replace("_minutes", " (days)")))


def test_a_guess_counts_only_if_its_values_fit(saved):
    shop, notices = read(saved("job,operation,machine,duration,due\nA,Weld,N,1,2\nA,Cut,M,3,2\n"))
    assert shop.durations[:, 0].tolist() == [1, 3]
    assert re.search("'operation' is not used .*'Weld'.*order of their rows", notices[0])
    shop, notices = read(saved("job,machine,duration,due,arrival\nA,N,1,2,0\nA,M,3,2,1\n"))
    assert (shop.release_dates[0], "of one job differ" in notices[0]) == (0, True)
    with pytest.raises(
        ijsp.InputError, match="'Time' does not fit: line 2: '8:30' is hours and minutes"
    ):
        ijsp.read(saved("job,machine,Time,due\nA,M,8:30,2\n"))
    with pytest.raises(ijsp.InputError, match="'Deadline' cannot serve as due: line 2"):
        ijsp.read(saved("job,machine,duration,Deadline\nA,M,1,2031-03-04\n"))


def test_an_order_is_a_job_unless_it_is_a_step(saved):
    header = ["product", "order", "machine", "duration", "due"]
    rows = [["P", 1, "M", 1, 9], ["P", 2, "N", 1, 9], ["Q", 2, "M", 1, 9], ["Q", 1, "N", 1, 9]]
    with pytest.raises(ijsp.InputError, match="'product' varies within its rows.*--column job="):
        ijsp.read(saved(table(header, rows)))
    shop, _ = read(saved(table(header, rows)), columns={"job": "product"})
    assert shop.machines.tolist() == [0, 1, 1, 0]
    rows = [["P", 7, "M", 1, 9], ["P", 8, "N", 1, 9]]
    assert read(saved(table(header, rows)))[0].job_names == ("7", "8")


@given(st.permutations(range(6)), st.sampled_from(["machine", "task"]))
def test_predecessors_order_the_tasks(saved, order, key):
    names = {"machine": "M{}".format, "task": "t{}".format}[key]
    rows = [
        ["AB"[i // 3], f"t{i}", f"M{i}", i + 1, 9, names(i - 1) if i % 3 else ""] for i in order
    ]
    shop, _ = read(saved(table(["job", "task", "machine", "duration", "due", "after"], rows)))
    assert sorted([task[1] for task in job] for job in shop.jobs) == [[1, 2, 3], [4, 5, 6]]


def test_predecessors_that_cannot_be_followed(saved):
    header = "job,step,machine,duration,due,predecessor\n"
    with pytest.raises(ijsp.InputError, match="line 2: by the column 'predecessor'"):
        ijsp.read(saved(header + "A,1,M,1,9,2\nA,2,N,1,9,\n"))
    with pytest.raises(ijsp.InputError, match="by the column 'prec'"):
        read(saved("job,machine,duration,due,prec\nA,M,1,9,N\nA,N,1,9,M\n"))
    _, notices = read(saved(header + "A,1,M,1,9,\nB,1,N,1,9,A\n"))
    assert "that a job goes into in a column parent" in notices[0]


@pytest.mark.parametrize("row", ["Total,,,9,,", ",,Sum,9,,", ",Grand total,,9,,", "A Total,,,5,,"])
def test_a_total_is_passed_over(saved, row):
    shop, notices = read(saved(table(OURS) + row))
    assert (shop, notices) == (SHOP, ["a total is passed over, on line 5"])


@pytest.mark.parametrize("name", ["Total Oil", "#7", "# 7", "#"])
def test_a_row_that_holds_a_task_is_data(saved, name):
    shop = ijsp.read(saved(f"job,,machine,duration,due\n{name},,M,1,2\n# aside\n"))
    assert shop.job_names == (name,)


def test_a_total_that_may_be_a_task_is_kept(saved):
    shop, notices = read(saved(table(OURS) + "A,30,Subtotal,5,,"))
    assert (shop.num_tasks, "'Subtotal' is taken as the name of one" in notices[0]) == (4, True)
    with pytest.raises(ijsp.InputError, match="line 6: the machine is missing"):
        ijsp.read(saved(table(OURS) + "Total Oil,1,Saw,5,9,\nTotal Oil,2,,5,9,"))


@pytest.mark.parametrize("row", ["#7,,Saw,,,", "#REF!,,,,,", "#N/A,1,Saw,1,1,1", "C,,,4,,"])
def test_a_damaged_row_is_not_passed_over(saved, row):
    with pytest.raises(ijsp.InputError, match="line 5"):
        ijsp.read(saved(table(OURS) + row))


def test_lines_are_counted_through_quoted_line_ends_and_many_rows(saved):
    rows = [['"a\nb"', 1, "M", 1, 1, 0]] + [[f"j{i}", 1, "M", 1, 1, 0] for i in range(1200)]
    for row, line in (3, 6), (1100, 1103):
        damaged = [*rows[:row], ["x", 1, "M", "?", 1, 0], *rows[row:]]
        with pytest.raises(ijsp.InputError, match=f"line {line}, column duration"):
            ijsp.read(saved(table(OURS, damaged)))


@given(st.lists(st.text("0123456789.-", min_size=1, max_size=5), min_size=1, max_size=4))
def test_plain_columns_read_as_python_reads_them(saved, texts):
    path = saved(
        table(["job", "machine", "duration", "due"], [[i, 0, 1, t] for i, t in enumerate(texts)])
    )
    try:
        expected = list(map(float, texts))
    except ValueError:
        with pytest.raises(ijsp.InputError, match="column due"):
            ijsp.read(path)
    else:
        assert read(path)[0].due_dates[:, 0].tolist() == expected


@pytest.fixture
def sheet():
    sheet = openpyxl.Workbook().active
    for row in [*OURS, "note"], *ROWS:
        sheet.append(row)
    return sheet


def reread(sheet, tmp_path):
    sheet.parent.save(tmp_path / "shop.xlsx")
    return read(tmp_path / "shop.xlsx")[0]


def test_merged_cells_fill_down_but_for_durations(sheet, tmp_path):
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("E2:E3")
    assert reread(sheet, tmp_path) == SHOP
    sheet.merge_cells("D2:D3")
    with pytest.raises(ijsp.InputError, match="row 3, column duration: the cell is empty"):
        reread(sheet, tmp_path)


@pytest.mark.parametrize("value", ["#N/A", "=1+1"])
@pytest.mark.parametrize("cell", ["A2", "C4", "E3", "F4", "D4", "A9"])
@pytest.mark.parametrize("due_title", ["due", "Deadline"])
def test_a_lost_value_matters_only_in_a_used_column(sheet, tmp_path, cell, value, due_title):
    sheet["E1"], sheet["G3"] = due_title, value
    assert reread(sheet, tmp_path) == SHOP
    sheet[cell] = value
    with pytest.raises(ijsp.InputError, match=f"the cell {cell} holds"):
        reread(sheet, tmp_path)


def test_a_total_may_be_a_formula(sheet, tmp_path):
    sheet.append(["Total", None, None, "=SUM(D2:D4)"])
    assert reread(sheet, tmp_path) == SHOP


@pytest.mark.parametrize(
    ("stored", "flag", "due"),
    [("><f>9</f><v>9</v>", 1, 9), ("><f>0</f><v>0</v>", 0, 0), ("><f>9</f><v>0</v>", 1, None)],
)
def test_a_formula_counts_by_its_stored_value(sheet, tmp_path, stored, flag, due):
    sheet["E4"] = "=9"
    sheet.parent.calculation.fullCalcOnLoad = bool(flag)
    sheet.parent.save(tmp_path / "draft.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "draft.xlsx") as old,
        zipfile.ZipFile(tmp_path / "new", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name, re.sub(rb"><f>9</f><v\s*(/>|></v>)", stored.encode(), old.read(name))
            )
    if due is None:
        with pytest.raises(ijsp.InputError, match="E4 holds a formula that was never calculated"):
            read(tmp_path / "new")
    else:
        assert read(tmp_path / "new")[0].due_dates[1, 0] == due
