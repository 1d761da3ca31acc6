cimport cython
from libc.stdint cimport int32_t, int64_t

from ijsp._native.dispatcher cimport Placement
from ijsp._native.floor cimport Floor
from ijsp._native.idling cimport IdleLog, IdlePeriod
from ijsp._native.kernels cimport ijsp_mode, ijsp_shop


# What happened to one task in the present scenario. Times are in ticks.
ctypedef struct Trace:
    double end
    double handed_over  # the end plus the wait
    double machine_wait, crew_wait  # the open time for which the task waited for each
    double pressure  # the weight of the late jobs on whose critical path the task lies
    int32_t blocker  # the task that was the last to let this one start, or -1
    int32_t holding_resource  # the machine or the crew that was the last to do so, or -1


@cython.final
cdef class Tracer:
    cdef Floor floor  # holds the present scenario, and lends its dispatcher
    cdef const int32_t[::1] sequence  # of the plan
    cdef bint is_on_floor
    cdef const double[::1] since
    cdef const int32_t[:, ::1] resources
    cdef double[:, ::1] task_sums
    cdef double[::1] arc_sums, tardiness_sums, completion_sums
    cdef int64_t[::1] hold_ups

    cdef int64_t scenario  # counts those that have been traced
    cdef int64_t *last_hold_up  # per resource, the last scenario that `hold_ups` has counted
    cdef Trace *traces  # per task
    cdef int32_t *tasks  # in the order in which they were appended
    cdef int32_t *last_tasks  # per machine, or -1
    cdef int32_t *holders  # per member of a crew, its last task or -1; in the order of their ends
    cdef IdleLog *idle_logs  # per machine
    cdef IdlePeriod *idle_periods  # the memory of all logs
    cdef void *memory

    cdef size_t lay_out(self, void *memory) noexcept nogil
    cdef void prepare_idle_logs(self) noexcept nogil
    cdef void execute(self, const double *block, Py_ssize_t lanes, double *job_ends) noexcept nogil
    cdef void open_shop(self) noexcept nogil
    cdef void replay(self, const int32_t *sequence) noexcept nogil
    cdef double arrive(self, const ijsp_mode *mode) noexcept nogil
    cdef void split_time(self, const Placement *placement, double arrival) noexcept nogil
    cdef void hand_member_to(self, int32_t task, int32_t first, int32_t size) noexcept nogil
    cdef void charge_jobs(self, const double *due_dates) noexcept nogil
    cdef void follow_critical_paths(self) noexcept nogil
