"""Non-delay dispatching: a simulation of the shop in which no machine idles while a task waits.

The dispatcher decides nothing. It runs until a decision is due, and then pauses for its caller:

    reset(dispatcher, ...)
    while (pause := resume(dispatcher)) != FINISHED:
        ...  # `route` a task to a machine, or `start` a task

A job's first task is routed at the job's release, and each other task when its predecessor starts.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t

from ijsp._native.kernels cimport ijsp_free, ijsp_setup, ijsp_turn
from ijsp._native.memory cimport take


cdef size_t lay_out(Dispatcher *dispatcher, const ijsp_shop *shop, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    dispatcher.shop = shop
    dispatcher.mode = <const ijsp_mode **>take(&cursor, shop.num_tasks * sizeof(ijsp_mode *))
    dispatcher.machines = <Machine *>take(&cursor, shop.num_machines * sizeof(Machine))
    dispatcher.events = <Event *>take(&cursor, (shop.num_jobs + shop.num_machines) * sizeof(Event))
    dispatcher.woken = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
    return cursor


cdef void reset(
    Dispatcher *dispatcher, double pessimism, const int32_t *jobs_by_release, int32_t *sequence
) noexcept nogil:
    """`sequence` is room for a gene per task."""
    cdef const ijsp_shop *shop = dispatcher.shop
    cdef int32_t machine
    dispatcher.pessimism, dispatcher.jobs_by_release = pessimism, jobs_by_release
    dispatcher.sequence, dispatcher.now, dispatcher.unrouted = sequence, -INFINITY, -1
    dispatcher.num_started = dispatcher.num_released = 0
    dispatcher.num_events = dispatcher.num_woken = 0
    for machine in range(shop.num_machines):
        dispatcher.machines[machine] = Machine(
            free=assumed(dispatcher, &shop.openings[machine].free[0]), coming_work=0, num_waiting=0,
            row=shop.openings[machine].row, is_busy=False, is_woken=False,
        )


cdef inline void sift_up(Event *events, Py_ssize_t at, Event event) noexcept nogil:
    while at > 0 and events[(at - 1) >> 1].time > event.time:
        events[at] = events[(at - 1) >> 1]
        at = (at - 1) >> 1
    events[at] = event


cdef inline void add_event(Dispatcher *dispatcher, double time, int32_t subject) noexcept nogil:
    sift_up(dispatcher.events, dispatcher.num_events, Event(time, subject))
    dispatcher.num_events += 1


cdef inline int32_t take_event(Dispatcher *dispatcher) noexcept nogil:
    """Removes the earliest event, and returns its subject."""
    cdef Event *events = dispatcher.events
    cdef int32_t subject = events[0].subject
    cdef Py_ssize_t child, at = 0
    dispatcher.num_events -= 1
    while 2 * at + 1 < dispatcher.num_events:
        child = 2 * at + 1
        child += events[child + 1].time < events[child].time
        events[at] = events[child]
        at = child
    sift_up(events, at, events[dispatcher.num_events])
    return subject


cdef inline void wake(Dispatcher *dispatcher, int32_t machine) noexcept nogil:
    if not dispatcher.machines[machine].is_woken:
        dispatcher.machines[machine].is_woken = True
        dispatcher.woken[dispatcher.num_woken] = machine
        dispatcher.num_woken += 1


cdef inline double next_release(const Dispatcher *dispatcher) noexcept nogil:
    if dispatcher.num_released == dispatcher.shop.num_jobs:
        return INFINITY
    return dispatcher.shop.release[dispatcher.jobs_by_release[dispatcher.num_released]]


cdef inline double next_event_time(const Dispatcher *dispatcher) noexcept nogil:
    return dispatcher.events[0].time if dispatcher.num_events else INFINITY


cdef Pause resume(Dispatcher *dispatcher) noexcept nogil:
    """Runs until the next pause. All that happens at one time comes before the choices then."""
    cdef const ijsp_shop *shop = dispatcher.shop
    cdef Machine *machine
    cdef int32_t subject
    if dispatcher.unrouted >= 0:
        dispatcher.task, dispatcher.unrouted = dispatcher.unrouted, -1
        return ROUTING
    while dispatcher.num_started < shop.num_tasks:
        if next_release(dispatcher) <= dispatcher.now:
            dispatcher.task = shop.first_task[dispatcher.jobs_by_release[dispatcher.num_released]]
            dispatcher.ready = dispatcher.now
            dispatcher.num_released += 1
            return ROUTING
        if next_event_time(dispatcher) <= dispatcher.now:
            subject = take_event(dispatcher)
            if subject < 0:
                dispatcher.machines[~subject].is_busy = False
                wake(dispatcher, ~subject)
                continue
            dispatcher.task, dispatcher.machine = subject, dispatcher.mode[subject].machine
            dispatcher.machines[dispatcher.machine].num_waiting += 1
            wake(dispatcher, dispatcher.machine)
            return ARRIVAL
        if dispatcher.num_woken == 0:
            dispatcher.now = min(next_release(dispatcher), next_event_time(dispatcher))
            continue
        dispatcher.num_woken -= 1
        dispatcher.machine = dispatcher.woken[dispatcher.num_woken]
        machine = dispatcher.machines + dispatcher.machine
        machine.is_woken = False
        if machine.num_waiting > 0 and not machine.is_busy:
            return CHOICE
    return FINISHED


cdef void route(Dispatcher *dispatcher, const ijsp_mode *mode) noexcept nogil:
    """Answers a ROUTING with one of the task's modes."""
    dispatcher.mode[mode.task] = mode
    dispatcher.machines[mode.machine].coming_work += assumed(dispatcher, &mode.duration[0])
    # With work in progress, what follows a finished task waits for the present.
    add_event(
        dispatcher, max(dispatcher.ready, dispatcher.shop.openings[mode.machine].now), mode.task
    )


cdef void start(Dispatcher *dispatcher, int32_t task) noexcept nogil:
    """Answers a CHOICE."""
    cdef const ijsp_shop *shop = dispatcher.shop
    cdef const ijsp_mode *mode = dispatcher.mode[task]
    cdef Machine *machine = dispatcher.machines + mode.machine
    cdef double begin, duration = assumed(dispatcher, &mode.duration[0])
    cdef double setup = assumed(dispatcher, ijsp_setup(shop, machine.row, mode))
    cdef double set_up = ijsp_free(mode.calendar, machine.free, setup)
    machine.free = ijsp_turn(mode.calendar, dispatcher.now, set_up, duration, &begin)
    machine.row, machine.is_busy = mode.row, True
    machine.num_waiting -= 1
    machine.coming_work -= duration
    add_event(dispatcher, machine.free, ~mode.machine)
    dispatcher.sequence[dispatcher.num_started] = mode.gene
    dispatcher.num_started += 1
    if task + 1 < shop.first_task[mode.job + 1]:
        dispatcher.unrouted = task + 1
        dispatcher.ready = machine.free + assumed(dispatcher, &mode.wait[0])
