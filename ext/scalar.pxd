from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_shop


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil
cdef void decode(
    const ijsp_shop *shop, void *scratch, const int32_t *tasks, bint insertion,
    double *completion, int64_t *starts,
) noexcept nogil
cdef void write_back(
    const ijsp_shop *shop, void *scratch, const int32_t *tasks, const int64_t *starts,
    int32_t *sequence,
) noexcept nogil
