"""Writes instances and the scalar kernels' results for replay.c.

IJSP_SIMD=scalar python .ci/write_cases.py FILE
"""

import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

import ijsp

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import oracle
import shops

SCENARIOS = 45


def case(jobs: int, width: int, zeros: bool) -> Iterator[np.ndarray]:
    """The arrays of one case, in the order in which replay.c reads them."""
    random = shops.random_shop(jobs, jobs, 2, (9, 10**5, 10**11)[width], zeros, most_tasks=2)
    # The extra job uses both machines, and makes the tick and the unit of weight 1.
    shop = ijsp.Instance(
        [*random.jobs, [(0, 1), (1, 1)]],
        [*random.due_dates, (0, 1)],
        [*random.weights, 1],
        [*random.release_dates, 0],
    )
    sequence, loads = shops.sequences(shop, 1)[0], np.bincount(shop.machines)
    tasks = np.argsort(np.argsort(sequence, kind="stable"))
    has_empty = not shop.durations[:, 1].all()
    name = ("tardiness", "max_tardiness", "late_jobs")[(jobs + width) % 3]
    sizes = shop.num_jobs, 2, shop.num_tasks, loads.max(), has_empty, width, SCENARIOS
    yield np.array([*sizes, name == "late_jobs", name == "max_tardiness"])
    yield from (
        shop.first_tasks,
        np.cumsum([0, *loads], dtype=np.int32),
        shop.task_jobs,
        shop.machines,
    )
    yield from (shop.durations.astype(np.int64), shop.release_dates.astype(np.int64))
    yield from (shop.due_dates, shop.weights, tasks.astype(np.int32))
    for decoder in "append", "insertion":
        schedule = ijsp.Evaluator(shop, decoder).decode(sequence)
        yield from (schedule.starts[tasks].astype(np.int64), schedule.sequence)
    appended = ijsp.Schedule(shop, sequence)
    for distribution in "uniform", "triangular":
        runs = ijsp.simulate(appended, SCENARIOS, criterion=name, distribution=distribution)
        yield from (runs.costs, np.rint(runs.late_probabilities * SCENARIOS).astype(np.int64))

    for lanes, real in (64, np.float32), (32, np.float64):
        size = lanes, shop.num_tasks + shop.num_jobs
        block = np.random.default_rng(jobs).integers(0, 9, size).astype(real)
        yield np.ascontiguousarray(block.T)
        late = oracle.execute(shop, sequence, *np.hsplit(block, [shop.num_tasks]), real)
        charges = (np.sign(late) if name == "late_jobs" else late) * shop.weights.astype(real)
        fold = np.maximum if name == "max_tardiness" else np.add
        yield fold.accumulate(charges, axis=1)[:, -1].copy()


def main() -> None:
    assert ijsp.vector_path() == "scalar"
    with Path(sys.argv[1]).open("wb") as file:
        for jobs, width, zeros in product(
            [*range(1, 36), 47, 64, 90, 300], range(3), (False, True)
        ):
            for array in case(jobs, width, zeros):
                file.write(np.int64(array.nbytes).tobytes() + array.tobytes())


if __name__ == "__main__":
    main()
