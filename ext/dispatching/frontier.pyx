"""The next task of every job: where and when it would run, and whether it is eligible.

These tasks are the *frontier* of the partial schedule. The jobs that are eligible to go next are
the *candidates*. frontier.pxd describes the fields, and a caller's loop is:

    reset(frontier, ...)
    while frontier.num_candidates > 0:
        advance(frontier, ...)  # with one of `frontier.candidates`

A step takes a time proportional to the number of unfinished jobs.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memcpy, memmove

cimport ijsp._native.dispatcher as dispatching
from ijsp._native.kernels cimport (
    ijsp_mode,
    ijsp_pair,
    pair_exceeds,
    pair_first,
    pair_flip,
    pair_from,
    pair_min,
    pair_subtract,
    pair_sum,
)
from ijsp._native.memory cimport take


cdef size_t lay_out(Frontier *frontier, const ijsp_shop *shop, size_t start) noexcept nogil:
    """Takes the frontier's memory from the address `start` on, and returns where it ends."""
    cdef uintptr_t cursor = dispatching.lay_out(&frontier.dispatcher, shop, start)
    frontier.placements = <Placement *>take(&cursor, shop.num_jobs * sizeof(Placement))
    frontier.work_left = <double *>take(&cursor, shop.num_machines * sizeof(double))
    frontier.unfinished = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    frontier.candidates = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    frontier.affected = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    return cursor


cdef void reset(Frontier *frontier, Eligible eligible, int32_t *sequence) noexcept nogil:
    """Empties the schedule. `sequence` is room for a gene per task."""
    cdef const ijsp_shop *shop = frontier.dispatcher.shop
    cdef int32_t machine, task, job
    dispatching.reset(&frontier.dispatcher, pair_from(0, 1), sequence)
    frontier.eligible = eligible
    frontier.num_unfinished = frontier.num_affected = shop.num_jobs
    for machine in range(shop.num_machines):
        frontier.work_left[machine] = 0
    for task in range(shop.num_tasks):
        add_work(frontier, task, 1)
    for job in range(shop.num_jobs):
        frontier.unfinished[job] = frontier.affected[job] = job
        place_next_task(frontier, job)
    list_candidates(frontier)


cdef void advance(Frontier *frontier, int32_t job) noexcept nogil:
    """Appends the next task of an unfinished job."""
    cdef const ijsp_mode *mode = frontier.placements[job].mode
    cdef int32_t i
    dispatching.append(&frontier.dispatcher, frontier.placements + job)
    add_work(frontier, mode.task, -1)
    if not dispatching.has_tasks_left(&frontier.dispatcher, job):
        finish(frontier, job)
    list_affected(frontier, mode)
    for i in range(frontier.num_affected):
        place_next_task(frontier, frontier.affected[i])
    list_candidates(frontier)


cdef inline void add_work(Frontier *frontier, int32_t task, double sign) noexcept nogil:
    """work_left[machine] += sign * midpoint duration / alternatives, for each mode of the task."""
    cdef const ijsp_shop *shop = frontier.dispatcher.shop
    cdef const ijsp_mode *mode
    cdef int32_t i, first = shop.first_mode[task], count = shop.first_mode[task + 1] - first
    for i in range(count):
        mode = shop.modes + first + i
        frontier.work_left[mode.machine] += (
            sign * (mode.duration[0] + mode.duration[1]) / (2 * count)
        )


cdef void finish(Frontier *frontier, int32_t job) noexcept nogil:
    """Removes a job from `unfinished`, which stays in ascending order."""
    cdef int32_t *unfinished = frontier.unfinished
    cdef int32_t at = 0
    while unfinished[at] != job:
        at += 1
    frontier.num_unfinished -= 1
    memmove(unfinished + at, unfinished + at + 1, (frontier.num_unfinished - at) * sizeof(int32_t))
    frontier.placements[job].mode = NULL


cdef inline bint can_use(const ijsp_shop *shop, int32_t task, int32_t machine) noexcept nogil:
    cdef int32_t i
    for i in range(shop.first_mode[task], shop.first_mode[task + 1]):
        if shop.modes[i].machine == machine:
            return True
    return False


