"""Annealing with exact costs, in windows of a schedule that overlap by half.

A window is a small shop for simd/swaps.h. Its jobs and machines are ready when all before it has
ended. A job that ends in it has its due date and weight. A job or machine that goes on is due when
it would begin to hold up its next task, and weighs that task's price. A small shop is one window.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT16_MAX, UINT16_MAX, int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy

cimport ijsp._native.shifting as shifting
from ijsp._native.breeding cimport shift_job
from ijsp._native.chain cimport (
    Chain,
    Node,
    Place,
    Settings,
    begin_forwards,
    finish,
    lay_out,
    load,
    store,
    store_prices,
    update_prices,
)
from ijsp._native.kernels cimport (
    IJSP_MOST_LANES,
    ijsp_annealing_scratch,
    ijsp_cooling,
    ijsp_entry_at,
    ijsp_lane_shop,
    ijsp_pair,
    ijsp_shop,
    ijsp_sort_in,
    pair_add,
    pair_flip,
    pair_load,
    pair_max,
    pair_min,
    pair_of,
    pair_store,
    pair_subtract,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.rng cimport below, next_bits, seeded
from ijsp._native.shop cimport Shop, pairs_or_null
from ijsp._native.simd cimport active_annealer


ctypedef struct Member:  # a job or a machine of the window
    ijsp_pair end  # of its last task there
    ijsp_pair old_end  # the same before the annealing
    int32_t place  # at the chain's frontier
    int32_t count  # of its tasks there


ctypedef struct Window:
    Chain chain
    Limits limits
    bint is_whole
    Py_ssize_t first, last  # its part of the chain's order
    Py_ssize_t seen  # tasks of the order up to here have been in a window
    int32_t *beyond  # per place of a machine: its first node after those
    int32_t *number  # per place: its number among the window's jobs or machines, or -1
    Member *jobs
    Member *machines
    int32_t *genes
    int32_t *trial  # and room to shift a job in it
    int32_t *next_task  # per job of the window
    ijsp_lane_shop shop
    void *scratch


cdef inline bint fits_whole(const ijsp_shop *shop, const Limits *limits) noexcept nogil:
    return (
        limits.lanes_per_place * shop.num_jobs <= limits.most_lanes
        and shop.num_jobs + shop.num_machines <= UINT16_MAX
    )


cdef size_t lay_out_window(const ijsp_shop *shop, void *memory, Window *window) noexcept nogil:
    cdef uintptr_t cursor = lay_out(shop, memory, &window.chain)
    if shop.options != NULL:
        window.scratch = take(&cursor, shifting.memory_size(shop, window.limits.most_tasks))
        return cursor
    cdef size_t all_places = shop.num_jobs + shop.num_machines, lanes = window.limits.most_lanes
    window.is_whole = fits_whole(shop, &window.limits)
    cdef size_t tasks = shop.num_tasks if window.is_whole else window.limits.most_tasks
    cdef size_t places = all_places if window.is_whole else lanes
    window.beyond = <int32_t *>take(&cursor, all_places * sizeof(int32_t))
    window.number = <int32_t *>take(&cursor, all_places * sizeof(int32_t))
    window.jobs = <Member *>take(&cursor, places * sizeof(Member))
    window.machines = <Member *>take(&cursor, places * sizeof(Member))
    window.genes = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    window.trial = <int32_t *>take(&cursor, (3 * tasks + 2) * sizeof(int32_t))
    window.next_task = <int32_t *>take(&cursor, places * sizeof(int32_t))
    window.shop.first_task = <int32_t *>take(&cursor, (places + 1) * sizeof(int32_t))
    window.shop.machine = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    window.shop.duration = <int32_t *>take(&cursor, 2 * tasks * sizeof(int32_t))
    window.shop.ready = <int32_t *>take(&cursor, 2 * places * sizeof(int32_t))
    window.shop.place = <int32_t *>take(&cursor, lanes * sizeof(int32_t))
    window.shop.due = <int32_t *>take(&cursor, lanes * sizeof(int32_t))
    window.shop.weight = <int32_t *>take(&cursor, lanes * sizeof(int32_t))
    window.scratch = take(&cursor, ijsp_annealing_scratch(tasks, places, lanes))
    return cursor


cdef inline int32_t enrol(
    Window *window, Member *members, int32_t *count, int32_t place
) noexcept nogil:
    if window.number[place] < 0:
        window.number[place] = count[0]
        members[count[0]].place, members[count[0]].count = place, 0
        count[0] += 1
    members[window.number[place]].count += 1
    return window.number[place]


cdef void gather(Window *window, Py_ssize_t most_tasks) noexcept nogil:
    """Takes tasks from `first` on while the lanes last, and all that the last window had left."""
    cdef ijsp_lane_shop *shop = &window.shop
    cdef Py_ssize_t last = window.first, places
    cdef Py_ssize_t stop = min(last + most_tasks, <Py_ssize_t>window.chain.shop.num_tasks)
    cdef Py_ssize_t most_places = window.limits.most_lanes // window.limits.lanes_per_place
    cdef const Node *node
    shop.num_jobs = shop.num_machines = 0
    while last < stop:
        node = window.chain.nodes + window.chain.order[last].node
        places = shop.num_jobs + shop.num_machines
        places += (window.number[node.job] < 0) + (window.number[node.machine] < 0)
        if places > most_places and not window.is_whole:
            break
        window.genes[last - window.first] = enrol(window, window.jobs, &shop.num_jobs, node.job)
        enrol(window, window.machines, &shop.num_machines, node.machine)
        if last >= window.seen:
            window.beyond[node.machine] = node.next
        last += 1
    window.last = window.seen = last
    shop.num_tasks = <int32_t>(last - window.first)


cdef inline Member *member(const Window *window, Py_ssize_t place) noexcept nogil:
    if place < window.shop.num_jobs:
        return window.jobs + place
    return window.machines + place - window.shop.num_jobs


cdef inline Node *next_node(const Window *window, Py_ssize_t place) noexcept nogil:
    """What follows the window on a job or a machine."""
    cdef const Member *found = member(window, place)
    if place < window.shop.num_jobs:
        return window.chain.nodes + window.chain.frontier[found.place].next + found.count
    return window.chain.nodes + window.beyond[found.place]


cdef ijsp_pair time_window(Window *window) noexcept nogil:
    """Sets each member's end. Returns the earliest that any task could start, in any order."""
    cdef ijsp_pair earliest = pair_of(INFINITY)
    cdef const Place *frontier = window.chain.frontier
    cdef const Node *node
    cdef Member *job
    cdef Member *machine
    cdef Py_ssize_t i
    for i in range(window.shop.num_jobs + window.shop.num_machines):
        member(window, i).end = frontier[member(window, i).place].value
    for i in range(window.first, window.last):
        node = window.chain.nodes + window.chain.order[i].node
        job = window.jobs + window.number[node.job]
        machine = window.machines + window.number[node.machine]
        job.end = machine.end = pair_add(pair_max(job.end, machine.end), node.duration)
        earliest = pair_min(
            earliest, pair_max(frontier[node.job].value, frontier[node.machine].value)
        )
    return earliest


