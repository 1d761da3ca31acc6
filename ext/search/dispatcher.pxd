from libc.stdint cimport int32_t

from ijsp._native.kernels cimport ijsp_mode, ijsp_shop


# Why the dispatcher has paused.
cdef enum Pause:
    ROUTING  # the caller must give `task` a machine, with `route`
    ARRIVAL  # `task` now waits at its machine; the caller need not do anything
    CHOICE  # `machine` is free, and the caller must `start` one of the tasks that wait there
    FINISHED


ctypedef struct Machine:
    double free  # when its running task ends
    double coming_work  # of the tasks that are routed to it and have not started
    int32_t num_waiting
    int32_t row  # in the set-up times: that of the task it has started last
    bint is_busy
    bint is_woken  # whether it is in `Dispatcher.woken`


ctypedef struct Event:
    double time
    int32_t subject  # a task that arrives at its machine, or ~machine for one that becomes free


ctypedef struct Dispatcher:
    const ijsp_shop *shop  # with a table of its modes
    double pessimism  # a time is taken to be lower + pessimism * (upper - lower)
    const int32_t *jobs_by_release
    double now
    int32_t task, machine  # what the present pause is about
    double ready  # at a ROUTING: when the task's job will be ready for it
    const ijsp_mode **mode  # per task, once it is routed
    Machine *machines
    int32_t *sequence  # the tasks that have started, as genes

    int32_t num_started, num_released
    int32_t unrouted  # a task whose ROUTING is due, or -1
    Event *events  # a heap, the earliest first
    int32_t num_events
    int32_t *woken  # the machines at which something has happened at the time `now`
    int32_t num_woken


cdef size_t lay_out(Dispatcher *dispatcher, const ijsp_shop *shop, size_t start) noexcept nogil
cdef void reset(
    Dispatcher *dispatcher, double pessimism, const int32_t *jobs_by_release, int32_t *sequence
) noexcept nogil
cdef Pause resume(Dispatcher *dispatcher) noexcept nogil
cdef void route(Dispatcher *dispatcher, const ijsp_mode *mode) noexcept nogil
cdef void start(Dispatcher *dispatcher, int32_t task) noexcept nogil


cdef inline double assumed(const Dispatcher *dispatcher, const double *bounds) noexcept nogil:
    """The one number that the dispatcher takes for an interval."""
    return max(bounds[0] + dispatcher.pessimism * (bounds[1] - bounds[0]), 0.0)
