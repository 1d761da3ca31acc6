import codecs
import json
import re

import pytest

import ijsp

AUTHORS = """NUMERO DE TRABAJOS
2
NUMERO DE RECURSOS
2
SECUENCIA DE MAQUINAS
0 1
1 0
DURACIONES
(3, 5) (2, 2)
(4, 6) (1, 1)
TIEMPOS MAXIMOS DE FIN
(6, 8) (7, 7)
"""
SHOP = ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], [(6, 8), 7])
CRISP = ijsp.Instance([[(0, 3), (1, 2)], [(1, 4), (0, 1)]], [10, 10])
PAIRS = "2 2\n0 3 1 2\n1 4 0 1\n"
TAILLARD = """Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
 2 2 840612802 398197754 9 8
Times
 3 2
 4 1
Machines
 1 2
 2 1
"""


@pytest.mark.parametrize(
    "content",
    [
        AUTHORS,
        AUTHORS.replace("\n", " \r\n"),
        AUTHORS.replace("\n", "\r"),
        AUTHORS.replace("\n", ";;\n\n"),
        AUTHORS.replace(") (", ")( ").replace(", ", ","),
        AUTHORS.replace("0 1\n1 0", "1\t2\n2\t1"),
        AUTHORS.replace("NUMERO DE", "//Número de") + "DESV:0.0093\n// Desviacion: min(0%)",
        AUTHORS.replace("(6, 8) (7, 7)", "(6, 8)\n7"),
        codecs.BOM_UTF8 + AUTHORS.encode(),
        *(AUTHORS.encode(encoding) for encoding in ("utf-16", "utf-16-be", "utf-16-le", "utf-32")),
    ],
    ids=range(13),
)
def test_spellings_of_the_authors_layout(saved, content):
    assert ijsp.read(saved(content)) == SHOP


def test_triangles_keep_their_peaks_but_for_due_dates(saved):
    text = AUTHORS.replace("(3, 5) (2, 2)\n(4, 6) (1, 1)", "(3,4,5) (2,2,2)\n( 4, 4, 6)( 1, 1, 1)")
    shop = ijsp.read(saved(text))
    assert (shop.jobs, shop.likely_durations.tolist()) == (SHOP.jobs, [4, 2, 4, 1])
    with pytest.warns(ijsp.Notice, match="due dates are triangular"):
        assert ijsp.read(saved(text.replace("(6, 8) (7, 7)", "(6,6,8) (7,7,7)"))) == shop


def test_due_dates_that_are_missing_or_placeholders(saved):
    path = saved(AUTHORS.partition("TIEMPOS")[0])
    assert ijsp.read(path) == ijsp.Instance(SHOP.jobs)
    assert ijsp.read(path, due_factor=(1.4, 1.7)).due_dates.tolist() == [[8, 10], [8, 10]]
    path = saved("3 1\n9999 1 0 1\n9999 1 0 2\n9999 1 0 3\n")
    with pytest.warns(ijsp.Notice, match="placeholder"):
        ijsp.read(path)
    assert ijsp.read(path, due_factor=2, spread=0.5).due_dates[:, 0].tolist() == [2, 4, 6]


@pytest.mark.parametrize(
    "text",
    [
        PAIRS,
        f"#++++\n# instance x\n{PAIRS}",
        "2 2\n1 3 2 2\n2 4 1 1",
        TAILLARD,
        "2 2\n3 2\n4 1\n1 2\n2 1\n",
    ],
)
def test_crisp_layouts(saved, text):
    assert ijsp.read(saved(text), due_factor=2) == CRISP


def test_weighted_tardiness(saved):
    shop = ijsp.read(saved("2\t2 \n9\t4\t0\t3\t1\t2\n-7\t1\t1\t4\t0\t1\n\n"))
    assert shop == ijsp.Instance(CRISP.jobs, [9, -7], [4, 1])


