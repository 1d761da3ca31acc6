from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from ijsp._native.decoding cimport Plan
from ijsp._native.kernels cimport ijsp_draw, ijsp_random_bits, ijsp_shop


ctypedef struct Source:  # of drawn values
    uint64_t stream
    bint is_triangular  # for durations; due dates are always uniform
    const double *due  # a pair per job. It is the shop's own, unless that has fixed dates.


cdef inline ijsp_draw describe(
    const ijsp_shop *shop, const Source *source, Py_ssize_t item
) noexcept nogil:
    """A task gets the same random bits on each of its machines."""
    cdef ijsp_draw draw
    cdef const double *bounds = NULL
    cdef double upper = 1, peak
    cdef Py_ssize_t key = item, others = shop.num_tasks + shop.num_jobs
    draw.lower = 0
    if item < shop.num_modes:
        draw.lower, upper = shop.duration[2 * item], shop.duration[2 * item + 1]
        key = item if shop.modes == NULL else shop.modes[item].task
    elif item >= shop.num_values:
        bounds = source.due + 2 * (item - shop.num_values)
        key = shop.num_tasks + item - shop.num_values
    elif shop.first_share and item >= shop.first_share:
        key = others + shop.num_tasks + item - shop.first_share
    else:
        bounds = &shop.modes[shop.first_mode[item - shop.first_wait]].wait[0]
        key = others + item - shop.first_wait
    if bounds != NULL:
        draw.lower, upper = bounds[0], bounds[1]
    draw.step, draw.second_step = (upper - draw.lower) / 4294967296.0, 0
    draw.is_triangular = source.is_triangular and item < shop.num_values
    if draw.is_triangular:
        peak = (draw.lower + upper) / 2
        if shop.peak != NULL and item < shop.num_modes:
            peak = shop.peak[item]
        draw.step, draw.second_step = (peak - draw.lower) / 65536, (upper - peak) / 65536
    # A permutation, so that no two keys come out the same.
    draw.key = ijsp_random_bits(source.stream, <uint32_t>key)
    draw.job = draw.machine = 0
    return draw


cdef inline double sample(const ijsp_draw *draw, uint64_t scenario_key) noexcept nogil:
    cdef uint32_t bits = ijsp_random_bits(scenario_key, draw.key)
    cdef uint32_t high = bits >> 16, low = bits & 0xffff
    if not draw.is_triangular:
        return draw.lower + draw.step * (bits + 0.5)
    cdef double value = draw.lower + draw.step * (max(high, low) + 0.5)
    return value + draw.second_step * (min(high, low) + 0.5)


cdef inline void sample_lanes(
    ijsp_draw draw, const uint64_t *keys, Py_ssize_t size, double *values
) noexcept nogil:
    """One item in many scenarios. No value can alias a copied `draw`, so compilers vectorise."""
    cdef Py_ssize_t lane
    for lane in range(size):
        values[lane] = sample(&draw, keys[lane])


cdef bint simulate(
    const Plan *plan, const Source *source, void *memory, const int32_t *sequence,
    int64_t first, int64_t count, double *costs, int64_t *late,
) noexcept nogil
