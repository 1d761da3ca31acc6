# Non-delay dispatching by discrete events: no machine idles while a task could start on it.
#
# The clock decides nothing. It runs until a decision is due, and then pauses for its caller:
#
#     reset(clock, ...)
#     while (pause := resume(clock)) != FINISHED:
#         ...  # `route` a task to a machine, or let a machine `take_up` a task
#
# A task is routed once its job is released and all its predecessors have started. It arrives at its
# machine when they have ended and their waits are over. It can start when the machine is free and
# open, and its crew has a free member.
#
# As in every schedule, a set-up counts from the end of the machine's last task. If some of the
# set-up is left when the machine takes up a task, the machine is reserved for that task. The set-up
# holds no member, so the task is offered again afterwards, and competes for a member then.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t

cimport ijsp._native.dispatcher as dispatching
from ijsp._native.clock cimport (
    ARRIVAL,
    CHOICE,
    FINISHED,
    ROUTING,
    Clock,
    Pause,
    Station,
    add_event,
    assumed,
    free_time,
    has_free_member,
    take_event,
)
from ijsp._native.dispatcher cimport Placement
from ijsp._native.kernels cimport ijsp_mode, ijsp_shop, ijsp_turn, pair_first, pair_of
from ijsp._native.memory cimport take


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef inline size_t lay_out(Clock *clock, const ijsp_shop *shop, size_t start) noexcept nogil:
    """The caller may set `is_strict` afterwards."""
    cdef uintptr_t cursor = dispatching.lay_out(&clock.dispatcher, shop, start)
    # A job has at most one arrival ahead, and a machine the end of its work and its next opening.
    cdef size_t most_events = shop.num_jobs + 2 * <size_t>shop.num_machines
    clock.is_strict = shop.has_crews
    clock.offered = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
    clock.mode = <const ijsp_mode **>take(&cursor, shop.num_tasks * sizeof(ijsp_mode *))
    clock.stations = <Station *>take(&cursor, shop.num_machines * sizeof(Station))
    clock.unrouted = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    clock.events.times = <double *>take(&cursor, most_events * sizeof(double))
    clock.events.subjects = <int32_t *>take(&cursor, most_events * sizeof(int32_t))
    clock.woken = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
    return cursor


cdef inline void reset(
    Clock *clock, double pessimism, const int32_t *jobs_by_release, int32_t *sequence
) noexcept nogil:
    """`sequence` is room for a gene per task."""
    cdef const ijsp_shop *shop = clock.dispatcher.shop
    cdef int32_t machine
    dispatching.reset(&clock.dispatcher, pair_of(pessimism), sequence)
    clock.jobs_by_release, clock.now = jobs_by_release, -INFINITY
    clock.num_released = clock.num_unrouted = clock.events.count = clock.num_woken = 0
    clock.next_release = next_release_time(clock)
    for machine in range(shop.num_machines):
        clock.stations[machine] = Station(
            calendar=NULL, coming_work=0, busy_until=free_time(clock, machine),
            closed_until=-INFINITY, num_waiting=0, num_instant=0, reserved=-1, first_member=-1,
            is_woken=False,
        )
        if shop.openings[machine].running >= 0:
            add_event(clock, free_time(clock, machine), ~machine)
    if shop.has_crews:
        note_sole_crews(clock)


cdef inline void note_sole_crews(Clock *clock) noexcept nogil:
    """Sets each station's `first_member`: to that of any mode, and then to -1 if one differs."""
    cdef const ijsp_shop *shop = clock.dispatcher.shop
    cdef const ijsp_mode *mode
    cdef int32_t i
    for i in range(shop.num_modes):
        clock.stations[shop.modes[i].machine].first_member = shop.modes[i].first_member
    for i in range(shop.num_modes):
        mode = shop.modes + i
        if mode.crew_size == 0 or mode.first_member != clock.stations[mode.machine].first_member:
            clock.stations[mode.machine].first_member = -1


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
    return clock.events.times[0] if clock.events.count else INFINITY


cdef inline bint is_closed(Clock *clock, int32_t machine) noexcept nogil:
    """If the machine is closed, an event will wake it when it opens."""
    cdef Station *station = clock.stations + machine
    cdef double opening
    if station.calendar == NULL:
        return False
    if station.closed_until <= clock.now:
        ijsp_turn(station.calendar, clock.now, clock.now, 1, &opening)  # when work could begin
        station.closed_until = opening
        if opening > clock.now:
            add_event(clock, opening, ~machine)
    return station.closed_until > clock.now


cdef inline bint has_work(const Clock *clock, int32_t machine) noexcept nogil:
    """Whether a machine is free, and a task waits for it."""
    cdef const Station *station = clock.stations + machine
    return (station.num_waiting > 0) & (station.busy_until <= clock.now)


cdef inline bint is_open_for_work(Clock *clock, int32_t machine) noexcept nogil:
    return not is_closed(clock, machine) or clock.stations[machine].num_instant > 0


cdef inline void put_to_sleep(Clock *clock, int32_t at) noexcept nogil:
    """Removes an entry of `woken`. That machine's next event will wake it again."""
    clock.stations[clock.woken[at]].is_woken = False
    clock.num_woken -= 1
    clock.woken[at] = clock.woken[clock.num_woken]