def test_one_instance_of_a_collection(saved):
    part = " +++++\n instance {}\n +++++\n 2x2 instance by someone\n{}"
    path = saved(
        "Prose (1988),\n 34, 391-401.\n"
        + part.format("a1", "1 1\n0 5\n")
        + part.format("b2", PAIRS)
    )
    assert ijsp.read(path, name="B2", due_factor=2) == CRISP
    for name in None, "c3":
        with pytest.raises(ijsp.InputError, match="choose with --name from a1, b2"):
            ijsp.read(path, name=name, due_factor=2)
    assert (
        ijsp.read(saved(TAILLARD.replace(" 3 ", " 9 ") + TAILLARD), name="2", due_factor=2) == CRISP
    )


UNEVEN = "5 4\n0 3 1 2 0 1\n1 4\n3 1 2 2\n2 7\n0 1 1 1 2 1 3 1\n"


def test_uneven_jobs_need_no_flag_where_most_are_not_full(saved):
    assert list(map(len, ijsp.read(saved(UNEVEN), due_factor=2).jobs)) == [3, 1, 2, 1, 4]
    assert ijsp.read(saved("3 4\n0 3 1 2\n2 4 3 4\n1 9\n"), due_factor=2).num_tasks == 5
    path = saved("3 2\n0 3 1 2\n1 4\n1 1 0 1\n")
    with pytest.raises(ijsp.InputError, match="line 3 has 2 values.*restore the line"):
        ijsp.read(path, due_factor=2)
    assert list(map(len, ijsp.read(path, "jsplib", due_factor=2).jobs)) == [2, 1, 2]


SECTIONS = (
    "2\t3\nProcessing times:\n3 2\n1 4\n5 6\nRoutes of jobs:\n1 2\n2 1\n2 1\nDue dates:\n7\n8\n9\n"
)


def test_labelled_sections_list_times_by_machine(saved):
    expected = ijsp.Instance([*CRISP.jobs, [(1, 6), (0, 5)]], [7, 8, 9])
    assert ijsp.read(saved(SECTIONS)) == ijsp.read(saved(SECTIONS), "sections") == expected
    assert ijsp.read(saved(SECTIONS.partition("Due")[0]), due_factor=1).jobs == expected.jobs


def test_the_authors_layout_without_headings(saved):
    assert ijsp.read(saved(re.sub("[A-Z][A-Z ]+", "", AUTHORS))) == SHOP


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AUTHORS.replace("(4, 6)", "(6, 4)"), "line 10, job 1, task 0: .* lower bound above"),
        (AUTHORS.replace("(4, 6)", "(-4, 6)"), "line 10.* negative"),
        (AUTHORS.replace("(4, 6)", "(4, x)"), "line 10: 'x' is not a number"),
        (AUTHORS.replace("(4, 6)", "(4,5, 6)"), "line 10.* not like the other durations"),
        (AUTHORS.replace("(4, 6) ", ""), "line 10 has 1 values"),
        (
            AUTHORS.replace("(4, 6) (1, 1)\n", ""),
            "line 11: due dates begin after the durations of 1",
        ),
        (AUTHORS.replace("1 0\n", ""), "line 8: durations begin"),
        (AUTHORS.replace("1 0\n", "2 0\n"), "line 7: there is no machine 2"),
        (AUTHORS.replace(" (7, 7)", ""), "1 due dates for 2 jobs"),
        (AUTHORS.replace("TIEMPOS MAXIMOS DE FIN", "PESOS"), "under the heading 'PESOS'"),
        (AUTHORS + "PESOS\n1 2\n", "line 14 holds more numbers"),
        ("3 2\n9 4 0 3 1 2\n7 1 1 4 0 1\n", "declares 3 jobs but holds tasks for only 2"),
        (PAIRS + "0 1 1 1\n", "line 4 holds more numbers"),
        (PAIRS.replace("3", "3,5"), "line 2: '3,5' is not a number; write decimals with a point"),
        ("1000000000 20\n0 1\n", "line 1: .* more than the limit"),
        (AUTHORS.replace("\n2\n", "\n1000000000\n", 1), "more than the limit"),
        ("Dear colleague,\n", "not recognised"),
        (" \n", "empty"),
        (UNEVEN.replace("3 1 2 2", "3 1 2"), "line 4 has 3 values"),
        (UNEVEN.replace("2 7", "7 2"), "line 5: there is no machine 7"),
        (UNEVEN.replace("2 7\n", ""), "declares 5 jobs but holds tasks for only 4"),
        (SECTIONS.replace("1 4\n", ""), "line 6: a new section begins after the times of 2 jobs"),
        (SECTIONS.replace("9\n", ""), "2 due dates for 3 jobs"),
        (SECTIONS + "Weights:\n1 1 1\n", "line 15 .* section 'Weights:'"),
        ("2\n2\n0 1\n1 0\n" + "(1, 2) (1, 2)\n" * 3, "line 7: numbers follow the durations"),
    ],
    ids=range(25),
)
def test_errors_name_the_cause_and_the_line(saved, text, message):
    with pytest.raises(ijsp.InputError, match=f"shop.txt: .*{message}"):
        ijsp.read(saved(text), due_factor=2 if text[0] == "2" else None)


