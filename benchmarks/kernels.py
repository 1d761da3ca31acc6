"""Decoding, the GA and simulation beside the C++ yardstick, through the public interface.

python benchmarks/kernels.py [ratios] [quality] [overheads]
"""

import compileall
import subprocess
import sys
import time
from statistics import geometric_mean

import numpy as np

import ijsp
from ijsp.operators import random_sequences

import harness
from harness import SEVEN, in_turn, seconds, table, target, yardstick

LARGE = ijsp.SUITE[8:]  # of 20 jobs or more
IN_SECONDS = tuple(f"{name}-seconds" for name in ijsp.SUITE)
# The least geometric mean of the ratios, for each of `groups` below.
TARGETS = {"avx2": (4.2, 2.8, 2.2, 3.2, 4)}
PAPER_SECONDS = 0.4, 0.5, 0.6, 0.5, 1.4, 1.4, 1.2


def _evaluation(name: str) -> np.ndarray:
    evaluator = ijsp.Evaluator(harness.load(name))
    count = 500_000 // evaluator.instance.num_tasks
    rows = random_sequences(evaluator.instance, count, seed=0).astype(np.int64)
    mean = evaluator.evaluate_batch(rows).mean()
    assert abs(mean / yardstick("evaluate", name, count)["mean"] - 1) < 0.03
    return in_turn(
        21,
        lambda: yardstick("evaluate", name, count)["each"],
        lambda: seconds(lambda: [evaluator.evaluate_batch(rows) for _ in range(3)]) / count / 3,
    )


def _genetic(name: str) -> np.ndarray:
    shop, seeds = ijsp.load(name), iter(range(1000))

    def ours() -> float:
        results = [ijsp.solve(shop, "ga", seed=next(seeds), threads=1) for _ in range(3)]
        return sum(r.runtime for r in results) / sum(r.evaluations for r in results)

    return in_turn(7, lambda: yardstick("ga", name, 1)["each"], ours)


def _simulation(name: str) -> np.ndarray:
    shop = ijsp.load(name)
    schedule = ijsp.Evaluator(shop).decode(random_sequences(shop, 1, seed=0)[0])
    count = 20_000_000 // shop.num_tasks
    return in_turn(
        11,
        lambda: yardstick("simulate", name, count // 8)["each"],
        lambda: seconds(lambda: ijsp.simulate(schedule, count)) / count,
    )


def ratios() -> None:
    works = {
        "evaluate_batch": (_evaluation, ijsp.SUITE),
        "in seconds": (_evaluation, IN_SECONDS),
        "GA": (_genetic, SEVEN),
        "simulate": (_simulation, ijsp.SUITE),
    }
    title = "Thousands per second on one core, and the ratio of the best turns to the yardstick's"
    row, found = table(title, "instance", *works), {}
    with harness.one_core():
        for index, name in enumerate(ijsp.SUITE):
            cells = dict.fromkeys(works, "")
            for work, (measure, names) in works.items():
                for own_name in names[index : index + 1]:
                    theirs, ours = measure(own_name)
                    found[work, name] = theirs.min() / ours.min()
                    cells[work] = f"{1e-3 / ours.min():.0f} ({found[work, name]:.1f}×)"
            row(name, *cells.values())
    groups = (
        ("evaluate_batch", SEVEN),
        ("evaluate_batch", LARGE),
        ("in seconds", ijsp.SUITE),
        ("GA", SEVEN),
        ("simulate", ijsp.SUITE),
    )
    for (work, names), least in zip(groups, TARGETS.get(ijsp.vector_path(), ()), strict=False):
        mean = geometric_mean(found[work, name] for name in names)
        target(mean >= least, f"{work} >= {least}× over {len(names)} instances ({mean:.2f})")


def quality() -> None:
    header = "instance", "mean midpoint", "yardstick's", "CPU s per run", "yardstick's", "paper's"
    row, shares = table("The GA (mp), 30 runs", *header), []
    for name, paper in zip(SEVEN, PAPER_SECONDS, strict=True):
        shop, began = ijsp.load(name), time.thread_time()
        mean = np.mean(
            [ijsp.solve(shop, "ga", seed=seed, threads=1).predicted for seed in range(30)]
        )
        each, theirs = (time.thread_time() - began) / 30, yardstick("ga", name, 30)
        shares.append(mean / theirs["mean"])
        row(
            name,
            f"{mean:.1f}",
            f"{theirs['mean']:.1f}",
            f"{each:.3f}",
            f"{theirs['seconds'] / 30:.2f}",
            paper,
        )
    print("\nThe paper's times (Table 2) are for other instances of the same sizes, which are not")
    print("public, and for other hardware, a Xeon Gold 6132.")
    target(
        np.mean(shares) <= 1.03,
        f"mean midpoint within 3% of the yardstick's ({np.mean(shares) - 1:+.1%})",
    )


def _python(code: str) -> list[float]:
    output = subprocess.check_output([sys.executable, "-c", code], cwd=harness.SCRATCH)
    return list(map(float, output.split()))


def overheads() -> None:
    shop = ijsp.load("i-ft10")
    evaluator, rows = ijsp.Evaluator(shop), random_sequences(shop, 200_000, seed=0)
    one, two = in_turn(
        15, *(lambda n=n: seconds(lambda: evaluator.evaluate_batch(rows, n)) for n in (1, 2))
    )
    target(one.min() / two.min() >= 1.7, f"two threads >= 1.7× ({one.min() / two.min():.2f})")

    singles = list(rows[:5000].astype(np.int64))
    with harness.one_core():
        theirs, ours = in_turn(
            15,
            lambda: yardstick("evaluate", "i-ft10", 5000)["each"],
            lambda: seconds(lambda: [evaluator.evaluate(row) for row in singles]) / len(singles),
        )
    ratio = ours.min() / theirs.min()
    target(ratio <= 1.5, f"one evaluate call <= 1.5 yardstick evaluations ({ratio:.2f})")

    compileall.compile_dir(ijsp.__path__[0], quiet=1)  # as pip does; a checkout may lack bytecode
    code = """
from time import perf_counter
began = perf_counter()
import numpy
between = perf_counter()
import ijsp
print((perf_counter() - between) / (between - began))
"""
    ratio = np.median([_python(code) for _ in range(11)])
    target(ratio <= 0.5, f"import ijsp adds <= 0.5 of numpy's import time ({ratio:.2f})")

    code = """
import ijsp, tracemalloc
shop = ijsp.load("i-ft10")
tracemalloc.start()
runs = ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), 10**7)
runs.epsilon, runs.mean
print((tracemalloc.get_traced_memory()[1] - runs.tardiness.nbytes) / 1e6)
"""
    (extra,) = _python(code)
    target(
        extra < 8, f"10 million scenarios need little beyond their 80 MB result ({extra:.1f} MB)"
    )


if __name__ == "__main__":
    harness.main({"ratios": ratios, "quality": quality, "overheads": overheads}, sys.argv[1:])
