from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_shop


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil
cdef void decode(
    const ijsp_shop *shop, void *scratch, int32_t *tasks, bint insertion, double *completion
) noexcept nogil
cdef void fetch_starts(
    const ijsp_shop *shop, const void *scratch, const int32_t *options, int64_t *starts
) noexcept nogil
