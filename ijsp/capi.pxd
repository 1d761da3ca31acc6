# The C interface of ijsp for Cython; ijsp.h documents it.
#
#     from ijsp.capi cimport ijsp_evaluate, ijsp_import, ijsp_instance_of
#     ijsp_import()

from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from "ijsp.h":
    enum:
        IJSP_API_VERSION
        IJSP_OK
        IJSP_ERROR_SEQUENCE
        IJSP_ERROR_WORKSPACE
        IJSP_ERROR_ARGUMENT
        IJSP_ERROR_NOT_IMPORTED
        IJSP_ERROR_SCENARIO
        IJSP_ERROR_MACHINE
        IJSP_ERROR_SWAP
        IJSP_JOB_MASK
        IJSP_RANKING_MP
        IJSP_RANKING_LEX1
        IJSP_RANKING_LEX2
        IJSP_RANKING_YX
        IJSP_UNIFORM
        IJSP_TRIANGULAR

    ctypedef struct ijsp_instance:
        pass

    int ijsp_import() except -1
    const ijsp_instance *ijsp_instance_of(object evaluator) except NULL

    int64_t ijsp_num_jobs(const ijsp_instance *instance) noexcept nogil
    int64_t ijsp_num_tasks(const ijsp_instance *instance) noexcept nogil
    int64_t ijsp_workspace_size(const ijsp_instance *instance) noexcept nogil
    int32_t ijsp_evaluate(
        const ijsp_instance *instance, void *workspace, int64_t size,
        const int32_t *sequence, int64_t length, double *tardiness,
    ) noexcept nogil
    int32_t ijsp_evaluate_batch(
        const ijsp_instance *instance, void *workspace, int64_t size,
        const int32_t *sequences, int64_t count, int64_t length,
        double *tardiness, int64_t *wrong_row,
    ) noexcept nogil
    int32_t ijsp_decode(
        const ijsp_instance *instance, void *workspace, int64_t size,
        const int32_t *sequence, int64_t length, double *starts, double *ends,
    ) noexcept nogil
    int32_t ijsp_simulate(
        const ijsp_instance *instance, void *workspace, int64_t size,
        const int32_t *sequence, int64_t length,
        uint64_t seed, int64_t first, int64_t count, double *tardiness,
    ) noexcept nogil
    int32_t ijsp_completions_batch(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
        int64_t count, int64_t length, double *completions, int64_t *wrong_row,
    ) noexcept nogil
    int32_t ijsp_improve_batch(
        const ijsp_instance *instance, void *workspace, int64_t size, int32_t *sequences,
        int64_t count, int64_t length, int64_t evaluations, int32_t ranking, uint64_t seed,
        double *costs, int64_t *wrong_row,
    ) noexcept nogil
    int64_t ijsp_scenario_workspace_size(
        const ijsp_instance *instance, int64_t scenarios,
    ) noexcept nogil
    int32_t ijsp_simulate_batch(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
        int64_t count, int64_t length, int64_t scenarios, uint64_t seed, int32_t distribution,
        double *costs, int64_t *wrong_row,
    ) noexcept nogil
    int32_t ijsp_execute_batch(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
        int64_t count, int64_t length, int64_t scenarios, const double *durations,
        const double *due_dates, double *costs, int64_t *wrong_row,
    ) noexcept nogil
    int64_t ijsp_num_values(const ijsp_instance *instance) noexcept nogil
    int32_t ijsp_choose_machines(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
        int64_t length, int32_t *machines,
    ) noexcept nogil
    int32_t ijsp_fix_machines(
        const ijsp_instance *instance, void *workspace, int64_t size, int32_t *sequence,
        int64_t length, const int32_t *machines,
    ) noexcept nogil
    int32_t ijsp_decode_batch(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
        int64_t count, int64_t length, int32_t *own, double *costs, int64_t *wrong_row,
    ) noexcept nogil
    int32_t ijsp_slack(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
        int64_t length, double *slack,
    ) noexcept nogil
    int32_t ijsp_neighbours(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
        int64_t length, int32_t *swaps, double *costs, int64_t *count,
    ) noexcept nogil
    int32_t ijsp_swapped(
        const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
        int64_t length, const int32_t *swap, int32_t *result,
    ) noexcept nogil
