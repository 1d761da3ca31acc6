import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ijsp


def python(code, folder, *flags, **environment):
    command = [sys.executable, *flags, "-c", code]
    return subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )


def test_importing_loads_nothing_heavy(tmp_path):
    loaded = set(python("import ijsp, sys; print(*sys.modules)", tmp_path).stdout.split())
    assert "ijsp.evaluator" in loaded
    assert not loaded & {"scipy", "typer", "rich", "joblib", "matplotlib", "ortools"}


def test_a_first_search_spends_none_of_its_time_on_importing_masked_arrays(tmp_path):
    code = """import sys, ijsp
plain = ijsp.load("i-ft06")
real = ijsp.Instance(
    [[{0: 2, 1: 3}, (1, 2)], [(0, 2)]], [3, 3], families=["a", "b"],
    setup_times={0: {("a", "b"): 1}}, downtime={1: [(4, 6)]},
)
before = set(sys.modules)
ijsp.solve(plain, max_evaluations=100)
plan = ijsp.solve(real, max_evaluations=100).schedule
ijsp.solve(real.in_progress(1, {(0, 0): (0, 0, None)}), max_evaluations=100, warm_start=plan)
print(*sys.modules.keys() - before)"""
    loaded = python(code, tmp_path).stdout.split()
    assert "ijsp.solver.solve" in loaded
    assert "numpy.ma" not in loaded


def test_every_public_name_exists():
    assert all(hasattr(ijsp, name) for name in ijsp.__all__)


def test_the_environment_chooses_the_path(tmp_path):
    code = "import ijsp; print(ijsp.vector_path())"
    assert python(code, tmp_path, IJSP_SIMD="scalar").stdout.strip() == "scalar"
    assert "IJSP_SIMD=mmx is not one of" in python(code, tmp_path, IJSP_SIMD="mmx").stderr


def test_an_unbuilt_checkout_says_how_to_build(tmp_path):
    unbuilt = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(ijsp.__file__).parent, tmp_path / "ijsp", ignore=unbuilt)
    assert "pip install -e ." in python("import ijsp", tmp_path, "-S", "-E").stderr


@pytest.mark.parametrize(
    ("module", "use", "extra"),
    [
        ("matplotlib", "ijsp.plot", "plot"),
        ("gymnasium", "import ijsp.dispatching.gym", "gym"),
        ("ortools", "ijsp.solve(ijsp.generate(3, 3, wait=2), 'exact')", "exact"),
    ],
)
def test_a_missing_extra_gives_the_install_command(tmp_path, module, use, extra):
    failed = python(f"import sys, ijsp; sys.modules['{module}'] = None; {use}", tmp_path)
    assert f'pip install "ijsp[{extra}]"' in failed.stderr