ROUTES = "2 2\n0 1\n1 0\n"
FLOW = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"


@pytest.mark.parametrize(
    ("name", "makespan"),
    [("routes_then_intervals.txt", [6, 8]), ("end_marks.txt", [8, 8]), ("flow_matrix.txt", [9, 9])],
)
def test_the_makespans_of_further_layouts(cli, root, name, makespan):
    out = cli("solve", root / "tests" / "samples" / "cases" / name, "--json")[1]
    assert json.loads(out)["makespan"] == makespan


@pytest.mark.parametrize(
    ("text", "format", "jobs"),
    [
        (ROUTES + "3 2\n4 1\n", None, [[(0, 3), (1, 2)], [(1, 4), (0, 1)]]),
        ("2 2\n1 2\n2 1\n3 3\n4 1\n", None, [[(0, 3), (1, 3)], [(1, 4), (0, 1)]]),
        (ROUTES + "2 1\n2 1\n", "routes", [[(0, 2), (1, 1)], [(1, 2), (0, 1)]]),
        (ROUTES + "2 1\n2 1\n", "taillard", [[(1, 0), (0, 1)], [(1, 1), (0, 0)]]),
        ("2 2\n0 3 1 2 -1 -1\n1 4 -1 -1 -1 -1\n", None, [[(0, 3), (1, 2)], [(1, 4)]]),
        ("2 2\n0 3 -1 -1\n1 4 -1 -1\n", "jsplib", [[(0, 3)], [(1, 4)]]),
    ],
)
def test_routes_first_and_end_marks(saved, text, format, jobs):
    assert ijsp.read(saved(text), format) == ijsp.Instance(jobs)


def test_two_matrices_that_could_both_be_machines(saved):
    path = saved(ROUTES + "2 1\n2 1\n")
    with pytest.warns(ijsp.Notice, match="first is read as the times; --format routes"):
        assert ijsp.read(path) == ijsp.read(path, "taillard")


def test_a_flow_shop_has_a_line_per_machine(saved):
    first, second = (f"{FLOW}2 2 7 9 9\nprocessing times :\n3 {t}\n2 5\n" for t in (1, 8))
    expected = ijsp.Instance([[(0, 3), (1, 2)], [(0, 8), (1, 5)]])
    with pytest.warns(ijsp.Notice, match="in its own order"):
        assert ijsp.read(saved(first + second), name="2") == expected
        assert ijsp.read(saved("2 2\n3 8\n2 5\n"), "flow") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n0 3 1 2 -1 -1\n1 4 0 1\n", "line 3 does not end with -1 -1"),
        ("2 2\n0 3 1 2 -1 -1\n-1 -1\n", "line 3 has 0 values"),
        (ROUTES + "3 2\n", "holds times for only 1"),
        (ROUTES + "3 2\n4\n", "line 5 has 1 values, but a job's times take 2"),
        (f"{FLOW}3 2 7 9 9\nprocessing times :\n3 1\n2 5\n4 1\n", "line 4 .* a line per machine"),
        (f"{FLOW}2 2 7 9 9\nprocessing times :\n3 1\n", "2 machines but holds times for only 1"),
    ],
)
def test_damage_in_those_layouts(saved, text, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(text))
