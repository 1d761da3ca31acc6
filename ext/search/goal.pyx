"""Each criterion as dates and prices at the graph's sinks.

- A sum of tardiness or flow times: a job's sink has its date, and its weight as a price.
- A count of late jobs: the same, but the latest jobs are given up and get the price 0. They are
  fewer than the incumbent has late, so a cost of 0 for the others is a better schedule.
- A min-max criterion: each job gets the target date by which it must end for the cost to fall below
  the incumbent's. The search minimises the largest lateness against those dates.

Deadlines keep an earlier criterion from getting worse. In a sum they are sinks with a high price,
and under a min-max criterion they cap the target dates.
"""

from libc.math cimport INFINITY, floor
from libc.stdint cimport int32_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

cimport ijsp._native.graph as graphs
from ijsp._native.graph cimport Graph, present_ready
from ijsp._native.kernels cimport (
    ijsp_shop,
    pair_add,
    pair_flip,
    pair_from,
    pair_of,
    pair_store,
    pair_with_job,
)

# A job's price is at most this many typical weights. The vector lanes have few digits for prices.
cdef double HEAVIEST = 100
# A tick past a deadline costs this many typical weights.
cdef double DEADLINE_PRICE = 10
# Where late jobs are counted, a search first aims at this share fewer than the incumbent has. The
# share falls to 0 as the search progresses.
cdef double AMBITION = 0.3
# Where tasks are sorted by start for their crews, the upper bound counts this many times more than
# in the cost. Members are scarcer in that bound, so a wrong order loses more there.
cdef double UPPER_START_WEIGHT = 3


cdef void begin(Search *search, const int32_t *sequence) noexcept nogil:
    """Loads and times a valid sequence, sets the sinks, and takes the schedule as the best."""
    cdef Graph *graph = &search.graph
    graph.crews.start_weights = pair_multiply(
        pair_load(search.goal.bound_weights), pair_from(1, UPPER_START_WEIGHT)
    )
    graphs.load(graph, sequence)
    graphs.update_heads(graph, 0, graph.num_tasks)
    search.best_key[0] = INFINITY
    if graph.shop.is_min_max:
        set_target_dates(search, search.goal.incumbent)
        judge_min_max(search)
    else:
        set_dates_and_prices(search)
        judge_sum(search)


# Sums.

cdef void set_dates_and_prices(Search *search) noexcept nogil:
    cdef Graph *graph = &search.graph
    cdef const ijsp_shop *shop = graph.shop
    cdef const Goal *goal = &search.goal
    cdef ijsp_pair *price = graph.price + graph.num_tasks
    cdef double weight, mean_bound_weight = (goal.bound_weights[0] + goal.bound_weights[1]) / 2
    cdef int32_t job, sink
    for job in range(shop.num_jobs):
        weight = shop.weight[job]
        if not shop.counts_jobs:
            weight = min(weight, HEAVIEST * goal.typical_weight)
        price[job] = pair_multiply(pair_of(weight), pair_load(goal.bound_weights))
        # The lower bound of an end meets the upper bound of its due date, and vice versa.
        graph.due[job] = pair_flip(pair_load(shop.due + 2 * job))
    for sink in range(shop.num_jobs, graph.num_sinks):
        price[sink] = pair_of(DEADLINE_PRICE * goal.typical_weight * mean_bound_weight)
        graph.due[sink] = pair_load(goal.deadlines + 2 * (sink - shop.num_jobs))
    if shop.counts_jobs:
        give_up_latest_jobs(search)
    memcpy(graph.flow + graph.num_tasks, price, graph.num_sinks * sizeof(ijsp_pair))


cdef int latest_first(const void *a, const void *b) noexcept nogil:
    cdef const LateJob *first = <const LateJob *>a
    cdef const LateJob *second = <const LateJob *>b
    if first.tardiness_per_weight != second.tardiness_per_weight:
        return -1 if first.tardiness_per_weight > second.tardiness_per_weight else 1
    return 2 * (first.job - second.job) + second.bound - first.bound


