"""The local searches as one step in someone else's algorithm: a sequence in, a better one out."""

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

cimport ijsp._native.chain as chain
cimport ijsp._native.decoding as decoding
cimport ijsp._native.pricing as pricing
cimport ijsp._native.tabu as tabu
cimport ijsp._native.windows as windows
from ijsp._native.breeding cimport move_task, shift_job
from ijsp._native.chain cimport Chain, Settings
from ijsp._native.decoding cimport Decoder, Plan, Workspace
from ijsp._native.kernels cimport ijsp_cooling, ijsp_mix
from ijsp._native.memory cimport allocate, take
from ijsp._native.rng cimport below, next_bits, seeded
from ijsp._native.shop cimport Shop, in_units, job_of
from ijsp._native.walk cimport Settings as WalkSettings
from ijsp._native.windows cimport Limits


ctypedef struct Attempt:  # at one row
    const Setup *setup
    int ranking
    bint keeps_machines  # if the row has marks. Otherwise the result must do without them too.
    int32_t *best
    double cost[2]  # of the best, in units of cost
    int32_t *current  # as it is appended
    int32_t *spare
    double *prices
    void *workspace
    void *memory  # of the local search
    uint64_t random


cdef size_t lay_out(const Setup *setup, void *memory, Attempt *attempt) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t tasks = setup.guide.num_tasks
    attempt.setup = setup
    attempt.current = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    attempt.spare = <int32_t *>take(&cursor, (2 * tasks + 2) * sizeof(int32_t))
    attempt.prices = <double *>take(&cursor, 2 * tasks * sizeof(double))
    attempt.workspace = take(&cursor, max(setup.plan.workspace_size, setup.inserter.workspace_size))
    if setup.guide.takes_largest:
        attempt.memory = take(&cursor, tabu.memory_size(setup.guide))
    else:
        attempt.memory = take(&cursor, windows.memory_size(setup.guide, &setup.limits))
    return cursor


cdef inline bint to_own(
    Attempt *attempt, const Plan *plan, int32_t *genes, double *cost
) noexcept nogil:
    cdef Workspace work
    decoding.open_workspace(plan, attempt.workspace, &work)
    if not decoding.decode(plan, &work, genes, cost):
        return False
    decoding.write_back(plan, &work, genes)
    return True


cdef void compare(Attempt *attempt, const int32_t *genes, bint takes_ties) noexcept nogil:
    """Keeps a sequence if the evaluator finds it the best."""
    cdef const Setup *setup = attempt.setup
    cdef const double *ranking = &setup.recipe.rankings[4 * attempt.ranking]
    cdef double cost[2]
    cdef double new = 0, old = 0
    cdef Workspace work
    cdef int i
    decoding.open_workspace(&setup.plan, attempt.workspace, &work)
    decoding.decode(&setup.plan, &work, genes, cost)
    for i in range(0, 4, 2):
        if new == old:
            new = ranking[i] * cost[0] + ranking[i + 1] * cost[1]
            old = ranking[i] * attempt.cost[0] + ranking[i + 1] * attempt.cost[1]
    if new < old or (takes_ties and new == old):
        memcpy(attempt.best, genes, setup.guide.num_tasks * sizeof(int32_t))
        memcpy(attempt.cost, cost, sizeof(cost))


cdef void offer(Attempt *attempt) noexcept nogil:
    """Fills the current sequence's gaps, and compares it with the best."""
    cdef double cost[2]
    cdef Py_ssize_t i
    cdef int32_t gene
    to_own(attempt, &attempt.setup.inserter, attempt.current, cost)
    for i in range(attempt.setup.guide.num_tasks):
        gene = attempt.current[i]
        attempt.spare[i] = gene if attempt.keeps_machines else job_of(gene)
    compare(attempt, attempt.spare, False)


cdef inline bint is_at_floor(const Attempt *attempt) noexcept nogil:
    cdef const Recipe *recipe = &attempt.setup.recipe
    return attempt.cost[0] <= recipe.floor[0] and attempt.cost[1] <= recipe.floor[1]


cdef void walk(Attempt *attempt, double work) noexcept nogil:
    cdef const Recipe *recipe = &attempt.setup.recipe
    cdef WalkSettings settings
    memcpy(settings.shares, &recipe.shares[2 * attempt.ranking], sizeof(settings.shares))
    memcpy(settings.ranking, &recipe.rankings[4 * attempt.ranking], sizeof(settings.ranking))
    memcpy(settings.floor, &recipe.floor[0], sizeof(settings.floor))
    memcpy(settings.incumbent, attempt.cost, sizeof(settings.incumbent))
    memcpy(settings.tenure, &recipe.tenure[0], sizeof(settings.tenure))
    memcpy(settings.path_tenure, &recipe.path_tenure[0], sizeof(settings.path_tenure))
    settings.thrift, settings.keeps_machines = recipe.thrift, attempt.keeps_machines
    tabu.search(
        attempt.setup.guide, &settings, attempt.memory, attempt.current,
        <int64_t>(work / recipe.move_work), next_bits(&attempt.random),
    )
    offer(attempt)


