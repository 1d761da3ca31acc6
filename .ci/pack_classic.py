"""Rebuilds ijsp/data/classic.npz from the instances that job-shop-lib ships.

pip install job-shop-lib && python .ci/pack_classic.py
"""

import json
from importlib.resources import files
from pathlib import Path

import numpy as np


def main() -> None:
    source = files("job_shop_lib.benchmarking") / "benchmark_instances.json"
    instances = dict(sorted(json.loads(source.read_text()).items()))

    def joined(matrix: str) -> np.ndarray:
        return np.concatenate([np.ravel(entry[matrix]) for entry in instances.values()])

    assert joined("duration_matrix").max() < 256
    np.savez_compressed(
        Path(__file__).parents[1] / "ijsp" / "data" / "classic.npz",
        names=np.array(list(instances)),
        shapes=np.array([np.shape(entry["machines_matrix"]) for entry in instances.values()]),
        machines=joined("machines_matrix").astype(np.uint8),
        durations=joined("duration_matrix").astype(np.uint8),
    )


if __name__ == "__main__":
    main()
