from libc.stdint cimport int32_t, uintptr_t

from ijsp._native.kernels cimport ijsp_path, ijsp_shop


ctypedef struct Risk:  # the mean of the worst scenarios of a stored sample
    const ijsp_shop *shop
    const ijsp_path *path
    const float *blocks  # as kernels.h lays them out
    Py_ssize_t num_blocks  # 0 if there is no sample
    double tail  # the share of scenarios that count
    int32_t *tasks
    int32_t *next_task
    float *scratch
    float *costs


cdef void lay_out(Risk *risk, uintptr_t *cursor) noexcept nogil
cdef double measure(Risk *risk, const int32_t *sequence) noexcept nogil
