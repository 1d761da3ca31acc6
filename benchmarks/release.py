"""The kernels beside those of release 1.0, which this builds from the git history.

python benchmarks/release.py [vector] [scalar] [noise]

"noise" sets 1.0 against itself, which shows how far from 1 a ratio falls by chance.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import ijsp

import harness
from harness import HERE, SCRATCH, in_turn, table, target
from release_works import WORKS

RELEASE = "416582c"
INSTANCES = "i-ft10", "i-la21", "i-la36", "i-la31", "i-ta51"
# Where its memory happens to lie makes a process a few percent faster or slower for all its life.
PROCESSES, TURNS = 10, 8
# Otherwise the history of glibc's heap decides which side pays for fresh pages in every turn.
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**30), "MALLOC_MMAP_THRESHOLD_": str(2**24)}
NOISE = 0.02  # in a mean over the instances, as the part "noise" finds it


@cache
def _release() -> Path:
    archive, source, site = SCRATCH / "release.tar", SCRATCH / "release", SCRATCH / "site"
    subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=HERE.parent, check=True)
    shutil.unpack_archive(archive, source)
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, source]
    subprocess.run(install, check=True)
    return site


@contextmanager
def _worker(site: Path, path: str) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(
        [sys.executable, HERE / "release_works.py"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | KEEP_MEMORY | {"PYTHONPATH": str(site), "IJSP_SIMD": path},
    ) as worker:
        assert Path(worker.stdout.readline().strip()).parent == site
        yield worker


def _seconds(worker: subprocess.Popen[str], work: str, name: str) -> float:
    print(work, name, sep="\t", file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def compare(path: str, site: Path | None) -> None:
    sites = _release(), site or _release()
    best = {(work, name): np.full(2, np.inf) for work in WORKS for name in INSTANCES}
    with harness.one_core():
        for _ in range(PROCESSES):
            with _worker(sites[0], path) as theirs, _worker(sites[1], path) as ours:
                for case, least in best.items():
                    turns = in_turn(TURNS, *(partial(_seconds, w, *case) for w in (theirs, ours)))
                    np.minimum(least, turns.min(axis=1), out=least)
    row, means = table(f"The rate against 1.0's ({path})", "work", *INSTANCES, "mean"), {}
    for work in WORKS:
        ratios = [np.divide(*best[work, name]) for name in INSTANCES]
        means[work] = geometric_mean(ratios)
        row(work, *(f"{ratio:.2f}" for ratio in (*ratios, means[work])))
    if site:
        slowest = min(means, key=means.__getitem__)
        target(means[slowest] >= 1 - NOISE, f"none is slower ({slowest}: {means[slowest]:.3f})")


if __name__ == "__main__":
    installed = Path(ijsp.__path__[0]).parent
    parts = {
        "vector": partial(compare, ijsp.vector_path(), installed),
        "scalar": partial(compare, "scalar", installed),
        "noise": partial(compare, ijsp.vector_path(), None),
    }
    harness.main(parts, sys.argv[1:])
