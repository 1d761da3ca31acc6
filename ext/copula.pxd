# Durations that rise and fall together: a Gaussian copula with one correlation for all pairs.
#
# A scenario has a common normal variate, and each task has its own. A task's duration is the
# quantile of its distribution at the level
#
#     normal_probability(sqrt(correlation) * common + sqrt(1 - correlation) * own).
#
# The level is uniform, so each duration keeps its distribution. A task's own variate comes from the
# random bits of its independent draw, so a draw still depends only on (seed, scenario, task).

from libc.math cimport sqrt
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t, uint64_t

from ijsp._native.elementary cimport normal_probability, normal_quantile
from ijsp._native.kernels cimport (
    IJSP_DOUBLE_BLOCK,
    ijsp_draw,
    ijsp_random_bits,
    ijsp_scenario_key,
    ijsp_shop,
)
from ijsp._native.sampling cimport Source, describe


cdef inline double normal_variate(uint64_t scenario_key, uint32_t item_key) noexcept nogil:
    return normal_quantile((ijsp_random_bits(scenario_key, item_key) + 0.5) / 4294967296.0)


cdef inline double quantile(const ijsp_draw *draw, double level) noexcept nogil:
    """The inverse of the distribution function of `sample` in sampling.pxd."""
    if not draw.is_triangular:
        return draw.lower + draw.step * 4294967296.0 * level
    cdef double rising = draw.step * 65536, falling = draw.second_step * 65536
    cdef double width = rising + falling
    if level * width < rising:
        return draw.lower + sqrt(level * width * rising)
    return draw.lower + (width - sqrt((1 - level) * width * falling))


cdef inline void correlate_durations(
    const ijsp_shop *shop, const Source *source, double correlation, int64_t first,
    Py_ssize_t count, double *values, Py_ssize_t scenario_stride, Py_ssize_t mode_stride,
) noexcept nogil:
    """Replaces the durations of `count` scenarios from `first` on, at most IJSP_DOUBLE_BLOCK."""
    cdef uint32_t common_key = ijsp_random_bits(source.stream, UINT32_MAX)  # no item has this key
    cdef uint64_t keys[IJSP_DOUBLE_BLOCK]
    cdef double common[IJSP_DOUBLE_BLOCK]
    cdef double level, own_share = sqrt(1 - correlation)
    cdef Py_ssize_t mode, lane
    cdef ijsp_draw draw
    for lane in range(count):
        keys[lane] = ijsp_scenario_key(source.stream, first + lane)
        common[lane] = sqrt(correlation) * normal_variate(keys[lane], common_key)
    for mode in range(shop.num_modes):
        draw = describe(shop, source, mode)
        for lane in range(count):
            level = normal_probability(
                common[lane] + own_share * normal_variate(keys[lane], draw.key)
            )
            values[lane * scenario_stride + mode * mode_stride] = quantile(&draw, level)
