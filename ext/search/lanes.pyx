"""Annealing a window of the paper's shop with the vector kernel of simd/swaps.h.

That kernel swaps neighbours on a machine. It knows each swap's exact cost in a few instructions,
because it keeps each task's longest path to every exit of the window, one exit per vector lane.
This file scales a window to the kernel's small integers, and runs an iterated local search: shift a
whole job, anneal the damage away, and keep the result unless it is worse.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT16_MAX, UINT16_MAX, int32_t, int64_t, uintptr_t
from libc.string cimport memcpy, memset

cimport ijsp._native.graph as graphs
cimport ijsp._native.windows as windows
from ijsp._native.breeding cimport shift_job
from ijsp._native.graph cimport Graph, is_task
from ijsp._native.kernels cimport (
    IJSP_MOST_LANES,
    ijsp_annealing_scratch,
    ijsp_cooling,
    ijsp_pair,
    pair_add,
    pair_flip,
    pair_max,
    pair_min,
    pair_of,
    pair_store,
    pair_subtract,
)
from ijsp._native.memory cimport take
from ijsp._native.rng cimport next_bits
from ijsp._native.simd cimport active_annealer
from ijsp._native.windows cimport NO_EXIT, Exit

# The most tasks of a window, unless the lanes hold the whole shop.
cdef int32_t MOST_TASKS = 400
# The sweeps of one annealing. With fewer there are more shifts, each judged less fairly.
cdef double SWEEPS_PER_SHIFT = 12
# Its first temperature, as a share of what it costs to delay a typical job by a typical duration.
# The last is a tenth of that.
cdef double HEAT = 0.4
# A swap is tried if a delay of this many typical durations would raise the cost.
cdef double MARGIN = 0.35
# In the lanes, a typical weight and a typical duration are at most these integers.
cdef double LANE_WEIGHT = 256, LANE_DURATION = 2048


cdef size_t lay_out(
    Lanes *lanes, const Search *search, int32_t bounds, int32_t most_lanes, size_t start
) noexcept nogil:
    cdef const Graph *graph = &search.graph
    cdef uintptr_t cursor = start
    cdef size_t jobs = graph.shop.num_jobs, machines = graph.shop.num_machines
    lanes.bounds, lanes.most_lanes = bounds, most_lanes
    lanes.lanes_per_job = bounds * (graph.num_sinks // graph.shop.num_jobs)
    lanes.holds_whole_shop = (
        bounds * graph.num_sinks <= most_lanes and jobs + machines <= UINT16_MAX
    )
    cdef size_t tasks = graph.num_tasks if lanes.holds_whole_shop else MOST_TASKS
    cdef size_t members = jobs + machines if lanes.holds_whole_shop else most_lanes
    lanes.job_number = <int32_t *>take(&cursor, jobs * sizeof(int32_t))
    lanes.machine_number = <int32_t *>take(&cursor, machines * sizeof(int32_t))
    lanes.front = <int32_t *>take(&cursor, machines * sizeof(int32_t))
    lanes.first_task = <int32_t *>take(&cursor, members * sizeof(int32_t))
    lanes.sequence = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    lanes.trial = <int32_t *>take(&cursor, (3 * tasks + 2) * sizeof(int32_t))
    lanes.shop.first_task = <int32_t *>take(&cursor, (members + 1) * sizeof(int32_t))
    lanes.shop.machine = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    lanes.shop.duration = <int32_t *>take(&cursor, 2 * tasks * sizeof(int32_t))
    lanes.shop.ready = <int32_t *>take(&cursor, 2 * members * sizeof(int32_t))
    lanes.shop.track = <int32_t *>take(&cursor, most_lanes * sizeof(int32_t))
    lanes.shop.due = <int32_t *>take(&cursor, most_lanes * sizeof(int32_t))
    lanes.shop.weight = <int32_t *>take(&cursor, most_lanes * sizeof(int32_t))
    lanes.scratch = take(&cursor, ijsp_annealing_scratch(tasks, members, most_lanes))
    return cursor


cdef void build(Lanes *lanes, const Search *search) noexcept nogil:
    memset(lanes.job_number, -1, search.graph.shop.num_jobs * sizeof(int32_t))
    memset(lanes.machine_number, -1, search.graph.shop.num_machines * sizeof(int32_t))


cdef double sweep_work(const Lanes *lanes, const Search *search) noexcept nogil:
    """Of one sweep in every window. Windows overlap by half, so each task is in two."""
    cdef double per_task = 3 + 0.1 * min(lanes.bounds * search.graph.num_sinks, lanes.most_lanes)
    return per_task * search.graph.num_tasks * (1 if lanes.holds_whole_shop else 2)


cdef int32_t window_end(Lanes *lanes, const Window *window) noexcept nogil:
    """The position up to which the lanes suffice for the exits of all jobs and machines."""
    cdef const Graph *graph = window.graph
    cdef int32_t job, machine, members = 0, last = window.first
    if lanes.holds_whole_shop:
        return graph.num_tasks
    while last < min(window.first + MOST_TASKS, graph.num_tasks):
        job, machine = graph.shop.job[graph.order[last]], graph.nodes[graph.order[last]].machine
        members += (lanes.job_number[job] < 0) + (lanes.machine_number[machine] < 0)
        if members * lanes.lanes_per_job > lanes.most_lanes:
            break
        lanes.job_number[job] = lanes.machine_number[machine] = 0
        last += 1
    forget_numbers(lanes, graph, window.first, last)
    return last


cdef void forget_numbers(
    Lanes *lanes, const Graph *graph, int32_t first, int32_t last
) noexcept nogil:
    cdef int32_t position, task
    for position in range(first, last):
        task = graph.order[position]
        lanes.job_number[graph.shop.job[task]] = -1
        lanes.machine_number[graph.nodes[task].machine] = -1


cdef void set_routes(Lanes *lanes, const Window *window) noexcept nogil:
    """Numbers the jobs and machines, and sets `sequence` and each job's range of tasks."""
    cdef const Graph *graph = window.graph
    cdef ijsp_lane_shop *shop = &lanes.shop
    cdef int32_t i, task, job
    shop.num_tasks, shop.num_machines = window.last - window.first, window.num_machines
    shop.num_jobs = shop.first_task[0] = 0
    for i in range(window.num_machines):
        lanes.machine_number[window.machines[i]] = i
    for i in range(shop.num_tasks):
        task = graph.order[window.first + i]
        job = graph.shop.job[task]
        if lanes.job_number[job] < 0:
            lanes.job_number[job], lanes.first_task[shop.num_jobs] = shop.num_jobs, task
            shop.num_jobs += 1
            shop.first_task[shop.num_jobs] = 0
        lanes.sequence[i] = lanes.job_number[job]
        shop.first_task[lanes.job_number[job] + 1] += 1
    for i in range(shop.num_jobs):
        shop.first_task[i + 1] += shop.first_task[i]


