"""The next task of every job: where and when it would run, and whether it is eligible.

These tasks are the *frontier* of the partial schedule. The jobs that are eligible to go next are
the *candidates*. frontier.pxd describes the fields, and a caller's loop is:

    reset(frontier, ...)
    while frontier.num_candidates > 0:
        advance(frontier, ...)  # with one of `frontier.candidates`

A step takes a time proportional to the number of unfinished jobs.
"""

from libc.stdint cimport int32_t, uint8_t, uintptr_t
from libc.string cimport memcpy, memmove

cimport ijsp._native.dispatcher as dispatching
from ijsp._native.eligibility cimport list_candidates, list_if
from ijsp._native.kernels cimport ijsp_mode, pair_from, pair_sum
from ijsp._native.memory cimport take


cdef size_t lay_out(Frontier *frontier, const ijsp_shop *shop, size_t start) noexcept nogil:
    """Takes the frontier's memory from the address `start` on, and returns where it ends."""
    cdef uintptr_t cursor = dispatching.lay_out(&frontier.dispatcher, shop, start)
    frontier.placements = <Placement *>take(&cursor, shop.num_jobs * sizeof(Placement))
    frontier.work_left = <double *>take(&cursor, shop.num_machines * sizeof(double))
    frontier.unfinished = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    frontier.unblocked = frontier.unfinished
    if shop.arcs.count:
        frontier.unblocked = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    frontier.is_contested = <uint8_t *>take(&cursor, shop.num_machines + shop.num_members)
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
    """Appends the next task of an unblocked job."""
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


cdef inline bint can_use_crew_of(
    const ijsp_shop *shop, int32_t task, const ijsp_mode *other
) noexcept nogil:
    cdef int32_t i
    if other.crew_size:
        for i in range(shop.first_mode[task], shop.first_mode[task + 1]):
            if shop.modes[i].crew_size and shop.modes[i].first_member == other.first_member:
                return True
    return False


cdef inline void list_affected(Frontier *frontier, const ijsp_mode *appended) noexcept nogil:
    """Lists the unfinished jobs whose placement or features the appended task may have changed.

    A job is affected if its next task can use the machine or the crew that has just got the
    appended task. A job is also affected if it is placed on another alternative of the appended
    task, since that machine's `work_left` has fallen. The appended task's own job, unless it is
    finished, passes the first test, because its placement still describes the appended task. Few
    tasks have successors in other jobs, so after such a task all jobs count as affected.
    """
    cdef const ijsp_shop *shop = frontier.dispatcher.shop
    cdef const int32_t *first_successor = shop.arcs.first_successor
    cdef const Placement *placement
    cdef int32_t i, job, count = 0, machine = appended.machine, task = appended.task
    cdef bint is_affected, is_simple = shop.num_modes == shop.num_tasks and not appended.crew_size
    if shop.arcs.count and first_successor[task] < first_successor[task + 1]:
        frontier.num_affected = frontier.num_unfinished
        memcpy(frontier.affected, frontier.unfinished, frontier.num_unfinished * sizeof(int32_t))
        return
    for i in range(frontier.num_unfinished):
        job = frontier.unfinished[i]
        placement = frontier.placements + job
        if is_simple:
            is_affected = placement.machine == machine
        else:
            is_affected = (
                can_use(shop, placement.mode.task, machine)
                or can_use(shop, task, placement.machine)
                or can_use_crew_of(shop, placement.mode.task, appended)
            )
        count = list_if(is_affected, frontier.affected, count, job)
    frontier.num_affected = count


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
