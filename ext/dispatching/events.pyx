"""Non-delay dispatching by discrete events: no machine idles while a task waits for it.

The clock decides nothing. It runs until a decision is due, and then pauses for its caller:

    reset(clock, ...)
    while (pause := resume(clock)) != FINISHED:
        ...  # `route` a task to a machine, or `start` a task

A job's first task is routed at the job's release, and each other task when its predecessor starts.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t

cimport ijsp._native.dispatcher as dispatching
from ijsp._native.dispatcher cimport Placement
from ijsp._native.kernels cimport pair_of
from ijsp._native.memory cimport take


cdef size_t lay_out(Clock *clock, const ijsp_shop *shop, size_t start) noexcept nogil:
    cdef uintptr_t cursor = dispatching.lay_out(&clock.dispatcher, shop, start)
    clock.mode = <const ijsp_mode **>take(&cursor, shop.num_tasks * sizeof(ijsp_mode *))
    clock.stations = <Station *>take(&cursor, shop.num_machines * sizeof(Station))
    clock.events = <Event *>take(&cursor, (shop.num_jobs + shop.num_machines) * sizeof(Event))
    clock.woken = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
    return cursor


cdef void reset(
    Clock *clock, double pessimism, const int32_t *jobs_by_release, int32_t *sequence
) noexcept nogil:
    """`sequence` is room for a gene per task."""
    cdef int32_t machine
    dispatching.reset(&clock.dispatcher, pair_of(pessimism), sequence)
    clock.jobs_by_release, clock.now, clock.unrouted = jobs_by_release, -INFINITY, -1
    clock.num_released = clock.num_events = clock.num_woken = 0
    clock.next_release = next_release_time(clock)
    for machine in range(clock.dispatcher.shop.num_machines):
        clock.stations[machine] = Station(
            coming_work=0, num_waiting=0, is_busy=False, is_woken=False
        )


cdef inline void sift_up(Event *events, Py_ssize_t at, Event event) noexcept nogil:
    while at > 0 and events[(at - 1) >> 1].time > event.time:
        events[at] = events[(at - 1) >> 1]
        at = (at - 1) >> 1
    events[at] = event


cdef inline void add_event(Clock *clock, double time, int32_t subject) noexcept nogil:
    sift_up(clock.events, clock.num_events, Event(time, subject))
    clock.num_events += 1


cdef inline int32_t take_event(Clock *clock) noexcept nogil:
    """Removes the earliest event, and returns its subject."""
    cdef Event *events = clock.events
    cdef int32_t subject = events[0].subject
    cdef Py_ssize_t child, at = 0
    clock.num_events -= 1
    while 2 * at + 1 < clock.num_events:
        child = 2 * at + 1
        child += events[child + 1].time < events[child].time
        events[at] = events[child]
        at = child
    sift_up(events, at, events[clock.num_events])
    return subject


cdef inline void wake(Clock *clock, int32_t machine) noexcept nogil:
    if not clock.stations[machine].is_woken:
        clock.stations[machine].is_woken = True
        clock.woken[clock.num_woken] = machine
        clock.num_woken += 1


cdef inline double next_release_time(const Clock *clock) noexcept nogil:
    if clock.num_released == clock.dispatcher.shop.num_jobs:
        return INFINITY
    return clock.dispatcher.shop.release[clock.jobs_by_release[clock.num_released]]


cdef inline double next_event_time(const Clock *clock) noexcept nogil:
    return clock.events[0].time if clock.num_events else INFINITY


cdef Pause resume(Clock *clock) noexcept nogil:
    """Runs until the next pause. All that happens at one time comes before the choices then."""
    cdef const ijsp_shop *shop = clock.dispatcher.shop
    cdef Station *station
    cdef int32_t subject
    if clock.unrouted >= 0:
        clock.task, clock.unrouted = clock.unrouted, -1
        return ROUTING
    while not dispatching.is_complete(&clock.dispatcher):
        if clock.next_release <= clock.now:
            clock.task = shop.first_task[clock.jobs_by_release[clock.num_released]]
            clock.num_released += 1
            clock.next_release = next_release_time(clock)
            return ROUTING
        if next_event_time(clock) <= clock.now:
            subject = take_event(clock)
            if subject < 0:
                clock.stations[~subject].is_busy = False
                wake(clock, ~subject)
                continue
            clock.task, clock.machine = subject, clock.mode[subject].machine
            clock.stations[clock.machine].num_waiting += 1
            wake(clock, clock.machine)
            return ARRIVAL
        if clock.num_woken == 0:
            clock.now = min(clock.next_release, next_event_time(clock))
            continue
        clock.num_woken -= 1
        clock.machine = clock.woken[clock.num_woken]
        station = clock.stations + clock.machine
        station.is_woken = False
        if station.num_waiting > 0 and not station.is_busy:
            return CHOICE
    return FINISHED


cdef void route(Clock *clock, const ijsp_mode *mode) noexcept nogil:
    """Answers a ROUTING with one of the task's modes."""
    # With work in progress, what follows a finished task waits for the present.
    cdef double present = clock.dispatcher.shop.openings[mode.machine].now
    clock.mode[mode.task] = mode
    clock.stations[mode.machine].coming_work += assumed(clock, &mode.duration[0])
    add_event(clock, max(ready_time(clock, mode.job), present), mode.task)


cdef void start(Clock *clock, int32_t task) noexcept nogil:
    """Answers a CHOICE."""
    cdef const ijsp_mode *mode = clock.mode[task]
    cdef Station *station = clock.stations + mode.machine
    cdef Placement placement = dispatching.placement_in(&clock.dispatcher, mode)
    dispatching.append(&clock.dispatcher, &placement)
    station.is_busy = True
    station.num_waiting -= 1
    station.coming_work -= assumed(clock, &mode.duration[0])
    add_event(clock, pair_first(placement.end), ~mode.machine)
    if dispatching.has_tasks_left(&clock.dispatcher, mode.job):
        clock.unrouted = task + 1
