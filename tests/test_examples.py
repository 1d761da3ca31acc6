"""The examples and a C extension, run as users would: in another folder, on the installed ijsp."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ijsp

import shops

EXTENSION = r"""
#include "ijsp.h"

static PyObject *tardiness(PyObject *self, PyObject *evaluator)
{
    const int32_t genes[] = {0, 0, 1, 1};
    double bounds[2];
    const ijsp_instance *instance = ijsp_instance_of(evaluator);
    if (instance == NULL) return NULL;
    int64_t size = ijsp_workspace_size(instance);
    void *workspace = malloc((size_t)size);
    int status;
    Py_BEGIN_ALLOW_THREADS
    status = ijsp_evaluate(instance, workspace, size, genes, 4, bounds);
    Py_END_ALLOW_THREADS
    free(workspace);
    return Py_BuildValue("idd", status, bounds[0], bounds[1]);
}

static PyMethodDef methods[] = {{"tardiness", tardiness, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "user", NULL, -1, methods};

PyMODINIT_FUNC PyInit_user(void)
{
    if (ijsp_evaluate(NULL, NULL, 0, NULL, 0, NULL) != IJSP_ERROR_NOT_IMPORTED) return NULL;
    return ijsp_import() < 0 ? NULL : PyModule_Create(&module);
}
"""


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


def test_a_downstream_cython_module(root, tmp_path):
    for name in "setup.py", "descent.pyx", "run.py":
        shutil.copy(root / "examples" / "downstream" / name, tmp_path)
    python(tmp_path, "setup.py", "build_ext", "--inplace")
    assert_beats_random_search(python(tmp_path, "run.py").stdout)


def build_extension(folder, source, include):
    (folder / source).write_text(EXTENSION)
    extension = f"s.Extension('user', [{source!r}], include_dirs=[{str(include)!r}])"
    python(
        folder,
        "-c",
        f"import setuptools as s; s.setup(ext_modules=[{extension}])",
        "build_ext",
        "-i",
    )


@pytest.mark.parametrize("source", ["user.c", "user.cpp"])
def test_c_and_cpp_extensions(tmp_path, source):
    build_extension(tmp_path, source, ijsp.get_include())
    shop = "ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], [(6, 8), 7])"
    code = f"import user, ijsp; print(user.tardiness(ijsp.Evaluator({shop}))); user.tardiness(3)"
    done = python(tmp_path, "-c", code, check=False)
    assert done.stdout.strip() == "(0, 3.0, 8.0)"
    assert "TypeError: expected an ijsp.Evaluator, not int" in done.stderr


def test_another_interface_version_fails_at_import(tmp_path):
    header = Path(ijsp.get_include(), "ijsp.h").read_text()
    (tmp_path / "ijsp.h").write_text(re.sub(r"(define IJSP_API_VERSION) \d+", r"\1 99", header))
    build_extension(tmp_path, "user.c", tmp_path)
    message = python(tmp_path, "-c", "import user", check=False).stderr
    assert "ImportError: this extension was built for version 99 of the ijsp C interface" in message
