"""Simulated annealing of one window by moves of runs, each timed exactly. It suits every shop.

Each trial draws an exchange of two runs (proposals.pyx), and then the most that the cost may rise,
by Metropolis's rule. An estimate (estimates.pyx) rejects most exchanges in a few steps. For the
others, the window is timed again from the first task that moves.

For a sum, the cost is that of the window's exits. Under a min-max criterion the window is the whole
shop, and most moves leave the largest lateness as it is. So the cost there is

    largest lateness + LOAD_WEIGHT * (all durations and set-ups) / machines,

which makes the search save set-ups off the critical path too.

With crews, some trials let a task overtake another of its crew. Most trials are then timed twice,
by best fit and by the real rule, as crews.pxd explains.

If the goal has an old plan, each task that has moved adds a price to the cost, and some trials put
such a task back (old_plan.pxd).
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t

cimport ijsp._native.crews as crews
cimport ijsp._native.graph as graphs
cimport ijsp._native.moves as moves
cimport ijsp._native.old_plan as old_plan
cimport ijsp._native.proposals as proposals
cimport ijsp._native.windows as windows
from ijsp._native.estimates cimport Estimate, estimate
from ijsp._native.goal cimport judge_min_max, judge_sum, lateness_after_move, weighted
from ijsp._native.graph cimport (
    FEATURES,
    GENERAL,
    Graph,
    Mode,
    as_kind,
    end_time,
    entry_by_start,
    free_behind,
    has_crews,
    in_wall_time,
    link,
    longest_through,
    mode_on,
    num_predecessors,
    predecessor,
    ready_time,
    set_head,
    with_setup,
)
from ijsp._native.kernels cimport (
    ijsp_entry,
    ijsp_sort,
    pair_add,
    pair_exceeds,
    pair_load,
    pair_max,
    pair_of,
    pair_sum,
)
from ijsp._native.memory cimport take
from ijsp._native.moves cimport Move
from ijsp._native.proposals cimport Exchange, Overtaking, Run
from ijsp._native.rng cimport below, exponential, next_bits
from ijsp._native.windows cimport (
    NO_EXIT,
    Exit,
    cautious_charge,
    is_inside,
    is_whole,
    job_arrival,
    member_arrival,
    set_job_arrival,
)


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef double LOAD_WEIGHT = 0.5
# An estimate may be too high where tasks are dragged along. So a move is timed if its estimate is
# at most this many temperatures above the rise that is allowed.
cdef double DOUBT = 0.5
# A move whose estimate is within NEUTRAL temperatures of 0 is nearly always accepted, takes as long
# as any other, and changes little. Only one in NEUTRAL_ODDS of those is tried.
cdef double NEUTRAL = 0.1
cdef int NEUTRAL_ODDS = 8
# With crews, one trial in OVERTAKING_ODDS is an overtaking in a crew.
cdef int OVERTAKING_ODDS = 4
# With intervals, the best order of placing need not be that of the starts. So one trial in
# UNSORTED_ODDS is timed in the very order that its move leaves.
cdef int UNSORTED_ODDS = 8
# With an old plan, one exchange in RETURN_ODDS puts a task back.
cdef int RETURN_ODDS = 8


cdef size_t lay_out(
    Annealing *annealing, Search *search, Window *window, Rearrangement *change, size_t start
) noexcept nogil:
    cdef const Graph *graph = &search.graph
    cdef uintptr_t cursor = proposals.lay_out(&annealing.queues, graph, start)
    annealing.search, annealing.window, annealing.change = search, window, change
    annealing.tally_before = <Tally *>take(&cursor, (graph.num_tasks + 1) * sizeof(Tally))
    annealing.trial_end = <ijsp_pair *>take(&cursor, graph.num_nodes * sizeof(ijsp_pair))
    annealing.front = <int32_t *>take(&cursor, graph.shop.num_machines * sizeof(int32_t))
    annealing.has_changed = <char *>take(&cursor, graph.shop.num_machines)
    annealing.rises.length = <int32_t *>take(&cursor, graph.shop.num_machines * sizeof(int32_t))
    annealing.rises.ends = <int32_t *>take(&cursor, graph.shop.num_modes * sizeof(int32_t))
    return cursor


cdef inline void spend(Annealing *annealing, double work) noexcept nogil:
    """The amounts of work in this file are run times, in units of timing one task once."""
    cdef const Graph *graph = &annealing.search.graph
    if graph.kind == GENERAL:
        work *= 3 * graphs.crew_work_factor(graph) if graph.has_crews else 2
    annealing.work += work


# The cost.

cdef inline void tally_task(
    const Graph *graph, const Window *window, int32_t task, int32_t before, bint is_min_max,
    bint is_trial, Tally *tally,
) noexcept nogil:
    """Adds a task that has been timed behind the node `before`."""
    cdef const Mode *mode = graph.nodes[task].mode
    cdef int32_t number = window.first_exit[task]
    cdef Exit *exit
    cdef ijsp_pair arrival
    if is_min_max:
        tally.total = pair_add(tally.total, pair_load(mode.duration))
        tally.total = with_setup(graph, tally.total, graph.nodes[before].mode, mode)
    # Without further arcs a task has at most one exit. A task without one is charged for the dummy
    # NO_EXIT, which costs nothing and saves a branch.
    while graph.kind != GENERAL or number != NO_EXIT:
        exit = window.job_exits + number
        arrival = job_arrival(graph, task, exit.node)
        if is_min_max:
            tally.lateness = pair_max(tally.lateness, pair_add(arrival, graph.tail[exit.node]))
        else:
            tally.total = pair_add(tally.total, cautious_charge(exit, arrival))
            if not is_trial:
                set_job_arrival(graph, exit, arrival)
        if graph.kind != GENERAL:
            return
        number = exit.next


cdef inline double load_cost(const Annealing *annealing, ijsp_pair work) noexcept nogil:
    return LOAD_WEIGHT * weighted(annealing.search, work) / annealing.window.num_machines


cdef inline double window_cost(
    const Graph *graph, const Annealing *annealing, Tally tally, bint is_min_max
) noexcept nogil:
    """From the tally of all its tasks, with `front` and the crews at the window's end."""
    cdef const Window *window = annealing.window
    cdef const Exit *exit
    cdef const Mode *mode
    cdef ijsp_pair free
    cdef int32_t i
    if is_min_max:
        return weighted(annealing.search, tally.lateness) + load_cost(annealing, tally.total)
    if window.last < graph.num_tasks:
        for i in range(window.num_machines):
            exit = window.machine_exits + i
            mode = graph.nodes[exit.node].mode
            free = free_behind(graph, annealing.front[window.machines[i]], mode)
            tally.total = pair_add(
                tally.total, cautious_charge(exit, in_wall_time(graph, mode, free))
            )
        if has_crews(graph):
            for i in range(graph.shop.num_members):
                exit, free = window.member_exits + i, member_arrival(window, i)
                tally.total = pair_add(tally.total, cautious_charge(exit, free))
    return pair_sum(tally.total)


