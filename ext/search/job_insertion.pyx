"""Moving whole jobs in a flow line, under a min-max criterion.

The one step is to insert a job at its best position in a permutation schedule. Heads and tails
give the cost of all positions in one pass (Taillard's acceleration). Two methods use that step:

- NEH (Nawaz, Enscore and Ham) inserts the jobs one by one, the longest first.
- The iterated greedy algorithm (Ruiz and Stützle) takes a few random jobs out and inserts them
  again. Then it reinserts every job until none gains, and accepts the result by Metropolis's rule.

An inserted task takes the machine on which it ends first. All other tasks keep their machines.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport qsort
from libc.string cimport memmove

cimport ijsp._native.graph as graphs
from ijsp._native.goal cimport judge_min_max, weighted
from ijsp._native.graph cimport (
    GENERAL,
    PLAIN,
    Mode,
    as_kind,
    assign,
    end_time,
    first_mode,
    free_behind,
    job_tail,
    link,
    link_behind,
    machine_tail,
    num_modes,
    ready_time,
    unlink,
)
from ijsp._native.kernels cimport (
    ijsp_entry,
    ijsp_entry_at,
    ijsp_pair,
    pair_add,
    pair_exceeds,
    pair_max,
    pair_of,
    pair_sum,
)
from ijsp._native.memory cimport take
from ijsp._native.rng cimport below, exponential, shuffle


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


# The jobs that one iteration takes out, and its temperature in typical durations. Both are the
# values that Ruiz and Stützle give.
cdef int32_t REMOVED_JOBS = 4
cdef double HEAT = 0.04


ctypedef struct Insertion:  # of a job into the permutation
    int32_t rank  # the number of jobs before it
    int32_t position  # the number of their tasks
    double lateness  # the largest, with the job there


cdef size_t lay_out(Permutation *permutation, Search *search, size_t start) noexcept nogil:
    cdef const Graph *graph = &search.graph
    cdef uintptr_t cursor = start
    permutation.search = search
    permutation.jobs = <int32_t *>take(&cursor, graph.shop.num_jobs * sizeof(int32_t))
    permutation.waiting = <int32_t *>take(&cursor, graph.shop.num_jobs * sizeof(int32_t))
    permutation.front = <int32_t *>take(&cursor, graph.shop.num_machines * sizeof(int32_t))
    permutation.accepted = <int32_t *>take(&cursor, graph.num_tasks * sizeof(int32_t))
    return cursor


cdef inline double insertion_work(const Graph *graph, int32_t num_tasks) noexcept nogil:
    """Of inserting a job among so many tasks."""
    cdef double per_task = 2
    if graph.kind != PLAIN:
        per_task = 3 + 2.0 * graph.shop.num_modes / graph.num_tasks
    if graph.shop.has_downtime:
        per_task *= 3
    return 30 + per_task * num_tasks


cdef double construction_work(const Graph *graph) noexcept nogil:
    return graph.shop.num_jobs * insertion_work(graph, graph.num_tasks // 2)


cdef inline int32_t length_of(const Graph *graph, int32_t job) noexcept nogil:
    return graph.shop.first_task[job + 1] - graph.shop.first_task[job]


cdef void clear(Permutation *permutation) noexcept nogil:
    cdef Graph *graph = &permutation.search.graph
    cdef int32_t machine
    for machine in range(graph.shop.num_machines):
        link(graph, graph.first_opening + machine, graph.first_closing + machine)
    permutation.num_jobs = permutation.num_tasks = 0
    permutation.first_stale_head = permutation.first_fresh_tail = 0


cdef void remove(Permutation *permutation, int32_t job) noexcept nogil:
    cdef Graph *graph = &permutation.search.graph
    cdef int32_t task, rank = 0, position = 0, length = length_of(graph, job)
    while permutation.jobs[rank] != job:
        position += length_of(graph, permutation.jobs[rank])
        rank += 1
    for task in range(graph.shop.first_task[job], graph.shop.first_task[job + 1]):
        unlink(graph, task)
    permutation.num_jobs -= 1
    permutation.num_tasks -= length
    memmove(
        permutation.jobs + rank, permutation.jobs + rank + 1,
        (permutation.num_jobs - rank) * sizeof(int32_t),
    )
    memmove(
        graph.order + position, graph.order + position + length,
        (permutation.num_tasks - position) * sizeof(int32_t),
    )
    permutation.first_stale_head = min(permutation.first_stale_head, position)
    permutation.first_fresh_tail = max(permutation.first_fresh_tail - length, position)


cdef void update_heads(Permutation *permutation) noexcept nogil:
    cdef Graph *graph = &permutation.search.graph
    graphs.update_ends(graph, permutation.first_stale_head, permutation.num_tasks)
    permutation.first_stale_head = permutation.num_tasks


cdef void update_tails(Permutation *permutation) noexcept nogil:
    graphs.update_tails(&permutation.search.graph, 0, permutation.first_fresh_tail)
    permutation.first_fresh_tail = 0


cdef inline const Mode *time_at_front(
    const Graph *graph, const Permutation *permutation, int32_t task
) noexcept nogil:
    """Times a task behind the front of the machine on which it ends first; returns that mode."""
    cdef const Mode *best = graph.nodes[task].mode
    cdef const Mode *modes = best
    cdef int32_t k, count = 1
    cdef ijsp_pair end, free
    if graph.kind == PLAIN:
        free = graph.end[permutation.front[graph.nodes[task].machine]]
        graph.end[task] = end_time(graph, task, best, ready_time(graph, task, best), free)
        return best
    if not permutation.search.goal.keeps_machines:
        modes, count = first_mode(graph, task), num_modes(graph, task)
    for k in range(count):
        free = free_behind(graph, permutation.front[modes[k].machine], modes + k)
        end = end_time(graph, task, modes + k, ready_time(graph, task, modes + k), free)
        if k == 0 or pair_sum(end) < pair_sum(graph.end[task]):
            best, graph.end[task] = modes + k, end
    assign(graph, task, best)
    return best


cdef inline void pass_job(const Graph *graph, int32_t *front, int32_t job) noexcept nogil:
    cdef int32_t task
    for task in range(graph.shop.first_task[job], graph.shop.first_task[job + 1]):
        front[graph.nodes[task].machine] = task


cdef inline void reset_front(const Graph *graph, int32_t *front) noexcept nogil:
    cdef int32_t machine
    for machine in range(graph.shop.num_machines):
        front[machine] = graph.first_opening + machine


cdef inline Insertion best_insertion(
    Graph graph, Permutation *permutation, int32_t job
) noexcept nogil:
    """Needs fresh heads and tails. Chance breaks ties."""
    cdef const Search *search = permutation.search
    cdef int32_t first = graph.shop.first_task[job], last = graph.shop.first_task[job + 1] - 1
    cdef int32_t rank, task, after, other_last, position = 0, ties = 0
    cdef ijsp_pair without_job = pair_of(0), longest, path
    cdef Insertion insertion, best = Insertion(0, 0, INFINITY)
    cdef const Mode *mode
    # No path gets shorter by the insertion, unless set-ups break the triangle inequality.
    for rank in range(permutation.num_jobs):
        other_last = graph.shop.first_task[permutation.jobs[rank] + 1] - 1
        path = pair_add(graph.end[other_last], job_tail(&graph, other_last))
        without_job = pair_max(without_job, path)
    reset_front(&graph, permutation.front)
    for rank in range(permutation.num_jobs + 1):
        longest = without_job
        for task in range(first, last + 1):
            mode = time_at_front(&graph, permutation, task)
            after = graph.nodes[permutation.front[graph.nodes[task].machine]].machine_after
            path = pair_add(graph.end[task], machine_tail(&graph, mode, after))
            longest = pair_max(longest, path)
        longest = pair_max(longest, pair_add(graph.end[last], job_tail(&graph, last)))
        insertion = Insertion(rank, position, weighted(search, longest))
        if insertion.lateness <= best.lateness:
            ties = ties + 1 if insertion.lateness == best.lateness else 1
            if below(&permutation.search.random, ties) == 0:
                best = insertion
        if rank < permutation.num_jobs:
            pass_job(&graph, permutation.front, permutation.jobs[rank])
            position += length_of(&graph, permutation.jobs[rank])
    return best


cdef double insert(Permutation *permutation, int32_t job) noexcept nogil:
    """Inserts a job at its best position. Returns the largest lateness that the tails predict."""
    cdef Graph *graph = &permutation.search.graph
    cdef int32_t i, task, machine, length = length_of(graph, job)
    cdef Insertion insertion
    update_heads(permutation)
    update_tails(permutation)
    if graph.kind == PLAIN:
        insertion = best_insertion(as_kind(graph, PLAIN), permutation, job)
    else:
        insertion = best_insertion(as_kind(graph, GENERAL), permutation, job)
    permutation.work += insertion_work(graph, permutation.num_tasks)

    memmove(
        permutation.jobs + insertion.rank + 1, permutation.jobs + insertion.rank,
        (permutation.num_jobs - insertion.rank) * sizeof(int32_t),
    )
    memmove(
        graph.order + insertion.position + length, graph.order + insertion.position,
        (permutation.num_tasks - insertion.position) * sizeof(int32_t),
    )
    permutation.jobs[insertion.rank] = job
    permutation.num_jobs += 1
    permutation.num_tasks += length
    reset_front(graph, permutation.front)
    for i in range(insertion.position):
        permutation.front[graph.nodes[graph.order[i]].machine] = graph.order[i]
    for i in range(length):
        task = graph.order[insertion.position + i] = graph.shop.first_task[job] + i
        machine = time_at_front(graph, permutation, task).machine
        link_behind(graph, permutation.front[machine], task)
        permutation.front[machine] = task
    permutation.first_stale_head = insertion.position
    permutation.first_fresh_tail = insertion.position + length
    return insertion.lateness


cdef double judge(Permutation *permutation) noexcept nogil:
    """Of a whole permutation: the largest lateness against the target dates as they then are."""
    update_heads(permutation)
    judge_min_max(permutation.search)
    return weighted(permutation.search, permutation.search.lateness)


cdef int by_key(const void *a, const void *b) noexcept nogil:
    cdef const ijsp_entry *first = <const ijsp_entry *>a
    cdef const ijsp_entry *second = <const ijsp_entry *>b
    if first.key != second.key:
        return -1 if first.key < second.key else 1
    return first.node - second.node


cdef void construct(Permutation *permutation) noexcept nogil:
    """NEH."""
    cdef Graph *graph = &permutation.search.graph
    cdef int32_t i, job, task, num_jobs = graph.shop.num_jobs
    cdef ijsp_pair work
    for job in range(num_jobs):
        work = pair_of(0)
        for task in range(graph.shop.first_task[job], graph.shop.first_task[job + 1]):
            work = pair_add(work, graph.nodes[task].duration)
        graph.entries[job] = ijsp_entry_at(job, work)
    qsort(graph.entries, num_jobs, sizeof(ijsp_entry), by_key)
    clear(permutation)
    for i in range(num_jobs - 1, -1, -1):
        insert(permutation, graph.entries[i].node)


cdef void take_from_graph(Permutation *permutation) noexcept nogil:
    """Makes a permutation of the graph's schedule: the jobs in the order of their middle tasks."""
    cdef Graph *graph = &permutation.search.graph
    cdef int32_t i, job, task, position = 0
    permutation.num_jobs, permutation.num_tasks = 0, graph.num_tasks
    for i in range(graph.num_tasks):
        task = graph.order[i]
        job = graph.shop.job[task]
        if task == graph.shop.first_task[job] + length_of(graph, job) // 2:
            permutation.jobs[permutation.num_jobs] = job
            permutation.num_jobs += 1
    for i in range(permutation.num_jobs):
        job = permutation.jobs[i]
        for task in range(graph.shop.first_task[job], graph.shop.first_task[job + 1]):
            graph.order[position] = task
            position += 1
    graphs.link_machines(graph)
    permutation.first_stale_head, permutation.first_fresh_tail = 0, graph.num_tasks


