"""Slack and critical arcs in a shop with crews, found by trying delays.

A task that needs one of k members starts no earlier than the k-th latest end of the tasks that its
crew has served. One delayed end may cost nothing there while two do, so no backward pass is exact.
The pass of slack.pyx leaves the crews out, and its floats are upper bounds. They are exact for the
jobs' completions, so a delay is free if and only if it takes no task's end beyond its float.

delay_trials.pxd tries one delay. No end falls when a delay grows, so a bisection finds the longest
free delay. Two things shorten it. The tasks are taken from the last to the first, and each lowers
its float to the exact value, so that the trials of earlier tasks fail soon. And a trial that has
failed gives a guess: its delay, less the excess over the float.

The graph must be of the kind GENERAL, without own clocks.
"""

from libc.math cimport INFINITY, ceil
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memcpy

from ijsp._native.delay_trials cimport (
    Trial,
    end_of,
    first_free_member,
    free_share,
    in_bound,
    machine_free_for,
    open_crews,
    serve,
    take_back,
)
from ijsp._native.graph cimport Mode, end_time, is_task, present_ready, set_head
from ijsp._native.kernels cimport (
    ijsp_floor,
    ijsp_pair,
    ijsp_shop,
    pair_free,
    pair_from,
    pair_max,
    pair_subtract,
)
from ijsp._native.memory cimport take


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef double HALF_A_TICK = 0.5
cdef int32_t MOST_GUESSES = 30  # for one task, after which its search only bisects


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


cdef inline ijsp_pair only_in_bound(double value, int32_t bound) noexcept nogil:
    return pair_from(0, value) if bound else pair_from(value, 0)


cdef void update_heads(Delayer *delayer, const Graph *graph) noexcept nogil:
    """Times the present schedule. In the heads, a task is not ready until a member is free."""
    cdef const Mode *mode
    cdef ijsp_pair ready, free
    cdef int32_t position, task
    open_crews(graph.shop, delayer.members)
    for position in range(graph.num_tasks):
        task = graph.order[position]
        mode = graph.nodes[task].mode
        delayer.member_free[task] = first_free_member(delayer.members, mode)
        ready = pair_max(present_ready(graph, task), delayer.member_free[task])
        free = machine_free_for(graph, task)
        set_head(graph, task, ready, free, end_time(graph, task, mode, ready, free))
        serve(delayer.members, mode, graph.end[task])
    memcpy(delayer.trial_end, graph.end, graph.num_nodes * sizeof(ijsp_pair))


# Slack.

cdef inline ijsp_pair end_after(const Trial *trial, double ticks) noexcept nogil:
    """The task's end if it takes so many whole ticks longer, and half a tick."""
    cdef const Graph *graph = trial.graph
    cdef ijsp_pair more_work = only_in_bound(ticks + HALF_A_TICK, trial.bound)
    return pair_free(graph.nodes[trial.task].mode.pauses, graph.end[trial.task], more_work)


cdef double longest_free_delay(Trial *trial, double most, double horizon) noexcept nogil:
    """It is known to be at most `most`. If a delay beyond `horizon` is free, so is any."""
    if most == 0:
        return 0
    # `low` ticks are free. Of the tick after `high` ticks, only `share` is free.
    cdef double low = 0, high = ceil(min(most, horizon + 1)) - 1
    cdef double share = free_share(trial, end_after(trial, high))
    cdef double ticks, own_share, guess = high - ijsp_floor(trial.excess)
    cdef int32_t num_guesses = 0
    if share == 1:
        return most
    while share == 0 and low < high:
        if low <= guess and num_guesses < MOST_GUESSES:
            ticks = max(guess - 1, low)  # if the guess is right, this trial and the next prove it
            num_guesses += 1
        else:
            ticks = min(ijsp_floor((low + high) / 2), high - 1)
        if ticks + 1 == ticks:  # doubles this large cannot tell one tick from the next
            break
        own_share = free_share(trial, end_after(trial, ticks))
        if own_share == 1:
            low = ticks + 1
        else:
            high, share = ticks, own_share
            guess = max(high - ijsp_floor(trial.excess), 0.0)
    return high + share


cdef void correct_task(Trial *trial, Slacks *slacks, double horizon) noexcept nogil:
    """Sets the task's slack, and lowers the float of its end to match."""
    cdef double *slack = <double *>(slacks.of_task + trial.task)
    cdef double *end_float = <double *>(slacks.end_float + trial.task)
    cdef ijsp_pair delay
    cdef double whole, pauses
    cdef int32_t bound
    for bound in range(2):
        trial.bound = bound
        slack[bound] = longest_free_delay(trial, slack[bound], horizon)
        if slack[bound] < INFINITY:
            whole = ijsp_floor(slack[bound])
            delay = pair_subtract(end_after(trial, whole), trial.graph.end[trial.task])
            pauses = in_bound(delay, bound) - (whole + HALF_A_TICK)
            end_float[bound] = min(end_float[bound], slack[bound] + pauses)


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
    """Lowers each task's slack from its upper bound to the exact value.

    It takes the members as `update_heads` has left them, after the last task.
    """
    cdef const ijsp_shop *shop = graph.shop
    cdef Trial trial = Trial(delayer, graph, slacks.end_float, 0, -1, 0, 0)
    cdef double horizon = latest_free_completion(graph, slacks)
    cdef int32_t position, machine, task
    for position in range(graph.num_tasks - 1, -1, -1):
        task = trial.task = graph.order[position]
        take_back(
            delayer.members, graph.nodes[task].mode, delayer.member_free[task], graph.end[task]
        )
        if not is_finished(shop, task):
            correct_task(&trial, slacks, horizon)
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
    cdef Trial trial = Trial(delayer, graph, slacks.end_float, 0, -1, 0, 0)
    cdef int32_t position, task
    open_crews(graph.shop, delayer.members)
    for position in range(graph.num_tasks):
        task = trial.task = graph.order[position]
        if is_task(graph, graph.nodes[task].machine_before) and not slacks.has_critical_arc[task]:
            slacks.has_critical_arc[task] = has_critical_arc(&trial)
        serve(delayer.members, graph.nodes[task].mode, graph.end[task])
