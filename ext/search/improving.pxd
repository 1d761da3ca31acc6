from libc.stdint cimport int32_t, int64_t, uint64_t

from ijsp._native.decoding cimport Plan
from ijsp._native.goal cimport Goal
from ijsp._native.steps cimport Engine


ctypedef struct Setup:  # never changes, so threads share it
    Plan plan  # the evaluator's decoder. It comes first, so that a Setup serves as a Plan.
    const Engine *engine
    Goal goals[4]  # per ranking
    double stage_shares[4]  # of the local search's work
    double decoding_work  # of one sequence
    size_t memory_size


cdef class Improver:
    cdef Setup setup
    cdef tuple owners


cdef Py_ssize_t improve_rows(
    const Setup *setup, void *memory, int32_t *rows, Py_ssize_t count, int64_t evaluations,
    int ranking, uint64_t seed, double *costs,
) noexcept nogil
