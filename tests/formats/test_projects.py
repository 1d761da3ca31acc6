"""Project files."""

import datetime as dt
import inspect
import json
import shutil

import pytest
import xlsxwriter

import ijsp
from ijsp.formats.projects import keys, project_file

import surface

pytestmark = pytest.mark.filterwarnings("ignore::ijsp.Notice")

TASKS = "Pedido,Puesto,Tiempo,Entrega\nA,Saw,120,3\nA,Mill,60,\nB,Mill,180,4\n"
PROJECT = """version = 1
unit = "h"
{top}
[tasks]
file = "data/tasks.csv"
job = "Pedido"
machine = "Puesto"
duration = {{ column = "Tiempo", unit = "min" }}
due = "Entrega"
{rest}
"""


@pytest.fixture
def project(tmp_path):
    """Saves a project in a folder other than the current one."""
    (tmp_path / "plant" / "data").mkdir(parents=True)
    (tmp_path / "plant" / "data" / "tasks.csv").write_text(TASKS)

    def save(top="", rest=""):
        (file := tmp_path / "plant" / "shop.toml").write_text(PROJECT.format(top=top, rest=rest))
        return file

    return save


def expected(**changes):
    names = {"job_names": ["A", "B"], "machine_names": ["Mill", "Saw"]}
    return ijsp.Instance([[(1, 2), (0, 1)], [(0, 3)]], **{"due_dates": [3, 4]} | names | changes)


def routes(shop):
    return [[(shop.machine_name(task[0]), *task[1:]) for task in job] for job in shop.jobs]


def test_the_sample_of_version_1(root):
    shop = ijsp.read(root / "tests" / "samples" / "project-v1" / "shop.toml")
    assert (shop.name, shop.start, shop.now) == ("sample", dt.datetime(2027, 3, 1, 8), 1)
    assert routes(shop) == [
        [("Saw", 1.125, 2.25), ("Zinc", 6, 12)],  # 1.5 hours, and a working day of 8
        [("Saw", 2.25, 4.5)],  # an hour's set-up, and 4 pieces of 30 minutes
    ]
    assert (shop.precedences, shop.crews) == ((((0, 1), (1, 0)),), {"Cutters": 1})
    assert (shop.weights.tolist(), shop.due_dates[:, 0].tolist()) == ([1, 4], [40, 64])
    assert list(map(shop.machine_name, shop.vendors)) == ["Zinc"]


def test_paths_count_from_the_file_and_the_name_is_its_own(project):
    shop = ijsp.read(project())
    assert (shop.name, routes(shop)) == ("shop", routes(expected()))
    assert shop.due_dates.tolist() == [[3, 3], [4, 4]]
    assert ijsp.read(str(project('name = "Plant 2"'))).name == "Plant 2"


def test_an_argument_overrides_a_key(project):
    file = project("spread = [0.5, 1]")
    assert ijsp.read(file).durations[0].tolist() == [1, 4]
    assert ijsp.read(file, spread=0.25).durations[0].tolist() == [1.5, 2.5]
    assert ijsp.read(file, spread=0, columns={"duration": "Tiempo:h"}).durations[0, 0] == 120
    assert ijsp.read(file, columns={"tasks.due": None}).due_dates[0, 0] == float("inf")


def test_dates_of_toml_are_those_in_quotes(project):
    hours = '\nhours = { "*" = "Mon-Fri 8-16", Saw = "Mon-Sat 6-22" }\n'
    native = "start = 2027-01-04 08:00:00\nnow = 2027-01-04T09:00:00\nholidays = [2027-01-06]\n"
    native += "overtime = [[2027-01-10 08:00:00, 2027-01-10 12:00:00]]"
    quoted = 'start = "2027-01-04 08:00"\nnow = 1\nholidays = "2027-01-06"\n'
    quoted += 'overtime = { "*" = ["2027-01-10 08:00-12:00"] }'
    shop = ijsp.read(project(native + hours))
    assert shop == ijsp.read(project(quoted + hours)) != ijsp.read(project(quoted))
    assert (shop.start, shop.now) == (dt.datetime(2027, 1, 4, 8), 1)