cdef inline int32_t count_stayed(Annealing *annealing, const Rearrangement *change) noexcept nogil:
    """The window's tasks that have their positions of the old plan, or 0 without such a plan."""
    cdef const int32_t *old_ranks = annealing.search.goal.old_ranks
    if old_ranks == NULL:
        return 0
    annealing.work += annealing.window.last - annealing.window.first
    return old_plan.count_stayed(annealing.window, old_ranks, change, annealing.rises)


cdef inline double time_trial(
    Graph graph, Annealing *annealing, bint is_min_max, bint by_best_fit, double limit
) noexcept nogil:
    """The window's cost in the arranged order; infinite as soon as it is sure to exceed `limit`.

    By best fit, it also lists the timed tasks with their starts in the graph's `entries`.
    """
    cdef Window window = annealing.window[0]
    cdef Rearrangement change = annealing.change[0]
    cdef Tally tally = annealing.tally_before[change.first]
    cdef int32_t *front = annealing.front
    cdef int32_t position, task, before
    cdef const Mode *mode
    cdef ijsp_pair ready, free, start
    crews.rewind(&graph, change.first)
    for position in range(annealing.first_overwritten, change.first):
        annealing.trial_end[graph.order[position]] = graph.end[graph.order[position]]
    annealing.first_overwritten = change.first
    graph.end = annealing.trial_end  # only in this copy of the graph
    for position in range(change.first, window.last):
        task = change.order[position] if position < change.last else graph.order[position]
        mode, before = graph.nodes[task].mode, front[graph.nodes[task].machine]
        front[graph.nodes[task].machine] = task
        ready = crews.with_crew(&graph, mode, ready_time(&graph, task, mode))
        free = free_behind(&graph, before, mode)
        graph.end[task] = end_time(&graph, task, mode, ready, free)
        if by_best_fit:
            start = pair_max(ready, free)
            crews.serve_by_best_fit(&graph, mode, start, graph.end[task])
            graph.entries[position - change.first] = entry_by_start(&graph, mode, start)
        else:
            crews.serve(&graph, mode, graph.end[task])
        tally_task(&graph, &window, task, before, is_min_max, True, &tally)
        if not is_min_max and pair_sum(tally.total) > limit:
            spend(annealing, 1.5 * (position - change.first))
            return INFINITY
    spend(annealing, 1.5 * (window.last - change.first))
    return window_cost(&graph, annealing, tally, is_min_max)