cdef inline bint offer_one_machine(Clock *clock) noexcept nogil:
    """False if no woken machine can start a task. It is for shops without crews."""
    cdef int32_t machine
    while clock.num_woken > 0:
        clock.num_woken -= 1
        machine = clock.woken[clock.num_woken]
        clock.stations[machine].is_woken = False
        if has_work(clock, machine) and is_open_for_work(clock, machine):
            clock.offered[0], clock.num_offered = machine, 1
            return True
    return False


cdef inline bint offer_all_machines(Clock *clock) noexcept nogil:
    """False if no woken machine can start a task. A machine that lacks a member stays woken."""
    cdef int32_t at, machine, first_member
    clock.num_offered = 0
    for at in range(clock.num_woken - 1, -1, -1):
        machine = clock.woken[at]
        first_member = clock.stations[machine].first_member
        if not has_work(clock, machine):
            put_to_sleep(clock, at)
        elif first_member < 0 or has_free_member(clock, first_member):
            if is_open_for_work(clock, machine):
                clock.offered[clock.num_offered] = machine
                clock.num_offered += 1
            else:
                put_to_sleep(clock, at)
    return clock.num_offered > 0


cdef inline void list_for_routing(Clock *clock, int32_t job) noexcept nogil:
    """Makes the ROUTING of a released job's next task due, unless the task is blocked."""
    if not dispatching.is_blocked(&clock.dispatcher, job):
        clock.unrouted[clock.num_unrouted] = clock.dispatcher.jobs[job].next_task
        clock.num_unrouted += 1


cdef inline void arrive(Clock *clock, int32_t task) noexcept nogil:
    cdef const ijsp_mode *mode = clock.mode[task]
    cdef Station *station = clock.stations + mode.machine
    clock.task, clock.machine = task, mode.machine
    station.num_waiting += 1
    if mode.calendar != NULL:
        station.calendar = mode.calendar
        station.num_instant += assumed(clock, &mode.duration[0]) == 0
    wake(clock, mode.machine)


cdef inline Pause resume(Clock *clock) noexcept nogil:
    """Runs until the next pause. All that happens at one time comes before the choices then."""
    cdef int32_t subject
    while not dispatching.is_complete(&clock.dispatcher):
        if clock.num_unrouted > 0:
            clock.num_unrouted -= 1
            clock.task = clock.unrouted[clock.num_unrouted]
            return ROUTING
        if clock.next_release <= clock.now:
            list_for_routing(clock, clock.jobs_by_release[clock.num_released])
            clock.num_released += 1
            clock.next_release = next_release_time(clock)
        elif next_event_time(clock) <= clock.now:
            subject = take_event(clock)
            if subject >= 0:
                arrive(clock, subject)
                return ARRIVAL
            wake(clock, ~subject)
        elif offer_all_machines(clock) if clock.is_strict else offer_one_machine(clock):
            return CHOICE
        else:
            move_on(clock)
    return FINISHED


cdef inline void route(Clock *clock, const ijsp_mode *mode) noexcept nogil:
    """Answers a ROUTING with one of the task's modes."""
    # With work in progress, what follows a finished task waits for the present.
    cdef double present = clock.dispatcher.shop.openings[mode.machine].now
    clock.mode[mode.task] = mode
    clock.stations[mode.machine].coming_work += assumed(clock, &mode.duration[0])
    add_event(clock, max(pair_first(clock.dispatcher.jobs[mode.job].ready), present), mode.task)


cdef inline bint take_up(Clock *clock, int32_t task) noexcept nogil:
    """Answers a CHOICE. False if the task goes on waiting, because its set-up is not over."""
    cdef const ijsp_mode *mode = clock.mode[task]
    cdef Station *station = clock.stations + mode.machine
    cdef Placement placement = dispatching.placement_in(&clock.dispatcher, mode)
    cdef bint waits_for_setup = (
        clock.is_strict and station.reserved < 0 and pair_first(placement.start) > clock.now
    )
    if waits_for_setup:
        station.reserved, station.busy_until = task, pair_first(placement.start)
    else:
        station.reserved, station.busy_until = -1, pair_first(placement.end)
        start(clock, &placement)
    add_event(clock, station.busy_until, ~mode.machine)
    return not waits_for_setup


cdef inline void start(Clock *clock, const Placement *placement) noexcept nogil:
    """Appends a waiting task, and lists the tasks that this unblocks."""
    cdef const ijsp_shop *shop = clock.dispatcher.shop
    cdef const ijsp_mode *mode = placement.mode
    cdef Station *station = clock.stations + mode.machine
    cdef double duration = assumed(clock, &mode.duration[0])
    cdef int32_t arc, successor, job, task = mode.task
    dispatching.append(&clock.dispatcher, placement)
    station.num_waiting -= 1
    if mode.calendar != NULL:
        station.num_instant -= duration == 0
    station.coming_work -= duration
    if dispatching.has_tasks_left(&clock.dispatcher, mode.job):
        list_for_routing(clock, mode.job)
    if shop.arcs.count:
        for arc in range(shop.arcs.first_successor[task], shop.arcs.first_successor[task + 1]):
            successor = shop.arcs.successors[arc]
            job = shop.job[successor]
            if clock.dispatcher.jobs[job].next_task == successor and shop.release[job] <= clock.now:
                list_for_routing(clock, job)


cdef inline void move_on(Clock *clock) noexcept nogil:
    """Lets the time pass until something happens."""
    clock.now = min(clock.next_release, next_event_time(clock))
