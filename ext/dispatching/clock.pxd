# The state of the clock that events.pxd runs, and what a caller may ask about that state.

from libc.stdint cimport int32_t

from ijsp._native.dispatcher cimport Dispatcher, member_free
from ijsp._native.kernels cimport ijsp_calendar, ijsp_mode, ijsp_shop, pair_first


# Why the clock has paused.
cdef enum Pause:
    ROUTING  # the caller must give `task` a machine, with `route`
    ARRIVAL  # `task` now waits at `machine`; the caller need not do anything
    # Of the tasks that wait at the `offered` machines and `can_start`, the caller must `take_up`
    # one. If there is no such task, the caller must `move_on`.
    CHOICE
    FINISHED


ctypedef struct Station:  # a machine at the time `now`
    const ijsp_calendar *calendar  # that of its modes, known from the first arrival on
    double coming_work  # of the tasks that are routed to it and have not started
    double busy_until  # with a task, or with the set-up for `reserved`
    double closed_until  # as last looked up; it is up to date while the machine is offered
    int32_t num_waiting
    int32_t num_instant  # the waiting tasks of no duration; counted only if there is a calendar
    int32_t reserved  # the waiting task for which the machine has been set up, or -1
    int32_t first_member  # of the crew that all the machine's modes need, or else -1
    bint is_woken  # whether it is in `Clock.woken`


ctypedef struct Events:  # a heap, the earliest first; two arrays are faster than one of pairs
    double *times
    int32_t *subjects  # a task that arrives at its machine, or ~machine for one that may be free
    Py_ssize_t count


ctypedef struct Clock:
    Dispatcher dispatcher  # with one pessimism in both halves, so that each time is one number
    # Whether a CHOICE offers all machines that are free, and tasks are appended strictly in the
    # order of their starts. A shop with crews needs this. Otherwise one machine is offered at a
    # time, and a task is appended as soon as its set-up begins, which is faster.
    bint is_strict
    const int32_t *jobs_by_release
    double now
    int32_t task, machine  # what a ROUTING or an ARRIVAL is about
    int32_t *offered  # the machines that a CHOICE is about
    int32_t num_offered
    const ijsp_mode **mode  # per task, once it is routed
    Station *stations  # per machine

    int32_t num_released
    double next_release  # infinite once all jobs are released
    int32_t *unrouted  # the tasks whose ROUTING is due
    int32_t num_unrouted
    Events events
    # The machines at which something has happened at the time `now`, and those that lack a member.
    int32_t *woken
    int32_t num_woken


cdef inline double assumed(const Clock *clock, const double *bounds) noexcept nogil:
    """The one number that the dispatcher takes for an interval."""
    return bounds[0] + pair_first(clock.dispatcher.pessimism) * (bounds[1] - bounds[0])


cdef inline bint has_free_member(const Clock *clock, int32_t first_member) noexcept nogil:
    return pair_first(member_free(&clock.dispatcher, first_member)) <= clock.now


cdef inline bint can_start(const Clock *clock, int32_t task) noexcept nogil:
    """Of a task that waits at an offered machine."""
    cdef const ijsp_mode *mode = clock.mode[task]
    cdef const Station *station = clock.stations + mode.machine
    if station.reserved >= 0 and station.reserved != task:
        return False
    if station.closed_until > clock.now and assumed(clock, &mode.duration[0]) > 0:
        return False
    return mode.crew_size == 0 or has_free_member(clock, mode.first_member)


cdef inline double free_time(const Clock *clock, int32_t machine) noexcept nogil:
    """When the task that a machine has started last ends."""
    return pair_first(clock.dispatcher.machines[machine].free)


# The heap of events.

cdef inline void sift_up(Events events, Py_ssize_t at, double time, int32_t subject) noexcept nogil:
    cdef Py_ssize_t parent = (at - 1) >> 1
    while at > 0 and events.times[parent] > time:
        events.times[at], events.subjects[at] = events.times[parent], events.subjects[parent]
        at, parent = parent, (parent - 1) >> 1
    events.times[at], events.subjects[at] = time, subject


cdef inline void add_event(Clock *clock, double time, int32_t subject) noexcept nogil:
    sift_up(clock.events, clock.events.count, time, subject)
    clock.events.count += 1


cdef inline int32_t take_event(Clock *clock) noexcept nogil:
    """Removes the earliest event, and returns its subject."""
    clock.events.count -= 1
    cdef Events events = clock.events
    cdef int32_t subject = events.subjects[0]
    cdef Py_ssize_t child, at = 0
    while 2 * at + 1 < events.count:
        child = 2 * at + 1
        child += events.times[child + 1] < events.times[child]
        events.times[at], events.subjects[at] = events.times[child], events.subjects[child]
        at = child
    sift_up(events, at, events.times[events.count], events.subjects[events.count])
    return subject
