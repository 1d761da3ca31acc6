from libc.stdint cimport int32_t, int64_t

from ijsp._native.decoding cimport Plan
from ijsp._native.kernels cimport ijsp_path, ijsp_shop, ijsp_step
from ijsp._native.sampling cimport Source


ctypedef fused real_t:
    float
    double


cdef size_t listing_size(const ijsp_shop *shop) noexcept nogil
cdef bint list_steps(
    const ijsp_shop *shop, const int32_t *sequence, int32_t *scratch, ijsp_step *steps
) noexcept nogil
cdef void execute(
    const ijsp_path *path, const ijsp_shop *shop, const ijsp_step *steps,
    const real_t *block, real_t *scratch, real_t *costs,
) noexcept nogil
cdef void charge_jobs(
    const ijsp_shop *shop, const real_t *block, const real_t *job_ends, real_t *costs
) noexcept nogil
cdef size_t store_size(const ijsp_shop *shop, int64_t count) noexcept nogil
cdef void store_drawn(
    const Plan *plan, const Source *source, int64_t first, int64_t count, double *store
) noexcept nogil
cdef void store_correlated(
    const Plan *plan, const Source *source, double correlation, int64_t first, int64_t count,
    double *store,
) noexcept nogil
cdef bint store_given(
    const Plan *plan, const double *durations, const double *due, int64_t count, double *store
) noexcept nogil
cdef size_t memory_size(const Plan *plan) noexcept nogil
cdef Py_ssize_t execute_rows(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count,
    const double *store, int64_t scenarios, double *costs, Py_ssize_t stride,
) noexcept nogil
