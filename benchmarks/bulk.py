"""Reading and writing in bulk: the CPU time and the memory of whole commands.

python benchmarks/bulk.py [check] [largest]
"""

import os
import subprocess
import sys

import harness
from harness import SCRATCH

WRITE = """
import sys, time, ijsp
jobs, suffix = int(sys.argv[1]), sys.argv[2]
shop = ijsp.generate(jobs, 20)
plan = ijsp.Schedule(shop, ijsp.operators.random_sequences(shop, 1, seed=0)[0])
began = time.process_time()
ijsp.write(shop, f"shop.{suffix}")
ijsp.write_schedule(plan, f"plan.{'json' if suffix == 'txt' else suffix}")
print(time.process_time() - began)
"""


def run(*words: object) -> tuple[float, float, str]:
    """A Python process's CPU seconds, peak megabytes and output."""
    command = [sys.executable, *map(str, words)]
    # With compiled bytecode, as after an installation.
    cached = {"PYTHONPYCACHEPREFIX": str(SCRATCH / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    options = {"cwd": SCRATCH, "env": os.environ | cached, "text": True}
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, output


def measure(tasks: int, turns: int, most_seconds: float) -> None:
    header = "shop and plan", "writing both, s", "check, s", "check, MB"
    row, held = harness.table(f"{tasks:,} tasks", *header), []
    for suffix, plan, name in (
        ("csv", "plan.csv", "CSV"),
        ("json", "plan.json", "JSON"),
        ("txt", "plan.json", "the authors' layout and JSON"),
    ):
        _, most, writing = run("-c", WRITE, tasks // 20, suffix)
        seconds, peak, _ = min(
            run("-m", "ijsp", "check", f"shop.{suffix}", plan) for _ in range(turns)
        )
        row(name, f"{float(writing):.1f}", f"{seconds:.1f}", f"{peak:.0f}")
        held.append(max(seconds, float(writing)) <= most_seconds and max(peak, most) <= 2000)
    harness.target(all(held), f"each within {most_seconds} s and 2 GB")


if __name__ == "__main__":
    parts = {"check": lambda: measure(200_000, 7, 3), "largest": lambda: measure(2_000_000, 1, 60)}
    harness.main(parts, sys.argv[1:])
