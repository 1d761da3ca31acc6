from libc.stdint cimport int32_t, uint64_t

from ijsp._native.kernels cimport ijsp_shop


cdef void shift_job(
    int32_t *genes, Py_ssize_t length, double reach, uint64_t *state, int32_t *spare
) noexcept nogil
cdef void move_task(
    const ijsp_shop *shop, int32_t *genes, uint64_t *state, int32_t *spare
) noexcept nogil
