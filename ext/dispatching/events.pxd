from libc.stdint cimport int32_t

from ijsp._native.dispatcher cimport Dispatcher
from ijsp._native.kernels cimport ijsp_mode, ijsp_shop, pair_first


# Why the clock has paused.
cdef enum Pause:
    ROUTING  # the caller must give `task` a machine, with `route`
    ARRIVAL  # `task` now waits at its machine; the caller need not do anything
    CHOICE  # `machine` is free, and the caller must `start` one of the tasks that wait there
    FINISHED


ctypedef struct Station:  # a machine at the time `now`
    double coming_work  # of the tasks that are routed to it and have not started
    int32_t num_waiting
    bint is_busy
    bint is_woken  # whether it is in `Clock.woken`


ctypedef struct Event:
    double time
    int32_t subject  # a task that arrives at its machine, or ~machine for one that becomes free


ctypedef struct Clock:
    Dispatcher dispatcher  # with one pessimism in both halves, so that each time is one number
    const int32_t *jobs_by_release
    double now
    int32_t task, machine  # what the present pause is about
    const ijsp_mode **mode  # per task, once it is routed
    Station *stations  # per machine

    int32_t num_released
    double next_release  # infinite once all jobs are released
    int32_t unrouted  # a task whose ROUTING is due, or -1
    Event *events  # a heap, the earliest first
    int32_t num_events
    int32_t *woken  # the machines at which something has happened at the time `now`
    int32_t num_woken


cdef size_t lay_out(Clock *clock, const ijsp_shop *shop, size_t start) noexcept nogil
cdef void reset(
    Clock *clock, double pessimism, const int32_t *jobs_by_release, int32_t *sequence
) noexcept nogil
cdef Pause resume(Clock *clock) noexcept nogil
cdef void route(Clock *clock, const ijsp_mode *mode) noexcept nogil
cdef void start(Clock *clock, int32_t task) noexcept nogil


cdef inline double assumed(const Clock *clock, const double *bounds) noexcept nogil:
    """The one number that the dispatcher takes for an interval."""
    return bounds[0] + pair_first(clock.dispatcher.pessimism) * (bounds[1] - bounds[0])


cdef inline double ready_time(const Clock *clock, int32_t job) noexcept nogil:
    """When a job is ready for its next task."""
    return pair_first(clock.dispatcher.jobs[job].ready)


cdef inline double free_time(const Clock *clock, int32_t machine) noexcept nogil:
    """When the task that a machine has started last ends."""
    return pair_first(clock.dispatcher.machines[machine].free)
