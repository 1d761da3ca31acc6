from ijsp._native.chain cimport Chain
from ijsp._native.kernels cimport ijsp_cooling, ijsp_shop


cdef size_t memory_size(const ijsp_shop *shop, size_t most_tasks) noexcept nogil
cdef void roll(
    Chain *chain, void *memory, Py_ssize_t most_tasks, double least_price,
    const ijsp_cooling *cooling,
) noexcept nogil
