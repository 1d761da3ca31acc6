"""`improve_batch`: the local search as one step in someone else's algorithm.

The evaluator's decoder judges each sequence that the search offers, so the costs that come back are
those that the evaluator would give, and no row gets worse.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy

cimport ijsp._native.decoding as decoding
cimport ijsp._native.local_search as local_search
from ijsp._native.breeding cimport move_task, shift_job
from ijsp._native.decoding cimport Decoder, Workspace
from ijsp._native.goal cimport precedes, set_key
from ijsp._native.kernels cimport ijsp_mix
from ijsp._native.local_search cimport LocalSearch, goal_of
from ijsp._native.memory cimport allocate, take
from ijsp._native.rng cimport below, seeded
from ijsp._native.shop cimport in_units, job_of
from ijsp._native.steps cimport NUM_STAGES, Worker, open_worker

# Where the decoder chooses the machines, it may undo what the local search has found. This share of
# the work then goes to a descent in which the decoder itself judges each move.
cdef double DESCENT_SHARE = 0.5


ctypedef struct Attempt:  # at one row
    const Setup *setup
    const Goal *goal
    Worker worker
    int32_t *best  # the caller's row
    double best_cost[2]  # in the kernels' units
    int32_t *sequence  # that the search works on
    int32_t *spare
    void *decoder_memory
    void *worker_memory


cdef size_t lay_out(const Setup *setup, void *memory, Attempt *attempt) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t tasks = setup.plan.shop.num_tasks
    attempt.setup = setup
    attempt.sequence = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    attempt.spare = <int32_t *>take(&cursor, (2 * tasks + 2) * sizeof(int32_t))
    attempt.decoder_memory = take(&cursor, setup.plan.workspace_size)
    attempt.worker_memory = take(&cursor, setup.engine.memory_size)
    return cursor


cdef void keep_if_better(Attempt *attempt, const int32_t *sequence, bint takes_ties) noexcept nogil:
    cdef const Plan *plan = &attempt.setup.plan
    cdef double cost[2]
    cdef double key[2]
    cdef double best_key[2]
    cdef Workspace workspace
    decoding.open_workspace(plan, attempt.decoder_memory, &workspace)
    decoding.decode(plan, &workspace, sequence, cost)
    set_key(attempt.goal, cost, key)
    set_key(attempt.goal, attempt.best_cost, best_key)
    if precedes(key, best_key, 2) or (takes_ties and not precedes(best_key, key, 2)):
        memcpy(attempt.best, sequence, plan.shop.num_tasks * sizeof(int32_t))
        memcpy(attempt.best_cost, cost, sizeof(cost))


cdef inline bint is_at_lower_bound(const Attempt *attempt) noexcept nogil:
    cdef const double *lower_bound = &attempt.goal.lower_bound[0]
    return attempt.best_cost[0] <= lower_bound[0] and attempt.best_cost[1] <= lower_bound[1]


cdef void aim_below_best(Attempt *attempt) noexcept nogil:
    cdef Goal *goal = &attempt.worker.search.goal
    cdef int bound
    for bound in range(2):
        goal.incumbent[bound] = attempt.best_cost[bound]
        if attempt.setup.plan.shop.counts_jobs:
            # The search's shop does not count the jobs that are late in every schedule.
            goal.incumbent[bound] -= goal.lower_bound[bound]


cdef bint judge_step(void *context, Worker *worker, const int32_t *best) noexcept nogil:
    cdef Attempt *attempt = <Attempt *>context
    cdef int32_t i
    for i in range(worker.search.graph.num_tasks):
        # A row that came without a machine assignment has to do without one.
        attempt.spare[i] = best[i] if worker.search.goal.keeps_machines else job_of(best[i])
    keep_if_better(attempt, attempt.spare, False)
    aim_below_best(attempt)
    worker.search.goal.progress = worker.progress
    return not is_at_lower_bound(attempt)


cdef void descend(Attempt *attempt, double work) noexcept nogil:
    """Moves tasks and jobs in the best sequence itself, and keeps all that is no worse."""
    cdef const Setup *setup = attempt.setup
    cdef size_t length = setup.plan.shop.num_tasks
    cdef uint64_t *random = &attempt.worker.search.random
    cdef int64_t _
    for _ in range(<int64_t>(work / setup.decoding_work)):
        if is_at_lower_bound(attempt):
            return
        memcpy(attempt.sequence, attempt.best, length * sizeof(int32_t))
        if below(random, 2):
            shift_job(attempt.sequence, length, 1, random, attempt.spare)
        else:
            move_task(setup.engine.shop, attempt.sequence, random, attempt.spare)
        keep_if_better(attempt, attempt.sequence, True)


cdef bint improve_row(Attempt *attempt, double work, uint64_t seed) noexcept nogil:
    """Returns false if the row is wrong. Its random numbers come from the seed and its genes."""
    cdef const Setup *setup = attempt.setup
    cdef Worker *worker = &attempt.worker
    cdef int32_t *sequence = attempt.sequence
    cdef Workspace workspace
    cdef double stage_works[4]
    cdef double descent_work = 0
    cdef int32_t i
    memcpy(sequence, attempt.best, setup.plan.shop.num_tasks * sizeof(int32_t))
    worker.search.goal, worker.search.random = attempt.goal[0], seeded(seed)
    for i in range(setup.plan.shop.num_tasks):
        worker.search.goal.keeps_machines |= job_of(sequence[i]) != sequence[i]
        worker.search.random = ijsp_mix(worker.search.random + <uint64_t>sequence[i])
    decoding.open_workspace(&setup.plan, attempt.decoder_memory, &workspace)
    if not decoding.decode(&setup.plan, &workspace, sequence, attempt.best_cost):
        return False
    if work <= 0 or is_at_lower_bound(attempt):
        return True

    decoding.write_back(&setup.plan, &workspace, sequence)
    aim_below_best(attempt)
    if setup.plan.shop.num_modes > setup.plan.shop.num_tasks:
        descent_work = 0 if worker.search.goal.keeps_machines else DESCENT_SHARE * work
    for i in range(<int>NUM_STAGES):
        stage_works[i] = setup.stage_shares[i] * (work - descent_work)
    local_search.improve(worker, sequence, stage_works, judge_step, attempt)
    descend(attempt, descent_work)
    return True


cdef Py_ssize_t improve_rows(
    const Setup *setup, void *memory, int32_t *rows, Py_ssize_t count, int64_t evaluations,
    int ranking, uint64_t seed, double *costs,
) noexcept nogil:
    """Improves the rows in place and writes their costs; returns the first wrong row, or -1."""
    cdef Py_ssize_t row, bound, length = setup.plan.shop.num_tasks
    cdef double work = <double>evaluations * length - 2 * setup.decoding_work
    cdef Attempt attempt
    lay_out(setup, memory, &attempt)
    open_worker(&attempt.worker, setup.engine, attempt.worker_memory)
    attempt.goal = &setup.goals[ranking]
    for row in range(count):
        attempt.best = rows + row * length
        if not improve_row(&attempt, work, seed):
            return row
        for bound in range(2):
            costs[2 * row + bound] = in_units(setup.plan.cost_unit, attempt.best_cost[bound])
    return -1


cdef class Improver:
    """Improves sequences for one evaluator. Each call has its own memory."""

    def __cinit__(
        self, Decoder decoder not None, LocalSearch search not None, goals, stage_shares,
        double decoding_work,
    ):
        cdef Attempt measured
        self.owners = decoder, search
        self.setup.plan, self.setup.engine = decoder.plan, &search.engine
        for ranking, goal in enumerate(goals):
            self.setup.goals[ranking] = goal_of(goal)
        self.setup.stage_shares, self.setup.decoding_work = stage_shares, decoding_work
        self.setup.memory_size = lay_out(&self.setup, NULL, &measured)

    def improve(
        self, int32_t[:, ::1] rows not None, int64_t evaluations, int ranking, uint64_t seed,
        double[:, ::1] costs not None,
    ):
        cdef Py_ssize_t wrong
        cdef void *memory = allocate(self.setup.memory_size)
        with nogil:
            wrong = improve_rows(
                &self.setup, memory, &rows[0, 0], rows.shape[0], evaluations, ranking, seed,
                &costs[0, 0],
            )
        free(memory)
        return wrong
