# Scratch memory. A function that lays parts out with `take` also measures
# them: started at address 0, its cursor ends at their total size.

from libc.stdint cimport uintptr_t
from libc.stdlib cimport malloc

from ijsp._native.kernels cimport IJSP_ALIGNMENT, ijsp_aligned


cdef inline void *take(uintptr_t *cursor, size_t size) noexcept nogil:
    cdef size_t start = ijsp_aligned(cursor[0])
    cursor[0] = start + size
    return <void *>start


cdef inline void *allocate(size_t size) except NULL:
    """Memory for `size` bytes of parts, wherever their alignment makes them begin."""
    cdef void *memory = malloc(size + IJSP_ALIGNMENT)
    if memory == NULL:
        raise MemoryError()
    return memory
