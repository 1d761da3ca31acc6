"""The priority rule behind the search's first schedules. It answers the pauses of events.pyx.

`Rule` in ijsp/solver/search/dispatching.py has the formula, and describes each coefficient.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free

cimport ijsp._native.events as events
from ijsp._native.events cimport (
    ARRIVAL,
    CHOICE,
    FINISHED,
    ROUTING,
    Clock,
    Pause,
    assumed,
    free_time,
    ready_time,
)
from ijsp._native.kernels cimport (
    ijsp_free,
    ijsp_logarithm,
    ijsp_mode,
    ijsp_setup,
    ijsp_shop,
    ijsp_turn,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport Shop

# A queue is a heap by priority, so that a choice takes the same time however many tasks wait.
cdef enum:
    CANDIDATES = 32  # so many tasks at its top are compared
    CANDIDATES_WITH_SETUPS = 512  # the heap knows nothing of the machine's present family
    REFRESHED = 4  # so many others get their priority of the moment at each choice, in turn


ctypedef struct Rule:
    double pessimism
    double shortest_task, least_work, bottleneck_focus
    double urgency, lead_time, patience
    double feeding, starving, finishing
    double lost_cause, giving_up
    double batching
    double fastest_machine, least_setup


ctypedef struct Candidate:  # a task, as the rule sees it
    double priority  # at some moment, without the terms for its set-up and its next machine
    double fixed_priority  # the terms that never change
    double latest_start  # at which the job can still be on time
    double hopeless_start[2]  # from which the job is given up in each bound
    int32_t task
    int32_t next_machine  # the job's fastest one for its next task, or -1 if the job ends here


ctypedef struct Queue:
    Candidate *heap
    Py_ssize_t length
    Py_ssize_t refreshed  # the entry that was refreshed last
    double load  # the machine's work in the whole plan, as a share of the highest
    int32_t last_row  # in the set-up times: that of the task routed to the machine last


ctypedef struct Planner:
    Clock clock
    const ijsp_shop *shop
    Rule rule
    double typical_duration
    double slack_rate  # urgency / patience, per tick of slack
    Candidate *candidates  # per task
    Queue *queues  # per machine
    Candidate *heaps
    double comparisons  # of candidates, so far


cdef size_t lay_out(Planner *planner, const ijsp_shop *shop, void *memory) noexcept nogil:
    cdef uintptr_t cursor = events.lay_out(&planner.clock, shop, <uintptr_t>memory)
    planner.shop = shop
    planner.candidates = <Candidate *>take(&cursor, shop.num_tasks * sizeof(Candidate))
    planner.queues = <Queue *>take(&cursor, shop.num_machines * sizeof(Queue))
    planner.heaps = <Candidate *>take(&cursor, shop.num_modes * sizeof(Candidate))
    return cursor


cdef inline double duration_of(const Planner *planner, const ijsp_mode *mode) noexcept nogil:
    return assumed(&planner.clock, &mode.duration[0])


cdef inline double setup_of(
    const Planner *planner, int32_t row, const ijsp_mode *mode
) noexcept nogil:
    return assumed(&planner.clock, ijsp_setup(planner.shop, row, mode))


cdef void prepare_queues(Planner *planner) noexcept nogil:
    cdef const ijsp_shop *shop = planner.shop
    cdef const ijsp_mode *mode
    cdef Queue *queue
    cdef double highest = 1
    cdef int32_t i
    for i in range(shop.num_machines):
        planner.queues[i] = Queue(planner.heaps + shop.first_slot[i], 0, 0, 0, shop.openings[i].row)
    for i in range(shop.num_modes):
        mode = shop.modes + i
        queue = planner.queues + mode.machine
        queue.load += duration_of(planner, mode) / (
            shop.first_mode[mode.task + 1] - shop.first_mode[mode.task]
        )
        highest = max(highest, queue.load)
    for i in range(shop.num_machines):
        planner.queues[i].load /= highest


cdef inline const ijsp_mode *fastest_mode(const Planner *planner, int32_t task) noexcept nogil:
    cdef const ijsp_shop *shop = planner.shop
    cdef int32_t i, fastest = shop.first_mode[task]
    for i in range(fastest + 1, shop.first_mode[task + 1]):
        if duration_of(planner, shop.modes + i) < duration_of(planner, shop.modes + fastest):
            fastest = i
    return shop.modes + fastest


cdef void prepare_job(Planner *planner, int32_t job) noexcept nogil:
    """Sets what is known of a job's tasks beforehand, from its last task back to its first."""
    cdef const ijsp_shop *shop = planner.shop
    cdef const Rule *rule = &planner.rule
    cdef const double *due = shop.due + 2 * job
    cdef const ijsp_mode *mode
    cdef Candidate *candidate
    # An instant keeps the logarithms of tasks without duration finite.
    cdef double instant = 0.02 * planner.typical_duration
    cdef double duration, idle_share, work_left = 0, scarce_work_left = instant
    cdef double log_weight = ijsp_logarithm(shop.weight[job])
    cdef int32_t task, bound, next_machine = -1
    for task in range(shop.first_task[job + 1] - 1, shop.first_task[job] - 1, -1):
        mode, candidate = fastest_mode(planner, task), planner.candidates + task
        duration, idle_share = duration_of(planner, mode), 1 - planner.queues[mode.machine].load
        work_left += duration + assumed(&planner.clock, &mode.wait[0])
        scarce_work_left += duration / (1 + rule.bottleneck_focus * idle_share)
        candidate.task, candidate.next_machine, next_machine = task, next_machine, mode.machine
        candidate.latest_start = min(due[0], due[1]) - rule.lead_time * work_left
        for bound in range(2):
            candidate.hopeless_start[bound] = (
                due[bound] - rule.giving_up * work_left if shop.counts_jobs else INFINITY
            )
        candidate.fixed_priority = (
            log_weight
            - rule.shortest_task * ijsp_logarithm(duration + instant)
            - rule.least_work * ijsp_logarithm(scarce_work_left)
        )


