from libc.stdint cimport int32_t

from ijsp._native.chain cimport Chain
from ijsp._native.kernels cimport ijsp_cooling


cdef void cool(
    Chain *chain, int32_t *genes, double *prices, const ijsp_cooling *cooling, int32_t *best
) noexcept nogil