cdef inline void to_integers(
    ijsp_pair time, double scale, double most, int32_t *integers, int bounds
) noexcept nogil:
    cdef double values[2]
    cdef int bound
    pair_store(values, pair_max(time, pair_of(0)))
    for bound in range(bounds):
        integers[bound] = <int32_t>min(values[bound] * scale + 0.5, most)


cdef inline ijsp_pair job_ready(const Lanes *lanes, const Graph *graph, int32_t job) noexcept nogil:
    """When a job of the window has ended all that it does before the window."""
    return graph.end[graph.nodes[lanes.first_task[job]].job_before]


cdef double set_times(
    Lanes *lanes, const Window *window, double typical_duration, ijsp_pair *origin
) noexcept nogil:
    """Sets the kernel's machines, durations and ready times, which count from `origin`.

    The origin is the earliest that any task could start. Returns the lanes' ticks per tick.
    """
    cdef const Graph *graph = window.graph
    cdef ijsp_lane_shop *shop = &lanes.shop
    cdef ijsp_pair earliest = pair_of(INFINITY), latest = pair_of(0), work = pair_of(0), ready
    cdef int32_t i, job, task
    cdef double span[2]
    cdef double total[2]
    for i in range(shop.num_tasks):
        task = graph.order[window.first + i]
        ready = graph.end[window.before[graph.nodes[task].machine]]
        earliest = pair_min(earliest, pair_max(ready, job_ready(lanes, graph, lanes.sequence[i])))
        latest, work = pair_max(latest, graph.end[task]), pair_add(work, graph.nodes[task].duration)
    pair_store(span, pair_subtract(latest, earliest))
    pair_store(total, work)
    cdef double longest = max(span[0], span[1])
    cdef double tick = max(1.0, typical_duration / LANE_DURATION, (longest + total[1]) / (1 << 29))
    # 16 bits must hold twice the present span, since the annealing may lengthen it.
    shop.bits = 16 if 2 * longest / tick < INT16_MAX else 32
    shop.margin = 1 + <int32_t>(MARGIN * typical_duration / tick)

    for job in range(shop.num_jobs):
        ready = pair_subtract(job_ready(lanes, graph, job), earliest)
        to_integers(ready, 1 / tick, INFINITY, shop.ready + 2 * job, 2)
        for i in range(shop.first_task[job], shop.first_task[job + 1]):
            task = lanes.first_task[job] + i - shop.first_task[job]
            shop.machine[i] = lanes.machine_number[graph.nodes[task].machine]
            to_integers(graph.nodes[task].duration, 1 / tick, INFINITY, shop.duration + 2 * i, 2)
    for i in range(shop.num_machines):
        ready = pair_subtract(graph.end[window.before[window.machines[i]]], earliest)
        to_integers(ready, 1 / tick, INFINITY, shop.ready + 2 * (shop.num_jobs + i), 2)
    origin[0] = earliest
    return 1 / tick


