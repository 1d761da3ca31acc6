"""The time that pip takes to make a wheel from the sdist, fetching its build tools included.

pip install build && python benchmarks/building.py
"""

import subprocess
import sys

import harness
from harness import SCRATCH


def python(*words: object) -> None:
    subprocess.run([sys.executable, "-m", *map(str, words)], check=True, capture_output=True)


def wheel() -> None:
    python("build", "--sdist", "--outdir", SCRATCH, harness.HERE.parent)
    (sdist,) = SCRATCH.glob("*.tar.gz")
    took = harness.seconds(
        lambda: python("pip", "wheel", "--no-deps", "--no-cache-dir", "-w", SCRATCH, sdist)
    )
    harness.target(took <= 60, f"a wheel from the sdist in at most 60 s ({took:.0f} s)")


if __name__ == "__main__":
    harness.main({"wheel": wheel}, sys.argv[1:])
