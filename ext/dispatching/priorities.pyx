"""The priority rule behind the search's first schedules. It answers the pauses of events.pxd.

`Rule` in ijsp/solver/search/dispatching.py has the formula, and describes each coefficient.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free

cimport ijsp._native.candidates as candidates
cimport ijsp._native.events as events
from ijsp._native.candidates cimport Candidate, Rule, Survey
from ijsp._native.clock cimport (
    ARRIVAL,
    CHOICE,
    FINISHED,
    ROUTING,
    Clock,
    Pause,
    assumed,
    can_start,
    free_time,
)
from ijsp._native.dispatcher cimport ready_for
from ijsp._native.kernels cimport (
    ijsp_free,
    ijsp_logarithm,
    ijsp_mode,
    ijsp_setup,
    ijsp_shop,
    ijsp_turn,
    pair_first,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport Shop

# A queue is a heap by priority, so that a choice takes the same time however many tasks wait.
cdef enum:
    CANDIDATES = 32  # so many tasks at its top are compared
    CANDIDATES_WITH_SETUPS = 512  # the heap knows nothing of the machine's present family
    REFRESHED = 4  # so many others get their priority of the moment at each choice, in turn


ctypedef struct Queue:
    Candidate *heap
    Py_ssize_t length
    Py_ssize_t refreshed  # the entry that was refreshed last
    int32_t last_row  # in the set-up times: that of the task routed to the machine last


ctypedef struct Choice:  # the best task so far at the offered machines
    Queue *queue  # NULL until there is one
    Py_ssize_t at
    double priority


ctypedef struct Planner:
    Clock clock
    const ijsp_shop *shop
    Rule rule
    double typical_duration
    double slack_rate  # urgency / patience, per tick of slack
    Survey survey
    Queue *queues  # per machine
    Candidate *heaps
    double comparisons  # of candidates, so far


cdef size_t lay_out(Planner *planner, const ijsp_shop *shop, void *memory) noexcept nogil:
    cdef uintptr_t cursor = events.lay_out(&planner.clock, shop, <uintptr_t>memory)
    planner.shop = shop
    cursor = candidates.lay_out(&planner.survey, shop, cursor)
    planner.queues = <Queue *>take(&cursor, shop.num_machines * sizeof(Queue))
    planner.heaps = <Candidate *>take(&cursor, shop.num_modes * sizeof(Candidate))
    return cursor


cdef inline double duration_of(const Planner *planner, const ijsp_mode *mode) noexcept nogil:
    return assumed(&planner.clock, &mode.duration[0])


cdef inline double setup_of(
    const Planner *planner, int32_t row, const ijsp_mode *mode
) noexcept nogil:
    return assumed(&planner.clock, ijsp_setup(planner.shop, row, mode))


cdef void empty_queues(Planner *planner) noexcept nogil:
    cdef const ijsp_shop *shop = planner.shop
    cdef int32_t i
    for i in range(shop.num_machines):
        planner.queues[i] = Queue(planner.heaps + shop.first_slot[i], 0, 0, shop.openings[i].row)


cdef const ijsp_mode *choose_mode(Planner *planner, int32_t task) noexcept nogil:
    """The machine on which the task would end first, behind all that is routed there."""
    cdef const Clock *clock = &planner.clock
    cdef const ijsp_shop *shop = planner.shop
    cdef const ijsp_mode *best = shop.modes + shop.first_mode[task]
    cdef const ijsp_mode *mode
    cdef double duration, setup, ahead, ready, begin, time, least = INFINITY
    cdef int32_t i
    if shop.first_mode[task + 1] == shop.first_mode[task] + 1:
        return best
    for i in range(shop.first_mode[task], shop.first_mode[task + 1]):
        mode = shop.modes + i
        duration = duration_of(planner, mode)
        setup = setup_of(planner, planner.queues[mode.machine].last_row, mode)
        ahead = max(clock.stations[mode.machine].coming_work, 0.0)
        time = ijsp_free(mode.calendar, free_time(clock, mode.machine), ahead + setup)
        ready = pair_first(ready_for(&clock.dispatcher, mode))
        time = ijsp_turn(mode.calendar, ready, time, duration, &begin)
        time += planner.rule.fastest_machine * duration + planner.rule.least_setup * setup
        if time < least:
            best, least = mode, time
    return best


cdef inline double priority_now(const Planner *planner, const Candidate *candidate) noexcept nogil:
    """Without the terms for the set-up and the next machine."""
    cdef const Rule *rule = &planner.rule
    cdef double now = planner.clock.now, slack = max(candidate.latest_start - now, 0.0)
    cdef int lost_bounds = (now > candidate.hopeless_start[0]) + (now > candidate.hopeless_start[1])
    return (
        candidate.fixed_priority
        - rule.lost_cause * lost_bounds
        - rule.patience * ijsp_logarithm(1 + planner.slack_rate * slack)
    )


cdef inline double full_priority(
    const Planner *planner, const Candidate *candidate, int32_t row
) noexcept nogil:
    cdef const Clock *clock = &planner.clock
    cdef const Rule *rule = &planner.rule
    cdef int32_t next_machine = candidate.next_machine
    cdef double ahead, setup, priority = priority_now(planner, candidate)
    cdef double enough = rule.starving * planner.typical_duration
    if next_machine < 0:
        priority += rule.finishing
    else:
        ahead = max(clock.stations[next_machine].coming_work, 0.0)
        ahead += max(free_time(clock, next_machine) - clock.now, 0.0)
        priority += rule.feeding * enough / (enough + ahead)
    if planner.shop.has_setups:
        setup = setup_of(planner, row, clock.mode[candidate.task])
        priority -= rule.batching * ijsp_logarithm(1 + setup / planner.typical_duration)
    return priority


cdef inline void sift_up(Candidate *heap, Py_ssize_t at, Candidate candidate) noexcept nogil:
    while at > 0 and heap[(at - 1) >> 1].priority < candidate.priority:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = candidate


cdef inline void remove(Queue *queue, Py_ssize_t at) noexcept nogil:
    cdef Candidate *heap = queue.heap
    cdef Py_ssize_t child
    queue.length -= 1
    while 2 * at + 1 < queue.length:
        child = 2 * at + 1
        child += child + 1 < queue.length and heap[child + 1].priority > heap[child].priority
        heap[at] = heap[child]
        at = child
    if at < queue.length:
        sift_up(heap, at, heap[queue.length])


cdef inline void compare_tasks(Planner *planner, int32_t machine, Choice *best) noexcept nogil:
    """Compares `best` with the tasks that can start on a machine, from the top of its queue."""
    cdef const Clock *clock = &planner.clock
    cdef Queue *queue = planner.queues + machine
    cdef Candidate *heap = queue.heap
    cdef Py_ssize_t _, i, compared = 0, most = CANDIDATES
    cdef int32_t row = clock.dispatcher.machines[machine].row
    cdef bint all_can_start = not (clock.is_strict or planner.shop.has_downtime)
    cdef double priority
    if all_can_start and queue.length == 1:  # only this machine is offered, so there is no choice
        best[0] = Choice(queue, 0, 0)
        planner.comparisons += 1
        return
    if planner.shop.has_setups:
        most = CANDIDATES_WITH_SETUPS
    for _ in range(min(queue.length - most, <Py_ssize_t>REFRESHED)):
        i = queue.refreshed = (queue.refreshed + 1) % queue.length
        heap[i].priority = priority_now(planner, heap + i)
        sift_up(heap, i, heap[i])
    for i in range(queue.length):
        if all_can_start or can_start(clock, heap[i].task):
            priority = full_priority(planner, heap + i, row)
            if best.queue == NULL or priority > best.priority:
                best[0] = Choice(queue, i, priority)
            compared += 1
            if compared == most:
                break
    planner.comparisons += compared


cdef void choose_task(Planner *planner) noexcept nogil:
    """Answers a CHOICE with the task of the highest priority."""
    cdef Clock *clock = &planner.clock
    cdef Choice best = Choice(NULL, 0, 0)
    cdef int32_t i
    for i in range(clock.num_offered):
        compare_tasks(planner, clock.offered[i], &best)
    if best.queue == NULL:
        events.move_on(clock)
    elif events.take_up(clock, best.queue.heap[best.at].task):
        remove(best.queue, best.at)


cdef void plan(Planner *planner) noexcept nogil:
    cdef Clock *clock = &planner.clock
    cdef const ijsp_mode *mode
    cdef Candidate *candidate
    cdef Queue *queue
    empty_queues(planner)
    candidates.describe_all(&planner.survey, &planner.rule, planner.typical_duration)
    cdef Pause pause = events.resume(clock)
    while pause != FINISHED:
        if pause == ROUTING:
            mode = choose_mode(planner, clock.task)
            if planner.shop.has_setups:
                planner.queues[mode.machine].last_row = mode.row
            events.route(clock, mode)
        elif pause == ARRIVAL:
            queue = planner.queues + clock.machine
            candidate = planner.survey.candidates + clock.task
            candidate.priority = priority_now(planner, candidate)
            sift_up(queue.heap, queue.length, candidate[0])
            queue.length += 1
        elif pause == CHOICE:
            choose_task(planner)
        pause = events.resume(clock)


def dispatch(
    Shop shop not None, rule, double typical_duration, const int32_t[::1] jobs_by_release not None,
    int32_t[::1] sequence not None,
):
    """Fills `sequence` by the rule, and returns the work that this has taken."""
    cdef Planner planner
    assert shop.data.modes != NULL
    planner.rule = rule._asdict()  # Cython fills a structure by the names of its fields
    planner.typical_duration, planner.comparisons = typical_duration, 0
    planner.slack_rate = planner.rule.urgency / (planner.rule.patience * typical_duration)
    cdef void *memory = allocate(lay_out(&planner, &shop.data, NULL))
    with nogil:
        lay_out(&planner, &shop.data, memory)
        events.reset(&planner.clock, planner.rule.pessimism, &jobs_by_release[0], &sequence[0])
        plan(&planner)
    free(memory)
    return 12 * shop.data.num_tasks + planner.comparisons
