from libc.stdint cimport int32_t, int64_t, uint64_t

from ijsp._native.chain cimport Settings
from ijsp._native.decoding cimport Plan
from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.windows cimport Limits


ctypedef struct Recipe:  # _local_search/improving.py describes the fields
    double rankings[16]  # the four coefficients of each
    double shares[8]  # of the two bounds, for each ranking
    double floor[2]
    int tenure[2]
    double move_work, pricing_work, swapping_work, judging_work
    double pricing, pricing_heat, settling_sweeps
    double hot, cold
    int kick_sweeps, pass_sweeps
    double ambition
    double path_tenure[2]
    double thrift, descending


ctypedef struct Setup:  # never changes, so threads share it
    Plan plan  # the evaluator's; it comes first, so that a Setup serves as a Plan
    Plan inserter
    const ijsp_shop *guide
    Settings settings
    Limits limits
    Recipe recipe
    size_t memory_size


cdef class Improver:
    cdef Setup setup
    cdef tuple owners


cdef Py_ssize_t improve_rows(
    const Setup *setup, void *memory, int32_t *rows, Py_ssize_t count, int64_t evaluations,
    int ranking, uint64_t seed, double *costs,
) noexcept nogil
