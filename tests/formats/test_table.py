import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ijsp
from ijsp.formats.grids import delimited, grid
from ijsp.formats.tables import table

TABLE = """job,machine,duration_min,duration_max,due_min,due_max,weight,release
Träger,Säge,3,5.5,6,8,2,0
Träger,Lathe,2,2,,,,
Shaft,Lathe,4,6,7,7,1,1
Shaft,Säge,1,1,7,7,1,1
"""
SHOP = ijsp.Instance(
    [[(0, 3, 5.5), (1, 2)], [(1, 4, 6), (0, 1)]],
    [(6, 8), 7],
    [2, 1],
    [0, 1],
    job_names=["Träger", "Shaft"],
    machine_names=["Säge", "Lathe"],
)
ROWS = [line.split(",") for line in TABLE.splitlines()]


def joined(rows, separator=","):
    return "\n".join(separator.join(row) for row in rows)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        joined(ROWS, "\t").encode("utf-16"),
        joined(ROWS, ";").replace(".", ",").replace("\n", "\r\n"),
        "sep=;\nPlan for week 7; draft\n;;;\n" + joined(ROWS, ";"),
        TABLE.replace("5.5", '"5,5"'),
        TABLE.replace("\n", ",,\n,,,\n\n"),
        TABLE.replace(",,,,", ""),
        TABLE.replace("Shaft,Lathe", "# rush order\nShaft,Lathe"),
        joined([row[::-1] for row in ROWS], " , "),
        joined([[f'"{cell}"' for cell in row] for row in ROWS], " ; "),
        joined(
            [
                [
                    "JOB",
                    "Machine",
                    "Duration (min)",
                    "Duration (max)",
                    "Due Min",
                    "due-max",
                    "Weight",
                    "Release [h]",
                ],
                *ROWS[1:],
            ]
        ),
        TABLE.replace("Träger,Lathe", "Tra\u0308ger\u00a0,Lathe"),
    ],
    ids=range(13),
)
def test_a_table_as_people_save_it(saved, content):
    assert ijsp.read(saved(content)) == SHOP


def test_legacy_code_pages(saved):
    with pytest.warns(ijsp.Notice, match="line 2 is not UTF-8.*--encoding"):
        assert ijsp.read(saved(TABLE.encode("cp1252"))) == SHOP
    assert ijsp.read(saved(TABLE.encode("cp850")), encoding="cp850") == SHOP


def test_steps_order_the_tasks_and_numbers_stay_labels(saved):
    shop = ijsp.read(saved("job,step,machine,duration,due\n2,1,20,5,9\n1,20,20,2,\n1,10,3,1,4\n"))
    assert shop.jobs == (((0, 1, 1), (1, 2, 2)), ((1, 5, 5),))
    assert (shop.job_names, shop.machine_names) == (("1", "2"), ("3", "20"))
    assert ijsp.read(saved("job,machine,duration,due\n0,0,1,1\n1,2,1,1\n")).machine_names is None


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("job,machine,duration,due,Customer,weigth\nA,M,1,2,x,3", "outputs: Customer, weigth"),
        ("job,machine,duration,due,weight (kg)\nA,M,1,2,80", "outputs: weight"),
        ("job,machine,duration,due,weight\nA,M,1,2,\nB,M,1,2,3", "weight is empty for job 'A'"),
        ("job,machine,duration,due\nA,M,1,2\nB,M,1,2\nA,N,1,2", "row order"),
    ],
)
def test_notices(saved, text, notice):
    with pytest.warns(ijsp.Notice, match=notice):
        assert ijsp.read(saved(text)).weights[0] == 1


