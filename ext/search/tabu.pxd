from libc.stdint cimport int32_t, int64_t, uint64_t

from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.walk cimport Settings


cdef size_t memory_size(const ijsp_shop *shop) noexcept nogil
cdef void search(
    const ijsp_shop *shop, const Settings *settings, void *memory, int32_t *genes, int64_t moves,
    uint64_t seed,
) noexcept nogil
