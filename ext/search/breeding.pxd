from libc.stdint cimport int32_t, uint64_t


cdef void shift_job(
    int32_t *genes, Py_ssize_t length, double reach, uint64_t *state, int32_t *spare
) noexcept nogil
