"""The tabu search's moves in a shop with options: a critical task goes to another place on any of
its machines. It may not come back to the machine that it was taken from, for a while.

Ends follow the shop's rule. A tail takes each pause for as long as it is now, so with downtime it
only estimates what a delay would cost.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from ijsp._native.kernels cimport (
    ijsp_after_wait,
    ijsp_end_of,
    ijsp_free_for,
    ijsp_option,
    ijsp_pair,
    ijsp_setup,
    ijsp_shop,
    pair_add,
    pair_exceeds,
    pair_load,
    pair_max,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.rng cimport below, next_bits
from ijsp._native.walk cimport (
    Move,
    Node,
    Stay,
    Walk,
    bound_of,
    by_job,
    critical_end,
    drag,
    estimate_of,
    weigh,
)


cdef enum:
    FARTHEST = 24  # tasks that one move passes. More would make a long block's scan quadratic.


cdef inline const Stay *stay_of(
    const Walk *walk, int32_t node, const ijsp_option *option
) noexcept nogil:
    """Of the node before this option on its machine. For none, it is the machine's opening."""
    return walk.stays + node + (node == walk.nowhere) * (1 + option.machine)


cdef inline ijsp_pair arrival(const Walk *walk, int32_t task) noexcept nogil:
    return pair_max(by_job(walk.nodes + task, 0), walk.stays[task].free)


cdef inline ijsp_pair job_tail(const Walk *walk, int32_t task) noexcept nogil:
    """From the task's end on."""
    return ijsp_after_wait(walk.stays[task].option, by_job(walk.nodes + task, 1))


