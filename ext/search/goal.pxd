# What a local search minimises, and the best schedule that it has met.

from libc.stdint cimport int32_t, uint64_t

from ijsp._native.graph cimport Graph
from ijsp._native.kernels cimport (
    ijsp_pair,
    pair_keep_if_positive,
    pair_load,
    pair_max,
    pair_multiply,
    pair_subtract,
    pair_sum,
)


# `Scale` in ijsp/_native/settings.py describes the fields.
ctypedef struct Scale:
    double duration
    double setup


# `Goal` in ijsp/_native/settings.py describes the fields, but for the last.
ctypedef struct Goal:
    double bound_weights[2]
    double ranking[4]
    double lower_bound[2]
    double incumbent[2]
    double progress
    double typical_weight
    const double *deadlines  # or NULL
    const int32_t *old_ranks  # or NULL
    double move_price
    bint keeps_machines  # whether tasks with alternatives must stay where they are


ctypedef struct LateJob:  # in one bound
    double tardiness_per_weight
    int32_t job, bound


# All that the methods of local search share while they work on one schedule.
ctypedef struct Search:
    Graph graph
    Scale scale
    Goal goal
    uint64_t random
    int32_t *best  # the sequence of the best schedule met
    double best_key[3]  # what ranks that schedule; the lexicographically smaller key is the better
    LateJob *late_jobs  # room for two per job

    # Under a min-max criterion only:
    ijsp_pair lateness  # the largest of any job against its target date, and at least 0
    double key_to_beat[2]  # the ranking's key of the cost that the target dates are set below


cdef void begin(Search *search, const int32_t *sequence) noexcept nogil
cdef double judge_sum(Search *search) noexcept nogil
cdef bint judge_min_max(Search *search) noexcept nogil


cdef inline void set_key(const Goal *goal, const double *cost, double *key) noexcept nogil:
    key[0] = goal.ranking[0] * cost[0] + goal.ranking[1] * cost[1]
    key[1] = goal.ranking[2] * cost[0] + goal.ranking[3] * cost[1]


cdef inline bint precedes(const double *key, const double *other, int length) noexcept nogil:
    cdef int i
    for i in range(length):
        if key[i] != other[i]:
            return key[i] < other[i]
    return False


cdef inline double weighted(const Search *search, ijsp_pair cost) noexcept nogil:
    """One number for both bounds of a cost."""
    return pair_sum(pair_multiply(cost, pair_load(search.goal.bound_weights)))


cdef inline double lateness_after_move(
    const Search *search, ijsp_pair old_paths, ijsp_pair new_paths
) noexcept nogil:
    """An estimate from the longest paths through the moved tasks, before and after the move.

    In a bound whose critical paths avoid the moved tasks, the lateness cannot fall.
    """
    cdef ijsp_pair slack = pair_subtract(search.lateness, old_paths)
    return weighted(search, pair_max(new_paths, pair_keep_if_positive(slack, search.lateness)))