cdef inline void list_affected(Frontier *frontier, const ijsp_mode *appended) noexcept nogil:
    """Lists the unfinished jobs whose placement or features the appended task may have changed.

    A job is affected if its next task can use the machine that has just got the appended task. A
    job is also affected if it is placed on another alternative of the appended task, since that
    machine's `work_left` has fallen. The appended task's own job, unless it is finished, passes
    the first test, because its placement still describes the appended task.
    """
    cdef const ijsp_shop *shop = frontier.dispatcher.shop
    cdef const Placement *placement
    cdef int32_t i, job, count = 0, machine = appended.machine
    cdef bint is_affected, has_alternatives = shop.num_modes > shop.num_tasks
    for i in range(frontier.num_unfinished):
        job = frontier.unfinished[i]
        placement = frontier.placements + job
        if has_alternatives:
            is_affected = (
                can_use(shop, placement.mode.task, machine)
                or can_use(shop, appended.task, placement.machine)
            )
        else:
            is_affected = placement.machine == machine
        count = list_if(is_affected, frontier.affected, count, job)
    frontier.num_affected = count


cdef inline int32_t list_if(
    bint condition, int32_t *jobs, int32_t count, int32_t job
) noexcept nogil:
    """Appends `job` to a list of `count` jobs if `condition` holds, and returns the new length.

    To avoid a branch, the job is always written, and only the length depends on the condition.
    """
    jobs[count] = job
    return count + condition


cdef void place_next_task(Frontier *frontier, int32_t job) noexcept nogil:
    """Sets a job's placement to the mode in which the end of its next task has the least midpoint.

    Ties go to the first mode. The append decoder makes the same choice.
    """
    cdef const Dispatcher *dispatcher = &frontier.dispatcher
    cdef const ijsp_shop *shop = dispatcher.shop
    cdef int32_t i, task = dispatcher.jobs[job].next_task, first = shop.first_mode[task]
    cdef Placement *best = frontier.placements + job
    cdef Placement other
    best[0] = dispatching.placement_in(dispatcher, shop.modes + first)
    for i in range(first + 1, shop.first_mode[task + 1]):
        other = dispatching.placement_in(dispatcher, shop.modes + i)
        if pair_sum(other.end) < pair_sum(best.end):
            best[0] = other


# Eligibility.

cdef inline void list_candidates(Frontier *frontier) noexcept nogil:
    if frontier.eligible == ALL or frontier.num_unfinished == 0:
        frontier.num_candidates = frontier.num_unfinished
        memcpy(frontier.candidates, frontier.unfinished, frontier.num_unfinished * sizeof(int32_t))
    elif frontier.eligible == ACTIVE:
        list_active(frontier)
    else:
        list_non_delay(frontier)


cdef inline const Placement *earliest(const Frontier *frontier, bint by_end) noexcept nogil:
    """The placement with the least midpoint of its start or its end. Ties go to the lowest job."""
    cdef const Placement *placement
    cdef const Placement *best = NULL
    cdef double time, least = INFINITY
    cdef int32_t i
    for i in range(frontier.num_unfinished):
        placement = frontier.placements + frontier.unfinished[i]
        time = pair_sum(placement.end if by_end else placement.start)
        best = placement if time < least else best
        least = min(time, least)
    return best


cdef void list_active(Frontier *frontier) noexcept nogil:
    """Giffler and Thompson's conflict set, for intervals.

    Let `first` be the task whose end has the least midpoint. Its rivals are the tasks that would
    start on its machine before `first` ends, in at least one bound. `first` and its rivals are
    eligible. So is a task on another machine that would end before `first` in one bound, since its
    job successor may turn out to be a rival. Crisp shops have no such task.
    """
    cdef const Placement *first = earliest(frontier, True)
    cdef const Placement *placement
    cdef int32_t i, job, count = 0
    cdef bint is_rival, is_eligible
    for i in range(frontier.num_unfinished):
        job = frontier.unfinished[i]
        placement = frontier.placements + job
        is_rival = (placement.machine == first.machine) & pair_exceeds(first.end, placement.start)
        is_eligible = (placement == first) | is_rival | pair_exceeds(first.end, placement.end)
        count = list_if(is_eligible, frontier.candidates, count, job)
    frontier.num_candidates = count


cdef inline bint is_later_in_both_bounds(ijsp_pair time, ijsp_pair other) noexcept nogil:
    cdef ijsp_pair delay = pair_subtract(time, other)
    return pair_first(pair_min(delay, pair_flip(delay))) > 0


cdef void list_non_delay(Frontier *frontier) noexcept nogil:
    """The tasks that, in at least one bound, start no later than the task that starts first."""
    cdef ijsp_pair start, first_start = earliest(frontier, False).start
    cdef int32_t i, job, count = 0
    cdef bint is_delayed
    for i in range(frontier.num_unfinished):
        job = frontier.unfinished[i]
        start = frontier.placements[job].start
        is_delayed = is_later_in_both_bounds(start, first_start)
        count = list_if(not is_delayed, frontier.candidates, count, job)
    frontier.num_candidates = count
