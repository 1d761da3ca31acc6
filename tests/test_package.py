import doctest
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


def test_every_public_name_exists():
    assert all(hasattr(ijsp, name) for name in ijsp.__all__)
    assert doctest.testmod(sys.modules["ijsp.instance"]) == (0, 1)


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
        ("ortools", "ijsp.solve(ijsp.load('ft06'), 'exact')", "exact"),
    ],
)
def test_a_missing_extra_gives_the_install_command(tmp_path, module, use, extra):
    failed = python(f"import sys, ijsp; sys.modules['{module}'] = None; {use}", tmp_path)
    assert f'pip install "ijsp[{extra}]"' in failed.stderr
