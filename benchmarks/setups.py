"""Shops in which set-ups matter, and flow shops: two threads, and the mean of three seeds.

python benchmarks/setups.py [DATA] [families] [one_machine] [flow]

`families` runs our own shops in setup-shops/. The other parts read the folder DATA:

    setups/wt_sds_*.instance   Cicirello's files for weighted tardiness on one machine
    setups/best-known.csv      their optima, in the columns `instance` and `value`
    flow/tfs*.txt              Taillard's flow shops, as `machine duration` pairs
    flow/best-known.csv        `instance`, Taillard's upper bound as `value`, and `neh`
"""

import csv
import sys
from functools import partial
from pathlib import Path

import numpy as np

import ijsp

import harness
from harness import table, target

SEEDS = 3
SETUP_SECONDS, FLOW_SECONDS, FLOW_EARLY_SECONDS = 5, 10, 1

#: By shop and criterion, two midpoints. The first is the better of two runs of 10 s of a plain
#: C++ annealer that moves runs of tasks. The second is that of release 1.2.3 in 5 s on two threads.
REFERENCES = {
    ("one-60", "tardiness"): (8734, 10300),
    ("families-300", "tardiness"): (236016, 1281229),
    ("families-300", "makespan"): (3978, 8464),
    ("parallel-100", "tardiness"): (13433, 26359),
    ("parallel-300", "tardiness"): (23060, 179628),
    ("line-60", "tardiness"): (17780, 15160),
    ("line-60", "makespan"): (1004, 1092),
    ("shop-60", "tardiness"): (16138, 43463),
}


def _solved(shop: ijsp.Instance, criterion: str, seconds: float) -> list[float]:
    """The midpoint of each seed."""
    midpoints = []
    for seed in range(SEEDS):
        result = ijsp.solve(shop, criterion=criterion, seed=seed, time_limit=seconds, threads=2)
        result.schedule.check()
        midpoints.append(result.cost.midpoint)
    return midpoints


def _joined(midpoints: list[float]) -> str:
    return ", ".join(f"{midpoint:.10g}" for midpoint in midpoints)


def _listed(folder: Path) -> list[dict[str, str]]:
    with (folder / "best-known.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def families() -> None:
    header = "shop", "criterion", "annealer", "1.2.3", "each seed", "against the lower"
    row, excess = table(f"Families with set-ups, {SETUP_SECONDS} s", *header), []
    for (name, criterion), references in REFERENCES.items():
        ours = _solved(harness.unpacked("setup-shops", name), criterion, SETUP_SECONDS)
        excess.append(np.mean(ours) / min(references) - 1)
        row(name, criterion, *references, _joined(ours), f"{excess[-1]:+.2%}")
    worst = max(excess)
    target(worst <= 0, f"each at or below the lower reference (worst {worst:+.2%})")


def one_machine(data: Path) -> None:
    title = f"Weighted tardiness on one machine, {SETUP_SECONDS} s"
    row, excess = table(title, "instance", "optimum", "each seed", "above"), []
    for entry in _listed(data / "setups"):
        shop = ijsp.read(data / "setups" / f"{entry['instance']}.instance")
        ours = _solved(shop, "tardiness", SETUP_SECONDS)
        excess.append(np.mean(ours) / float(entry["value"]) - 1)
        row(entry["instance"], entry["value"], _joined(ours), f"{excess[-1]:+.2%}")
    mean = np.mean(excess)
    target(mean <= 0.03, f"on average at most 3% above the optima ({mean:+.2%})")


def flow(data: Path) -> None:
    """Taillard's values are for one job order on all machines, so a job shop can end lower."""
    early_header = "NEH", f"each seed, {FLOW_EARLY_SECONDS} s", "against NEH"
    late_header = "listed", f"each seed, {FLOW_SECONDS} s", "above"
    row = table("Makespan of flow shops", "instance", *early_header, *late_header)
    against_neh, excess = [], []
    for entry in _listed(data / "flow"):
        shop = ijsp.read(data / "flow" / f"{entry['instance']}.txt")
        early = _solved(shop, "makespan", FLOW_EARLY_SECONDS)
        late = _solved(shop, "makespan", FLOW_SECONDS)
        against_neh.append(np.mean(early) / float(entry["neh"]) - 1)
        excess.append(np.mean(late) / float(entry["value"]) - 1)
        early_cells = entry["neh"], _joined(early), f"{against_neh[-1]:+.2%}"
        row(entry["instance"], *early_cells, entry["value"], _joined(late), f"{excess[-1]:+.2%}")
    mean, worst = np.mean(excess), max(against_neh)
    target(mean <= 0.01, f"on average at most 1% above the listed values ({mean:+.2%})")
    target(worst < 0, f"each below NEH in {FLOW_EARLY_SECONDS} s (worst {worst:+.2%})")


def main(words: list[str]) -> None:
    if words == ["families"]:
        harness.main({"families": families}, words)
    elif words and Path(words[0]).is_dir():
        on_files = {part.__name__: partial(part, Path(words[0])) for part in (one_machine, flow)}
        harness.main({"families": families} | on_files, words[1:])
    else:
        raise SystemExit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
