"""However a command fails, it ends with one line and with a code other than 1."""

import contextlib
import errno
import io
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import ijsp
from ijsp._storage import files
from ijsp.cli import words

IJSP = sys.executable, "-m", "ijsp"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, /dev/full and signals")
TABLE = "job,machine,duration,due\nA,M,3,2\n"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def in_session(leader):
    """The command line of each living process that `leader` has started, by its number."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            state, _, _, session = (folder / "stat").read_text().rpartition(")")[2].split()[:4]
            if int(session) == leader and state != "Z":
                found[int(folder.name)] = (folder / "cmdline").read_text()
    return found


@on_linux
@pytest.mark.parametrize("command", ["generate 2000 10", "info", "--help", "solve ft06 -o p.json"])
@pytest.mark.parametrize(("sink", "code", "lines"), [("pipe", 141, 0), ("/dev/full", 3, 1)])
def test_output_that_cannot_be_written(tmp_path, command, sink, code, lines):
    if sink == "pipe":
        reader, output = os.pipe()
        os.close(reader)
    else:
        output = os.open(sink, os.O_WRONLY)
    ended = subprocess.run(
        [*IJSP, *command.split()], cwd=tmp_path, stdout=output, stderr=subprocess.PIPE
    )
    os.close(output)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (code, lines)
    assert (tmp_path / "p.json").exists() == ("solve" in command)


def test_a_full_disk_under_a_study_that_then_resumes(cli, monkeypatch):
    def fill_up(_, calls=iter(range(99))):  # noqa: B008
        if next(calls) > 4:
            raise OSError(errno.ENOSPC, "No space left on device")

    command = "study", "i-ft06", "--runs", 1, "--output", "s"
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        code, out, err = cli(*command)
    assert (code, out) == (3, "")
    assert re.fullmatch("error: .*No space left on device; the same command resumes.*\n", err)
    assert cli(*command)[0] == 0


def test_a_fault_of_our_own(cli, monkeypatch):
    monkeypatch.setattr(ijsp.catalogue, "generate", lambda *_, **__: 1 / 0)
    code, _, err = cli("generate", 2, 2)
    assert (code, "ZeroDivisionError" in err) == (3, True)


@on_linux
def test_sigterm_keeps_the_best_plan(tmp_path):
    command = "solve", "i-ta41", "--time-limit", "600", "--json", "-o", "p.json"
    screen, terminal = os.openpty()
    options = {"cwd": tmp_path, "env": os.environ | {"TERM": "xterm", "COLUMNS": "100"}}
    with subprocess.Popen(
        [*IJSP, *command], stdout=subprocess.PIPE, stderr=terminal, **options
    ) as process:
        shown = b""
        while b"evaluations" not in shown:
            shown += os.read(screen, 4096)
        process.terminate()
        found = json.loads(process.communicate()[0])
    os.close(screen), os.close(terminal)
    assert (process.returncode, found["status"]) == (143, "interrupted")
    plan = ijsp.read_schedule(tmp_path / "p.json", ijsp.load("i-ta41"))
    assert list(plan.tardiness) == found["tardiness"]


def test_an_abandoned_pool_leaves_no_thread_to_free_a_semaphore_during_the_exit():
    code = """import contextlib, time
from joblib.externals.loky.backend.queues import Queue
from ijsp.study.workers import pool

feed, ended = Queue._feed, []
Queue._feed = staticmethod(lambda *args: (feed(*args), time.sleep(0.2), ended.append(True)))
with contextlib.suppress(KeyboardInterrupt), pool(2, None) as scatter:
    next(scatter(time.sleep, [(0.01,)] * 10_000))
    raise KeyboardInterrupt
print(ended)"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ran.stdout.strip(), ran.stderr) == ("[True]", "")


@on_linux
@pytest.mark.parametrize(("victim", "code"), [("study", 143), ("worker", 3)])
def test_a_study_that_is_cut_short_leaves_no_workers(tmp_path, victim, code):
    command = "study", "i-la21", "--runs", "500", "--workers", "2", "--output", "s"
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    journal = tmp_path / "s" / "runs.csv"
    with subprocess.Popen([*IJSP, *command], **options) as process:
        wait_for(lambda: journal.exists() and journal.read_text().count("\n") > 3)
        workers = [pid for pid, line in in_session(process.pid).items() if "LokyProcess" in line]
        assert len(workers) == 2
        os.kill(
            *((process.pid, signal.SIGTERM) if victim == "study" else (workers[0], signal.SIGKILL))
        )
        err = process.communicate()[1]
    assert (process.returncode, err.count("\n")) == (code, 1), err
    assert "same command resumes" in err
    wait_for(lambda: not in_session(process.pid))


def test_standard_input(cli, monkeypatch, saved):
    def piped(text, *command):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return cli(*command)

    assert "stdin (1 jobs" in piped(TABLE, "solve", "-")[1]
    assert "feasible" in piped("A", "check", saved(TABLE), "-")[1]
    assert piped("", "solve", "-")[2] == "error: standard input: the file is empty\n"
    assert "only one" in piped(TABLE, "check", "-", "-")[2]


