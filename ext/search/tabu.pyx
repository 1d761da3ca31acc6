"""Tabu search for a criterion that takes the largest charge, such as the makespan.

Each job gets the date by which it must end for the cost to fall, and the search minimises the
largest lateness. A move takes a task of a critical block to one of the block's ends. Heads and
tails estimate it in both bounds at once, in constant time. Each bound has its own critical paths,
and chance decides whose is followed. A shop with options has the moves of reinsertion.pyx instead.

Whatever has a `side` works forwards on side 0, and as its mirror image on side 1.
"""

from libc.math cimport INFINITY, floor
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

cimport ijsp._native.reinsertion as reinsertion
from ijsp._native.kernels cimport (
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_exceeds,
    pair_load,
    pair_max,
    pair_min,
    pair_multiply,
    pair_of,
    pair_store,
    pair_subtract,
    pair_sum,
    pair_with_job,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.rng cimport below, next_bits, seeded
from ijsp._native.shop cimport Shop, job_of, option_of, pairs_or_null
from ijsp._native.walk cimport (
    Move,
    Node,
    Settings,
    Stay,
    Walk,
    bound_of,
    by_job,
    critical_end,
    drag,
    estimate_of,
    last_node,
    weigh,
)


cdef enum:
    MOST_BANS = 1 << 15  # on a larger shop, several pairs of tasks share an entry
    SORTING_INTERVAL = 128  # in moves. Tasks that are in order of time are timed faster.
    LONGEST_SHIFT = 64  # keeps that sorting linear


cdef size_t lay_out(const ijsp_shop *shop, void *memory, Walk *walk) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t nodes = shop.num_tasks + shop.num_jobs + 2, bans = 1
    while bans < min(nodes * nodes, <size_t>MOST_BANS):
        bans *= 2
    if shop.options != NULL:
        bans = shop.num_options
        walk.stays = <Stay *>take(&cursor, (nodes + shop.num_machines) * sizeof(Stay))
        walk.cursors = <int32_t *>take(&cursor, 2 * shop.num_machines * sizeof(int32_t))
    walk.lasts = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
    walk.shop, walk.nowhere, walk.ban_mask = shop, <int32_t>nodes - 1, <uint32_t>bans - 1
    walk.nodes = <Node *>take(&cursor, nodes * sizeof(Node))
    walk.job = <int32_t *>take(&cursor, nodes * sizeof(int32_t))
    walk.order = <int32_t *>take(&cursor, nodes * sizeof(int32_t))
    walk.best = <int32_t *>take(&cursor, nodes * sizeof(int32_t))
    walk.spare = <int32_t *>take(&cursor, nodes * sizeof(int32_t))
    walk.is_marked = <char *>take(&cursor, nodes)
    walk.bans = <uint32_t *>take(&cursor, bans * sizeof(uint32_t))
    return cursor


cdef inline ijsp_pair by_machine(const Node *nodes, const Node *node, int side) noexcept nogil:
    return nodes[node.link[side]].time[side]


cdef inline ijsp_pair arrival(const Node *nodes, const Node *node, int side) noexcept nogil:
    return pair_max(by_job(node, side), by_machine(nodes, node, side))


cdef inline void retime(Walk *walk, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    """Sets the ends from the place `first` on, and the tails up to `last`."""
    cdef Node *nodes = walk.nodes
    cdef Node *node
    cdef const int32_t *order = walk.order
    cdef Py_ssize_t i
    if walk.shop.options != NULL:
        reinsertion.retime(walk, first, last)
        return
    for i in range(first, walk.shop.num_tasks):
        node = nodes + order[i]
        node.time[0] = pair_add(arrival(nodes, node, 0), node.duration)
    for i in range(last, -1, -1):
        node = nodes + order[i]
        node.time[1] = pair_add(arrival(nodes, node, 1), node.duration)


cdef void load(Walk *walk, const int32_t *genes) noexcept nogil:
    cdef const ijsp_shop *shop = walk.shop
    cdef int32_t *next_node = walk.spare
    cdef int32_t *last = walk.lasts
    cdef int32_t i, at, job, task
    cdef double duration[2]
    cdef Node *node
    memset(walk.nodes, 0, (walk.nowhere + 1) * sizeof(Node))
    memset(walk.is_marked, 0, walk.nowhere + 1)
    memset(walk.bans, 0, (walk.ban_mask + 1) * sizeof(uint32_t))
    walk.nodes[walk.nowhere].time[1] = pair_of(-INFINITY)
    for i in range(shop.num_jobs):
        next_node[i] = shop.first_task[i] + i + 1
        walk.nodes[next_node[i] - 1].time[0] = pair_of(<double>shop.release[i])
        (last_node(walk, i) + 1).place = -1
    walk.nodes[0].place = -1
    if shop.options != NULL:
        memset(walk.stays + walk.nowhere, 0, sizeof(Stay))
        for i in range(shop.num_machines):
            walk.stays[walk.nowhere + 1 + i].end = pair_load(shop.openings[i].free)
            walk.stays[walk.nowhere + 1 + i].row = shop.openings[i].row
    for i in range(shop.num_machines):
        last[i] = walk.nowhere
    for i in range(shop.num_tasks):
        job = job_of(genes[i])
        at = walk.order[i] = next_node[job]
        next_node[job] += 1
        node, task, walk.job[at] = walk.nodes + at, option_of(shop, at - job - 1, genes[i]), job
        if shop.options != NULL:
            walk.stays[at].option, walk.stays[at].row = shop.options + task, shop.options[task].row
        duration[0], duration[1] = shop.duration[2 * task], shop.duration[2 * task + 1]
        node.duration, node.place = pair_load(duration), i
        node.ban_row = <int32_t>((<int64_t>at * (walk.nowhere | 1)) & walk.ban_mask)
        node.link[0], node.link[1] = last[shop.machine[task]], walk.nowhere
        walk.nodes[node.link[0]].link[1] = last[shop.machine[task]] = at
    retime(walk, 0, -1)


cdef inline double end_of(const Walk *walk, int32_t node) noexcept nogil:
    if walk.shop.options == NULL:
        return pair_sum(walk.nodes[node].time[0])
    return pair_sum(walk.stays[node].end)


cdef void keep_as_best(Walk *walk) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(walk.shop.num_tasks):
        if walk.shop.options == NULL:
            walk.best[i] = walk.job[walk.order[i]]
        else:
            walk.best[i] = walk.stays[walk.order[i]].option.gene


cdef void sort_by_end(Walk *walk) noexcept nogil:
    """Ties keep their order, which so stays topological."""
    cdef Node *nodes = walk.nodes
    cdef int32_t *order = walk.order
    cdef Py_ssize_t i, at, first
    cdef int32_t node
    cdef double end
    for i in range(1, walk.shop.num_tasks):
        node, at = order[i], i
        end = end_of(walk, node)
        first = max(i - <Py_ssize_t>LONGEST_SHIFT, 0)
        while at > first and end_of(walk, order[at - 1]) > end:
            order[at] = order[at - 1]
            at -= 1
        order[at] = node
    for i in range(walk.shop.num_tasks):
        nodes[order[i]].place = <int32_t>i


cdef inline void set_key(const Walk *walk, const double *cost, double *key) noexcept nogil:
    cdef const double *ranking = &walk.settings.ranking[0]
    key[0] = ranking[0] * cost[0] + ranking[1] * cost[1]
    key[1] = ranking[2] * cost[0] + ranking[3] * cost[1]


cdef inline bint precedes(const double *a, const double *b, int length) noexcept nogil:
    cdef int i
    for i in range(length):
        if a[i] != b[i]:
            return a[i] < b[i]
    return False


cdef void aim_below(Walk *walk, const double *cost) noexcept nogil:
    """Sets the dates. A lateness of 0 is a cost at the floor, if all jobs weigh the same."""
    cdef const ijsp_shop *shop = walk.shop
    cdef double tail[2]
    cdef double aim[2]
    cdef double date, heaviest = 0
    cdef Py_ssize_t job, bound
    for job in range(shop.num_jobs):
        heaviest = max(heaviest, shop.weight[job])
    walk.least_time[0] = walk.least_time[1] = pair_of(INFINITY)
    for bound in range(2):
        aim[bound] = max(cost[bound] - 1, walk.settings.floor[bound])
    for job in range(shop.num_jobs):
        for bound in range(2):
            date = INFINITY if walk.deadlines == NULL else walk.deadlines[2 * job + bound]
            if shop.weight[job] > 0:
                date = min(date, shop.due[2 * job + 1 - bound] + aim[bound] / shop.weight[job])
            tail[bound] = floor((aim[bound] - walk.settings.floor[bound]) / heaviest) - floor(date)
        (last_node(walk, job) + 1).time[1] = pair_load(tail)
        walk.least_time[0] = pair_min(walk.least_time[0], pair_of(<double>shop.release[job]))
        walk.least_time[1] = pair_min(walk.least_time[1], pair_load(tail))
    retime(walk, shop.num_tasks, shop.num_tasks - 1)
    set_key(walk, cost, walk.aimed_key)
    walk.least = INFINITY


cdef void judge(Walk *walk) noexcept nogil:
    """Keeps the schedule if it is the best, and measures its lateness."""
    cdef const ijsp_shop *shop = walk.shop
    cdef ijsp_pair total = pair_of(0), overrun = pair_of(0), lateness = pair_of(0), deadline
    cdef const Node *node
    cdef double cost[2]
    cdef double key[3]
    cdef Py_ssize_t job
    for job in range(shop.num_jobs):
        total = pair_with_job(shop, total, job, last_node(walk, job).time[0])
    for job in range(shop.num_jobs if walk.deadlines != NULL else 0):
        deadline = pair_load(walk.deadlines + 2 * job)
        overrun = pair_max(overrun, pair_subtract(last_node(walk, job).time[0], deadline))
    pair_store(cost, total)
    key[0] = pair_sum(overrun)
    set_key(walk, cost, key + 1)
    if precedes(key, walk.best_key, 3):
        memcpy(walk.best_key, key, sizeof(key))
        keep_as_best(walk)
        if key[0] == 0 and precedes(key + 1, walk.aimed_key, 2):
            aim_below(walk, cost)
    for job in range(shop.num_jobs):
        node = last_node(walk, job)
        lateness = pair_max(lateness, pair_add(node.time[0], by_job(node, 1)))
    walk.lateness = lateness
    walk.least = min(walk.least, pair_sum(pair_multiply(lateness, pair_load(walk.settings.shares))))


cdef inline uint32_t *ban(const Walk *walk, int32_t task, int32_t other, int side) noexcept nogil:
    """That on `other` preceding `task`, as seen from this side."""
    if side:
        task, other = other, task
    return walk.bans + (<uint32_t>(walk.nodes[other].ban_row + task) & walk.ban_mask)


cdef inline bint is_banned(const Walk *walk, int32_t task, int32_t other, int side) noexcept nogil:
    cdef int32_t passed = task
    while passed != other:
        passed = walk.nodes[passed].link[1 - side]
        if ban(walk, task, passed, side)[0] > walk.moves:
            return True
    return False


cdef inline bint is_safe(const Walk *walk, int32_t task, int32_t other, int side) noexcept nogil:
    """Whether it is sure that no path leads from the rest of the task's job to the other."""
    cdef const Node *nodes = walk.nodes
    cdef const Node *onward = nodes + task + 1 - 2 * side
    cdef const Node *target = nodes + other
    return onward.place < 0 or onward != target and (
        pair_exceeds(target.time[1 - side], arrival(nodes, onward, 1 - side))
        or pair_exceeds(onward.time[side], arrival(nodes, target, side))
    )


cdef inline void consider(
    Walk *walk, int32_t task, int32_t other, int side, ijsp_pair after, ijsp_pair before
) noexcept nogil:
    cdef double estimate = estimate_of(walk, after, before)
    if estimate <= walk.chosen.estimate and is_safe(walk, task, other, side):
        weigh(
            walk, Move(estimate, task, other, side, 0, 0),
            estimate >= walk.least and is_banned(walk, task, other, side),
        )


cdef inline ijsp_pair through(const Node *nodes, const Node *node) noexcept nogil:
    return pair_add(node.time[0], arrival(nodes, node, 1))


cdef inline void move_to_end(Walk *walk, int32_t first, int32_t last, int side) noexcept nogil:
    """Each task goes behind the block's last. The tasks that it passes are summed up as one."""
    cdef const Node *nodes = walk.nodes
    cdef const Node *node = nodes + last
    cdef ijsp_pair onward = by_machine(nodes, node, 1 - side), before = through(nodes, node)
    # Their work, and the longest paths: from a job to their end, from their start to a job, and
    # from job to job.
    cdef ijsp_pair work = pair_of(0), to_end = pair_of(-INFINITY), from_start = to_end
    cdef ijsp_pair within = pair_of(0), start, own
    cdef int32_t task = last
    while task != first:
        work = pair_add(work, node.duration)
        to_end = pair_max(to_end, pair_add(by_job(node, side), work))
        from_start = pair_add(pair_max(from_start, by_job(node, 1 - side)), node.duration)
        within = pair_max(within, pair_add(by_job(node, side), from_start))
        task = node.link[side]
        node = nodes + task
        before = pair_max(before, through(nodes, node))
        start = by_machine(nodes, node, side)
        own = pair_max(pair_max(to_end, pair_add(start, work)), by_job(node, side))
        own = pair_add(pair_add(own, node.duration), pair_max(by_job(node, 1 - side), onward))
        own = pair_max(pair_max(own, within), pair_add(start, from_start))
        consider(walk, task, last, side, own, before)


cdef inline bint has_room(const Walk *walk, int32_t end, int side, int bound) noexcept nogil:
    """Whether some other task at this end of a block could have less before or after it."""
    cdef ijsp_pair room = pair_subtract(by_job(walk.nodes + end, side), walk.least_time[side])
    return bound_of(&room, bound) > 0


cdef void scan_path(Walk *walk, int bound) noexcept nogil:
    """Considers the moves in the blocks of one critical path of this bound."""
    cdef const Node *nodes = walk.nodes
    cdef double job_end, machine_end
    if walk.shop.options != NULL:
        reinsertion.scan_path(walk, bound)
        return
    cdef int32_t last, first = critical_end(walk, bound)
    while nodes[first].place >= 0:
        last = first
        while nodes[first].link[0] != walk.nowhere:
            job_end = bound_of(nodes[first - 1].time, bound)
            machine_end = bound_of(nodes[nodes[first].link[0]].time, bound)
            if machine_end < job_end or (machine_end == job_end and next_bits(&walk.random) >> 63):
                break
            first = nodes[first].link[0]
        if first != last and has_room(walk, first, 0, bound):
            move_to_end(walk, last, first, 1)
        if first != last and has_room(walk, last, 1, bound):
            move_to_end(walk, first, last, 0)
        first -= 1


cdef inline void make(Walk *walk, int32_t task, int32_t other, int side) noexcept nogil:
    cdef Node *nodes = walk.nodes
    cdef Node *node = nodes + task
    cdef int32_t passed = task, first = node.place, last = nodes[other].place
    cdef int *tenure = walk.settings.tenure
    cdef uint32_t until = walk.moves + 1 + tenure[0]
    until += below(&walk.random, tenure[1] - tenure[0] + 1)
    while passed != other:
        passed = nodes[passed].link[1 - side]
        ban(walk, passed, task, side)[0] = until
    nodes[node.link[0]].link[1], nodes[node.link[1]].link[0] = node.link[1], node.link[0]
    node.link[side], node.link[1 - side] = other, nodes[other].link[1 - side]
    nodes[node.link[0]].link[1] = nodes[node.link[1]].link[0] = task
    drag(walk, task, last, side)
    retime(walk, min(first, last), max(first, last))


cdef bint advance(Walk *walk, int64_t moves) noexcept nogil:
    cdef double lateness[2]
    cdef Move move
    cdef int bound
    cdef int64_t _
    for _ in range(moves):
        pair_store(lateness, walk.lateness)
        if lateness[0] == lateness[1] == 0:
            return False
        if walk.moves % SORTING_INTERVAL == 0:
            sort_by_end(walk)
        walk.chosen.estimate, walk.ties, walk.banned = INFINITY, 0, 0
        bound = next_bits(&walk.random) >> 63
        if lateness[bound] > 0:
            scan_path(walk, bound)
        if walk.ties == 0 and lateness[1 - bound] > 0:
            scan_path(walk, 1 - bound)
        walk.moves += 1
        if walk.ties or walk.banned:
            move = walk.chosen if walk.ties else walk.fallback
            # An estimate that was too low must not lift the same ban again and again.
            walk.least = min(walk.least, move.estimate)
            if walk.shop.options != NULL:
                reinsertion.make(walk, move)
            elif move.side:
                make(walk, move.task, move.other, 1)
            else:
                make(walk, move.task, move.other, 0)
            judge(walk)
    return True


cdef size_t memory_size(const ijsp_shop *shop) noexcept nogil:
    cdef Walk measured
    return lay_out(shop, NULL, &measured)


cdef void begin(Walk *walk, const int32_t *genes, uint64_t seed) noexcept nogil:
    walk.random, walk.moves, walk.best_key[0] = seeded(seed), 0, INFINITY
    load(walk, genes)
    aim_below(walk, walk.settings.incumbent)
    judge(walk)


cdef void store_best(const Walk *walk, int32_t *genes) noexcept nogil:
    memcpy(genes, walk.best, walk.shop.num_tasks * sizeof(int32_t))


cdef void search(
    const ijsp_shop *shop, const Settings *settings, void *memory, int32_t *genes, int64_t moves,
    uint64_t seed,
) noexcept nogil:
    """Replaces a valid sequence by the best that so many moves meet."""
    cdef Walk walk
    lay_out(shop, memory, &walk)
    walk.settings, walk.deadlines = settings[0], NULL
    begin(&walk, genes, seed)
    advance(&walk, moves)
    store_best(&walk, genes)


cdef class Walker:
    """One search from a valid sequence. It can be taken further in any number of calls."""

    cdef Walk walk
    cdef void *memory
    cdef Shop shop
    cdef const double[:, ::1] deadlines

    def __cinit__(
        self, Shop shop not None, Settings settings, const double[:, ::1] deadlines,
        const int32_t[::1] genes not None, uint64_t seed,
    ):
        cdef Walk *walk = &self.walk
        self.shop, self.deadlines = shop, deadlines
        self.memory = allocate(memory_size(&shop.data))
        walk.settings, walk.deadlines = settings, pairs_or_null(deadlines)
        with nogil:
            lay_out(&shop.data, self.memory, walk)
            begin(walk, &genes[0], seed)

    def __dealloc__(self):
        free(self.memory)

    def advance(self, int64_t moves):
        """Makes so many moves; false if there is nothing more to gain."""
        cdef bint goes_on
        with nogil:
            goes_on = advance(&self.walk, moves)
        return goes_on

    def store_best(self, int32_t[::1] genes not None):
        store_best(&self.walk, &genes[0])
