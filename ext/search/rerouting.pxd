from ijsp._native.chain cimport Chain


cdef double sweep(Chain *chain, double temperature) noexcept nogil
