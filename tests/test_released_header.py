"""An extension that was compiled against the C header of release 1.2.3 keeps working."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import ijsp

SAMPLE = Path(__file__).parent / "samples" / "capi-1.2.3"
SHOP = {
    "jobs": [[{0: (3, 5), 1: 4}, (2, 1, 2)], [(0, 2)]],
    "due_dates": [5, 1],
    "families": ["red", "blue"],
    "setup_times": {0: {("red", "blue"): (1, 2)}},
    "waits": [[(1, 2), 0], [0]],
    "downtime": {2: [(4, 6)]},
}


def python(folder, *words):
    done = subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_user_of_every_function(tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    build = "import setuptools as s; s.setup(ext_modules=[s.Extension('user', ['user.c'])])"
    python(tmp_path, "-c", build, "build_ext", "--inplace")
    call = f"user.report(ijsp.Evaluator(ijsp.Instance(**{SHOP!r})))"
    report = json.loads(
        python(tmp_path, "-c", f"import ijsp, json, user; print(json.dumps({call}))")
    )

    shop = ijsp.Instance(**SHOP)
    schedule = ijsp.Schedule(shop, [0, 0, 1], machines=[1, 2, 0])
    improved_cost = ijsp.Evaluator(shop).evaluate(report.pop("improved"))
    assert sum(improved_cost) <= sum(report["cost_if_chosen"])
    assert report == {
        "failed": 0,
        "refused": 1,
        # Both machines end the first task at a sum of 8, so the first listed takes it.
        # The jobs then complete at [7, 9] and [6, 9].
        "chosen": [0, 2, 0],
        "cost_if_chosen": [7, 12],
        # On machine 1 it ends at 4. Its job then waits for [1, 2], and machine 2 opens at 6.
        "fixed_jobs": [0, 0, 1],
        "starts": [0, 0, 6, 6, 0, 0],
        "ends": [4, 4, 7, 8, 2, 2],
        "completions": [7, 8, 2, 2],
        "cost": [3, 4],
        "uniform": ijsp.simulate(schedule, 2, seed=7).costs.tolist(),
        "triangular": ijsp.simulate(schedule, 2, seed=7, distribution="triangular").costs.tolist(),
        # In the user's own scenario, the jobs complete at 9 + 1 + 1 and at 2.
        "executed": 7,
        "improved_cost": list(improved_cost),
    }
