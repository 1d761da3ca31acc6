"""One step of each stage of a local search, with its length and its temperatures.

A step takes a few milliseconds, and depends only on the sequence, its prices, and how far the stage
has got. Work is counted in units of timing one task once. Temperatures are in proportion to the
cost of delaying a typical job by a typical duration.
"""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, uintptr_t

cimport ijsp._native.annealing as annealing
cimport ijsp._native.goal as goals
cimport ijsp._native.graph as graphs
cimport ijsp._native.job_insertion as job_insertion
cimport ijsp._native.lanes as lanes
cimport ijsp._native.moves as moves
cimport ijsp._native.sweeps as sweeps
cimport ijsp._native.tabu as tabu
cimport ijsp._native.windows as windows
from ijsp._native.goal cimport LateJob
from ijsp._native.graph cimport Graph
from ijsp._native.kernels cimport ijsp_cooling, pair_load
from ijsp._native.memory cimport take
from ijsp._native.rng cimport below

# The usual work of a step, and the most. A longer step loses less by loading the schedule, and
# delays Ctrl-C.
cdef double STEP_WORK = 2e6, MOST_STEP_WORK = 5e7

# The first priced sweep has this temperature, which then falls evenly to 0.
cdef double SWEEP_HEAT = 0.3
# With crews it has this share of that, since a careless move also leaves a member idle.
cdef double CREW_SWEEP_HEAT = 0.25
# A stage of fewer sweeps than this is colder in proportion, since it could not undo the damage.
cdef double SETTLING_SWEEPS = 100

# The annealing begins at DURATION_HEAT typical durations plus SETUP_HEAT typical set-ups, times the
# typical weight, but at no more than COST_HEAT times the incumbent's cost.
cdef double DURATION_HEAT = 0.3, SETUP_HEAT = 5, COST_HEAT = 0.1
# Under a min-max criterion and for a count of late jobs, it begins at these shares of that.
cdef double MIN_MAX_HEAT = 0.1, COUNT_HEAT = 0.2
# It ends this many times colder.
cdef double COOLING_RATIO = 300
# With less work per task than this, it begins colder in proportion.
cdef double SETTLING_WORK = 2e5
# A window of the annealing has as many tasks as the stage has thousands of work per task, and at
# least this many.
cdef double LEAST_WINDOW = 200


cdef size_t lay_out(Worker *worker, const Engine *engine, void *memory) noexcept nogil:
    """Only the methods that the engine uses get memory."""
    cdef Search *search = &worker.search
    cdef Graph *graph = &search.graph
    cdef const ijsp_shop *shop = engine.shop
    cdef uintptr_t cursor = graphs.lay_out(
        graph, shop, engine.kind, engine.arcs, engine.num_sinks, <uintptr_t>memory
    )
    worker.engine, search.scale = engine, engine.scale
    worker.current = <int32_t *>take(&cursor, shop.num_tasks * sizeof(int32_t))
    worker.step_best = <int32_t *>take(&cursor, shop.num_tasks * sizeof(int32_t))
    worker.decoder_memory = take(&cursor, engine.gap_filler.workspace_size)
    worker.sweep_memory = take(&cursor, sweeps.memory_size(graph))
    search.best = worker.step_best
    search.late_jobs = <LateJob *>take(&cursor, 2 * shop.num_jobs * sizeof(LateJob))
    cursor = windows.lay_out(&worker.window, graph, cursor)
    if engine.most_lanes:
        return lanes.lay_out(&worker.lanes, search, engine.bounds, engine.most_lanes, cursor)
    cursor = moves.lay_out(&worker.change, graph, cursor)
    cursor = annealing.lay_out(&worker.annealing, search, &worker.window, &worker.change, cursor)
    if shop.is_min_max:
        cursor = tabu.lay_out(&worker.tabu_lists, graph, cursor)
        cursor = job_insertion.lay_out(&worker.permutation, search, cursor)
    return cursor


cdef void open_worker(Worker *worker, const Engine *engine, void *memory) noexcept nogil:
    """`memory` has the engine's `memory_size`. The caller sets the goal and the random state."""
    lay_out(worker, engine, memory)
    graphs.build(&worker.search.graph)
    if engine.most_lanes:
        lanes.build(&worker.lanes, &worker.search)
    else:
        moves.build(&worker.change, &worker.search.graph)


cdef inline bint uses_lanes(const Worker *worker) noexcept nogil:
    return worker.engine.most_lanes > 0


cdef double unit_work(const Worker *worker, Stage stage) noexcept nogil:
    """The least work that is of use to a stage: a sweep, an iteration, or a few trials per task."""
    cdef const Graph *graph = &worker.search.graph
    if stage == JOB_INSERTION:
        return job_insertion.construction_work(graph) / 10
    if stage == PRICED_SWEEPS:
        return sweeps.sweep_work(&worker.search)
    if stage == TABU_SEARCH:
        return tabu.iteration_work(graph)
    if uses_lanes(worker):
        return lanes.sweep_work(&worker.lanes, &worker.search)
    return 100 * graph.num_tasks


cdef double step_work(const Worker *worker, Stage stage, double stage_work) noexcept nogil:
    """The work that one step of a stage should have."""
    cdef double unit = unit_work(worker, stage), work
    if stage == ANNEALING and uses_lanes(worker):
        # Deeper passes gain more, until the prices at the end of a window have gone stale.
        work = unit * min(max(3 * sqrt(stage_work / unit), 24.0), 200.0)
    elif stage == PRICED_SWEEPS:
        work = max(STEP_WORK, 3 * unit, min(stage_work / 30, 5 * STEP_WORK))
    elif stage == ANNEALING:
        # Every window of a pass needs some work, and the cooling needs some passes.
        work = max(STEP_WORK, unit, min(stage_work / 30, 30 * unit))
    else:
        # Room for NEH, and for the tabu lists to matter.
        work = max(5 * STEP_WORK, 40 * unit)
    return min(work, MOST_STEP_WORK, stage_work)


