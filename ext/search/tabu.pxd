from libc.stdint cimport int32_t, int64_t, uint64_t

from ijsp._native.kernels cimport ijsp_shop


ctypedef struct Settings:  # costs are in the kernels' units
    double shares[2]  # of the two bounds in a move's estimate
    double ranking[4]  # the coefficients of the key by which the best schedule is kept
    double floor[2]  # no schedule costs less
    double incumbent[2]  # the cost to beat
    int tenure[2]  # the least and the most moves that a ban lasts


cdef size_t memory_size(const ijsp_shop *shop) noexcept nogil
cdef void search(
    const ijsp_shop *shop, const Settings *settings, void *memory, int32_t *genes, int64_t moves,
    uint64_t seed,
) noexcept nogil