cdef double trial_cost(Annealing *annealing, bint by_best_fit, double limit) noexcept nogil:
    cdef const Graph *graph = &annealing.search.graph
    cdef bint is_min_max = graph.shop.is_min_max
    windows.find_machine_fronts(annealing.window, annealing.change.first, annealing.front)
    if graph.kind == GENERAL:
        return time_trial(as_kind(graph, GENERAL), annealing, is_min_max, by_best_fit, limit)
    if is_min_max:
        return time_trial(as_kind(graph, FEATURES), annealing, True, False, limit)
    return time_trial(as_kind(graph, FEATURES), annealing, False, False, limit)


cdef void sort_trial(Annealing *annealing) noexcept nogil:
    """After a trial by best fit, arranges all the tasks that it has timed by their starts."""
    cdef const Graph *graph = &annealing.search.graph
    cdef Rearrangement *change = annealing.change
    cdef ijsp_entry *result = graph.entries + graph.num_tasks
    cdef int32_t i
    change.last = annealing.window.last
    ijsp_sort(graph.entries, result, change.last - change.first)
    for i in range(change.last - change.first):
        change.order[change.first + i] = result[i].node
    annealing.work += 2 * (change.last - change.first)


cdef bint stays_within(Annealing *annealing, double limit) noexcept nogil:
    """Whether the cost after the arranged moves is at most `limit`."""
    cdef Search *search = annealing.search
    if search.graph.has_crews and below(&search.random, UNSORTED_ODDS) > 0:
        if trial_cost(annealing, True, limit) > limit:
            return False
        sort_trial(annealing)
    return trial_cost(annealing, False, limit) <= limit


# Taking a new order.

cdef inline void link_and_time(
    Graph graph, Annealing *annealing, int32_t first, bint is_min_max
) noexcept nogil:
    """Links, times and tallies the tasks from a position on, behind `front`. Sets the cost."""
    cdef Window window = annealing.window[0]
    cdef Tally tally = annealing.tally_before[first]
    cdef int32_t *front = annealing.front
    cdef int32_t i, task, before
    cdef const Mode *mode
    cdef ijsp_pair ready, free, end
    crews.rewind(&graph, first)
    for i in range(first, window.last):
        task = graph.order[i]
        mode, before = graph.nodes[task].mode, front[graph.nodes[task].machine]
        front[graph.nodes[task].machine] = task
        link(&graph, before, task)
        ready, free = ready_time(&graph, task, mode), free_behind(&graph, before, mode)
        end = end_time(&graph, task, mode, crews.with_crew(&graph, mode, ready), free)
        set_head(&graph, task, ready, free, end)
        crews.set_crew_head(&graph, i, ready, free, False)
        tally_task(&graph, &window, task, before, is_min_max, False, &tally)
        annealing.tally_before[i + 1] = tally
    for i in range(window.num_machines):
        link(&graph, front[window.machines[i]], window.after[window.machines[i]])
    annealing.cost = window_cost(&graph, annealing, tally, is_min_max)


