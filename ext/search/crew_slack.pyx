"""Slack and critical arcs in a shop with crews, found by trying delays.

A task that needs one of k members starts no earlier than the k-th latest end of the tasks that its
crew has served. One delayed end may cost nothing there while two do, so no backward pass is exact.
The pass of slack.pyx leaves the crews out, and its floats are upper bounds. They are exact for the
jobs' completions, so a delay is free if and only if it takes no task's end beyond its float.

A *trial* makes one task end later in one bound, and times the tasks after it. It stops as soon as
a float is exceeded or the delay has died out. No end falls when a delay grows, so bisection finds
the longest free delay.

A float may hold a fraction of a tick, but all other times are whole ticks. While a delay grows from
just above w to w + 1 ticks, each end therefore either grows with it or stays at a whole tick. One
trial at w + 1/2 tells the two kinds apart, and so gives the share of that tick that is free.

The graph must be of the kind GENERAL, without own clocks.
"""

from libc.math cimport INFINITY, ceil
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memcpy, memset

from ijsp._native.graph cimport (
    GENERAL,
    Mode,
    as_kind,
    end_time,
    free_behind,
    is_task,
    num_successors,
    present_ready,
    set_head,
    successor,
)
from ijsp._native.kernels cimport (
    ijsp_floor,
    ijsp_opening,
    ijsp_shop,
    pair_first,
    pair_flip,
    pair_free,
    pair_from,
    pair_load,
    pair_max,
    pair_of,
    pair_serve,
)
from ijsp._native.memory cimport take


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef double HALF_A_TICK = 0.5


ctypedef struct Trial:
    Delayer *delayer
    const Graph *graph  # the present schedule
    const ijsp_pair *end_float
    int32_t task  # whose end is delayed
    int32_t opening  # of the machine on which that task is running, or else -1
    int32_t bound