cdef inline double never(const ijsp_lane_shop *shop) noexcept nogil:
    return 1 << (15 if shop.bits == 16 else 30)


cdef inline void add_lanes(
    Lanes *lanes, const Exit *exit, int32_t member, ijsp_pair origin, double scale, double *prices
) noexcept nogil:
    """For the exit of a job or machine. A crisp shop has one lane, with both bounds' prices."""
    cdef ijsp_lane_shop *shop = &lanes.shop
    cdef int32_t lane = shop.num_lanes
    to_integers(pair_subtract(exit.due, origin), scale, never(shop), shop.due + lane, lanes.bounds)
    if lanes.bounds == 1:
        pair_store(prices + lane, pair_add(exit.price, pair_flip(exit.price)))
    else:
        pair_store(prices + lane, exit.price)
    shop.track[lane] = shop.track[lane + lanes.bounds - 1] = member
    shop.num_lanes += lanes.bounds


cdef double set_costs(
    Lanes *lanes, const Window *window, ijsp_pair origin, double time_scale, double typical_weight
) noexcept nogil:
    """Gives each exit its lanes. Returns the lanes' weight per unit of price."""
    cdef const Graph *graph = window.graph
    cdef ijsp_lane_shop *shop = &lanes.shop
    cdef double prices[IJSP_MOST_LANES + 1]
    cdef double total = 0, scale = LANE_WEIGHT / typical_weight
    cdef const Exit *exit
    cdef int32_t i, job
    shop.num_lanes = 0
    for i in range(NO_EXIT + 1, window.num_job_exits):
        exit = window.job_exits + i
        job = lanes.job_number[graph.shop.job[exit.task]]
        add_lanes(lanes, exit, job, origin, time_scale, prices)
    for i in range(window.num_machines):
        exit = window.machine_exits + i
        if is_task(graph, exit.node):
            add_lanes(lanes, exit, shop.num_jobs + i, origin, time_scale, prices)

    # Each weight must fit a signed 16-bit integer, and their sum an unsigned one.
    for i in range(shop.num_lanes):
        total += prices[i]
        if prices[i] * scale > INT16_MAX - 1:
            scale = (INT16_MAX - 1) / prices[i]
    if total * scale > UINT16_MAX - shop.num_lanes:
        scale = (UINT16_MAX - shop.num_lanes) / total
    for i in range(shop.num_lanes):
        if prices[i] > 0:
            shop.weight[i] = max(<int32_t>(prices[i] * scale + 0.5), 1)
        else:
            shop.weight[i], shop.due[i] = 0, <int32_t>never(shop)
    return scale


cdef void shift_and_anneal(
    Lanes *lanes, Search *search, const ijsp_cooling *cooling, int annealings
) noexcept nogil:
    cdef size_t length = lanes.shop.num_tasks
    cdef int64_t cost, least = 0
    cdef int done
    for done in range(annealings):
        memcpy(lanes.trial, lanes.sequence, length * sizeof(int32_t))
        if done > 0:
            shift_job(lanes.trial, length, 1, &search.random, lanes.trial + length)
        cost = active_annealer()(
            &lanes.shop, lanes.scratch, lanes.trial, cooling, next_bits(&search.random)
        )
        if done == 0 or cost <= least:
            memcpy(lanes.sequence, lanes.trial, length * sizeof(int32_t))
            least = cost


cdef void write_to_graph(Lanes *lanes, Window *window) noexcept nogil:
    cdef Graph *graph = window.graph
    cdef int32_t i, job
    for i in range(lanes.shop.num_tasks):
        job = lanes.sequence[i]
        graph.order[window.first + i] = lanes.first_task[job]
        lanes.first_task[job] += 1
    for i in range(window.num_machines):
        lanes.front[window.machines[i]] = window.before[window.machines[i]]
    windows.link_from(window, window.first, lanes.front)
    graphs.update_heads(graph, window.first, window.last)
    windows.update_job_exits(window)
    windows.update_machine_exits(window)


cdef void anneal(Lanes *lanes, Search *search, Window *window, double sweeps) noexcept nogil:
    """Improves a window that ends at `window_end`, with so many sweeps in all."""
    cdef double duration = search.scale.duration, weight = search.goal.typical_weight
    cdef ijsp_pair origin
    set_routes(lanes, window)
    cdef double time_scale = set_times(lanes, window, duration, &origin)
    cdef double weight_scale = set_costs(lanes, window, origin, time_scale, weight)
    cdef double hot = HEAT * duration * time_scale * weight * weight_scale
    if search.graph.shop.counts_jobs:
        hot *= 0.4  # few jobs have a price at all
    cdef int annealings = max(<int>(sweeps / SWEEPS_PER_SHIFT), 1)
    cdef ijsp_cooling cooling = ijsp_cooling(<int32_t>(sweeps / annealings + 0.5), hot, hot / 10)
    shift_and_anneal(lanes, search, &cooling, annealings)
    write_to_graph(lanes, window)
    forget_numbers(lanes, window.graph, window.first, window.last)