def test_thousands_and_decimals(saved):
    def due(separator, duration, cell, **options):
        text = joined(
            [["job", "machine", "duration", "due"], ["A", "M", duration, cell]], separator
        )
        return ijsp.read(saved(text), **options).due_dates[0, 0]

    assert (
        due(",", "1", "1.250")
        == due(";", "0,5", "1,250")
        == due(";", "1", "1,250", decimal=",")
        == 1.25
    )
    assert (
        due(";", "1", "1.250,5")
        == due(",", "1", '"1,250.5"')
        == due(";", "1", "1\u00a0250,5")
        == 1250.5
    )
    with pytest.warns(ijsp.Notice, match="thousands"):
        assert due(";", "0,5", "1.250") == 1250
    for separator, cell in (";", "1.250"), (";", "1,250"), (",", '"1,250"'), ("\t", "1.250"):
        with pytest.raises(ijsp.InputError, match="line 2, column due: .* could be .*--decimal"):
            due(separator, "1", cell)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5.5", "1:30", "line 2, column duration_max: '1:30' is hours and minutes; .* --unit"),
        (",8,", ",2026-03-01,", "line 2, column due_max: .* is a date, .* --start"),
        (",8,", ",1.3.2026,", "is a date, .* --start"),
        (",8,", ",01/03/26,", "is a date, .* --start"),
        ("5.5", "5 h", "line 2, column duration_max: '5 h' is not a number"),
        ("5.5", "nan", "is not a number"),
        ("5.5", "5,5", "line 2 has more cells"),
        ("Lathe,2,2", "Lathe,2,2,5", "line 3 has 9 cells"),
        ("5.5", "2", "line 2: the duration .* lower bound above"),
        ("5.5", "", "line 2, column duration_max: the cell is empty"),
        ("1,1,7,7", "1,1,7,9", "line 5: job 'Shaft' has due_max 9 here but 7 on line 4"),
        (",6,8,", ",6,,", r"job 'Träger' \(line 2\) has only one of due_min and due_max"),
        ("Träger,Lathe", ",Lathe", "line 3: the job is missing"),
        (
            "Shaft,Lathe",
            "Shaft,lathe",
            "line 4: the machine 'lathe' is all but the same as 'Lathe' on line 3",
        ),
        ("Shaft,Lathe", '"Shaft,Lathe', "line 4: broken quotes"),
        ("weight", "Due min", "two columns stand for due_min"),
        ("due_max", "due", "due_min and due_max go together"),
        ("due_min,due_max", "due_min (h),due_max (days)", "differ in their unit"),
        ("weight", "step", "line 3, column step: the cell is empty"),
        ("release", "ijsp_format", "version must be a whole number of at least 1"),
    ],
)
def test_errors_name_the_cause_and_the_line(saved, old, new, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(TABLE.replace(old, new)))


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    sheet = book.create_sheet("Plan")
    sheet["B2"] = "Week 7"
    for row in ROWS:
        sheet.append([None, *(float(cell) if cell[:1].isdigit() else cell or None for cell in row)])
    return book


def test_a_workbook(book, tmp_path):
    book.save(tmp_path / "plan.dat")
    with pytest.warns(ijsp.Notice, match="the sheet 'Sheet' is not used"):
        assert ijsp.read(tmp_path / "plan.dat") == SHOP
    book.copy_worksheet(book["Plan"])
    book.save(tmp_path / "plan.xlsx")
    with pytest.raises(ijsp.InputError, match="--name"):
        ijsp.read(tmp_path / "plan.xlsx")
    with pytest.warns(ijsp.Notice, match="is not used"):
        assert ijsp.read(tmp_path / "plan.xlsx", name="Plan") == SHOP


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("F4", datetime.date(2026, 3, 1), "row 4, column due_min: .* is a date, .* --start"),
        ("D4", datetime.time(1, 30), "row 4, column duration_min: .* hours and minutes"),
        ("H4", True, "row 4, column weight"),
        ("XFD1048576", 1, "spans more than the limit"),
    ],
)
def test_workbook_errors(book, tmp_path, cell, value, message):
    book["Plan"][cell] = value
    del book["Sheet"]
    book.save(tmp_path / "plan.xlsx")
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(tmp_path / "plan.xlsx")


def test_a_damaged_workbook(book, tmp_path, saved):
    book.save(tmp_path / "plan.xlsx")
    content = (tmp_path / "plan.xlsx").read_bytes()
    for end in range(10, len(content) - 30, 301):
        with pytest.raises(ijsp.InputError, match="workbook"):
            ijsp.read(saved(content[:end]))


@settings(max_examples=500)
@given(
    st.lists(
        st.lists(st.text("abcé123 #,", max_size=2), min_size=3, max_size=3).map(",".join),
        max_size=5,
    )
)
def test_whole_columns_are_those_of_the_csv_reader(lines):
    def body(**changes):
        found = delimited.to_grid("\n".join(["Plan", "job,machine,x", *lines]), table.VOCABULARY)
        try:
            columns, numbers = grid.body(found._replace(**changes))
        except ijsp.InputError as error:
            return str(error)
        return [column.cells() for column in columns], numbers.tolist()

    assert body() == body(whole_columns=lambda: None)


@pytest.mark.parametrize("due", [2**63 - 1, 2**63, 10**20 - 1, -(2**63) - 1])
def test_a_whole_number_beyond_64_bits_keeps_its_value(tmp_path, due):
    path = tmp_path / "shop.csv"
    path.write_text(f"job,machine,duration,due\nA,M,3,{due}\nB,M,4,5\n")
    assert ijsp.read(path).due_dates[:, 0].tolist() == [float(due), 5]