cdef size_t lay_out(Delayer *delayer, const Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef size_t num_members = graph.shop.num_members
    cdef size_t num_nodes = graph.num_nodes if graph.shop.has_crews else 0
    delayer.member_free = <ijsp_pair *>take(&cursor, num_nodes * sizeof(ijsp_pair))
    delayer.members = <double *>take(&cursor, num_members * sizeof(ijsp_pair))
    delayer.trial_end = <ijsp_pair *>take(&cursor, num_nodes * sizeof(ijsp_pair))
    delayer.trial_members = <double *>take(&cursor, num_members * sizeof(ijsp_pair))
    delayer.disturbed_until = <double *>take(&cursor, num_members * sizeof(double))
    return cursor


cdef inline double in_bound(ijsp_pair bounds, int32_t bound) noexcept nogil:
    return pair_first(pair_flip(bounds) if bound else bounds)


cdef inline ijsp_pair only_in_bound(double value, int32_t bound) noexcept nogil:
    return pair_from(0, value) if bound else pair_from(value, 0)


# Timing with crews. `members` has a pair per member, as ext/simd/rule.h describes.

cdef void open_crews(const Graph *graph, double *members) noexcept nogil:
    """Before all other tasks, each running task holds a member until its machine opens."""
    cdef const ijsp_opening *opening
    cdef ijsp_pair end
    cdef int32_t machine
    memset(members, 0, graph.shop.num_members * sizeof(ijsp_pair))
    for machine in range(graph.shop.num_machines):
        opening, end = graph.shop.openings + machine, graph.end[graph.first_opening + machine]
        if opening.crew_size:
            pair_serve(members + 2 * opening.first_member, 2, opening.crew_size, end)


cdef inline ijsp_pair first_free_member(const double *members, const Mode *mode) noexcept nogil:
    return pair_load(members + 2 * mode.first_member) if mode.crew_size else pair_of(0)


cdef inline void serve(double *members, const Mode *mode, ijsp_pair end) noexcept nogil:
    if mode.crew_size:
        pair_serve(members + 2 * mode.first_member, 2, mode.crew_size, end)


cdef inline ijsp_pair end_of(
    const Graph *graph, int32_t task, ijsp_pair member_free, ijsp_pair machine_free
) noexcept nogil:
    cdef ijsp_pair ready = pair_max(present_ready(graph, task), member_free)
    return end_time(graph, task, graph.nodes[task].mode, ready, machine_free)


cdef inline ijsp_pair machine_free_for(const Graph *graph, int32_t task) noexcept nogil:
    return free_behind(graph, graph.nodes[task].machine_before, graph.nodes[task].mode)


cdef void update_heads(Delayer *delayer, const Graph *graph) noexcept nogil:
    """Times the present schedule. In the heads, a task is not ready until a member is free."""
    cdef const Mode *mode
    cdef ijsp_pair ready, free
    cdef int32_t position, task
    open_crews(graph, delayer.members)
    for position in range(graph.num_tasks):
        task = graph.order[position]
        mode = graph.nodes[task].mode
        delayer.member_free[task] = first_free_member(delayer.members, mode)
        ready = pair_max(present_ready(graph, task), delayer.member_free[task])
        free = machine_free_for(graph, task)
        set_head(graph, task, ready, free, end_time(graph, task, mode, ready, free))
        serve(delayer.members, mode, graph.end[task])
    memcpy(delayer.trial_end, graph.end, graph.num_nodes * sizeof(ijsp_pair))


# One trial.

cdef inline double share_within_float(double delay, double end_float) noexcept nogil:
    """The share of a trial's last tick that an end can take, which the trial moves by `delay`."""
    cdef double whole = ijsp_floor(delay)
    if whole == delay:
        return 1 if delay <= end_float else 0
    return min(max(end_float - whole, 0.0), 1.0)


cdef inline int32_t last_successor(const Graph *graph, int32_t task) noexcept nogil:
    """The latest position of a task that directly follows this one, or else 0."""
    cdef int32_t k, after = graph.nodes[task].machine_after
    cdef int32_t last = graph.nodes[after].position if is_task(graph, after) else 0
    for k in range(num_successors(graph, task)):
        after = successor(graph, task, k)
        if is_task(graph, after):
            last = max(last, graph.nodes[after].position)
    return last


cdef double free_share(const Trial *trial, ijsp_pair delayed_end) noexcept nogil:
    """The share, from 0 to 1, of the delay's last tick that does not raise the cost."""
    cdef Delayer *delayer = trial.delayer
    cdef const Graph *present = trial.graph
    cdef Graph graph = as_kind(present, GENERAL)
    cdef double *members = delayer.trial_members
    cdef double *disturbed_until
    cdef const Mode *mode
    cdef double end, delay, share = 1
    cdef int32_t task, bound = trial.bound, num_disturbed_crews = 0
    cdef int32_t first = graph.nodes[trial.task].position
    cdef int32_t reach = first  # no task after this position has a delayed predecessor

    graph.end = delayer.trial_end
    memset(delayer.disturbed_until, 0, graph.shop.num_members * sizeof(double))
    if trial.opening < 0:
        memcpy(members, delayer.members, graph.shop.num_members * sizeof(ijsp_pair))
    else:  # a running task is ahead of all others, wherever the order has it
        first, reach = 0, graph.num_tasks
        graph.end[trial.opening] = delayed_end
        open_crews(&graph, members)

    cdef int32_t position = first
    while position < graph.num_tasks and share > 0 and (position <= reach or num_disturbed_crews):
        task = graph.order[position]
        position += 1
        mode = graph.nodes[task].mode
        if task == trial.task:
            graph.end[task] = delayed_end
        else:
            graph.end[task] = end_of(
                &graph, task, first_free_member(members, mode), machine_free_for(&graph, task)
            )
        serve(members, mode, graph.end[task])

        # A crew forgets its delayed tasks once all its members are busy until later anyway.
        disturbed_until = delayer.disturbed_until + mode.first_member
        if mode.crew_size and 0 < disturbed_until[0] <= in_bound(delayer.member_free[task], bound):
            disturbed_until[0] = 0
            num_disturbed_crews -= 1
        end = in_bound(graph.end[task], bound)
        delay = end - in_bound(present.end[task], bound)
        if delay > 0:
            share = min(share, share_within_float(delay, in_bound(trial.end_float[task], bound)))
            reach = max(reach, last_successor(&graph, task))
            if mode.crew_size:
                num_disturbed_crews += disturbed_until[0] == 0
                disturbed_until[0] = max(disturbed_until[0], end)

    for position in range(first, position):
        graph.end[graph.order[position]] = present.end[graph.order[position]]
    if trial.opening >= 0:
        graph.end[trial.opening] = present.end[trial.opening]
    return share


# Slack.

cdef double free_share_after(const Trial *trial, double ticks) noexcept nogil:
    """If the task takes so many whole ticks longer, the share of one more that is free."""
    cdef const Graph *graph = trial.graph
    cdef ijsp_pair more_work = only_in_bound(ticks + HALF_A_TICK, trial.bound)
    return free_share(
        trial, pair_free(graph.nodes[trial.task].mode.pauses, graph.end[trial.task], more_work)
    )


cdef double longest_free_delay(const Trial *trial, double most, double horizon) noexcept nogil:
    """It is known to be at most `most`. If a delay beyond `horizon` is free, so is any."""
    if most == 0:
        return 0
    # `low` ticks are free. Of the tick after `high` ticks, only `share` is free.
    cdef double low = 0, high = ceil(min(most, horizon + 1)) - 1
    cdef double share = free_share_after(trial, high), middle = 0, middle_share
    if share == 1:
        return most
    # The first try is at 0, since many tasks are critical. Beyond 2**53, the interval stops
    # shrinking before it is closed.
    while share == 0 and low <= middle < high:
        middle_share = free_share_after(trial, middle)
        if middle_share < 1:
            high, share = middle, middle_share
        elif middle + 1 > middle:
            low = middle + 1
        else:
            break
        middle = ijsp_floor((low + high) / 2)
    return high + share


cdef void correct_task(Trial *trial, Slacks *slacks, double horizon) noexcept nogil:
    cdef double slack[2]
    cdef int32_t bound
    for bound in range(2):
        trial.bound = bound
        slack[bound] = longest_free_delay(
            trial, in_bound(slacks.of_task[trial.task], bound), horizon
        )
    slacks.of_task[trial.task] = pair_load(slack)


cdef double latest_free_completion(const Graph *graph, const Slacks *slacks) noexcept nogil:
    """Of the jobs whose delay can raise the cost, the latest time until which it does not."""
    cdef double latest = 0, own
    cdef int32_t sink, bound
    for sink in range(graph.num_tasks, graph.num_tasks + graph.num_sinks):
        for bound in range(2):
            own = in_bound(present_ready(graph, sink), bound)
            own += in_bound(slacks.start_float[sink], bound)
            if own < INFINITY:
                latest = max(latest, own)
    return latest


cdef inline bint is_finished(const ijsp_shop *shop, int32_t task) noexcept nogil:
    return shop.actuals != NULL and shop.actuals[2 * task + 1] < INFINITY


cdef void correct_slack(Delayer *delayer, const Graph *graph, Slacks *slacks) noexcept nogil:
    """Lowers each task's slack from its upper bound to the exact value."""
    cdef const ijsp_shop *shop = graph.shop
    cdef Trial trial = Trial(delayer, graph, slacks.end_float, 0, -1, 0)
    cdef double horizon = latest_free_completion(graph, slacks)
    cdef int32_t position, machine, task
    open_crews(graph, delayer.members)
    for position in range(graph.num_tasks):
        task = trial.task = graph.order[position]
        if not is_finished(shop, task):
            correct_task(&trial, slacks, horizon)
        serve(delayer.members, graph.nodes[task].mode, graph.end[task])
    # A running task also delays the opening of its real machine; see ijsp/_native/past.py.
    for machine in range(shop.num_machines):
        if shop.openings[machine].running >= 0:
            trial.task = shop.modes[shop.openings[machine].running].task
            trial.opening = graph.first_opening + machine
            correct_task(&trial, slacks, horizon)


# Critical arcs.

cdef bint has_critical_arc(Trial *trial) noexcept nogil:
    """Whether the cost rises in either bound if the task's machine is free a moment later."""
    cdef const Graph *graph = trial.graph
    cdef int32_t bound, task = trial.task
    cdef ijsp_pair later
    for bound in range(2):
        trial.bound = bound
        later = pair_free(
            graph.nodes[task].mode.pauses, graph.free[task], only_in_bound(HALF_A_TICK, bound)
        )
        if free_share(trial, end_of(graph, task, trial.delayer.member_free[task], later)) == 0:
            return True
    return False


cdef void add_critical_arcs(Delayer *delayer, const Graph *graph, Slacks *slacks) noexcept nogil:
    """Marks the machine arcs whose critical paths go on through a crew."""
    cdef Trial trial = Trial(delayer, graph, slacks.end_float, 0, -1, 0)
    cdef int32_t position, task
    open_crews(graph, delayer.members)
    for position in range(graph.num_tasks):
        task = trial.task = graph.order[position]
        if is_task(graph, graph.nodes[task].machine_before) and not slacks.has_critical_arc[task]:
            slacks.has_critical_arc[task] = has_critical_arc(&trial)
        serve(delayer.members, graph.nodes[task].mode, graph.end[task])