cdef void retime(Walk *walk, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    cdef ijsp_shop shop = walk.shop[0]  # which no store can then be taken to change
    cdef Node *nodes = walk.nodes
    cdef Stay *stays = walk.stays
    cdef const int32_t *order = walk.order
    cdef Node *node
    cdef Stay *stay
    cdef const Stay *other
    cdef ijsp_pair start, span
    cdef Py_ssize_t i
    for i in range(first, shop.num_tasks):
        node, stay = nodes + order[i], stays + order[i]
        other = stay_of(walk, node.link[0], stay.option)
        stay.free = ijsp_free_for(&shop, stay.option, other.row, other.end)
        stay.end = ijsp_end_of(stay.option, by_job(node, 0), stay.free, &start)
        node.duration = pair_subtract(stay.end, pair_max(by_job(node, 0), stay.free))
        node.time[0] = ijsp_after_wait(stay.option, stay.end)
    for i in range(shop.num_tasks - 1 if shop.has_downtime else last, -1, -1):
        node, stay = nodes + order[i], stays + order[i]
        span = nodes[node.link[1]].time[1]
        if shop.has_setups:
            span = pair_add(span, pair_subtract(stays[node.link[1]].free, stay.end))
        stay.onward = pair_max(ijsp_after_wait(stay.option, by_job(node, 1)), span)
        node.time[1] = pair_add(stay.onward, node.duration)


cdef inline bint may_lead_to(const Walk *walk, int32_t task, int32_t other) noexcept nogil:
    """False if it is sure that no path leads from the task to the other."""
    cdef const Node *nodes = walk.nodes
    return 0 <= nodes[task].place <= nodes[other].place and (task == other or not (
        pair_exceeds(walk.stays[task].end, arrival(walk, other))
        or pair_exceeds(nodes[other].time[1], walk.stays[task].onward)
    ))


cdef inline ijsp_pair end_after(
    const Walk *walk, int32_t task, const ijsp_option *option, int32_t row, ijsp_pair last_end
) noexcept nogil:
    cdef ijsp_pair start, free = ijsp_free_for(walk.shop, option, row, last_end)
    return ijsp_end_of(option, by_job(walk.nodes + task, 0), free, &start)


cdef inline ijsp_pair end_behind(
    const Walk *walk, int32_t task, const ijsp_option *option, int32_t before
) noexcept nogil:
    cdef const Stay *stay = stay_of(walk, before, option)
    return end_after(walk, task, option, stay.row, stay.end)


cdef inline ijsp_pair with_setup(
    const Walk *walk, int32_t row, int32_t task, ijsp_pair tail
) noexcept nogil:
    """The tail of a task from the end of the one before it, which has this row."""
    if not walk.shop.has_setups or task == walk.nowhere:
        return tail
    return pair_add(tail, pair_load(ijsp_setup(walk.shop, row, walk.stays[task].option)))


cdef inline ijsp_pair tail_before(const Walk *walk, int32_t row, int32_t task) noexcept nogil:
    return with_setup(walk, row, task, walk.nodes[task].time[1])


cdef inline void consider(
    Walk *walk, int32_t task, const ijsp_option *option, int32_t before, int32_t behind,
    ijsp_pair longest,
) noexcept nogil:
    cdef const Stay *stay = walk.stays + task
    cdef int32_t number = <int32_t>(option - walk.shop.options)
    cdef double estimate = estimate_of(walk, longest, pair_add(stay.end, stay.onward))
    # Among moves that look alike, less work leaves more room for the next ones.
    cdef double work = pair_sum(
        pair_subtract(pair_load(option.duration), pair_load(stay.option.duration))
    )
    cdef Move move = Move(estimate + walk.settings.thrift * work, task, before, 0, behind, number)
    if move.estimate <= walk.chosen.estimate:
        weigh(walk, move, move.estimate >= walk.least and walk.bans[number] > walk.moves)


cdef inline void try_machine(
    Walk *walk, int32_t task, const ijsp_option *option, ijsp_pair left_behind
) noexcept nogil:
    """The places from the last that lets the task start as early as any, to the first after which
    as little follows as after any."""
    cdef const Node *nodes = walk.nodes
    cdef const Stay *stays = walk.stays
    cdef int32_t *cursor = walk.cursors + 2 * option.machine
    cdef ijsp_pair ready = by_job(nodes + task, 0), own_tail = job_tail(walk, task), end, tail
    cdef int _
    while cursor[0] != walk.nowhere and pair_exceeds(stays[cursor[0]].end, ready):
        cursor[0], cursor[1] = nodes[cursor[0]].link[0], cursor[0]
    cdef int32_t before = cursor[0], behind = cursor[1]
    for _ in range(FARTHEST):
        if before != walk.nowhere and may_lead_to(walk, task + 1, before):
            return
        tail = tail_before(walk, option.row, behind)
        if behind == walk.nowhere or not may_lead_to(walk, behind, task - 1):
            end = end_behind(walk, task, option, before)
            end = pair_max(pair_add(end, pair_max(tail, own_tail)), left_behind)
            consider(walk, task, option, before, behind, end)
        if behind == walk.nowhere or not pair_exceeds(tail, own_tail):
            return
        before, behind = behind, nodes[behind].link[1]


cdef inline void try_later(Walk *walk, int32_t task, int32_t last, bint anywhere) noexcept nogil:
    """Behind the block's last task, or behind any up to it."""
    cdef const Stay *stays = walk.stays
    cdef const ijsp_option *option = stays[task].option
    cdef const Stay *before = stay_of(walk, walk.nodes[task].link[0], option)
    cdef int32_t other = task, row = before.row, behind
    cdef ijsp_pair end = before.end, longest = pair_of(-INFINITY), own
    cdef int _
    for _ in range(FARTHEST):
        if other == last or may_lead_to(walk, task + 1, walk.nodes[other].link[1]):
            return
        other = walk.nodes[other].link[1]
        end, row = end_after(walk, other, stays[other].option, row, end), stays[other].row
        longest = pair_max(longest, pair_add(end, job_tail(walk, other)))
        if anywhere or other == last:
            behind = walk.nodes[other].link[1]
            own = pair_max(job_tail(walk, task), tail_before(walk, option.row, behind))
            own = pair_add(end_after(walk, task, option, row, end), own)
            consider(walk, task, option, other, behind, pair_max(own, longest))


cdef inline void try_earlier(Walk *walk, int32_t task, int32_t first, bint anywhere) noexcept nogil:
    """The mirror image of try_later."""
    cdef const Node *nodes = walk.nodes
    cdef const Stay *stays = walk.stays
    cdef const ijsp_option *option = stays[task].option
    cdef int32_t other = task, behind = nodes[task].link[1], before
    cdef ijsp_pair tail = nodes[behind].time[1], longest = pair_of(-INFINITY), own
    cdef int _
    for _ in range(FARTHEST):
        if other == first or may_lead_to(walk, nodes[other].link[0], task - 1):
            return
        other = nodes[other].link[0]
        tail = pair_max(job_tail(walk, other), with_setup(walk, stays[other].row, behind, tail))
        tail, behind = pair_add(tail, nodes[other].duration), other
        longest = pair_max(longest, pair_add(by_job(nodes + other, 0), tail))
        if anywhere or other == first:
            before = nodes[other].link[0]
            own = pair_max(job_tail(walk, task), with_setup(walk, option.row, other, tail))
            own = pair_add(end_behind(walk, task, option, before), own)
            consider(walk, task, option, before, other, pair_max(own, longest))


cdef inline void try_task(Walk *walk, int32_t task, int32_t first, int32_t last) noexcept nogil:
    cdef const ijsp_shop *shop = walk.shop
    cdef const ijsp_option *own = walk.stays[task].option
    cdef const Stay *before = stay_of(walk, walk.nodes[task].link[0], own)
    cdef int32_t i, behind = walk.nodes[task].link[1]
    cdef ijsp_pair left_behind = pair_add(before.end, tail_before(walk, before.row, behind))
    try_later(walk, task, last, shop.has_setups)
    try_earlier(walk, task, first, shop.has_setups)
    for i in range(shop.first_option[own.task], shop.first_option[own.task + 1]):
        if shop.options + i != own and not walk.settings.keeps_machines:
            try_machine(walk, task, shop.options + i, left_behind)


cdef void scan_path(Walk *walk, int bound) noexcept nogil:
    """Considers the moves of the tasks on one critical path of this bound, from its end back."""
    cdef const Node *nodes = walk.nodes
    cdef int32_t task, last, first = critical_end(walk, bound)
    cdef double job_end, machine_end
    for task in range(walk.shop.num_machines):
        walk.cursors[2 * task], walk.cursors[2 * task + 1] = walk.lasts[task], walk.nowhere
    walk.path_length = 0
    while nodes[first].place >= 0:
        last = first
        while nodes[first].link[0] != walk.nowhere:
            job_end = bound_of(nodes[first - 1].time, bound)
            machine_end = bound_of(&walk.stays[first].free, bound)
            if machine_end < job_end or (machine_end == job_end and next_bits(&walk.random) >> 63):
                break
            first = nodes[first].link[0]
        task = last
        while task != nodes[first].link[0]:
            try_task(walk, task, first, last)
            walk.path_length += 1
            task = nodes[task].link[0]
        first -= 1


cdef void make(Walk *walk, Move move) noexcept nogil:
    cdef Node *nodes = walk.nodes
    cdef Node *node = nodes + move.task
    cdef Stay *stay = walk.stays + move.task
    cdef int32_t old = node.place, new = old
    cdef const double *shares = walk.settings.path_tenure
    cdef int32_t span = <int32_t>((shares[1] - shares[0]) * walk.path_length) + 2
    walk.bans[stay.option - walk.shop.options] = (
        walk.moves + 2 + <int32_t>(shares[0] * walk.path_length) + below(&walk.random, span)
    )
    if node.link[1] == walk.nowhere:
        walk.lasts[stay.option.machine] = node.link[0]
    nodes[node.link[0]].link[1], nodes[node.link[1]].link[0] = node.link[1], node.link[0]
    stay.option = walk.shop.options + move.option
    stay.row, node.link[0], node.link[1] = stay.option.row, move.other, move.behind
    nodes[move.other].link[1] = nodes[move.behind].link[0] = move.task
    if move.behind == walk.nowhere:
        walk.lasts[stay.option.machine] = move.task
    if move.other != walk.nowhere and nodes[move.other].place > old:
        new = nodes[move.other].place
        drag(walk, move.task, new, 0)
    elif move.behind != walk.nowhere and nodes[move.behind].place < old:
        new = nodes[move.behind].place
        drag(walk, move.task, new, 1)
    retime(walk, min(old, new), max(old, new))
