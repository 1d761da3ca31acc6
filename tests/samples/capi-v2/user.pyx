"""A user of every function that version 2 of the C interface added."""

from libc.stdint cimport int32_t, int64_t, uint8_t

cimport ijsp.capi as c

import numpy as np

c.ijsp_import()


def report(evaluator, int32_t[:, ::1] rows, double[:, ::1] durations, double[:, ::1] due_dates):
    cdef const c.ijsp_instance *shop = c.ijsp_instance_of(evaluator)
    cdef int64_t count = rows.shape[0], length = rows.shape[1], scenarios = durations.shape[0]
    cdef int64_t size = c.ijsp_scenario_workspace_size(shop, scenarios)
    cdef uint8_t[::1] memory = np.empty(size, np.uint8)
    cdef double[:, :, ::1] ends = np.empty((count, c.ijsp_num_jobs(shop), 2))
    cdef double[:, ::1] drawn = np.empty((count, scenarios)), own = np.empty((count, scenarios))
    cdef double[:, ::1] costs = np.empty((count, 2))
    cdef int32_t *genes = &rows[0, 0]
    cdef int32_t failed
    with nogil:
        failed = c.ijsp_completions_batch(
            shop, &memory[0], size, genes, count, length, &ends[0, 0, 0], NULL
        )
        failed |= c.ijsp_simulate_batch(
            shop, &memory[0], size, genes, count, length, scenarios, 7, c.IJSP_TRIANGULAR,
            &drawn[0, 0], NULL,
        )
        failed |= c.ijsp_execute_batch(
            shop, &memory[0], size, genes, count, length, scenarios, &durations[0, 0],
            &due_dates[0, 0], &own[0, 0], NULL,
        )
        failed |= c.ijsp_improve_batch(
            shop, &memory[0], size, genes, count, length, 200, c.IJSP_RANKING_YX, 7, &costs[0, 0],
            NULL,
        )
    return failed, ends, drawn, own, rows, costs