@pytest.mark.parametrize("command", ["solve Shop.csv -o shop.csv", "convert Shop.csv shop.csv"])
def test_an_output_never_replaces_the_input_in_another_spelling(cli, saved, command):
    saved(TABLE, "Shop.csv")
    with contextlib.suppress(FileExistsError):
        os.link("Shop.csv", "shop.csv")  # as on a file system that ignores case
    code, _, err = cli(*command.split())
    assert (code, "Shop.csv would be overwritten" in err) == (2, True)


@on_linux
def test_two_files_that_differ_in_case_are_two(saved):
    assert not files.is_same_file(saved("", "Shop.csv"), saved("", "shop.csv"))


def test_an_output_that_excel_holds_is_noticed_before_the_search(cli, saved, monkeypatch):
    def open_unless_locked(path, mode="r", *others, usual=Path.open, **options):
        if path.name == "plan.csv" and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(path, mode, *others, **options)

    saved("old", "plan.csv")
    monkeypatch.setattr(Path, "open", open_unless_locked)
    code, out, err = cli("solve", "i-ta41", "--time-limit", 600, "-o", "plan.csv")
    assert (code, out, "another program has it open" in err) == (2, "", True)


def test_wildcards_expand(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "b.csv", "a.csv", "a[1].txt", "a1.txt":
        saved("", name)
    given = ["study", "*.csv", "a[1].t?t", "a[1].txt", "*.json"]
    expected = ["study", "a.csv", "b.csv", "a[1].txt", "a[1].txt", "*.json"]
    assert words.with_wildcards_expanded(given) == expected


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("job,machine,duration,due,\x1b[2J\x07\x9b\nA,M,1,2,3\n", []),
        ('job,machine,duration,due\n"A\u202e\tB",M,1,2\n', []),
        ("job,machine,duration,due\nA\x1b[2J,M,1,2\n", []),
        ("job,machine,duration\x1b,due\nA,M,x,2\n", []),
        ("instance \x1b[2J\n1 1\n0 1\ninstance b\n1 1\n0 1\n", []),
        (TABLE, ["--\x1b[2J"]),
        (TABLE, ["\x1b[2J"]),
        (TABLE, ["-o", "\x1b/p.csv"]),
    ],
    ids=range(8),
)
def test_control_characters_never_reach_the_terminal(cli, saved, content, flags):
    _, out, err = cli("solve", saved(content), *flags)
    assert out + err
    assert (out + err).replace("\n", "").isprintable()


@pytest.mark.parametrize("jobs", [5, 130])
def test_the_jobs_table_adds_up(cli, jobs):
    cli("generate", jobs, 3, "--weighted", "--due-factor", 1, "-o", "shop.json")
    out = cli("solve", "shop.json", "--max-evaluations", 1)[1]
    rows = [
        re.findall(r"\[(\S+), (\S+)\]", line) for line in out.partition("× weight")[2].split("\n")
    ]
    *parts, total = ([float(bound) for bound in row[-1]] for row in rows if row)
    assert [sum(bounds) for bounds in zip(*parts, strict=True)] == total
    assert f"tardiness  {ijsp.Interval(*total)}" in out


@on_linux
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("sink", ["pipe", "file"])
def test_output_that_is_cut_off_halfway(tmp_path, unbuffered, sink):
    """The first write succeeds in part, as on a disk that fills up."""
    command = [*IJSP, "generate", "3000", "10"]
    options = {"env": os.environ | {"PYTHONUNBUFFERED": unbuffered}, "stderr": subprocess.PIPE}
    if sink == "pipe":
        with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as process:
            process.stdout.read(100)
            process.stdout.close()
            assert (process.wait(), process.stderr.read()) == (141, b"")
    else:
        limited = ["sh", "-c", 'ulimit -f 8; exec "$@" > shop.json', "sh", *command]
        ended = subprocess.run(limited, cwd=tmp_path, **options)
        assert (ended.returncode, ended.stderr) == (3, b"error: the output: File too large\n")


@on_linux
@pytest.mark.parametrize(
    ("command", "code"),
    [("generate 2 2", 3), ("solve ft06 -o p.json", 3), ("generate 2 2 -o p.json", 0)],
)
def test_a_closed_standard_output(tmp_path, command, code):
    closed = ["sh", "-c", 'exec "$@" >&-', "sh", *IJSP, *command.split()]
    ended = subprocess.run(closed, cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr.startswith("error: the output: ")) == (code, code == 3)
    assert (tmp_path / "p.json").exists() == ("p.json" in command)


@on_linux
def test_a_closed_standard_error_keeps_notices_out_of_the_output(saved):
    path = saved(TABLE.replace("duration", "time"))
    closed = ["sh", "-c", 'exec "$@" 2>&-', "sh", *IJSP, "solve", path, "--json"]
    ended = subprocess.run(closed, capture_output=True)
    assert (ended.returncode, json.loads(ended.stdout)["tardiness"]) == (0, [1, 1])
