# The functions of a Kernel, which decoding.pxd describes, and the write-back of all kernels.

from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_shop


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil
cdef bint read_genes(
    const ijsp_shop *shop, const void *sequence, size_t gene_size, int32_t *next_task,
    int32_t *order,
) noexcept nogil
cdef void decode(
    const ijsp_shop *shop, void *scratch, int32_t *order, bint insertion, double *completion,
    int64_t *starts,
) noexcept nogil
cdef void fetch_starts(
    const ijsp_shop *shop, const void *scratch, const int32_t *modes, int64_t *starts
) noexcept nogil
cdef void task_times(
    const ijsp_shop *shop, const int32_t *modes, const int64_t *starts, double *task_starts,
    double *task_ends,
) noexcept nogil
cdef int32_t task_of(const ijsp_shop *shop, int32_t mode) noexcept nogil
cdef void write_back(
    const ijsp_shop *shop, void *scratch, const int32_t *modes, const int64_t *starts,
    int32_t *sequence,
) noexcept nogil