cdef void choose_jobs(Permutation *permutation) noexcept nogil:
    """Fills `waiting` with all jobs, in a random order."""
    cdef int32_t job, num_jobs = permutation.search.graph.shop.num_jobs
    for job in range(num_jobs):
        permutation.waiting[job] = job
    shuffle(&permutation.search.random, permutation.waiting, num_jobs)


cdef void descend(Permutation *permutation, double lateness, double most_work) noexcept nogil:
    """Reinserts the jobs in turn, until all have been tried without a gain."""
    cdef int32_t job, turn = 0, fruitless = 0, num_jobs = permutation.num_jobs
    cdef double new
    choose_jobs(permutation)
    while fruitless < num_jobs and permutation.work < most_work:
        job, turn = permutation.waiting[turn], (turn + 1) % num_jobs
        remove(permutation, job)
        new = insert(permutation, job)
        fruitless = 0 if new < lateness else fruitless + 1
        lateness = min(lateness, new)


cdef void run(Permutation *permutation, double work, bint constructs) noexcept nogil:
    """The iterated greedy algorithm, from the graph's schedule or from that of NEH if it is better.

    It leaves the graph with the last schedule that it has accepted.
    """
    cdef Search *search = permutation.search
    cdef Graph *graph = &search.graph
    cdef int32_t i, num_removed = min(REMOVED_JOBS, graph.shop.num_jobs)
    cdef double new = INFINITY, lateness, temperature = HEAT * search.scale.duration
    permutation.work = 0
    take_from_graph(permutation)
    lateness = judge(permutation)
    graphs.store(graph, permutation.accepted)
    while permutation.work < work and pair_exceeds(search.lateness, pair_of(0)):
        if constructs:
            construct(permutation)
            constructs, new = False, judge(permutation)
        else:
            choose_jobs(permutation)
            for i in range(num_removed):
                remove(permutation, permutation.waiting[i])
            for i in range(num_removed):
                new = insert(permutation, permutation.waiting[i])
        descend(permutation, new, work)
        new = judge(permutation)
        if new - lateness <= temperature * exponential(&search.random):
            graphs.store(graph, permutation.accepted)
        else:
            graphs.load(graph, permutation.accepted)
            take_from_graph(permutation)
        lateness = judge(permutation)
