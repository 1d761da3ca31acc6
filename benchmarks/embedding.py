"""Evaluations per second at 10×10, for each way into the evaluator and for three baselines.

pip install numba Cython setuptools job-shop-lib && python benchmarks/embedding.py
"""

import shutil
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType

import numba
import numpy as np
from job_shop_lib.benchmarking import load_benchmark_instance
from job_shop_lib.dispatching import Dispatcher

import ijsp
from ijsp.capi import evaluate, instance_of, new_workspace

import harness
from harness import HERE, SCRATCH, seconds


def build_callers() -> ModuleType:
    shutil.copy(HERE / "callers.pyx", SCRATCH)
    shutil.copytree(HERE.parent / "ext", SCRATCH / "pxd" / "ijsp" / "_native")
    headers = [ijsp.get_include(), str(HERE.parent / "ext" / "simd")]
    code = f"""
from Cython.Build import cythonize
from setuptools import Extension, setup
module = Extension("callers", ["callers.pyx"], include_dirs={headers!r})
directives = {{"boundscheck": False, "wraparound": False}}
pxd_path = {[str(HERE.parent), "pxd"]!r}
setup(ext_modules=cythonize(module, include_path=pxd_path, compiler_directives=directives))
"""
    command = [sys.executable, "-c", code, "build_ext", "-i"]
    subprocess.run(command, cwd=SCRATCH, check=True, capture_output=True)
    sys.path.append(str(SCRATCH))
    return import_module("callers")


@numba.njit(nogil=True)
def from_numba(instance: int, memory: np.ndarray, rows: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(rows)):
        evaluate(instance, memory.ctypes, memory.size, rows[i].ctypes, rows.shape[1], out[i].ctypes)


def in_plain_python(jobs: tuple, due_dates: list, sequence: list[int]) -> tuple[float, float]:
    booked: dict[int, list] = {}
    ready, done = [(0.0, 0.0)] * len(jobs), [0] * len(jobs)
    for job in sequence:
        machine, short, long = jobs[job][done[job]]
        slots, (early, late), gap = booked.setdefault(machine, []), ready[job], 0
        while gap < len(slots) and (early + short > slots[gap][0] or late + long > slots[gap][1]):
            early, late, gap = max(early, slots[gap][2]), max(late, slots[gap][3]), gap + 1
        ready[job] = early + short, late + long
        slots.insert(gap, (early, late, *ready[job]))
        done[job] += 1
    pairs = list(zip(ready, due_dates, strict=True))
    return sum(max(0, c[0] - d[1]) for c, d in pairs), sum(max(0, c[1] - d[0]) for c, d in pairs)


def in_job_shop_lib(dispatcher: Dispatcher, sequence: list[int]) -> int:
    dispatcher.reset()
    for job in sequence:
        dispatcher.dispatch(dispatcher.next_operation(job))
    return dispatcher.schedule.makespan()


def ways_in() -> None:
    shop, callers = ijsp.load("i-ft10"), build_callers()
    evaluator, rows = ijsp.Evaluator(shop), ijsp.operators.random_sequences(shop, 2000, seed=0)
    memory, out, expected = (
        new_workspace(evaluator),
        np.empty((len(rows), 2)),
        evaluator.evaluate_batch(rows),
    )
    singles, lists, plain = list(rows), rows[:20].tolist(), (shop.jobs, shop.due_dates.tolist())
    dispatcher = Dispatcher(load_benchmark_instance("ft10"))
    assert [list(in_plain_python(*plain, row)) for row in lists] == expected[:20].tolist()
    assert (
        in_job_shop_lib(dispatcher, lists[0])
        == ijsp.Schedule(shop.crisp(), lists[0]).makespan.lower
    )

    def native(loop: Callable[..., None], first: object) -> Callable[[], float]:
        out.fill(-1)
        loop(first, memory, rows, out)
        assert (out == expected).all()
        return lambda: seconds(lambda: loop(first, memory, rows, out)) / len(rows)

    ways = {
        "the kernel itself, one sequence at a time": native(callers.on_the_kernel, evaluator),
        "`ijsp_evaluate` from Cython": native(callers.one_by_one, evaluator),
        "`capi.evaluate` from Numba": native(from_numba, instance_of(evaluator)),
        "`ijsp_evaluate_batch` from Cython": native(callers.in_a_batch, evaluator),
        "`evaluate_batch` from Python": lambda: (
            seconds(lambda: evaluator.evaluate_batch(rows)) / len(rows)
        ),
        "`evaluate` from Python": lambda: (
            seconds(lambda: list(map(evaluator.evaluate, singles))) / len(rows)
        ),
        "the C++ yardstick": lambda: harness.yardstick("evaluate", "i-ft10", len(rows))["each"],
        "a plain Python decoder": lambda: (
            seconds(lambda: [in_plain_python(*plain, s) for s in lists]) / len(lists)
        ),
        "job-shop-lib, appending on crisp ft10": lambda: (
            seconds(lambda: [in_job_shop_lib(dispatcher, s) for s in lists]) / len(lists)
        ),
    }
    with harness.one_core():
        times = harness.in_turn(101, *ways.values())
    best = times.min(axis=1)
    costs = best / best[0]
    row = harness.table(
        "i-ft10 on one core", "way in", "thousands per second", "time per kernel time"
    )
    for name, each, cost in zip(ways, best, costs, strict=True):
        row(name, f"{1e-3 / each:.1f}", f"{cost:.2f}")
    harness.target(max(costs[1:3]) <= 1.1, "a call from Cython or Numba costs <= 1.1× the kernel")


if __name__ == "__main__":
    harness.main({"ways": ways_in}, sys.argv[1:])
