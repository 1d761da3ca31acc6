cimport cython
from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_mode, ijsp_shop
from ijsp._native.sampling cimport Source
from ijsp._native.shop cimport Shop


@cython.final
cdef class SharedDraws:
    cdef Shop owner  # of the tables that `shop` points to
    cdef ijsp_shop shop  # a copy whose modes are `modes`
    cdef ijsp_mode *modes  # each has its key in the place of its task, where the copula reads it
    cdef const int32_t[::1] keys

    cdef void store(
        self, const Source *source, double correlation, int64_t first, double *block
    ) noexcept nogil
