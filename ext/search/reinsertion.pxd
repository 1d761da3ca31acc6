from ijsp._native.walk cimport Move, Walk


cdef void retime(Walk *walk, Py_ssize_t first, Py_ssize_t last) noexcept nogil
cdef void scan_path(Walk *walk, int bound) noexcept nogil
cdef void make(Walk *walk, Move move) noexcept nogil
