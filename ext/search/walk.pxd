# The state of a tabu search, and what its two kinds of moves share.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from ijsp._native.kernels cimport (
    ijsp_option,
    ijsp_pair,
    ijsp_shop,
    pair_keep_if_positive,
    pair_load,
    pair_max,
    pair_multiply,
    pair_store,
    pair_subtract,
    pair_sum,
)
from ijsp._native.rng cimport below


ctypedef struct Settings:  # costs are in the kernels' units
    double shares[2]  # of the two bounds in a move's estimate
    double ranking[4]  # the coefficients of the key by which the best schedule is kept
    double floor[2]  # no schedule costs less
    double incumbent[2]  # the cost to beat
    int tenure[2]  # the least and the most moves that a ban lasts
    # For a shop with options. _local_search/walking.py describes the first two.
    double path_tenure[2]
    double thrift
    bint keeps_machines


ctypedef struct Node:  # a task; one more stands between two jobs, and one ends every machine
    ijsp_pair time[2]  # its end, and its tail: the longest way from its start to a job's lateness
    ijsp_pair duration
    int32_t link[2]  # before and after it on its machine
    int32_t place  # in the order; -1 between jobs
    int32_t ban_row  # plus another node, this is where their ban is kept


ctypedef struct Stay:  # more of a node, in a shop with options. `time[0]` then includes the wait.
    ijsp_pair free  # when the machine is set up for it
    ijsp_pair end
    ijsp_pair onward  # its tail from that end on
    const ijsp_option *option
    int32_t row


ctypedef struct Move:  # `task` goes past `other`: behind it on side 0, and before it on side 1
    double estimate
    int32_t task, other
    int side
    int32_t behind, option  # with options, it goes between `other` and `behind` as that option


ctypedef struct Walk:
    const ijsp_shop *shop
    Settings settings
    const double *deadlines  # a pair per job, or NULL
    Node *nodes  # a task's node is its number plus its job's plus 1
    int32_t nowhere
    int32_t *job  # per node
    int32_t *order  # topological
    int32_t *best  # the sequence of the best schedule
    int32_t *spare
    char *is_marked  # per node
    uint32_t *bans  # the first move at which one node may precede another again
    uint32_t ban_mask, moves
    uint64_t random
    ijsp_pair least_time[2]  # the earliest release, and the tail after the job with the latest date
    ijsp_pair lateness  # the largest, and at least 0
    double least  # sum of the lateness's shares, since the dates were set
    double best_key[3]  # the time past the deadlines, and the ranking's key
    double aimed_key[2]  # of the cost that the dates are to beat
    Move chosen, fallback
    int ties, banned
    # The rest is for a shop with options, whose `bans` are per option.
    Stay *stays  # per node, and then one for each machine's opening
    int32_t *lasts  # per machine
    int32_t *cursors  # per machine, the two nodes between which a scan has got
    int32_t path_length


cdef inline Node *last_node(const Walk *walk, Py_ssize_t job) noexcept nogil:
    return walk.nodes + walk.shop.first_task[job + 1] + job


cdef inline ijsp_pair by_job(const Node *node, int side) noexcept nogil:
    return node[2 * side - 1].time[side]


cdef inline double bound_of(const ijsp_pair *pair, int bound) noexcept nogil:
    cdef double bounds[2]
    pair_store(bounds, pair[0])
    return bounds[bound]


cdef inline int32_t critical_end(Walk *walk, int bound) noexcept nogil:
    """The last node of one of the jobs that are the latest in this bound."""
    cdef double lateness = bound_of(&walk.lateness, bound)
    cdef int32_t first = 0, ties = 0
    cdef const Node *node
    cdef Py_ssize_t job
    for job in range(walk.shop.num_jobs):
        node = last_node(walk, job)
        if bound_of(node.time, bound) + bound_of(node[1].time + 1, bound) == lateness:
            ties += 1
            if ties == 1 or below(&walk.random, ties) == 0:
                first = <int32_t>(node - walk.nodes)
    return first


cdef inline double estimate_of(const Walk *walk, ijsp_pair after, ijsp_pair before) noexcept nogil:
    """Takes the longest paths through the moved tasks. A bound that avoids them cannot fall."""
    cdef ijsp_pair kept = pair_keep_if_positive(pair_subtract(walk.lateness, before), walk.lateness)
    return pair_sum(pair_multiply(pair_max(after, kept), pair_load(walk.settings.shares)))


cdef inline void weigh(Walk *walk, Move move, bint is_banned) noexcept nogil:
    """Takes a move that is as good as the chosen one, or better. Chance breaks ties."""
    if is_banned:
        walk.banned += 1
        if walk.ties == 0 and below(&walk.random, walk.banned) == 0:
            walk.fallback = move
        return
    walk.ties = walk.ties + 1 if move.estimate == walk.chosen.estimate else 1
    if walk.ties == 1 or below(&walk.random, walk.ties) == 0:
        walk.chosen = move


cdef inline void drag(Walk *walk, int32_t task, int32_t last, int side) noexcept nogil:
    """Moves a task past the place `last` of the order, along with all that depends on it."""
    cdef Node *nodes = walk.nodes
    cdef int32_t *order = walk.order
    cdef int32_t i, passed, step = 1 - 2 * side, dragged = 0
    cdef int32_t first = nodes[task].place, place = first
    walk.is_marked[task] = True
    for i in range(1 + step * (last - first)):
        passed = order[first + step * i]
        walk.is_marked[passed] |= (
            walk.is_marked[passed - step] | walk.is_marked[nodes[passed].link[side]]
        )
        order[place], walk.spare[dragged], nodes[passed].place = passed, passed, place
        dragged += walk.is_marked[passed]
        place += step - step * walk.is_marked[passed]
    for i in range(dragged):
        passed = walk.spare[i]
        order[place], nodes[passed].place, walk.is_marked[passed] = passed, place, False
        place += step
