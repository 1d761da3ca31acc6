"""The driver of all local searches, for `solve` and for `improve_batch`.

A search has up to four stages, each with its own amount of work, and each done in the steps of
steps.pyx. `improve` takes all the steps in turn. A caller can also take them one by one, so that
the cooling follows the clock, and judge or report the schedule between them.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

cimport ijsp._native.decoding as decoding
cimport ijsp._native.goal as goals
from ijsp._native.decoding cimport Decoder, Plan, Workspace
from ijsp._native.goal cimport Scale, Search
from ijsp._native.graph cimport FEATURES, GENERAL, PLAIN
from ijsp._native.kernels cimport IJSP_MOST_LANES, ijsp_pair
from ijsp._native.memory cimport allocate
from ijsp._native.rng cimport seeded
from ijsp._native.shop cimport Shop, arcs_of, pairs_or_null
from ijsp._native.steps cimport (
    NUM_STAGES,
    Stage,
    lay_out,
    open_worker,
    step_work,
    take_step,
    unit_work,
)

import numpy as np


cdef void fill_gaps(Worker *worker, int32_t *sequence) noexcept nogil:
    """Replaces a valid sequence by its schedule's own, with the gaps filled if that is safe."""
    cdef const Plan *plan = &worker.engine.gap_filler
    cdef Workspace workspace
    cdef double cost[2]
    decoding.open_workspace(plan, worker.decoder_memory, &workspace)
    decoding.decode(plan, &workspace, sequence, cost)
    decoding.write_back(plan, &workspace, sequence)


cdef void improve(
    Worker *worker, int32_t *sequence, const double *stage_works, Observer observer, void *context
) noexcept nogil:
    """Replaces a valid sequence by the best that it meets. Each stage starts from the best."""
    cdef Search *search = &worker.search
    cdef size_t size = search.graph.num_tasks * sizeof(int32_t)
    cdef double best_key[3]
    cdef double work, total = 0
    cdef int64_t step, num_steps
    cdef int stage
    for stage in range(<int>NUM_STAGES):
        total += stage_works[stage]
    best_key[0] = best_key[1] = best_key[2] = INFINITY
    worker.progress, worker.has_prices = 0, False
    memset(search.graph.price, 0, search.graph.num_tasks * sizeof(ijsp_pair))
    fill_gaps(worker, sequence)
    for stage in range(<int>NUM_STAGES):
        work = stage_works[stage]
        if work <= 0:
            continue
        memcpy(worker.current, sequence, size)
        num_steps = <int64_t>(work / step_work(worker, <Stage>stage, work) + 0.5)
        for step in range(num_steps):
            take_step(
                worker, worker.current, <Stage>stage, work, <double>step / num_steps,
                <double>(step + 1) / num_steps,
            )
            fill_gaps(worker, worker.step_best)
            worker.progress += work / num_steps / total
            if not goals.precedes(best_key, search.best_key, 3):
                memcpy(best_key, search.best_key, sizeof(best_key))
                memcpy(sequence, worker.step_best, size)
            if not observer(context, worker, worker.step_best):
                return


cdef Goal goal_of(goal):
    """The caller must keep the Python goal alive, since it owns the arrays."""
    cdef Goal result
    cdef const double[:, ::1] deadlines = goal.deadlines
    cdef const int32_t[::1] old_ranks = goal.old_ranks
    result.bound_weights = goal.bound_weights
    result.ranking = [*goal.ranking.first, *goal.ranking.second]
    result.lower_bound, result.incumbent = goal.lower_bound, goal.incumbent
    result.progress, result.typical_weight = goal.progress, goal.typical_weight
    result.deadlines = pairs_or_null(deadlines)
    result.old_ranks = NULL if old_ranks is None else &old_ranks[0]
    result.move_price = goal.move_price
    result.keeps_machines = False
    return result


cdef class Watch:
    """Asks Python between steps whether the time is up, and holds on to a Ctrl-C meanwhile."""

    cdef object is_late, failure

    def __cinit__(self, is_late):
        self.is_late = is_late

    cdef bint goes_on(self) noexcept:
        try:
            return self.failure is None and not self.is_late()
        except BaseException as failure:
            self.failure = failure
            return False


