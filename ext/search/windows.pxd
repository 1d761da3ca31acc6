from libc.stdint cimport int32_t, uint64_t

from ijsp._native.chain cimport Settings
from ijsp._native.kernels cimport ijsp_cooling, ijsp_shop


ctypedef struct Limits:  # _local_search/annealing.py describes the fields; times are in ticks
    int bounds  # lanes per date: 1 if the shop is crisp
    int lanes_per_place  # twice that with deadlines
    int most_lanes
    int most_tasks
    double tick  # of the lanes
    double headroom
    double margin
    double weight_scale
    double least_price
    double reach


cdef size_t memory_size(const ijsp_shop *shop, const Limits *limits) noexcept nogil
cdef void make_pass(
    const ijsp_shop *shop, const Settings *settings, const double *deadlines, const Limits *limits,
    void *memory, int32_t *genes, double *prices, ijsp_cooling cooling, int kicks, uint64_t seed,
) noexcept nogil