@pytest.mark.filterwarnings("error::ijsp.Notice")
def test_sheets_are_taken_by_their_names(tmp_path):
    sheets = {
        "Hoja1": [["job", "machine", "duration"], ["A", "Saw", 2]],
        "Hoja2": [["Pedido", "Entrega"], ["A", 7]],
        "Hoja3": [["machine", "start", "end"], ["Saw", 1, 2]],
    }
    with xlsxwriter.Workbook(tmp_path / "all.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    text = 'version = 1\n[tasks]\nfile = "all.xlsx"\nsheet = "Hoja1"\n'
    text += '[jobs]\nsheet = "Hoja2"\njob = "Pedido"\ndue = "Entrega"\n'
    text += '[downtime]\nfile = "all.xlsx"\nsheet = "Hoja3"\n'
    (file := tmp_path / "shop.toml").write_text(text)
    shop = ijsp.read(file)
    assert (shop.due_dates.tolist(), shop.downtime) == ([[7, 7]], {0: [(1, 2)]})
    file.write_text(text.replace('"Entrega"', '"Plazo"'))
    with pytest.raises(ijsp.InputError, match="xlsx: sheet 'Hoja2': row 1: no column has"):
        ijsp.read(file)


def test_there_is_a_key_for_each_argument_of_read_and_each_flag_of_solve():
    by_tables = {"path", "format", "name", "columns", "priorities", *project_file.VOCABULARIES}
    reading = set(inspect.signature(ijsp.read).parameters)
    assert reading - by_tables == set(keys.READING)
    flags = {flag[2:].replace("-", "_") for flag in surface.commands()["solve"]["flags"]}
    others = {"json", "column", "schedule_column", "weighted", "month_first", "no_write_back", ""}
    others |= {"verbose", "window"}  # they concern one look at a plan, and not the project
    assert flags - reading - others - {"help"} == set(keys.SOLVE)


@pytest.mark.parametrize(
    ("top", "rest", "message"),
    [
        ("sprad = 0.1", "", "no key 'sprad' above the first table; did you mean spread"),
        ("", "[machine]", "no table 'machine'; did you mean machines"),
        ("", 'wieght = "W"', r"no key 'wieght' in \[tasks\]; did you mean weight"),
        ("", "[solve]\ntime-limit = 3", "did you mean time_limit"),
        ("", "spread = 0.1", "it belongs above the first table"),
        ('objective = "cvar"', "", r"it belongs in \[solve\]"),
        ("", '[solve]\nobjective = "mean"', 'must be one of "interval"'),
        ("", "[solve]\nseed = true", "must be a whole number"),
        ("spread = [1, 2, 3]", "", "a number or a list of two"),
        ("now = 08:00:00", "", "now above the first table must be a date"),
        ('start = "soon"', "", "start"),
        ("jobs = 3", "", "must be a table of keys"),
        ("", "wait = 3", "must be a title"),
        ("", 'wait = { colum = "T" }', "did you mean column"),
        ("", 'wait = { unit = "h" }', "there is no column in tasks.wait"),
        ("", 'wait = { column = "T", unit = "moons" }', "unit in tasks.wait must be one of"),
        ("", 'family = { column = "T", unit = "h" }', "it belongs to times only"),
        ("", 'weight = { column = "T", values = { 1 = "high" } }', "must be a number"),
        ("", '[jobs]\nfile = "none.csv"', "none.csv: cannot be read"),
        ("", '[jobs]\nsheet = "Orders"', "no workbook"),
        ("", 'due = "Twice"', "broken TOML.*line 10"),
    ],
)
def test_faults_are_named(project, top, rest, message):
    with pytest.raises(ijsp.InputError, match=f"shop.toml: .*{message}"):
        ijsp.read(project(top, rest))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no version"),
        ("version = 2\nfuture = 1", "a newer file needs a newer ijsp"),
        ("version = 1", "must name the tasks"),
        ('version = 1\n[tasks]\nfile = "shop.toml"', "not a project"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_project(saved, text, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(text, "shop.toml"))


def solved(cli, *words):
    code, output, errors = cli("solve", *words, "--json")
    assert code == 0, errors
    return json.loads(output), errors


def test_solve_takes_its_defaults_and_a_flag_overrides_one(cli, project):
    keys = '[solve]\nobjective = "cvar"\ntail = 0.2\nseed = 5\nmax_evaluations = 50\n'
    file = project("spread = 0.1", keys + 'output = "plan.json"\nwarm_start = "plan.json"')
    first, errors = solved(cli, file)
    assert (first["objective"], first["seed"], first["warm_start_cost"]) == ("cvar", 5, None)
    assert "does not exist yet" in errors
    assert (file.parent / "plan.json").exists()
    second, _ = solved(cli, file, "--seed", 0, "--objective", "interval")
    assert (second["objective"], second["seed"]) == ("interval", 0)
    assert second["warm_start_cost"] == first["cost"]


@pytest.mark.parametrize(
    ("keys", "flags", "method", "objective"),
    [
        ('objective = "expected"', "--method ga", "ga", "interval"),
        ('objective = "cvar"\ntail = 0.2', "--method exact", "exact", "interval"),
        ('objective = "expected"', "--population-size 10", "ga", "interval"),
        ('objective = "expected"', "--ranking lex1", "auto", "interval"),
        ('method = "ga"\npatience = 2\nranking = "yx"', "--objective expected", "auto", "expected"),
        ("patience = 2", "--method auto", "auto", "interval"),
        ('then = "makespan"', "--criterion makespan", "auto", "interval"),
    ],
)
def test_a_key_that_a_flag_rules_out_is_set_aside(cli, project, keys, flags, method, objective):
    file = project("spread = 0.1", f"[solve]\nmax_evaluations = 50\n{keys}")
    answer, errors = solved(cli, file, *flags.split())
    assert (answer["method"], answer["objective"]) == (method, objective)
    assert "of the project is set aside" in errors


def test_every_command_takes_a_project(cli, project, tmp_path):
    file = project("spread = 0.1", '[solve]\ncriterion = "makespan"\nmax_evaluations = 50')
    solved(cli, file, "-o", "plan.csv")
    for command in "check", "simulate":
        assert json.loads(cli(command, file, "plan.csv", "--json")[1])["criterion"] == "makespan"
    assert cli("convert", file, "shop.json")[0] == 0
    assert ijsp.read("shop.json") == ijsp.read(file)
    (table,) = json.loads(cli("inspect", file, "--json")[1])["tables"]
    assert table["file"] == str(file.parent / "data" / "tasks.csv")
    study = ijsp.study.run([file], output=tmp_path / "study", runs=1, report=False)
    assert dict(study.instances) == {"shop": ijsp.read(file)}


def test_no_output_replaces_a_file_of_the_project(cli, project):
    file = project()
    tasks = file.parent / "data" / "tasks.csv"
    for words in ("solve", "-o", tasks), ("convert", tasks), ("convert", file, "--to", "json"):
        code, _, errors = cli(words[0], file, *words[1:])
        assert (code, "would be overwritten" in errors) == (2, True)
    assert tasks.read_text() == TASKS


@pytest.mark.parametrize(
    ("words", "bounds"),
    [
        ("--spread 0.5 6", [1, 3]),
        ("6 --spread=0.5", [1, 3]),
        ("--spread 0.5 1 6", [1, 2, 4]),
        ("6 --spread=0.5 1", [1, 2, 4]),
    ],
)
def test_a_spread_has_one_value_or_two(cli, saved, words, bounds):
    saved("job,machine,duration\nA,Saw,2\n", "6")
    output = cli("convert", *words.split())[1]
    assert json.loads(output)["jobs"][0]["tasks"] == [[0, *bounds]]


def test_the_flags_give_the_same_shop_as_the_project(cli, root, tmp_path):
    shutil.copytree(root / "tests" / "samples" / "project-v1", tmp_path, dirs_exist_ok=True)
    project = project_file.load("shop.toml")
    words = [f"--{kind}={file}" for kind, file in project.files.items() if kind != "tasks"]
    words += [f"--column={key}={title}" for key, title in project.arguments["columns"].items()]
    words += ["--start", "2027-03-01 08:00", "--now", "1", "--unit", "h", "--spread", 0.25, 0.5]
    words += ["--holidays", "2027-03-03", "routings.csv", "-o", "shop.json", "--priorities"]
    assert cli("convert", *words, "1=4, 2=1")[0] == 0
    assert ijsp.read("shop.json") == ijsp.read("shop.toml")
    assert "takes PRIORITY=WEIGHT" in cli("convert", *words, "1=high")[2]


def test_the_export_in_the_examples_is_planned_unedited(cli, root):
    file = root / "examples" / "erp" / "shop.toml"
    answer, _ = solved(cli, file, "--max-evaluations", 200, "--scenarios", 50, "-o", "plan.csv")
    assert answer["objective"] == "expected"
    assert cli("check", file, "plan.csv")[0] == 0
    shop = ijsp.read(file)
    plan = ijsp.read_schedule("plan.csv", shop)
    assert (shop.num_jobs, sum(shop.crews.values()), len(shop.vendors)) == (150, 11, 1)
    assert len({later for _, later in shop.precedences}) == 8
    for (component, _), (assembly, _) in shop.precedences:
        assert (plan.job_completions[component] <= plan.starts[shop.first_tasks[assembly]]).all()


def test_priorities_apply_to_a_bundled_shop_too(cli, saved):
    saved("job,Priority\n" + "".join(f"{job},{'AB'[job % 2]}\n" for job in range(6)), "orders.csv")
    assert (
        cli("convert", "ft06", "shop.json", "--jobs", "orders.csv", "--priorities=A=3,B=1")[0] == 0
    )
    assert ijsp.read("shop.json").weights.tolist() == [3, 1] * 3
    assert "no column of priorities" in cli("convert", "ft06", "--priorities=A=3")[2]
