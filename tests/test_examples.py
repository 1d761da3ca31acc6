"""The examples and a C extension, run as users would: in another folder, on the installed ijsp."""

import json
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ijsp

import shops

pytestmark = pytest.mark.slow
VERSION_1 = Path(__file__).parent / "samples" / "capi-v1"
VERSION_2 = VERSION_1.with_name("capi-v2")
VERSION_3 = VERSION_1.with_name("capi-v3")


def python(folder, *words, check=True):
    done = subprocess.run(
        [sys.executable, *map(str, words)], cwd=folder, capture_output=True, text=True
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


def assert_beats_random_search(output):
    lower, upper = re.search(r"tardiness=\[(\d+), (\d+)\]", output).groups()
    shop = ijsp.load("i-ft10")
    by_chance = ijsp.Evaluator(shop).evaluate_batch(shops.sequences(shop, 3000)).sum(axis=1).min()
    assert int(lower) + int(upper) < by_chance


@pytest.mark.parametrize("library", ["pymoo", "deap", "scipy", "numba"])
def test_optimisers(root, tmp_path, library):
    assert_beats_random_search(python(tmp_path, root / "examples" / f"with_{library}.py").stdout)


def test_the_memetic_algorithm(root, tmp_path):
    script = root / "examples" / "memetic.py"
    assert_beats_random_search(python(tmp_path, script, "i-ft10", 0.3).stdout)


def test_nsga2_draws_a_front(root, tmp_path):
    output = python(tmp_path, root / "examples" / "nsga2.py").stdout
    assert_beats_random_search(output)
    points = [list(map(int, re.findall(r"\d+", line))) for line in output.splitlines()]
    tardiness, makespan = zip(*((a + b, c + d) for a, b, c, d in points), strict=True)
    assert len(points) > 3
    assert (sorted(tardiness), sorted(makespan)) == (list(tardiness), list(makespan[::-1]))
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")


def test_the_simheuristic_beats_the_best_interval_in_its_own_scenarios(root, tmp_path):
    output = python(tmp_path, root / "examples" / "simheuristic.py").stdout
    ours, theirs = map(float, re.findall(r": (\S+)$", output, re.M))
    assert ours < theirs


def test_the_learned_rule_beats_the_best_named_one_on_unseen_shops(root, tmp_path):
    output = python(tmp_path, root / "examples" / "learned_rule.py", 3).stdout
    named, learned = map(float, re.findall(r": (\S+)$", output, re.M))
    assert learned < 0.95 * named


def test_the_tabu_search_runs_beside_the_ga(root, tmp_path):
    output = python(tmp_path, root / "examples" / "tabu_search.py", 0.05, 2, "i-ft10").stdout
    assert re.findall(r"^\| i-ft10 \| (\w+)", output, re.M) == ["tabu", "ga"]
    shop, rows = ijsp.load("i-ft10"), ijsp.study.Comparison(tmp_path / "tabu").rows
    by_chance = ijsp.Evaluator(shop).evaluate_batch(shops.sequences(shop, 3000)).sum(axis=1).min()
    assert min(row.lower + row.upper for row in rows if row.algorithm == "tabu") < by_chance


def test_the_tabu_search_takes_a_shop_with_features(root):
    tabu_search = runpy.run_path(root / "examples" / "tabu_search.py")["tabu_search"]
    shop = shops.under_way(shops.real_shop(15, 12, 4), 3)
    tabu_search(shop, budget := ijsp.study.Budget(shop, 0.3))
    assert budget.best.cost().midpoint < ijsp.Evaluator(shop).evaluate(shop.task_jobs).midpoint


def build_cython_user(folder, sample):
    (folder / "user.pyx").write_text((sample / "user.pyx").read_text())
    extension = f"s.Extension('user', ['user.pyx'], include_dirs=[{str(sample)!r}])"
    found = f"include_path=[{str(Path(ijsp.__file__).parents[1])!r}]"
    built = f"c.cythonize([{extension}], {found})"
    code = f"import setuptools as s, Cython.Build as c; s.setup(ext_modules={built})"
    python(folder, "-c", code, "build_ext", "-i")


def test_version_3_from_cython(tmp_path):
    build_cython_user(tmp_path, VERSION_3)
    shop = "ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], [(6, 8), 7])"
    report = f"user.report(ijsp.Evaluator({shop}, 'append'))"
    done = python(tmp_path, "-c", f"import user, ijsp, json; print(json.dumps({report}))")
    # All four tasks form one critical path. The swap on machine 1 lets job 1 start at once.
    assert json.loads(done.stdout) == [
        0,
        [0, 0, 1, 1],
        [3, 8],
        [0] * 8,
        [1, 2],
        [0, 2],
        [0, 1, 0, 1],
    ]


def test_version_2_from_cython_and_numba(tmp_path):
    build_cython_user(tmp_path, VERSION_2)
    shutil.copy(VERSION_2 / "compare.py", tmp_path)
    assert python(tmp_path, "compare.py").stdout == "Cython and Numba agree with Python\n"


def test_a_downstream_cython_module(root, tmp_path):
    for name in "setup.py", "descent.pyx", "run.py":
        shutil.copy(root / "examples" / "downstream" / name, tmp_path)
    python(tmp_path, "setup.py", "build_ext", "--inplace")
    assert_beats_random_search(python(tmp_path, "run.py").stdout)


def build_extension(folder, source, include):
    shutil.copy(VERSION_1 / "user.c", folder / source)
    extension = f"s.Extension('user', [{source!r}], include_dirs=[{str(include)!r}])"
    python(
        folder,
        "-c",
        f"import setuptools as s; s.setup(ext_modules=[{extension}])",
        "build_ext",
        "-i",
    )


@pytest.mark.parametrize(
    ("source", "include"),
    [("user.c", VERSION_1), ("user.c", ijsp.get_include()), ("user.cpp", ijsp.get_include())],
    ids=["the header of 1.0", "C", "C++"],
)
def test_c_and_cpp_extensions(tmp_path, source, include):
    build_extension(tmp_path, source, include)
    shop = "ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], [(6, 8), 7])"
    code = f"import user, ijsp, json; print(json.dumps(user.report(ijsp.Evaluator({shop}))))"
    done = python(tmp_path, "-c", f"{code}; user.report(3)", check=False)
    schedule = ijsp.Schedule(shops.two_jobs(), [0, 0, 1, 1])
    assert json.loads(done.stdout) == {
        "codes": [0, 1, 2],
        "size": [2, 4],
        "single": [3, 8],
        "second": [0, 2],
        "last_task": [9, 13, 10, 14],
        "executed": ijsp.simulate(schedule, 5, seed=7).tardiness[3:].tolist(),
    }
    assert "TypeError: expected an ijsp.Evaluator, not int" in done.stderr


def test_another_interface_version_fails_at_import(tmp_path):
    header = Path(ijsp.get_include(), "ijsp.h").read_text()
    (tmp_path / "ijsp.h").write_text(re.sub(r"(define IJSP_API_VERSION) \d+", r"\1 99", header))
    build_extension(tmp_path, "user.c", tmp_path)
    message = python(tmp_path, "-c", "import user", check=False).stderr
    assert "ImportError: this extension was built for version 99 of the ijsp C interface" in message
