"""Calls version 2 of the C interface from user.pyx and from Numba."""

import numba
import numpy as np
import user

import ijsp
from ijsp import capi


@numba.njit
def report(shop, memory, rows, durations, due_dates):
    (count, length), scenarios, size = rows.shape, len(durations), len(memory)
    ends, costs = np.empty((count, capi.num_jobs(shop), 2)), np.empty((count, 2))
    drawn, own = np.empty((count, scenarios)), np.empty((count, scenarios))
    batch, wrong = (shop, memory.ctypes, size, rows.ctypes, count, length), np.empty(1, np.int64)
    failed = capi.completions_batch(*batch, ends.ctypes, wrong.ctypes)
    failed |= capi.simulate_batch(*batch, scenarios, 7, capi.TRIANGULAR, drawn.ctypes, wrong.ctypes)
    given = scenarios, durations.ctypes, due_dates.ctypes
    failed |= capi.execute_batch(*batch, *given, own.ctypes, wrong.ctypes)
    failed |= capi.improve_batch(*batch, 200, capi.RANKING_YX, 7, costs.ctypes, wrong.ctypes)
    return failed, ends, drawn, own, rows, costs


evaluator = ijsp.Evaluator(ijsp.load("i-la01"))
rows = ijsp.operators.random_sequences(evaluator.instance, 5, seed=0)
scenarios = [1.5 * values for values in ijsp.sample_scenarios(evaluator.instance, 40)]
wanted = (
    capi.OK,
    evaluator.completions_batch(rows),
    evaluator.simulate_batch(rows, 40, 7, distribution="triangular"),
    evaluator.simulate_batch(rows, scenarios),
    *evaluator.improve_batch(rows, 200, "yx", 7),
)
memory = capi.new_workspace(evaluator, scenarios=40)
for found in (
    user.report(evaluator, rows.copy(), *scenarios),
    report(capi.instance_of(evaluator), memory, rows.copy(), *scenarios),
):
    for ours, theirs in zip(found, wanted, strict=True):
        np.testing.assert_array_equal(ours, theirs)
print("Cython and Numba agree with Python")