cdef inline void to_lanes(
    ijsp_pair time, double per_tick, double most, int32_t *whole, int count
) noexcept nogil:
    cdef double bounds[2]
    cdef int bound
    pair_store(bounds, pair_max(time, pair_of(0)))
    for bound in range(count):
        whole[bound] = <int32_t>min(bounds[bound] * per_tick + 0.5, most)


cdef double set_times(Window *window, ijsp_pair origin) noexcept nogil:
    """Fills in the routes and their times; returns the lanes' ticks per tick of the shop."""
    cdef ijsp_lane_shop *shop = &window.shop
    cdef ijsp_pair latest = origin, work = pair_of(0)
    cdef Py_ssize_t i, task, num_places = shop.num_jobs + shop.num_machines
    cdef const Node *node
    cdef double spans[2]
    cdef double works[2]
    for i in range(num_places):
        member(window, i).old_end = member(window, i).end
        latest = pair_max(latest, member(window, i).end)
    for i in range(window.first, window.last):
        work = pair_add(work, window.chain.nodes[window.chain.order[i].node].duration)
    pair_store(spans, pair_subtract(latest, origin))
    pair_store(works, work)
    cdef double span = max(spans[0], spans[1]), horizon = span + works[1]
    cdef double per_tick = 1 / max(window.limits.tick, horizon / (1 << 29))
    shop.bits = 16 if window.limits.headroom * span * per_tick < INT16_MAX else 32
    shop.margin = 1 + <int32_t>(window.limits.margin * per_tick)

    shop.first_task[0] = task = 0
    for i in range(shop.num_jobs):
        node = window.chain.nodes + window.chain.frontier[window.jobs[i].place].next
        shop.first_task[i + 1] = shop.first_task[i] + window.jobs[i].count
        for task in range(shop.first_task[i], shop.first_task[i + 1]):
            shop.machine[task] = window.number[node.machine]
            to_lanes(node.duration, per_tick, INFINITY, shop.duration + 2 * task, 2)
            node += 1
    for i in range(num_places):
        to_lanes(
            pair_subtract(window.chain.frontier[member(window, i).place].value, origin),
            per_tick, INFINITY, shop.ready + 2 * i, 2,
        )
    return per_tick


