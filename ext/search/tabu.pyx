"""Tabu search for a min-max criterion, such as the makespan.

It minimises the largest lateness against the target dates of goal.pyx. Each iteration follows a
critical path, and makes the best move of its tasks that is not tabu. A block is a run of the path's
tasks on one machine. A task may go

- to the front or the back of its block, as in Balas and Vazacopoulos's neighbourhood,
- to another of its machines, at the best destinations by Mastrolilli and Gambardella's rule, or
- if it waits for its crew, before one of the tasks that hold the members meanwhile.

Heads and tails estimate each move in both bounds at once, in constant time. Each bound has its own
critical paths, and chance decides whose is followed. If that path has no move, the other is tried.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memset

cimport ijsp._native.graph as graphs
cimport ijsp._native.moves as moves
from ijsp._native.crews cimport share_crew
from ijsp._native.goal cimport judge_min_max, lateness_after_move, weighted
from ijsp._native.graph cimport (
    FEATURES,
    GENERAL,
    PLAIN,
    Graph,
    Mode,
    arrival_from,
    as_kind,
    crew_lead,
    elapsed,
    end_time,
    first_mode,
    free_behind,
    has_crews,
    is_task,
    job_tail,
    longest_through,
    machine_tail,
    num_modes,
    num_predecessors,
    predecessor,
    present_free,
    present_ready,
)
from ijsp._native.kernels cimport (
    ijsp_pair,
    pair_add,
    pair_exceeds,
    pair_load,
    pair_max,
    pair_min,
    pair_of,
    pair_store,
    pair_subtract,
    pair_sum,
)
from ijsp._native.memory cimport take
from ijsp._native.moves cimport Move
from ijsp._native.paths cimport (
    EARLIER,
    LATER,
    Direction,
    can_follow,
    can_precede,
    following,
    head_to_end,
    job_head,
    job_rest,
    paths_after_overtaking,
    plus_setup,
    previous,
    rest_from_start,
    with_crew_head,
)
from ijsp._native.rng cimport below, next_bits


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


# The least and the most iterations for which a reversed arc must not be restored.
cdef int32_t LEAST_TENURE = 3, MOST_TENURE = 8
# With crews, a critical path has more moves, and an arc stays tabu this many times as long.
cdef int32_t CREW_TENURE_FACTOR = 3
# A task keeps off the machine that it has left for between these shares of the critical path's
# tasks, in iterations.
cdef double LEAST_MODE_TENURE = 0.3, MOST_MODE_TENURE = 1
# A change of machine is charged this share of the work that it adds in each bound. Among moves that
# look alike, less work leaves more room for the next ones.
cdef double WORK_WEIGHT = 0.1

cdef enum:
    MOST_ARC_ENTRIES = 1 << 15
    MOST_DESTINATIONS = 24  # that a task tries on another machine
    SORTING_INTERVAL = 128  # in iterations. Tasks that are in order of time are timed faster.
    CREW_SCAN = 256  # the positions before a task in which its crew's busy members are looked for
    IN_CREW = -1  # as a move's machine: its task goes before the task `after` in their crew


ctypedef struct Tabu:
    Search *search
    TabuLists lists
    uint32_t iteration
    double aspiration  # a tabu move is allowed if its estimate is below this
    ijsp_pair least_outside[2]  # by direction: the least tail of a sink, and the earliest release

    # The choice of this iteration:
    int32_t path_length  # in tasks
    int32_t num_estimated  # moves
    Move best  # of the allowed moves
    double best_estimate
    int32_t num_ties  # the moves that tie for that estimate
    Move fallback  # a random one of the tabu moves
    double fallback_estimate
    int32_t num_tabu


cdef size_t lay_out(TabuLists *lists, const Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef size_t tasks = graph.num_tasks, entries = 1
    while entries < min(tasks * (tasks | 1), <size_t>MOST_ARC_ENTRIES):
        entries *= 2
    lists.arc_until = <uint32_t *>take(&cursor, entries * sizeof(uint32_t))
    lists.arc_mask = <uint32_t>entries - 1
    lists.mode_until = <uint32_t *>take(&cursor, graph.shop.num_modes * sizeof(uint32_t))
    lists.cursor = <int32_t *>take(&cursor, graph.shop.num_machines * sizeof(int32_t))
    return cursor


cdef inline double work_with_moves(const Graph *graph, double num_estimated) noexcept nogil:
    """Of an iteration that estimates so many moves."""
    cdef double work = 70 + 0.6 * graph.num_tasks + 2 * num_estimated
    if graph.kind == PLAIN:
        return work
    if graph.has_crews:
        return 10 * graphs.crew_work_factor(graph) * work
    return (4 if graph.kind == GENERAL else 1.5) * work


cdef double iteration_work(const Graph *graph) noexcept nogil:
    """With a critical path of the usual length."""
    return work_with_moves(graph, 40.0 * graph.shop.num_modes / graph.num_tasks)


# The tabu lists, and the choice among the moves.

cdef inline uint32_t *arc_entry(
    const Graph *graph, const Tabu *tabu, int32_t earlier, int32_t later
) noexcept nogil:
    """The iteration until which it is tabu to put the task `earlier` before `later` again."""
    # With an odd stride, the arcs of different tasks seldom share an entry.
    cdef uint32_t number = <uint32_t>earlier * (graph.num_tasks | 1) + later
    return tabu.lists.arc_until + (number & tabu.lists.arc_mask)


cdef inline uint32_t *passing_entry(
    const Graph *graph, const Tabu *tabu, int32_t task, int32_t passed, Direction direction
) noexcept nogil:
    """The entry of the arc that results if the task passes another in this direction."""
    if direction == LATER:
        return arc_entry(graph, tabu, passed, task)
    return arc_entry(graph, tabu, task, passed)


cdef inline bint is_passing_tabu(
    const Graph *graph, const Tabu *tabu, int32_t task, int32_t last_passed, Direction direction
) noexcept nogil:
    cdef int32_t passed = task
    while passed != last_passed:
        passed = following(graph, passed, direction)
        if passing_entry(graph, tabu, task, passed, direction)[0] > tabu.iteration:
            return True
    return False


cdef inline bint is_contender(Tabu *tabu, double estimate) noexcept nogil:
    """Whether a move would become the best one, if it is allowed.

    Chance breaks ties. Tied moves that turn out to be tabu count too, so earlier ones win more.
    """
    tabu.num_estimated += 1
    if estimate != tabu.best_estimate:
        return estimate < tabu.best_estimate
    tabu.num_ties += 1
    return below(&tabu.search.random, tabu.num_ties) == 0


cdef inline void offer(Tabu *tabu, Move move, double estimate, bint is_tabu) noexcept nogil:
    """Takes a contender that closes no cycle."""
    if is_tabu:
        tabu.num_tabu += 1
        if below(&tabu.search.random, tabu.num_tabu) == 0:
            tabu.fallback, tabu.fallback_estimate = move, estimate
        return
    if estimate < tabu.best_estimate:
        tabu.num_ties = 1
    tabu.best, tabu.best_estimate = move, estimate


# The neighbourhood.

cdef inline void offer_passing(
    const Graph *graph, Tabu *tabu, int32_t task, int32_t last_passed, Direction direction,
    double estimate,
) noexcept nogil:
    cdef int32_t machine = graph.nodes[task].machine
    cdef Move move
    if direction == LATER:
        if not can_follow(graph, task, last_passed):
            return
        move = Move(task, task, machine, last_passed, graph.nodes[last_passed].machine_after)
    else:
        if not can_precede(graph, task, last_passed):
            return
        move = Move(task, task, machine, graph.nodes[last_passed].machine_before, last_passed)
    offer(
        tabu, move, estimate,
        estimate >= tabu.aspiration and is_passing_tabu(graph, tabu, task, last_passed, direction),
    )


cdef inline void try_end_of_block(
    const Graph *graph, Tabu *tabu, int32_t first, int32_t last, Direction direction
) noexcept nogil:
    """Tries each task of the block from `first` to `last` behind `last`.

    The loop goes from the task before `last` back to `first`, so the tasks that the moved one has
    to pass grow by one each turn. Four longest paths sum those tasks up:

    - work: from the start of the first of them to the end of the last,
    - job_to_end: from time 0 through the job of any of them to the end of the last,
    - start_to_job: from the start of the first of them, out through the job of any of them,
    - job_to_job: in through the job of one of them, and out through the job of one of them.
    """
    cdef int32_t after = following(graph, last, direction), passed = last, task, before
    cdef ijsp_pair work = elapsed(graph, last)
    cdef ijsp_pair job_to_end = pair_add(job_head(graph, last, direction), work)
    cdef ijsp_pair start_to_job = pair_add(job_rest(graph, last, direction), work)
    cdef ijsp_pair job_to_job = pair_add(job_head(graph, last, direction), start_to_job)
    cdef ijsp_pair old_paths = longest_through(graph, last), new_paths
    cdef ijsp_pair after_rest = rest_from_start(graph, after, direction)
    cdef ijsp_pair duration, head, rest, machine_rest, passed_start, time
    cdef double estimate
    while passed != first:
        task = previous(graph, passed, direction)
        before, duration = previous(graph, task, direction), elapsed(graph, task)
        head, rest = job_head(graph, task, direction), job_rest(graph, task, direction)

        # With the task behind `last`: when the passed tasks start, and the paths through it.
        passed_start = plus_setup(
            graph, head_to_end(graph, before, direction), before, passed, direction
        )
        passed_start = with_crew_head(graph, passed_start, task, direction)
        time = pair_max(job_to_end, pair_add(passed_start, work))
        time = pair_add(pair_max(plus_setup(graph, time, last, task, direction), head), duration)
        machine_rest = plus_setup(graph, after_rest, task, after, direction)
        machine_rest = with_crew_head(
            graph, machine_rest, last, EARLIER if direction == LATER else LATER
        )
        new_paths = pair_add(time, pair_max(rest, machine_rest))
        new_paths = pair_max(new_paths, pair_max(job_to_job, pair_add(passed_start, start_to_job)))
        old_paths = pair_max(old_paths, longest_through(graph, task))
        estimate = lateness_after_move(tabu.search, old_paths, new_paths)
        if is_contender(tabu, estimate):
            offer_passing(graph, tabu, task, last, direction, estimate)

        # The task joins those that the next one has to pass.
        work = pair_add(plus_setup(graph, work, task, passed, direction), duration)
        job_to_end = pair_max(job_to_end, pair_add(head, work))
        start_to_job = pair_max(plus_setup(graph, start_to_job, task, passed, direction), rest)
        start_to_job = pair_add(start_to_job, duration)
        job_to_job = pair_max(job_to_job, pair_add(head, start_to_job))
        passed = task


cdef inline void try_machine(
    const Graph *graph, Tabu *tabu, int32_t task, const Mode *mode, ijsp_pair without_task
) noexcept nogil:
    """Tries the task in a mode on another machine.

    The destinations run from the last one that does not delay the task, to the first one after
    which the machine's tail is no longer than the job's. `without_task` is the path along the old
    machine.
    """
    cdef ijsp_pair ready = with_crew_head(graph, present_ready(graph, task), task, LATER)
    cdef ijsp_pair own_tail = with_crew_head(graph, job_tail(graph, task), task, EARLIER)
    cdef ijsp_pair old_paths = longest_through(graph, task), tail, end, new_paths
    cdef double added_work = pair_sum(
        pair_subtract(pair_load(mode.duration), graph.nodes[task].duration)
    )
    cdef bint is_tabu = tabu.lists.mode_until[mode - graph.shop.modes] > tabu.iteration
    cdef int32_t _, after, before = tabu.lists.cursor[mode.machine]
    cdef double estimate
    # The scan goes back in time, and so does each machine's cursor. If an earlier task of the scan
    # was ready sooner than this one, the destinations begin earlier than they need to.
    while is_task(graph, before) and pair_exceeds(graph.end[before], ready):
        before = graph.nodes[before].machine_before
    tabu.lists.cursor[mode.machine] = before
    for _ in range(MOST_DESTINATIONS):
        if not can_follow(graph, task, before):
            return
        after = graph.nodes[before].machine_after
        tail = machine_tail(graph, mode, after)
        end = end_time(graph, task, mode, ready, free_behind(graph, before, mode))
        new_paths = pair_max(pair_add(end, pair_max(tail, own_tail)), without_task)
        estimate = lateness_after_move(tabu.search, old_paths, new_paths) + WORK_WEIGHT * added_work
        if is_contender(tabu, estimate) and can_precede(graph, task, after):
            offer(
                tabu, Move(task, task, mode.machine, before, after), estimate,
                is_tabu and estimate >= tabu.aspiration,
            )
        if not is_task(graph, after) or not pair_exceeds(tail, own_tail):
            return
        before = after


cdef inline void try_other_machines(const Graph *graph, Tabu *tabu, int32_t task) noexcept nogil:
    cdef const Mode *modes = first_mode(graph, task)
    cdef int32_t k, before = graph.nodes[task].machine_before
    cdef ijsp_pair without_task = pair_add(
        graph.end[before],
        machine_tail(graph, graph.nodes[before].mode, graph.nodes[task].machine_after),
    )
    for k in range(num_modes(graph, task)):
        if modes + k != graph.nodes[task].mode:
            try_machine(graph, tabu, task, modes + k, without_task)


cdef inline double bound_of(ijsp_pair time, int bound) noexcept nogil:
    cdef double bounds[2]
    pair_store(bounds, time)
    return bounds[bound]


cdef inline void try_crew(const Graph *graph, Tabu *tabu, int32_t task, int bound) noexcept nogil:
    """Tries a task that waits for its crew before each task that holds a member until then."""
    cdef const Mode *mode = graph.nodes[task].mode
    cdef int32_t position, holder, num_holders = 0, own_position = graph.nodes[task].position
    cdef double estimate, start = bound_of(graph.crews.free[task], bound)
    cdef ijsp_pair old_paths
    for position in range(own_position - 1, max(own_position - <int32_t>CREW_SCAN, 0) - 1, -1):
        holder = graph.order[position]
        if bound_of(graph.end[holder], bound) < start:
            continue
        if not share_crew(mode, graph.nodes[holder].mode):
            continue
        old_paths = pair_max(longest_through(graph, task), longest_through(graph, holder))
        estimate = lateness_after_move(
            tabu.search, old_paths, paths_after_overtaking(graph, task, holder)
        )
        if is_contender(tabu, estimate):
            offer(
                tabu, Move(task, task, IN_CREW, holder, holder), estimate,
                arc_entry(graph, tabu, task, holder)[0] > tabu.iteration,
            )
        num_holders += 1
        if num_holders == mode.crew_size:
            return


# The critical path.

cdef inline bint waits_for_crew(const Graph *graph, int32_t task, int bound) noexcept nogil:
    return has_crews(graph) and bound_of(crew_lead(graph, task), bound) > 0


cdef inline int32_t critical_sink(const Graph *graph, Search *search, int bound) noexcept nogil:
    """That of a random one of the jobs that are the latest in this bound."""
    cdef double lateness = bound_of(search.lateness, bound)
    cdef int32_t sink, chosen = graph.num_tasks, ties = 0
    for sink in range(graph.num_tasks, graph.num_tasks + graph.num_sinks):
        if bound_of(pair_add(present_ready(graph, sink), graph.tail[sink]), bound) == lateness:
            ties += 1
            if ties == 1 or below(&search.random, ties) == 0:
                chosen = sink
    return chosen


cdef inline int32_t latest_predecessor(const Graph *graph, int32_t node, int bound) noexcept nogil:
    cdef const Mode *mode = graph.nodes[node].mode
    cdef int32_t k, other, latest = predecessor(graph, node, 0)
    for k in range(1, num_predecessors(graph, node)):
        other = predecessor(graph, node, k)
        if bound_of(arrival_from(graph, other, mode), bound) > bound_of(
            arrival_from(graph, latest, mode), bound
        ):
            latest = other
    return latest


cdef inline int32_t first_of_block(
    const Graph *graph, Tabu *tabu, int32_t task, int bound
) noexcept nogil:
    """Goes back along the machine while it holds the tasks up. Chance breaks ties with a job."""
    cdef double lead
    tabu.path_length += 1
    while is_task(graph, graph.nodes[task].machine_before):
        if waits_for_crew(graph, task, bound):
            break
        lead = bound_of(pair_subtract(present_ready(graph, task), present_free(graph, task)), bound)
        if lead > 0 or (lead == 0 and next_bits(&tabu.search.random) >> 63):
            break
        tabu.path_length += 1
        task = graph.nodes[task].machine_before
    return task


cdef inline bint can_gain_at(
    const Graph *graph, const Tabu *tabu, int32_t end_of_block, Direction direction, int bound
) noexcept nogil:
    """The usual pruning of a path's first and last block.

    False if the job of the block's end task has as short a path beyond the block as any job can.
    """
    if (graph.kind != PLAIN and graph.has_setups) or has_crews(graph):
        return True
    cdef ijsp_pair outside = job_rest(graph, end_of_block, direction)
    return bound_of(outside, bound) > bound_of(tabu.least_outside[<int>direction], bound)


cdef inline void scan_path(Graph graph, Tabu *tabu, int bound) noexcept nogil:
    """Tries the moves of one critical path of this bound, from its end back to its beginning."""
    cdef bint changes_machines = (
        graph.kind != PLAIN
        and graph.shop.num_modes > graph.num_tasks
        and not tabu.search.goal.keeps_machines
    )
    cdef int32_t machine, task, first, last
    if changes_machines:
        for machine in range(graph.shop.num_machines):
            tabu.lists.cursor[machine] = graph.nodes[graph.first_closing + machine].machine_before
    last = latest_predecessor(&graph, critical_sink(&graph, tabu.search, bound), bound)
    while is_task(&graph, last):
        first = first_of_block(&graph, tabu, last, bound)
        if first != last and can_gain_at(&graph, tabu, first, EARLIER, bound):
            try_end_of_block(&graph, tabu, last, first, EARLIER)
        if first != last and can_gain_at(&graph, tabu, last, LATER, bound):
            try_end_of_block(&graph, tabu, first, last, LATER)
        task = last
        while changes_machines and task != graph.nodes[first].machine_before:
            try_other_machines(&graph, tabu, task)
            task = graph.nodes[task].machine_before
        if waits_for_crew(&graph, first, bound):
            try_crew(&graph, tabu, first, bound)
            last = graph.crews.before[first]
        else:
            last = latest_predecessor(&graph, first, bound)


cdef void scan(Tabu *tabu, int bound) noexcept nogil:
    cdef const Graph *graph = &tabu.search.graph
    if bound_of(tabu.search.lateness, bound) == 0:
        return
    if graph.kind == PLAIN:
        scan_path(as_kind(graph, PLAIN), tabu, bound)
    elif graph.kind == FEATURES:
        scan_path(as_kind(graph, FEATURES), tabu, bound)
    else:
        scan_path(as_kind(graph, GENERAL), tabu, bound)


# The iterations.

cdef void forbid_undoing(const Graph *graph, Tabu *tabu, Move move) noexcept nogil:
    cdef uint64_t *random = &tabu.search.random
    cdef int32_t tenure, task = move.first, passed = task
    cdef uint32_t until
    if move.machine != graph.nodes[task].machine and move.machine != IN_CREW:
        tenure = 1 + <int32_t>(LEAST_MODE_TENURE * tabu.path_length)
        tenure += below(
            random, 2 + <int32_t>((MOST_MODE_TENURE - LEAST_MODE_TENURE) * tabu.path_length)
        )
        until = tabu.iteration + 1 + tenure
        tabu.lists.mode_until[graph.nodes[task].mode - graph.shop.modes] = until
        return
    tenure = LEAST_TENURE + below(random, MOST_TENURE - LEAST_TENURE + 1)
    until = tabu.iteration + 1 + tenure * (CREW_TENURE_FACTOR if graph.has_crews else 1)
    if move.machine == IN_CREW:
        arc_entry(graph, tabu, move.after, task)[0] = until
    elif graph.nodes[move.before].position > graph.nodes[task].position:
        while passed != move.before:
            passed = graph.nodes[passed].machine_after
            arc_entry(graph, tabu, task, passed)[0] = until
    else:
        while passed != move.after:
            passed = graph.nodes[passed].machine_before
            arc_entry(graph, tabu, passed, task)[0] = until


cdef void take_new_dates(Tabu *tabu) noexcept nogil:
    cdef const Graph *graph = &tabu.search.graph
    cdef ijsp_pair least_tail = pair_of(INFINITY), earliest = pair_of(INFINITY)
    cdef int32_t job
    for job in range(graph.shop.num_jobs):
        least_tail = pair_min(least_tail, graph.tail[graph.num_tasks + job])
        earliest = pair_min(earliest, graph.end[graph.first_release + job])
    tabu.least_outside[<int>LATER], tabu.least_outside[<int>EARLIER] = least_tail, earliest
    tabu.aspiration = weighted(tabu.search, tabu.search.lateness)
    if graph.has_crews:  # the estimates are too rough to overrule a tabu
        tabu.aspiration = -INFINITY


cdef void make(Tabu *tabu, Rearrangement *change, Move move, double estimate) noexcept nogil:
    cdef Graph *graph = &tabu.search.graph
    forbid_undoing(graph, tabu, move)
    if move.machine == IN_CREW:
        moves.overtake_keeping_orders(change, graph, move.first, move.after)
    else:
        moves.make_keeping_orders(change, graph, move)
    if graph.has_crews:
        # After an overtaking in a crew, best fit would often lead back to the old order.
        graphs.sort_and_time(graph, change.first, by_best_fit=move.machine != IN_CREW)
    else:
        graphs.update_ends(graph, change.first, graph.num_tasks)
    # The tasks after the move meet other pauses and other members, so their tails change too.
    cdef bint all_change = graph.shop.has_downtime or graph.has_crews
    graphs.update_tails(graph, 0, graph.num_tasks if all_change else change.last)
    if judge_min_max(tabu.search):
        take_new_dates(tabu)
    else:
        # An estimate that was too low must not allow the same tabu move again and again.
        tabu.aspiration = min(tabu.aspiration, estimate)
        tabu.aspiration = min(tabu.aspiration, weighted(tabu.search, tabu.search.lateness))


cdef void run(
    Search *search, TabuLists *lists, Rearrangement *change, double work
) noexcept nogil:
    """Begins with empty tabu lists, and ends early at the lower bound."""
    cdef Graph *graph = &search.graph
    cdef Tabu tabu
    cdef int bound
    tabu.search, tabu.lists, tabu.iteration = search, lists[0], 0
    memset(lists.arc_until, 0, (lists.arc_mask + 1) * sizeof(uint32_t))
    memset(lists.mode_until, 0, graph.shop.num_modes * sizeof(uint32_t))
    take_new_dates(&tabu)
    while work > 0 and pair_exceeds(search.lateness, pair_of(0)):
        if tabu.iteration % SORTING_INTERVAL == 0 and not graph.has_crews:
            graphs.sort_by_time(graph, 0, graph.num_tasks)
        tabu.best_estimate, tabu.num_ties, tabu.num_tabu = INFINITY, 0, 0
        tabu.path_length = tabu.num_estimated = 0
        bound = next_bits(&search.random) >> 63
        scan(&tabu, bound)
        if tabu.best_estimate == INFINITY:
            scan(&tabu, 1 - bound)
        tabu.iteration += 1
        work -= work_with_moves(graph, tabu.num_estimated)
        if tabu.best_estimate < INFINITY:
            make(&tabu, change, tabu.best, tabu.best_estimate)
        elif tabu.num_tabu > 0:
            make(&tabu, change, tabu.fallback, tabu.fallback_estimate)