cdef bint ask_watch(void *watch, Worker *worker, const int32_t *best) noexcept nogil:
    if worker.progress > 1 - 1e-9:  # so that a search of one step never waits for the GIL
        return True
    with gil:
        return (<Watch>watch).goes_on()


cdef class LocalSearch:
    """The local search of one shop. Each call has its own memory, so threads can share it."""

    def __cinit__(
        self, Shop shop not None, Decoder gap_filler not None, scale, arcs, int num_sinks, *,
        bint is_plain, bint is_crisp, int most_lanes,
    ):
        cdef Engine *engine = &self.engine
        cdef Worker measured
        assert shop.data.modes != NULL and most_lanes <= IJSP_MOST_LANES
        self.owners = shop, gap_filler, arcs
        engine.shop, engine.gap_filler, engine.arcs = &shop.data, gap_filler.plan, arcs_of(arcs)
        engine.scale, engine.num_sinks = Scale(scale.duration, scale.setup), num_sinks
        engine.most_lanes, engine.bounds = most_lanes, 1 if is_crisp else 2
        if arcs is not None or shop.data.has_downtime or shop.data.has_crews:
            engine.kind = GENERAL
        else:
            engine.kind = PLAIN if is_plain else FEATURES
        engine.memory_size = lay_out(&measured, engine, NULL)

    @property
    def uses_lanes(self):
        return self.engine.most_lanes > 0

    def unit_work(self, int stage):
        """The least work that is of use to a stage."""
        cdef Worker measured
        lay_out(&measured, &self.engine, NULL)
        return unit_work(&measured, <Stage>stage)

    def step_work(self, int stage, double stage_work):
        """The work that one step of a stage should have."""
        cdef Worker measured
        lay_out(&measured, &self.engine, NULL)
        return step_work(&measured, <Stage>stage, stage_work)

    def costs(self, goal, const int32_t[:, ::1] rows not None):
        """For a sum, the cost that a search of each valid sequence would begin with."""
        cdef Worker worker
        cdef Py_ssize_t row
        result = np.empty(rows.shape[0])
        cdef double[::1] view = result
        worker.search.goal = goal_of(goal)
        cdef void *memory = allocate(self.engine.memory_size)
        with nogil:
            open_worker(&worker, &self.engine, memory)
            for row in range(rows.shape[0]):
                goals.begin(&worker.search, &rows[row, 0])
                view[row] = worker.search.best_key[0]
        free(memory)
        return result

    def improve(
        self, goal, int32_t[:, ::1] rows not None, const double[:, ::1] works not None,
        uint64_t seed, is_late,
    ):
        """A whole search from each valid sequence, in place.

        Row i has the seed + i, and works[i] has its work for each stage.
        """
        cdef Worker worker
        cdef Goal first_goal = goal_of(goal)
        cdef Watch watch = Watch(is_late)
        cdef Py_ssize_t row
        cdef void *memory = allocate(self.engine.memory_size)
        with nogil:
            open_worker(&worker, &self.engine, memory)
            for row in range(rows.shape[0]):
                worker.search.goal, worker.search.random = first_goal, seeded(seed + row)
                improve(&worker, &rows[row, 0], &works[row, 0], ask_watch, <void *>watch)
        free(memory)
        if watch.failure is not None:
            raise watch.failure

    def take_step(
        self, goal, step, int32_t[::1] current not None, double[:, ::1] prices not None,
        int32_t[::1] best not None, uint64_t seed,
    ):
        """One step from a valid sequence and its prices, which it changes in place.

        `best` gets the best sequence that the step meets. Prices that are all 0 count as none.
        """
        cdef Worker worker
        cdef size_t size = self.engine.shop.num_tasks * sizeof(ijsp_pair)
        cdef int stage = step.stage
        cdef double stage_work = step.stage_work, begin = step.begin, end = step.end
        worker.search.goal, worker.search.random = goal_of(goal), seeded(seed)
        worker.has_prices = np.asarray(prices).any()
        cdef void *memory = allocate(self.engine.memory_size)
        with nogil:
            open_worker(&worker, &self.engine, memory)
            memcpy(worker.search.graph.price, &prices[0, 0], size)
            take_step(&worker, &current[0], <Stage>stage, stage_work, begin, end)
            memcpy(&prices[0, 0], worker.search.graph.price, size)
            memcpy(&best[0], worker.step_best, best.shape[0] * sizeof(int32_t))
        free(memory)