cdef double set_costs(Window *window, ijsp_pair origin, double per_tick) noexcept nogil:
    """Fills in the lanes; returns their weight per unit of the shop's weights."""
    cdef ijsp_lane_shop *shop = &window.shop
    cdef const ijsp_shop *whole = window.chain.shop
    cdef double weights[IJSP_MOST_LANES + 1]
    cdef double total = 0, scale = window.limits.weight_scale
    cdef double never = 1 << (15 if shop.bits == 16 else 30)
    cdef int32_t i, job, date, num_dates, lanes = 0, bounds = window.limits.bounds
    cdef const Node *node
    cdef ijsp_pair due[2]
    cdef ijsp_pair price[2]
    for i in range(shop.num_jobs + shop.num_machines):
        node, job = next_node(window, i), member(window, i).place
        if node == window.chain.nodes + window.chain.nowhere:
            continue
        price[0], num_dates = pair_max(node.price, pair_of(window.limits.least_price)), 1
        if i >= shop.num_jobs:
            due[0] = pair_add(member(window, i).end, node.lead)
        elif node < window.chain.nodes + whole.first_task[job + 1] + job:
            due[0] = pair_subtract(member(window, i).end, node.lead)
        else:
            due[0], price[0] = pair_flip(pair_load(whole.due + 2 * job)), node.price
            if window.chain.deadlines != NULL:
                due[1] = pair_load(window.chain.deadlines + 2 * job)
                price[1], num_dates = pair_of(window.chain.settings.penalty), 2
        for date in range(num_dates):
            to_lanes(pair_subtract(due[date], origin), per_tick, never, shop.due + lanes, bounds)
            if bounds == 1:
                price[date] = pair_add(price[date], pair_flip(price[date]))
            pair_store(weights + lanes, price[date])
            shop.place[lanes] = shop.place[lanes + bounds - 1] = i
            lanes += bounds
    shop.num_lanes = lanes

    for i in range(lanes):
        total += weights[i]
        if weights[i] * scale > INT16_MAX - 1:
            scale = (INT16_MAX - 1) / weights[i]
    if total * scale > UINT16_MAX - lanes:
        scale = (UINT16_MAX - lanes) / total
    for i in range(lanes):
        shop.weight[i] = max(<int32_t>(weights[i] * scale + 0.5), <int32_t>(weights[i] > 0))
        if shop.weight[i] == 0:
            shop.due[i] = <int32_t>never
    return scale


cdef void improve(Window *window, const ijsp_cooling *cooling, int kicks) noexcept nogil:
    """Anneals the window. Each kick shifts a job, anneals again, and stays unless it costs."""
    cdef uint64_t *random = &window.chain.random
    cdef Py_ssize_t kick, length = window.shop.num_tasks
    cdef int64_t cost, least = 0
    for kick in range(kicks + 1):
        memcpy(window.trial, window.genes, length * sizeof(int32_t))
        if kick:
            shift_job(window.trial, length, window.limits.reach, random, window.trial + length)
        cost = active_annealer()(
            &window.shop, window.scratch, window.trial, cooling, next_bits(random)
        )
        if kick == 0 or cost <= least:
            memcpy(window.genes, window.trial, length * sizeof(int32_t))
            least = cost


cdef void take_over(Window *window) noexcept nogil:
    """Puts the annealed order into the chain, and tells the next tasks of their new arrivals."""
    cdef Py_ssize_t i, num_jobs = window.shop.num_jobs
    cdef ijsp_pair delay
    cdef Node *node
    for i in range(num_jobs):
        window.next_task[i] = window.chain.frontier[window.jobs[i].place].next
    for i in range(window.shop.num_tasks):
        window.chain.order[window.first + i].node = window.next_task[window.genes[i]]
        window.next_task[window.genes[i]] += 1
    if not window.is_whole:
        time_window(window)
    for i in range(num_jobs + window.shop.num_machines):
        node = next_node(window, i)
        delay = pair_subtract(member(window, i).end, member(window, i).old_end)
        node.lead = pair_add(node.lead, delay) if i < num_jobs else pair_subtract(node.lead, delay)
        window.number[member(window, i).place] = -1