cdef void refresh(Annealing *annealing, int32_t first) noexcept nogil:
    """Renews all that follows from the order from a position on, and keeps the best schedule."""
    cdef Search *search = annealing.search
    cdef Graph *graph = &search.graph
    cdef Window *window = annealing.window
    if graph.kind == GENERAL:
        link_and_time(as_kind(graph, GENERAL), annealing, first, graph.shop.is_min_max)
    elif graph.shop.is_min_max:
        link_and_time(as_kind(graph, FEATURES), annealing, first, True)
    else:
        link_and_time(as_kind(graph, FEATURES), annealing, first, False)
    annealing.first_overwritten = min(annealing.first_overwritten, first)
    spend(annealing, 2 * (window.last - first) + window.last - window.first)

    if not graph.shop.is_min_max:
        windows.update_machine_exits(window)
        # The estimates need the flows of this very schedule, so the blur is one tick. The prices
        # are for later windows, and a memory of 1 keeps them as they are.
        graphs.update_prices(graph, window.first, window.last, blur=1, memory=1)
        if is_whole(window) and annealing.cost < search.best_key[0]:
            judge_sum(search)
        return
    graphs.update_tails(graph, window.first, window.last)
    search.lateness = annealing.tally_before[window.last].lateness
    if weighted(search, search.lateness) <= annealing.least_lateness:
        annealing.least_lateness = weighted(search, search.lateness)
        if judge_min_max(search):  # the target dates have moved
            annealing.least_lateness = INFINITY
            refresh_whole_window(annealing)


cdef void refresh_whole_window(Annealing *annealing) noexcept nogil:
    windows.find_machine_fronts(annealing.window, annealing.window.first, annealing.front)
    refresh(annealing, annealing.window.first)


cdef void list_changed_queues(Annealing *annealing) noexcept nogil:
    cdef int32_t i, machine
    for i in range(annealing.window.num_machines):
        machine = annealing.window.machines[i]
        if annealing.has_changed[machine]:
            annealing.has_changed[machine] = False
            proposals.list_queue(&annealing.queues, annealing.window, machine)
            annealing.work += annealing.queues.of_machine[machine].num_tasks


cdef void accept(Annealing *annealing) noexcept nogil:
    cdef Graph *graph = &annealing.search.graph
    cdef Rearrangement *change = annealing.change
    cdef int32_t i
    for i in range(change.num_moved):
        annealing.has_changed[change.old_modes[i].machine] = True
        annealing.has_changed[graph.nodes[change.moved[i]].machine] = True
    windows.find_machine_fronts(annealing.window, change.first, annealing.front)
    moves.commit(change, graph)
    refresh(annealing, change.first)
    list_changed_queues(annealing)


# From an exchange to moves.

cdef inline void move_run(Annealing *annealing, Run run, Run destination) noexcept nogil:
    """Moves a run, unless it is empty, to where the other run of an exchange is."""
    cdef Graph *graph = &annealing.search.graph
    cdef int32_t first = graph.nodes[run.before].machine_after
    cdef int32_t last = graph.nodes[run.after].machine_before
    if first != run.after:
        moves.add(
            annealing.change, graph,
            Move(first, last, destination.machine, destination.before, destination.after)
        )


cdef int32_t companion_of(const Annealing *annealing, int32_t task, int32_t job) noexcept nogil:
    """A task of that other job, in the window and on a machine that the task may take; or -1."""
    cdef const Graph *graph = &annealing.search.graph
    cdef const int32_t *first_task = graph.shop.first_task
    cdef int32_t step = task - first_task[graph.shop.job[task]]
    cdef int32_t i, other, machine, length = first_task[job + 1] - first_task[job]
    for i in range(length):
        # In a flow line, the same step of the other job is the right one.
        other = first_task[job] + (step + i) % length
        machine = graph.nodes[other].machine
        if annealing.search.goal.keeps_machines and machine != graph.nodes[task].machine:
            continue
        if is_inside(annealing.window, other) and mode_on(graph, task, machine) != NULL:
            return other
    return -1


