# Which jobs of a frontier may go next. docs/dispatching.md defines the three choices.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from ijsp._native.dispatcher cimport Placement, is_blocked
from ijsp._native.frontier cimport ACTIVE, ALL, Frontier
from ijsp._native.kernels cimport (
    ijsp_mode,
    ijsp_pair,
    ijsp_shop,
    pair_exceeds,
    pair_first,
    pair_flip,
    pair_min,
    pair_subtract,
    pair_sum,
)


cdef inline int32_t list_if(
    bint condition, int32_t *jobs, int32_t count, int32_t job
) noexcept nogil:
    """Appends `job` to a list of `count` jobs if `condition` holds, and returns the new length.

    To avoid a branch, the job is always written, and only the length depends on the condition.
    """
    jobs[count] = job
    return count + condition


cdef inline void list_unblocked(Frontier *frontier) noexcept nogil:
    cdef int32_t i, job, count = 0
    if frontier.dispatcher.shop.arcs.count == 0:
        frontier.num_unblocked = frontier.num_unfinished
        return
    for i in range(frontier.num_unfinished):
        job = frontier.unfinished[i]
        count = list_if(not is_blocked(&frontier.dispatcher, job), frontier.unblocked, count, job)
    frontier.num_unblocked = count


cdef inline void list_candidates(Frontier *frontier) noexcept nogil:
    list_unblocked(frontier)
    if frontier.eligible == ALL or frontier.num_unblocked == 0:
        frontier.num_candidates = frontier.num_unblocked
        memcpy(frontier.candidates, frontier.unblocked, frontier.num_unblocked * sizeof(int32_t))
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
    for i in range(frontier.num_unblocked):
        placement = frontier.placements + frontier.unblocked[i]
        time = pair_sum(placement.end if by_end else placement.start)
        best = placement if time < least else best
        least = min(time, least)
    return best


cdef inline bint contest(Frontier *frontier, const ijsp_mode *mode) noexcept nogil:
    """Marks the mode's machine and crew as contested. True if one of the two was not."""
    cdef uint8_t *machine = frontier.is_contested + mode.machine
    cdef uint8_t *crew = crew_mark(frontier, mode)
    cdef bint is_new = not (machine[0] and crew[0])
    machine[0] = crew[0] = True
    return is_new


cdef inline uint8_t *crew_mark(const Frontier *frontier, const ijsp_mode *mode) noexcept nogil:
    """The entry of `is_contested` for the mode's crew, or for its machine if it needs no crew."""
    if mode.crew_size == 0:
        return frontier.is_contested + mode.machine
    return frontier.is_contested + frontier.dispatcher.shop.num_machines + mode.first_member


cdef inline void mark_contested(Frontier *frontier, const Placement *first) noexcept nogil:
    """Marks the machine and the crew of `first`, and then those of each rival, until none is new.

    A rival needs a marked machine or crew before `first` ends. It is not enough to mark those of
    `first`: the best schedule may start a rival only after another task on the rival's machine.
    """
    cdef const ijsp_shop *shop = frontier.dispatcher.shop
    cdef const Placement *other
    cdef int32_t i
    memset(frontier.is_contested, False, shop.num_machines + shop.num_members)
    cdef bint has_grown = contest(frontier, first.mode)
    while has_grown:
        has_grown = False
        for i in range(frontier.num_unblocked):
            other = frontier.placements + frontier.unblocked[i]
            if frontier.is_contested[other.machine] or crew_mark(frontier, other.mode)[0]:
                if pair_exceeds(first.end, other.start):
                    has_grown |= contest(frontier, other.mode)


cdef inline void list_active(Frontier *frontier) noexcept nogil:
    """Giffler and Thompson's conflict set, for intervals.

    Let `first` be the task whose end has the least midpoint. Its rivals are the tasks that would
    start on its machine before `first` ends, in at least one bound. `first` and its rivals are
    eligible. So is a task on another machine that would end before `first` in one bound, since its
    successor may turn out to be a rival. Crisp shops have no such task. With crews, every machine
    that `mark_contested` marks counts as the machine of `first`.
    """
    cdef const Placement *first = earliest(frontier, True)
    cdef const Placement *placement
    cdef int32_t i, job, count = 0
    cdef bint is_contested, is_rival, is_eligible, has_crews = frontier.dispatcher.shop.has_crews
    if has_crews:
        mark_contested(frontier, first)
    for i in range(frontier.num_unblocked):
        job = frontier.unblocked[i]
        placement = frontier.placements + job
        if has_crews:
            is_contested = frontier.is_contested[placement.machine]
        else:
            is_contested = placement.machine == first.machine
        is_rival = is_contested & pair_exceeds(first.end, placement.start)
        is_eligible = (placement == first) | is_rival | pair_exceeds(first.end, placement.end)
        count = list_if(is_eligible, frontier.candidates, count, job)
    frontier.num_candidates = count


cdef inline bint is_later_in_both_bounds(ijsp_pair time, ijsp_pair other) noexcept nogil:
    cdef ijsp_pair delay = pair_subtract(time, other)
    return pair_first(pair_min(delay, pair_flip(delay))) > 0


cdef inline void list_non_delay(Frontier *frontier) noexcept nogil:
    """The tasks that, in at least one bound, start no later than the task that starts first."""
    cdef ijsp_pair start, first_start = earliest(frontier, False).start
    cdef int32_t i, job, count = 0
    cdef bint is_delayed
    for i in range(frontier.num_unblocked):
        job = frontier.unblocked[i]
        start = frontier.placements[job].start
        is_delayed = is_later_in_both_bounds(start, first_start)
        count = list_if(not is_delayed, frontier.candidates, count, job)
    frontier.num_candidates = count
