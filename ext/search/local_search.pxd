from libc.stdint cimport int32_t

from ijsp._native.goal cimport Goal
from ijsp._native.steps cimport Engine, Worker

# Called after each step, with the best sequence of that step. It may change the worker's goal, and
# returns whether the search is to go on.
ctypedef bint (*Observer)(void *context, Worker *worker, const int32_t *best) noexcept nogil


cdef class LocalSearch:
    cdef Engine engine
    cdef tuple owners


cdef Goal goal_of(goal)
cdef void improve(
    Worker *worker, int32_t *sequence, const double *stage_works, Observer observer, void *context
) noexcept nogil