cdef Settings aimed(const Attempt *attempt, double left) noexcept nogil:
    """The annealing's settings, with this share of the work left."""
    cdef const Recipe *recipe = &attempt.setup.recipe
    cdef Settings settings = attempt.setup.settings
    cdef int bound
    settings.allowance, settings.keeps_machines = 0, attempt.keeps_machines
    for bound in range(2):
        settings.shares[bound] = recipe.shares[2 * attempt.ranking + bound]
        settings.allowance += settings.shares[bound] * (attempt.cost[bound] - recipe.floor[bound])
    settings.allowance *= attempt.setup.guide.counts_jobs * (1 - recipe.ambition * left)
    return settings


cdef void anneal(Attempt *attempt, double work) noexcept nogil:
    """First with prices, and then in passes of windows."""
    cdef const Setup *setup = attempt.setup
    cdef const Recipe *recipe = &setup.recipe
    cdef size_t length = setup.guide.num_tasks
    cdef double sweeps = min(recipe.pricing * work / recipe.pricing_work, <double>INT32_MAX)
    cdef double heat = recipe.pricing_heat * min(sweeps / recipe.settling_sweeps, 1.0), left = work
    cdef ijsp_cooling cooling = ijsp_cooling(<int32_t>sweeps, heat, 0)
    cdef Settings settings
    cdef Chain priced
    cdef int annealings
    memset(attempt.prices, 0, 2 * length * sizeof(double))
    if cooling.sweeps:
        chain.lay_out(setup.guide, attempt.memory, &priced)
        priced.settings, priced.deadlines = aimed(attempt, 1), NULL
        priced.random = next_bits(&attempt.random)
        pricing.cool(&priced, attempt.current, NULL, &cooling, attempt.current)
        chain.store_prices(&priced, attempt.prices)
        offer(attempt)
        left -= cooling.sweeps * recipe.pricing_work + recipe.judging_work
    while left >= recipe.swapping_work and not is_at_floor(attempt):
        sweeps = min(left / recipe.swapping_work, <double>recipe.pass_sweeps)
        annealings = max(<int>(sweeps / recipe.kick_sweeps), 1)
        cooling = ijsp_cooling(<int32_t>(sweeps / annealings), recipe.hot, recipe.cold)
        left -= annealings * cooling.sweeps * recipe.swapping_work
        left -= recipe.pricing_work + recipe.judging_work
        settings = aimed(attempt, max(left, 0.0) / work)
        windows.make_pass(
            setup.guide, &settings, NULL, &setup.limits, attempt.memory, attempt.current,
            attempt.prices, cooling, annealings - 1, next_bits(&attempt.random),
        )
        offer(attempt)


cdef void descend(Attempt *attempt, double work) noexcept nogil:
    """Moves in the best sequence itself, where the decoder chooses the machines."""
    cdef const Setup *setup = attempt.setup
    cdef size_t length = setup.guide.num_tasks
    cdef uint64_t *random = &attempt.random
    cdef int64_t _
    for _ in range(<int64_t>(2 * work / setup.recipe.judging_work)):
        if is_at_floor(attempt):
            return
        memcpy(attempt.current, attempt.best, length * sizeof(int32_t))
        if below(random, 2):
            shift_job(attempt.current, length, setup.limits.reach, random, attempt.spare)
        else:
            move_task(setup.guide, attempt.current, random, attempt.spare)
        compare(attempt, attempt.current, True)


cdef Py_ssize_t improve_rows(
    const Setup *setup, void *memory, int32_t *rows, Py_ssize_t count, int64_t evaluations,
    int ranking, uint64_t seed, double *costs,
) noexcept nogil:
    """Improves the rows in place and writes their costs; returns the first wrong row, or -1.

    A row's random numbers come from the seed and its genes, so its place does not matter.
    """
    cdef Py_ssize_t row, i, length = setup.guide.num_tasks
    cdef double descent, work = <double>evaluations * length - setup.recipe.judging_work
    cdef Attempt attempt
    lay_out(setup, memory, &attempt)
    attempt.ranking = ranking
    for row in range(count):
        attempt.best, attempt.random = rows + row * length, seeded(seed)
        memcpy(attempt.current, attempt.best, length * sizeof(int32_t))
        attempt.keeps_machines = False
        for i in range(length):
            attempt.keeps_machines |= job_of(attempt.current[i]) != attempt.current[i]
            attempt.random = ijsp_mix(attempt.random + <uint64_t>attempt.current[i])
        if not to_own(&attempt, &setup.plan, attempt.current, attempt.cost):
            return row
        descent = work * setup.recipe.descending * (not attempt.keeps_machines)
        if work > 0 and not is_at_floor(&attempt):
            if setup.guide.takes_largest:
                walk(&attempt, work - descent)
            else:
                anneal(&attempt, work - descent)
            descend(&attempt, descent)
        for i in range(2):
            costs[2 * row + i] = in_units(setup.plan.cost_unit, attempt.cost[i])
    return -1


cdef class Improver:
    """Improves sequences for one evaluator. Each call has its own memory."""

    def __cinit__(
        self, Decoder decoder not None, Decoder inserter not None, Shop guide not None,
        Settings settings, Limits limits, Recipe recipe,
    ):
        cdef Attempt measured
        self.owners = decoder, inserter, guide
        self.setup = Setup(decoder.plan, inserter.plan, &guide.data, settings, limits, recipe, 0)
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