cdef void join_job(Annealing *annealing, int32_t job, int32_t leader, bint follows) noexcept nogil:
    """Puts each task of a job just after a task of the leading job, or else just before one."""
    cdef Graph *graph = &annealing.search.graph
    cdef int32_t task, other
    cdef Move move
    for task in range(graph.shop.first_task[job], graph.shop.first_task[job + 1]):
        other = companion_of(annealing, task, leader) if is_inside(annealing.window, task) else -1
        if other < 0:
            continue
        move = Move(task, task, graph.nodes[other].machine, other, other)
        if follows:
            move.after = graph.nodes[other].machine_after
        else:
            move.before = graph.nodes[other].machine_before
        moves.add(annealing.change, graph, move)
        annealing.work += 10


cdef void add_moves(Annealing *annealing, const Exchange *exchange) noexcept nogil:
    cdef const Graph *graph = &annealing.search.graph
    cdef const int32_t *job = graph.shop.job
    cdef Run run = exchange.first, destination = exchange.second
    cdef bint follows = next_bits(&annealing.search.random) & 1
    cdef int32_t neighbour = destination.before if follows else destination.after
    cdef int32_t task = graph.nodes[run.before].machine_after
    if exchange.moves_whole_jobs and is_inside(annealing.window, neighbour):
        while task != run.after:
            if job[task] != job[neighbour]:
                join_job(annealing, job[task], job[neighbour], follows)
            task = graph.nodes[task].machine_after
    move_run(annealing, run, destination)
    move_run(annealing, destination, run)


# The trials.

cdef inline double estimated_rise(const Annealing *annealing, const Estimate *found) noexcept nogil:
    cdef const Search *search = annealing.search
    if not search.graph.shop.is_min_max:
        return pair_sum(found.charges)
    return (
        lateness_after_move(search, found.old_paths, found.new_paths)
        - weighted(search, search.lateness)
        + load_cost(annealing, found.added_work)
    )


cdef inline double estimated_price(
    const Annealing *annealing, const Exchange *exchange
) noexcept nogil:
    """The tasks that an exchange takes from their old positions, less those that it puts back."""
    cdef const Graph *graph = &annealing.search.graph
    cdef const int32_t *old_ranks = annealing.search.goal.old_ranks
    if old_ranks == NULL:
        return 0
    return annealing.search.goal.move_price * (
        old_plan.moves_of_run(graph, old_ranks, exchange.first, exchange.second)
        + old_plan.moves_of_run(graph, old_ranks, exchange.second, exchange.first)
    )


cdef void finish_trial(Annealing *annealing, double allowed_rise, double least_rise) noexcept nogil:
    """Makes the moves that have been added, unless they raise the cost by more than is allowed.

    Apart from the price of moved tasks, the cost is taken to rise by at least `least_rise`.
    """
    moves.arrange(annealing.change, &annealing.search.graph)
    annealing.work += 50 + annealing.change.last - annealing.change.first
    cdef int32_t num_stayed = count_stayed(annealing, annealing.change)
    cdef double price = annealing.search.goal.move_price * (annealing.num_stayed - num_stayed)
    cdef bint is_too_dear = annealing.search.goal.old_ranks != NULL and (
        least_rise + price > allowed_rise
    )
    if not is_too_dear and stays_within(annealing, annealing.cost + allowed_rise - price):
        accept(annealing)
        annealing.num_stayed = num_stayed
    else:
        moves.undo(annealing.change, &annealing.search.graph)


cdef inline bint gains_by_starting_earlier(const Search *search, int32_t task) noexcept nogil:
    cdef const Graph *graph = &search.graph
    if graph.shop.is_min_max:
        return weighted(search, longest_through(graph, task)) >= weighted(search, search.lateness)
    return pair_sum(graph.flow[task]) > 0


