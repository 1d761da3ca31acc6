"""Drawing one shop's scenarios with the random bits of another shop.

A draw depends on the seed, the scenario and a *key*, which `describe` in sampling.pxd makes of the
task's or the job's number. Two shops number their tasks differently once an order is added. If the
second shop draws with the first one's keys, a task that runs long in one runs long in the other.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free

from ijsp._native.copula cimport correlate_durations
from ijsp._native.kernels cimport (
    IJSP_DOUBLE_BLOCK,
    ijsp_draw,
    ijsp_random_bits,
    ijsp_scenario_key,
)
from ijsp._native.memory cimport allocate
from ijsp._native.sampling cimport describe, sample_lanes


@cython.final
cdef class SharedDraws:
    """Threads can share it.

    Parameters
    ----------
    shop
        It must have a table of its modes.
    keys
        One for each row of a stored block: for the shop's values, and then for its due dates.
    """

    def __cinit__(self, Shop shop not None, const int32_t[::1] keys not None):
        cdef int32_t mode
        assert shop.data.modes != NULL
        assert keys.shape[0] == shop.data.num_values + shop.data.num_jobs
        self.owner, self.shop, self.keys = shop, shop.data, keys
        self.modes = <ijsp_mode *>allocate(shop.data.num_modes * sizeof(ijsp_mode))
        self.shop.modes = self.modes
        for mode in range(shop.data.num_modes):
            self.modes[mode] = shop.data.modes[mode]
            self.modes[mode].task = keys[mode]

    def __dealloc__(self):
        free(self.modes)

    cdef void store(
        self, const Source *source, double correlation, int64_t first, double *block
    ) noexcept nogil:
        """Fills one block with the scenarios from `first` on."""
        cdef uint64_t scenario_keys[IJSP_DOUBLE_BLOCK]
        cdef Py_ssize_t item, lane
        cdef ijsp_draw draw
        for lane in range(IJSP_DOUBLE_BLOCK):
            scenario_keys[lane] = ijsp_scenario_key(source.stream, first + lane)
        for item in range(self.keys.shape[0]):
            draw = describe(&self.shop, source, item)
            draw.key = ijsp_random_bits(source.stream, self.keys[item])
            sample_lanes(draw, scenario_keys, IJSP_DOUBLE_BLOCK, block + item * IJSP_DOUBLE_BLOCK)
        if correlation > 0:
            correlate_durations(
                &self.shop, source, correlation, first, IJSP_DOUBLE_BLOCK, block, 1,
                IJSP_DOUBLE_BLOCK,
            )