cdef void give_up_latest_jobs(Search *search) noexcept nogil:
    """Sets the prices of the latest jobs to 0, while their sum stays below the count aimed at."""
    cdef Graph *graph = &search.graph
    cdef double *lateness = <double *>(graph.lead + graph.num_tasks)
    cdef double *price = <double *>(graph.price + graph.num_tasks)
    cdef int32_t i, job, bound, count = 0
    cdef double allowance = weighted(search, pair_load(search.goal.incumbent))
    # The last factor keeps rounding from letting a sum of prices pass for less than itself.
    allowance *= (1 - AMBITION * (1 - search.goal.progress)) * (1 - 1e-9)
    graphs.update_sinks(graph)
    for job in range(graph.shop.num_jobs):
        for bound in range(2):
            i = 2 * job + bound
            if lateness[i] > 0 and price[i] > 0:
                search.late_jobs[count] = LateJob(lateness[i] / graph.shop.weight[job], job, bound)
                count += 1
    qsort(search.late_jobs, count, sizeof(LateJob), latest_first)
    for i in range(count):
        job, bound = search.late_jobs[i].job, search.late_jobs[i].bound
        if price[2 * job + bound] < allowance:
            allowance -= price[2 * job + bound]
            price[2 * job + bound] = 0


cdef double judge_sum(Search *search) noexcept nogil:
    """Needs all heads. Returns the cost, and keeps the schedule if it is the best."""
    cdef double cost = graphs.update_sinks(&search.graph)
    if cost <= search.best_key[0]:
        search.best_key[0], search.best_key[1], search.best_key[2] = cost, 0, 0
        graphs.store(&search.graph, search.best)
    return cost


# Min-max criteria.

cdef void set_target_dates(Search *search, const double *cost_to_beat) noexcept nogil:
    """Sets the tails of the sinks, and then of all tasks.

    All dates are made earlier by one margin, so that a lateness of 0 is a cost at its lower bound
    if all jobs weigh the same. A search can therefore stop at a lateness of 0.
    """
    cdef Graph *graph = &search.graph
    cdef const ijsp_shop *shop = graph.shop
    cdef const Goal *goal = &search.goal
    cdef double tail[2]
    cdef double target, date, heaviest = 0
    cdef int32_t job, bound
    for job in range(shop.num_jobs):
        heaviest = max(heaviest, shop.weight[job])
    for job in range(shop.num_jobs):
        for bound in range(2):
            target = max(cost_to_beat[bound] - 1, goal.lower_bound[bound])
            date = INFINITY if goal.deadlines == NULL else goal.deadlines[2 * job + bound]
            if shop.weight[job] > 0:
                date = min(date, shop.due[2 * job + 1 - bound] + target / shop.weight[job])
            tail[bound] = -floor(date)
            if heaviest > 0:
                tail[bound] += floor((target - goal.lower_bound[bound]) / heaviest)
        graph.tail[graph.num_tasks + job] = pair_from(tail[0], tail[1])
    graphs.update_tails(graph, 0, graph.num_tasks)
    set_key(goal, cost_to_beat, search.key_to_beat)


cdef bint judge_min_max(Search *search) noexcept nogil:
    """Needs all heads. Sets `lateness`, and keeps the schedule if it is the best.

    The key is the time past the deadlines, and then the ranking's two numbers. Returns whether the
    schedule has beaten the incumbent, which moves the target dates and all tails.
    """
    cdef Graph *graph = &search.graph
    cdef const double *deadlines = search.goal.deadlines
    cdef ijsp_pair total = pair_of(0), overrun = pair_of(0), lateness = pair_of(0), completion
    cdef double cost[2]
    cdef double key[3]
    cdef int32_t job, sink
    for job in range(graph.shop.num_jobs):
        sink = graph.num_tasks + job
        completion = present_ready(graph, sink)
        total = pair_with_job(graph.shop, total, job, completion)
        lateness = pair_max(lateness, pair_add(completion, graph.tail[sink]))
        if deadlines != NULL:
            overrun = pair_max(overrun, pair_subtract(completion, pair_load(deadlines + 2 * job)))
    search.lateness = lateness
    pair_store(cost, total)
    key[0] = pair_sum(overrun)
    set_key(&search.goal, cost, key + 1)
    if not precedes(key, search.best_key, 3):
        return False
    memcpy(search.best_key, key, sizeof(key))
    graphs.store(graph, search.best)
    if key[0] > 0 or not precedes(key + 1, search.key_to_beat, 2):
        return False
    memcpy(search.goal.incumbent, cost, sizeof(cost))
    set_target_dates(search, cost)
    judge_min_max(search)  # for the lateness against the new dates
    return True
