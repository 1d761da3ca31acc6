import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import ijsp
from ijsp.solver.exact.prover import questions
from ijsp.solver.search import algorithm

import shops

# A shell starts background jobs with Ctrl-C ignored, and several tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.setdefault("MPLBACKEND", "agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=shops.PATHS)
def path(request):
    """Runs a test on each vector path of this machine, and on the scalar one."""
    with shops.on_path(request.param):
        yield request.param


@pytest.fixture
def root():
    return Path(__file__).parents[1]


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes, and returns the path."""

    def save(content, name="shop.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder: (exit code, output, errors)."""
    from ijsp.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, words)))
        return ended.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def poor_start(monkeypatch):
    """Leaves the whole work of the exact method to its prover."""

    def warm_up(run, seconds):
        sequence = ijsp.Schedule(run.instance, run.instance.task_jobs)._genes
        run.offer(run.key(sequence), sequence)
        return False

    monkeypatch.setattr(algorithm, "warm_up", warm_up)


@pytest.fixture
def cp_sat(monkeypatch):
    """Gives every shop to CP-SAT, also those that our own prover covers."""
    monkeypatch.setattr(questions, "is_covered", lambda instance, criteria: False)


@pytest.fixture(params=["own prover", "CP-SAT"])
def each_prover(request):
    if request.param == "CP-SAT":
        request.getfixturevalue("cp_sat")