cdef void sweep_with_prices(
    Worker *worker, double stage_work, double begin, double end
) noexcept nogil:
    cdef Search *search = &worker.search
    cdef double stage_sweeps = stage_work / sweeps.sweep_work(search)
    cdef double heat = SWEEP_HEAT * search.scale.duration * search.goal.typical_weight
    heat *= min(stage_sweeps / SETTLING_SWEEPS, 1.0)
    if search.graph.has_crews:
        heat *= CREW_SWEEP_HEAT
    if search.graph.shop.counts_jobs:
        heat *= 0.08  # few jobs have a price at all
    cdef int32_t count = max(<int32_t>(stage_sweeps * (end - begin) + 0.5), 1)
    sweeps.anneal(
        search, worker.sweep_memory, ijsp_cooling(count, heat * (1 - begin), heat * (1 - end)),
        worker.has_prices,
    )
    worker.has_prices = True


cdef double annealing_temperature(
    const Worker *worker, double stage_work, double progress
) noexcept nogil:
    cdef const Search *search = &worker.search
    cdef const ijsp_shop *shop = search.graph.shop
    cdef double hot = DURATION_HEAT * search.scale.duration + SETUP_HEAT * search.scale.setup
    if shop.is_min_max:
        hot *= MIN_MAX_HEAT
    elif shop.counts_jobs:
        hot *= COUNT_HEAT * search.goal.typical_weight
    else:
        hot = min(
            hot * search.goal.typical_weight,
            COST_HEAT * goals.weighted(search, pair_load(search.goal.incumbent)),
        )
    cdef double cold = hot / COOLING_RATIO
    hot = max(hot * min(stage_work / shop.num_tasks / SETTLING_WORK, 1.0), cold)
    # The fourth root falls evenly. That is close to geometric cooling, and rounds alike everywhere.
    cdef double root = sqrt(sqrt(hot)) * (1 - progress) + sqrt(sqrt(cold)) * progress
    return (root * root) * (root * root)


cdef int32_t window_size(const Worker *worker, double stage_work) noexcept nogil:
    """For moves of runs. A larger window sees further, and slows each move in proportion."""
    cdef int32_t num_tasks = worker.search.graph.num_tasks
    cdef double size = max(stage_work / num_tasks / 1000, LEAST_WINDOW)
    if worker.engine.shop.is_min_max or 2 * size >= num_tasks:
        return num_tasks
    return <int32_t>size


cdef void anneal_windows(
    Worker *worker, double stage_work, double begin, double end
) noexcept nogil:
    """One pass from the schedule's beginning to its end, in windows that overlap by about half."""
    cdef Search *search = &worker.search
    cdef Graph *graph = &search.graph
    cdef Window *window = &worker.window
    cdef double work = stage_work * (end - begin), weight = search.goal.typical_weight
    cdef double hot = annealing_temperature(worker, stage_work, begin)
    cdef double cold = annealing_temperature(worker, stage_work, end)
    cdef int32_t length, size = window_size(worker, stage_work)
    cdef bint is_one_window = (
        worker.lanes.holds_whole_shop if uses_lanes(worker) else size == graph.num_tasks
    )
    if not is_one_window:
        sweeps.renew_prices(search, memory=1 if worker.has_prices else 0)
        worker.has_prices = True
    windows.rewind(window)
    while True:
        if uses_lanes(worker):
            windows.extend_to(window, lanes.window_end(&worker.lanes, window), weight)
            lanes.anneal(&worker.lanes, search, window, max(work / unit_work(worker, ANNEALING), 1))
            length = window.last - window.first
        else:
            length = min(size, graph.num_tasks - window.first)
            windows.extend_to(window, window.first + length, weight)
            # The lengths of all windows of a pass add up to about this divisor.
            annealing.anneal(
                &worker.annealing, work * length / (2 * graph.num_tasks - size), hot, cold
            )
        if window.last == graph.num_tasks:
            break
        # About half, at random, so that no two passes cut at the same positions.
        windows.leave_behind(window, 1 + length // 4 + below(&search.random, length // 2))
    if not is_one_window and not graph.has_crews:  # with crews, a sort would change the times
        graphs.sort_by_time(graph, 0, graph.num_tasks)
    if not graph.shop.is_min_max:
        goals.judge_sum(search)


cdef void take_step(
    Worker *worker, int32_t *current, Stage stage, double stage_work, double begin, double end
) noexcept nogil:
    """Takes a sequence through the part of a stage between two shares of the stage's work.

    The best sequence that it meets, which may be the given one, is then in `worker.step_best`.
    """
    cdef Search *search = &worker.search
    cdef double work = stage_work * (end - begin)
    goals.begin(search, current)
    if stage == JOB_INSERTION:
        job_insertion.run(
            &worker.permutation, work,
            begin == 0 and job_insertion.construction_work(&search.graph) <= work,
        )
    elif stage == PRICED_SWEEPS:
        sweep_with_prices(worker, stage_work, begin, end)
    elif stage == ANNEALING:
        anneal_windows(worker, stage_work, begin, end)
    else:
        tabu.run(search, &worker.tabu_lists, &worker.change, work)
    graphs.store(&search.graph, current)