cdef void leave_behind(Window *window, Py_ssize_t last) noexcept nogil:
    """Times the tasks up to `last` for good."""
    cdef Chain *chain = &window.chain
    cdef Place *job
    cdef Place *machine
    cdef Node *node
    cdef Py_ssize_t i
    for i in range(window.first, last):
        node = chain.nodes + chain.order[i].node
        job, machine = chain.frontier + node.job, chain.frontier + node.machine
        finish(node, job, machine, pair_add(pair_max(job.value, machine.value), node.duration))
        ijsp_sort_in(chain.order, i, ijsp_entry_at(chain.order[i].node, job.value))
    window.first = last


cdef void roll(Window *window, ijsp_cooling cooling, int kicks) noexcept nogil:
    """One pass from the schedule's beginning to its end."""
    cdef Chain *chain = &window.chain
    cdef Py_ssize_t i, most_tasks = chain.shop.num_tasks
    cdef ijsp_cooling scaled = cooling
    cdef ijsp_pair origin
    cdef double scale
    begin_forwards(chain)
    for i in range(chain.shop.num_jobs + chain.shop.num_machines):
        window.number[i] = -1
    window.first = window.seen = 0
    if not window.is_whole:
        most_tasks = window.limits.most_tasks
    while window.first < chain.shop.num_tasks:
        gather(window, most_tasks)
        origin = time_window(window)
        scale = set_times(window, origin)
        scale *= set_costs(window, origin, scale)
        scaled.first, scaled.last = cooling.first * scale, cooling.last * scale
        improve(window, &scaled, kicks)
        take_over(window)
        if window.last == chain.shop.num_tasks:
            return
        # About half, so that no two passes cut at the same places.
        i = window.shop.num_tasks
        leave_behind(window, window.first + 1 + i // 4 + below(&chain.random, i // 2))


cdef size_t memory_size(const ijsp_shop *shop, const Limits *limits) noexcept nogil:
    """It is enough for a chain too."""
    cdef Window measured
    measured.limits = limits[0]
    return lay_out_window(shop, NULL, &measured)


cdef void make_pass(
    const ijsp_shop *shop, const Settings *settings, const double *deadlines, const Limits *limits,
    void *memory, int32_t *genes, double *prices, ijsp_cooling cooling, int kicks, uint64_t seed,
) noexcept nogil:
    """Changes a valid sequence in place, and its prices unless they are NULL."""
    cdef Window window
    window.limits, window.chain.settings, window.chain.deadlines = limits[0], settings[0], deadlines
    window.chain.random = seeded(seed)
    lay_out_window(shop, memory, &window)
    load(&window.chain, genes, prices)
    update_prices(&window.chain, settings.memory if prices != NULL else 0)
    if shop.options == NULL:
        roll(&window, cooling, kicks)
    else:
        cooling.sweeps *= kicks + 1
        shifting.roll(
            &window.chain, window.scratch, limits.most_tasks, limits.least_price, &cooling
        )
    store(&window.chain, genes)
    if prices != NULL:
        store_prices(&window.chain, prices)


def anneal(
    Shop shop not None, Settings settings, const double[:, ::1] deadlines, Limits limits,
    int32_t[:, ::1] rows not None, int sweeps, double hot, double cold, uint64_t seed,
    int kicks=0, double[:, :, ::1] prices=None,
):
    """Makes a pass over each valid sequence and its prices, in place. Row i has the seed + i."""
    cdef bint has_prices = prices is not None
    cdef const double *dates = pairs_or_null(deadlines)
    cdef Py_ssize_t row
    assert 2 * limits.lanes_per_place <= limits.most_lanes <= IJSP_MOST_LANES
    cdef void *memory = allocate(memory_size(&shop.data, &limits))
    with nogil:
        for row in range(rows.shape[0]):
            make_pass(
                &shop.data, &settings, dates, &limits, memory, &rows[row, 0],
                &prices[row, 0, 0] if has_prices else NULL, ijsp_cooling(sweeps, hot, cold), kicks,
                seed + row,
            )
    free(memory)
