"""What the benchmarks share: the baseline, side-by-side timing, and printing."""

import json
import lzma
import os
import platform
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

import ijsp

HERE = Path(__file__).parent
SEVEN = ijsp.SUITE[:7]
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)
_missed: list[str] = []


def unpacked(folder: str, name: str) -> ijsp.Instance:
    """A compressed instance from a folder beside this file."""
    path = SCRATCH / f"{name}.json"
    path.write_bytes(lzma.decompress((HERE / folder / f"{name}.json.xz").read_bytes()))
    return ijsp.read(path)


def load(name: str) -> ijsp.Instance:
    """A plant, an instance of the suite, or a classic one with weights at the due factor 1.3.

    With "-seconds" after its name, an instance of the suite has 60 times its times, and up to 5
    more on each duration.
    """
    if name.endswith("-seconds"):
        shop = ijsp.load(name.removesuffix("-seconds"))
        jobs = [
            [(m, 60 * lower + (j + m) % 6, 60 * upper + (j + m) % 6) for m, lower, upper in job]
            for j, job in enumerate(shop.jobs)
        ]
        return ijsp.Instance(jobs, 60 * shop.due_dates, name=name)
    if name.startswith("plant"):
        return unpacked("plants", name)
    return ijsp.load(name) if name in ijsp.SUITE else ijsp.load(name, due_factor=1.3, weighted=True)


@cache
def _yardstick() -> Path:
    source = HERE / "yardstick" / "yardstick.cpp"
    subprocess.run(["g++", "-O3", "-o", SCRATCH / "yardstick", source], check=True)
    return SCRATCH / "yardstick"


def yardstick(mode: str, name: str, count: int) -> dict[str, float]:
    """The baseline's own report, and its seconds `each`, which leave out reading the instance."""
    path = SCRATCH / f"{name}.txt"
    if not path.exists():
        ijsp.write(load(name), path)
    report = json.loads(subprocess.check_output([_yardstick(), mode, path, str(count)]))
    return report | {"each": report["seconds"] / report["evaluations"]}


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def in_turn(rounds: int, *measures: Callable[[], float]) -> np.ndarray:
    """A row per measure and a column per round. Taking turns gives all the same noise."""
    return np.array([[measure() for measure in measures] for _ in range(rounds)]).T


@contextmanager
def one_core() -> Iterator[None]:
    """Keeps this process and the baseline on the same core, where the system allows it."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def introduce() -> None:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = found[1] if found else platform.processor()
    print(f"ijsp {ijsp.__version__} ({ijsp.vector_path()}), {processor}, {os.cpu_count()} cores")


def table(title: str, *header: str) -> Callable[..., None]:
    """Begins a Markdown table; returns what prints a row of it."""

    def row(*cells: object) -> None:
        print("|", " | ".join(map(str, cells)), "|", flush=True)

    print(f"\n{title}\n")
    row(*header)
    row("---", *["---:"] * (len(header) - 1))
    return row


def target(holds: object, what: str) -> None:
    print(f"\n{'met' if holds else 'MISSED'}: {what}", flush=True)
    if not holds:
        _missed.append(what)


def main(parts: dict[str, Callable[[], None]], words: Sequence[str]) -> None:
    """Runs the named parts, or all; exits with 1 if a target was missed."""
    if not set(words) <= set(parts):
        raise SystemExit(f"the parts are: {', '.join(parts)}")
    introduce()
    for name in words or parts:
        parts[name]()
    raise SystemExit(1 if _missed else 0)
