from ijsp._native.goal cimport Search
from ijsp._native.graph cimport Graph
from ijsp._native.kernels cimport ijsp_cooling


cdef size_t memory_size(const Graph *graph) noexcept nogil
cdef double sweep_work(const Search *search) noexcept nogil
cdef void renew_prices(Search *search, double memory) noexcept nogil
cdef void anneal(
    Search *search, void *memory, ijsp_cooling cooling, bint has_prices
) noexcept nogil
