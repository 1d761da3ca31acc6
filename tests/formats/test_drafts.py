"""``ijsp init``."""

import csv
import re
import shutil
import tomllib

import pytest
import xlsxwriter

import ijsp

pytestmark = pytest.mark.filterwarnings("ignore::ijsp.Notice")


@pytest.fixture
def drafted(cli, tmp_path):
    """Saves tables in a folder, and returns the path and the keys of their draft."""

    def draft(**tables):
        (folder := tmp_path / "export").mkdir(exist_ok=True)
        for name, text in tables.items():
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        code, _, errors = cli("init", "export")
        assert code == 0, errors
        return folder / "shop.toml", tomllib.loads((folder / "shop.toml").read_text("utf-8"))

    return draft


def copy_tables(root, example, tmp_path):
    source = root / "examples" / example
    shutil.copytree(source, tmp_path / "export", ignore=shutil.ignore_patterns("*.toml"))
    return source


def accept(file, *keys):
    text = file.read_text("utf-8")
    file.write_text(re.sub(rf"(?m)^# ((?:{'|'.join(keys)}) = )", r"\1", text), "utf-8")


def test_the_draft_of_the_export_has_the_tables_of_its_project(root, tmp_path, drafted):
    project = copy_tables(root, "erp", tmp_path) / "shop.toml"
    file, keys = drafted()
    answers = {"start": "2027-03-01 06:00", "now": "2027-03-01 06:00", "spread": [0.15, 0.3]}
    assert keys | answers == tomllib.loads(project.read_text())
    assert "cannot be read yet" not in file.read_text()
    accept(file, "start", "now", "spread")
    assert ijsp.read(file, start=answers["start"], now=answers["now"]) == ijsp.read(project)


def test_the_draft_of_the_paint_shop_needs_no_answer(root, tmp_path, drafted):
    source = copy_tables(root, "paint-shop", tmp_path)
    file, _ = drafted()
    tables = {kind: source / f"{kind}.csv" for kind in ("machines", "setups", "downtime")}
    assert ijsp.read(file) == ijsp.read(source / "tasks.csv", **tables)
    assert "QUESTION" not in file.read_text()


def test_of_two_exports_the_tables_that_belong_together_are_taken(root, tmp_path, drafted):
    copy_tables(root, "planner", tmp_path)
    file, keys = drafted()
    assert (keys["tasks"]["file"], keys["jobs"]["file"]) == ("noon.csv", "noon-orders.csv")
    assert "It could also be morning.csv" in file.read_text()
    accept(file, "start", "now", "hours")
    assert ijsp.read(file).num_jobs == 5


def test_a_workbook_with_sheets_of_any_names(root, tmp_path, drafted):
    source = root / "examples" / "paint-shop"
    (tmp_path / "export").mkdir()
    with xlsxwriter.Workbook(
        tmp_path / "export" / "all.xlsx", {"strings_to_numbers": True}
    ) as book:
        for table in sorted(source.glob("*.csv")):
            sheet = book.add_worksheet()
            for number, row in enumerate(csv.reader(table.read_text().splitlines())):
                sheet.write_row(number, 0, row)
    file, keys = drafted()
    assert (keys["tasks"]["sheet"], keys["downtime"]["sheet"]) == ("Sheet4", "Sheet1")
    tables = {kind: source / f"{kind}.csv" for kind in ("machines", "setups", "downtime")}
    assert ijsp.read(file) == ijsp.read(source / "tasks.csv", **tables)


@pytest.mark.parametrize(
    ("table", "question"),
    [
        ("job,machine,duration\nA,Saw,2", "How much shorter and longer"),
        (
            "job,machine,duration,due\nA,Saw,2,2027-01-05",
            "In which unit are the numbers under dura",
        ),
        ("job,machine,duration,due\nA,Saw,2,1/4/2027", "# day_first = true"),
        ("job,machine,duration,Qty\nA,Saw,2,5", "Are the durations for one piece"),
        ("job,machine,Time per piece\nA,Saw,2", "holds the quantity"),
        ("job,machine,duration,Team\nA,Saw,2,Fitters", "Are people scarce"),
        ("job,machine,duration,Priority\nA,Saw,2,red", "Put in the weights"),
        ("job,machine,duration,Priority\nA,Saw,2,low\nB,Saw,1,High", "{ High = 2, low = 1 }"),
        ("job,machine,duration\nA,Säge,2".encode("cp1252"), 'encoding = "cp1252"'),
        ("Pedido,Puesto,Tiempo\nA,Saw,2", "Which column holds the machine"),
        ("job,machine,duration\nA,Saw,-2", "cannot be read yet"),
    ],
    ids=range(11),
)
def test_what_the_tables_leave_open_is_asked(drafted, table, question):
    assert question in drafted(tasks=table)[0].read_text("utf-8")


def test_odd_titles_and_other_files_do_no_harm(drafted):
    file, keys = drafted(
        a='Product,"Work ""Center""\\",Operation,Duration,Note\x7f\u2028\nHinge,Saw,Cut,2,\n',
        plan="job,step,machine,earliest_start,latest_start,earliest_end,latest_end\nA,0,B,0,0,1,1",
        prices="Metal,Price\nZinc,3",
        broken=b"\0\1\2",
    )
    fields = {"job": "Product", "machine": 'Work "Center"\\', "duration": "Duration"}
    assert keys["tasks"] == {"file": "a.csv", **fields}
    assert ijsp.read(file).job_names == ("Hinge",)
    for name in "plan", "prices", "broken":
        assert f"# {name}.csv is not used" in file.read_text()


def test_a_file_is_replaced_only_on_demand(drafted, cli):
    file, _ = drafted(tasks="job,machine,duration\nA,Saw,2")
    text = file.read_text()
    file.write_text("mine")
    code, _, errors = cli("init", "export")
    assert (code, "--force" in errors, file.read_text()) == (2, True, "mine")
    assert (cli("init", "export", "-o", "-")[1], file.read_text()) == (text, "mine")
    assert (cli("init", "export", "--force")[0], file.read_text()) == (0, text)
    assert cli("init", "export", "-o", "elsewhere.toml")[0] == 0
    assert ijsp.read("elsewhere.toml") == ijsp.read(file)


@pytest.mark.parametrize(
    ("words", "message"),
    [([], "holds no table"), (["nowhere"], "cannot be listed"), (["-o", "a.csv"], "end in .toml")],
)
def test_faults_are_named(cli, words, message):
    code, _, errors = cli("init", *words)
    assert (code, message in errors) == (2, True)
