from libc.stdint cimport int32_t, int64_t, uint64_t

from ijsp._native.decoding cimport Plan
from ijsp._native.kernels cimport ijsp_path, ijsp_shop


cdef bint simulate(
    const Plan *plan, const double *due, void *memory, const int32_t *sequence, uint64_t seed,
    int64_t first, int64_t count, double *costs, int64_t *late,
) noexcept nogil
cdef void execute(
    const ijsp_path *path, const ijsp_shop *shop, const int32_t *tasks,
    const float *block, float *scratch, float *costs,
) noexcept nogil
