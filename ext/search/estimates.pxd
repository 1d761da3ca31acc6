from ijsp._native.goal cimport Search
from ijsp._native.kernels cimport ijsp_pair
from ijsp._native.proposals cimport Exchange


ctypedef struct Estimate:
    ijsp_pair charges  # for a sum: the change of the cost, by the prices
    ijsp_pair old_paths, new_paths  # for a min-max criterion: the longest through the two runs
    ijsp_pair added_work  # and the change of all durations and set-ups
    int num_tasks  # of both runs


cdef bint estimate(const Search *search, const Exchange *exchange, Estimate *result) noexcept nogil
