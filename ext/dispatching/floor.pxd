cimport cython
from libc.stdint cimport int32_t

from ijsp._native.clock cimport Clock
from ijsp._native.kernels cimport ijsp_mode, ijsp_shop
from ijsp._native.shop cimport Shop


# The ranks of the tasks that wait at a machine, in falling order: the most urgent is the last.
ctypedef struct Queue:
    int32_t *ranks
    int32_t length


@cython.final
cdef class Floor:
    cdef Shop owner  # of the tables that `shop` points to
    cdef ijsp_shop shop  # a copy whose modes are `modes`
    cdef ijsp_mode *modes  # both bounds of each duration and wait are the present scenario's value
    cdef double *setup_shares  # per task, in the present scenario
    cdef Clock clock
    cdef Queue *queues  # per machine
    cdef int32_t *queued_ranks  # the memory of all queues
    cdef int32_t *rank_of  # per task: how many tasks the plan starts before it
    cdef int32_t *sequence
    cdef const int32_t[::1] planned_modes  # by rank
    cdef const int32_t[::1] jobs_by_release
    cdef void *memory

    cdef size_t lay_out(self, void *memory) noexcept nogil
    cdef void execute(self, const double *block, Py_ssize_t lanes, double *job_ends) noexcept nogil
    cdef void load_scenario(self, const double *values) noexcept nogil
    cdef void run_scenario(self) noexcept nogil
    cdef void choose_task(self) noexcept nogil
    cdef void write_job_ends(self, double *job_ends) noexcept nogil

    cdef inline const ijsp_mode *planned_mode(self, int32_t task) noexcept nogil:
        return self.modes + self.planned_modes[self.rank_of[task]]