cdef const ijsp_mode *choose_mode(Planner *planner, int32_t task) noexcept nogil:
    """The machine on which the task would end first, behind all that is routed there."""
    cdef const Clock *clock = &planner.clock
    cdef const ijsp_shop *shop = planner.shop
    cdef const ijsp_mode *best = shop.modes + shop.first_mode[task]
    cdef const ijsp_mode *mode
    cdef double duration, setup, ahead, begin, time, least = INFINITY
    cdef double ready = ready_time(clock, best.job)
    cdef int32_t i
    if shop.first_mode[task + 1] == shop.first_mode[task] + 1:
        return best
    for i in range(shop.first_mode[task], shop.first_mode[task + 1]):
        mode = shop.modes + i
        duration = duration_of(planner, mode)
        setup = setup_of(planner, planner.queues[mode.machine].last_row, mode)
        ahead = max(clock.stations[mode.machine].coming_work, 0.0)
        time = ijsp_free(mode.calendar, free_time(clock, mode.machine), ahead + setup)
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


cdef int32_t choose_task(Planner *planner, int32_t machine) noexcept nogil:
    """Takes the task of the highest priority out of a machine's queue."""
    cdef Queue *queue = planner.queues + machine
    cdef Candidate *heap = queue.heap
    cdef Py_ssize_t _, i, best = 0, most = CANDIDATES
    cdef int32_t row = planner.clock.dispatcher.machines[machine].row
    cdef double priority, highest = 0
    if planner.shop.has_setups:
        most = CANDIDATES_WITH_SETUPS
    for _ in range(min(queue.length - most, <Py_ssize_t>REFRESHED)):
        i = queue.refreshed = (queue.refreshed + 1) % queue.length
        heap[i].priority = priority_now(planner, heap + i)
        sift_up(heap, i, heap[i])
    if queue.length > 1:
        for i in range(min(queue.length, most)):
            priority = full_priority(planner, heap + i, row)
            if i == 0 or priority > highest:
                best, highest = i, priority
    planner.comparisons += min(queue.length, most)
    cdef int32_t task = heap[best].task
    remove(queue, best)
    return task


cdef void plan(Planner *planner) noexcept nogil:
    cdef Clock *clock = &planner.clock
    cdef const ijsp_mode *mode
    cdef Candidate *candidate
    cdef Queue *queue
    cdef int32_t job
    prepare_queues(planner)
    for job in range(planner.shop.num_jobs):
        prepare_job(planner, job)
    cdef Pause pause = events.resume(clock)
    while pause != FINISHED:
        if pause == ROUTING:
            mode = choose_mode(planner, clock.task)
            planner.queues[mode.machine].last_row = mode.row
            events.route(clock, mode)
        elif pause == ARRIVAL:
            queue = planner.queues + clock.machine
            candidate = planner.candidates + clock.task
            candidate.priority = priority_now(planner, candidate)
            sift_up(queue.heap, queue.length, candidate[0])
            queue.length += 1
        elif pause == CHOICE:
            events.start(clock, choose_task(planner, clock.machine))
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