cdef void try_overtaking(Annealing *annealing, double temperature) noexcept nogil:
    cdef Search *search = annealing.search
    cdef Overtaking pair
    annealing.work += 15
    if not proposals.propose_overtaking(annealing.window, &search.random, &pair):
        return
    if not gains_by_starting_earlier(search, pair.later):
        if below(&search.random, NEUTRAL_ODDS) > 0:
            return
    if pair.advances_later:
        moves.add_before(annealing.change, &search.graph, pair.later, pair.earlier)
    if pair.delays_earlier:
        moves.add_after(annealing.change, &search.graph, pair.earlier, pair.later)
    finish_trial(annealing, temperature * exponential(&search.random), -INFINITY)


cdef inline bint propose_exchange(Annealing *annealing, Exchange *exchange) noexcept nogil:
    cdef Search *search = annealing.search
    if search.goal.old_ranks != NULL and below(&search.random, RETURN_ODDS) == 0:
        return old_plan.propose_return(
            &annealing.queues, annealing.window, search.goal.old_ranks, &search.random, exchange
        )
    return proposals.propose(
        &annealing.queues, annealing.window, search.goal.keeps_machines, &search.random, exchange
    )


cdef void try_exchange(Annealing *annealing, double temperature) noexcept nogil:
    cdef Search *search = annealing.search
    cdef Exchange exchange
    cdef Estimate found
    annealing.work += 15
    if not propose_exchange(annealing, &exchange):
        return
    cdef bint is_possible = estimate(search, &exchange, &found)
    spend(annealing, 10 + 2 * found.num_tasks)
    if not is_possible:
        return
    cdef double unpriced_rise = estimated_rise(annealing, &found)
    cdef double rise = unpriced_rise + estimated_price(annealing, &exchange)
    cdef double allowed_rise = temperature * exponential(&search.random)
    if rise > allowed_rise + DOUBT * temperature:
        return
    if abs(rise) <= NEUTRAL * temperature and below(&search.random, NEUTRAL_ODDS) > 0:
        return
    add_moves(annealing, &exchange)
    finish_trial(annealing, allowed_rise, unpriced_rise - DOUBT * temperature)


cdef void open_window(Annealing *annealing) noexcept nogil:
    cdef Graph *graph = &annealing.search.graph
    cdef Window *window = annealing.window
    cdef int32_t i, k, node
    # In the order of their times, a move drags only tasks that are in its way.
    graphs.sort_by_time(graph, window.first, window.last)
    # A trial reads the ends of the nodes just before the window from `trial_end` too.
    for i in range(window.num_machines):
        node = window.before[window.machines[i]]
        annealing.trial_end[node] = graph.end[node]
        annealing.has_changed[window.machines[i]] = True
    for i in range(window.first, window.last):
        for k in range(num_predecessors(graph, graph.order[i])):
            node = predecessor(graph, graph.order[i], k)
            annealing.trial_end[node] = graph.end[node]
    annealing.work, annealing.least_lateness = 0, INFINITY
    annealing.first_overwritten = window.first
    annealing.tally_before[window.first] = Tally(pair_of(0), pair_of(0))
    refresh_whole_window(annealing)
    list_changed_queues(annealing)
    annealing.num_stayed = count_stayed(annealing, NULL)


cdef inline bint is_solved(const Annealing *annealing) noexcept nogil:
    if annealing.search.goal.old_ranks != NULL:  # tasks may still go back
        return False
    if annealing.search.graph.shop.is_min_max:
        return not pair_exceeds(annealing.search.lateness, pair_of(0))
    return annealing.cost == 0


cdef void anneal(Annealing *annealing, double work, double hot, double cold) noexcept nogil:
    """The temperature falls evenly from `hot` to `cold`. The graph keeps the last schedule.

    If the window is the whole shop, the search also keeps the best schedule.
    """
    cdef Search *search = annealing.search
    cdef double temperature
    open_window(annealing)
    while annealing.work < work and not is_solved(annealing):
        temperature = hot + (cold - hot) * annealing.work / work
        if search.graph.has_crews and below(&search.random, OVERTAKING_ODDS) == 0:
            try_overtaking(annealing, temperature)
        else:
            try_exchange(annealing, temperature)
