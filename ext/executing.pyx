"""Executing many sequences in the same stored scenarios.

A store is a series of blocks, in ticks; kernels.h has their layout. The scalar code here is the
definition of the vector kernels.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, rint
from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

cimport ijsp._native.decoding as decoding
cimport ijsp._native.sampling as sampling
from ijsp._native.copula cimport correlate_durations
from ijsp._native.decoding cimport Decoder, Plan
from ijsp._native.kernels cimport (
    IJSP_BLOCK,
    IJSP_DOUBLE_BLOCK,
    ijsp_arcs,
    ijsp_charge,
    ijsp_draw,
    ijsp_fcharge,
    ijsp_feature_rows,
    ijsp_feature_rows_in,
    ijsp_free,
    ijsp_list_steps,
    ijsp_opening,
    ijsp_mode,
    ijsp_path,
    ijsp_scenario_key,
    ijsp_serve,
    ijsp_setup,
    ijsp_shop,
    ijsp_step,
    ijsp_step_rows,
    ijsp_turn,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.rng cimport seeded
from ijsp._native.sampling cimport Source
from ijsp._native.shop cimport Unit, in_units, list_tasks

cdef enum:
    # So many sequences meet a block in turn, while it is in the cache.
    TILE = 8
    DRAWS = 128  # are described at a time

cdef double LARGEST = 1e30  # as for an instance


ctypedef struct Parts:
    ijsp_step *steps  # a row for each of a tile
    int32_t *own
    int32_t *listing
    double *scratch
    double *costs
    void *workspace


cdef size_t listing_size(const ijsp_shop *shop) noexcept nogil:
    """The bytes of scratch that `list_steps` needs."""
    return (shop.num_tasks + 2 * ijsp_step_rows(shop)) * sizeof(int32_t)


cdef bint list_steps(
    const ijsp_shop *shop, const int32_t *sequence, int32_t *scratch, ijsp_step *steps
) noexcept nogil:
    """False if the sequence is wrong. It must list each task after all its predecessors."""
    if not list_tasks(shop, sequence, scratch + shop.num_tasks, scratch):
        return False
    ijsp_list_steps(shop, scratch, scratch + shop.num_tasks, steps)
    return True


cdef void open_shop(
    const ijsp_shop *shop, const double *block, ijsp_feature_rows rows
) noexcept nogil:
    """Sets when each machine and each member of a crew is free for its first task."""
    cdef Py_ssize_t machine, lane, lanes = IJSP_DOUBLE_BLOCK
    cdef const ijsp_opening *opening
    cdef double *crew
    cdef double duration, start, end
    memset(rows.members_free, 0, shop.num_members * lanes * sizeof(double))
    for machine in range(shop.num_machines):
        opening = shop.openings + machine
        crew = rows.members_free + opening.first_member * lanes
        rows.setup_rows[machine] = opening.row
        for lane in range(lanes):
            end = opening.now
            if opening.running >= 0:
                duration = block[opening.running * lanes + lane]
                end = ijsp_turn(shop.modes[opening.running].calendar, end, 0, duration, &start)
            rows.machine_ends[machine * lanes + lane] = end
            if opening.crew_size:
                ijsp_serve(crew + lane, lanes, opening.crew_size, end)


cdef inline void wait_for(double *row, const double *other) noexcept nogil:
    """Raises a row of times to those of another."""
    cdef Py_ssize_t lane
    for lane in range(IJSP_DOUBLE_BLOCK):
        row[lane] = max(row[lane], other[lane])


cdef void run_with_features(
    const ijsp_shop *shop, const ijsp_step *steps, const double *block, double *scratch
) noexcept nogil:
    cdef Py_ssize_t position, task, arc, lane, lanes = IJSP_DOUBLE_BLOCK
    cdef ijsp_feature_rows rows = ijsp_feature_rows_in(shop, scratch)
    cdef ijsp_arcs arcs = shop.arcs
    cdef const ijsp_mode *mode
    cdef const double *setup
    cdef double *job
    cdef double *machine
    cdef double *crew
    cdef double share, wait, duration, start, set_up
    open_shop(shop, block, rows)
    for position in range(shop.num_tasks):
        mode = shop.modes + steps[position].task
        task, setup = mode.task, ijsp_setup(shop, rows.setup_rows[mode.machine], mode)
        job, machine = rows.job_ends + mode.job * lanes, rows.machine_ends + mode.machine * lanes
        crew = rows.members_free + mode.first_member * lanes
        rows.setup_rows[mode.machine] = mode.row
        if arcs.count:
            for arc in range(arcs.first_predecessor[task], arcs.first_predecessor[task + 1]):
                wait_for(job, rows.handovers + arcs.first_successor[arcs.predecessors[arc]] * lanes)
        if mode.crew_size:
            wait_for(job, crew)
        for lane in range(lanes):
            duration = block[steps[position].task * lanes + lane]
            share = block[(shop.first_share + task) * lanes + lane]
            wait = block[(shop.first_wait + task) * lanes + lane]
            set_up = ijsp_free(
                mode.calendar, machine[lane], setup[0] + (setup[1] - setup[0]) * share
            )
            machine[lane] = ijsp_turn(mode.calendar, job[lane], set_up, duration, &start)
            job[lane] = machine[lane] + (wait if shop.first_wait else mode.wait[0])
            if mode.crew_size:
                ijsp_serve(crew + lane, lanes, mode.crew_size, machine[lane])
        if arcs.count and arcs.first_successor[task] < arcs.first_successor[task + 1]:
            memcpy(rows.handovers + arcs.first_successor[task] * lanes, job, lanes * sizeof(double))


cdef void execute(
    const ijsp_path *path, const ijsp_shop *shop, const ijsp_step *steps,
    const real_t *block, real_t *scratch, real_t *costs,
) noexcept nogil:
    """Executes steps in one block."""
    cdef real_t *job_end
    cdef real_t *machine_end
    cdef real_t *end
    cdef const real_t *drawn
    cdef Py_ssize_t job, position, lane, lanes = IJSP_BLOCK
    if real_t is double:
        lanes = IJSP_DOUBLE_BLOCK
    if path != NULL:
        if real_t is float:
            path.execute(shop, steps, block, scratch, costs)
        else:
            path.execute_doubles(shop, steps, block, scratch, costs)
        return
    for job in range(shop.num_jobs):
        for lane in range(lanes):
            scratch[job * lanes + lane] = <real_t>shop.release[job]
    memset(scratch + shop.num_jobs * lanes, 0, shop.num_machines * lanes * sizeof(real_t))
    if real_t is double and shop.modes != NULL:
        run_with_features(shop, steps, <const double *>block, <double *>scratch)
    for position in range(shop.num_tasks if shop.modes == NULL else 0):
        job_end = scratch + steps[position].job_end * lanes
        machine_end = scratch + steps[position].machine_end * lanes
        end, drawn = scratch + steps[position].end * lanes, block + steps[position].task * lanes
        for lane in range(lanes):
            end[lane] = max(job_end[lane], machine_end[lane]) + drawn[lane]
    charge_jobs(shop, block, scratch, costs)


cdef void charge_jobs(
    const ijsp_shop *shop, const real_t *block, const real_t *job_ends, real_t *costs
) noexcept nogil:
    """The cost in each scenario of a block, from a row of ends for each job."""
    cdef const real_t *due
    cdef real_t lateness, weight
    cdef Py_ssize_t job, lane, lanes = IJSP_BLOCK
    if real_t is double:
        lanes = IJSP_DOUBLE_BLOCK
    memset(costs, 0, lanes * sizeof(real_t))
    for job in range(shop.num_jobs):
        due, weight = block + (shop.num_values + job) * lanes, <real_t>shop.weight[job]
        for lane in range(lanes):
            lateness = job_ends[job * lanes + lane]
            lateness -= <real_t>shop.due[2 * job] if shop.has_fixed_dates else due[lane]
            if real_t is float:
                costs[lane] = ijsp_fcharge(shop, costs[lane], weight, lateness)
            else:
                costs[lane] = ijsp_charge(shop, costs[lane], weight, lateness)


cdef inline size_t offset(const ijsp_shop *shop, size_t scenario, size_t item) noexcept nogil:
    cdef size_t lane = scenario % IJSP_DOUBLE_BLOCK
    return (scenario - lane) * (shop.num_values + shop.num_jobs) + item * IJSP_DOUBLE_BLOCK + lane


cdef inline Py_ssize_t groups(int64_t count, Py_ssize_t size) noexcept nogil:
    return (count + size - 1) // size


cdef size_t store_size(const ijsp_shop *shop, int64_t count) noexcept nogil:
    return offset(shop, groups(count, IJSP_DOUBLE_BLOCK) * IJSP_DOUBLE_BLOCK, 0) * sizeof(double)


cdef void store_drawn(
    const Plan *plan, const Source *source, int64_t first, int64_t count, double *store
) noexcept nogil:
    """Stores the scenarios from `first` on, and as many more as fill the last block."""
    cdef const ijsp_shop *shop = plan.shop
    cdef Py_ssize_t part, block, i, lane, size, items = shop.num_values + shop.num_jobs
    cdef ijsp_draw draws[DRAWS]
    cdef int64_t scenario
    cdef uint64_t keys[IJSP_DOUBLE_BLOCK]
    cdef double *rows
    for part in range(groups(items, DRAWS)):
        size = min(items - part * DRAWS, <Py_ssize_t>DRAWS)
        for i in range(size):
            draws[i] = sampling.describe(shop, source, part * DRAWS + i)
        for block in range(groups(count, IJSP_DOUBLE_BLOCK)):
            rows = store + offset(shop, block * IJSP_DOUBLE_BLOCK, part * DRAWS)
            scenario = first + block * IJSP_DOUBLE_BLOCK
            if plan.path != NULL:
                plan.path.draw(draws, size, source.stream, scenario, rows)
                continue
            for lane in range(IJSP_DOUBLE_BLOCK):
                keys[lane] = ijsp_scenario_key(source.stream, scenario + lane)
            for i in range(size):
                sampling.sample_lanes(
                    draws[i], keys, IJSP_DOUBLE_BLOCK, rows + i * IJSP_DOUBLE_BLOCK
                )


cdef void store_correlated(
    const Plan *plan, const Source *source, double correlation, int64_t first, int64_t count,
    double *store,
) noexcept nogil:
    """As `store_drawn`, with that correlation between the durations."""
    cdef Py_ssize_t block, done
    store_drawn(plan, source, first, count, store)
    if correlation > 0:
        for block in range(groups(count, IJSP_DOUBLE_BLOCK)):
            done = block * IJSP_DOUBLE_BLOCK
            correlate_durations(
                plan.shop, source, correlation, first + done, IJSP_DOUBLE_BLOCK,
                store + offset(plan.shop, done, 0), 1, IJSP_DOUBLE_BLOCK,
            )


cdef inline double in_ticks(Unit unit, double time) noexcept nogil:
    """What is all but a whole number of ticks is one, so that 0.1 + 0.2 meets a date of 0.3."""
    cdef double ticks = time * unit.denominator / unit.numerator, whole = rint(ticks)
    return whole if fabs(whole - ticks) <= 4 * DBL_EPSILON * fabs(ticks) else ticks


cdef bint store_times(
    const Plan *plan, const double *table, size_t stride, size_t count, size_t lanes, double *rows
) noexcept nogil:
    """Writes a block's row, in ticks, for each of the first `count` columns of a table.

    The table has `lanes` scenarios, `stride` apart. True if the vector kernel has seen in passing
    that all the times are ordinary, so that they need no check.
    """
    cdef Unit unit = plan.time_unit
    cdef size_t lane, column
    if plan.path != NULL and lanes == IJSP_DOUBLE_BLOCK:
        return plan.path.store_times(table, stride, count, unit.numerator, unit.denominator, rows)
    for lane in range(lanes):
        for column in range(count):
            rows[column * IJSP_DOUBLE_BLOCK + lane] = in_ticks(unit, table[lane * stride + column])
    return False


cdef bint store_durations(
    const Plan *plan, const double *durations, size_t lanes, double *block
) noexcept nogil:
    """Of one block, with the waits and the set-ups' shares; false if a value is out of range."""
    cdef const ijsp_shop *shop = plan.shop
    cdef size_t item, lane, width = shop.num_values
    cdef size_t times = shop.first_share if shop.first_share else width
    cdef size_t checked = times if store_times(plan, durations, width, times, lanes, block) else 0
    cdef double value
    for lane in range(lanes):
        for item in range(checked, width):
            if not 0 <= durations[lane * width + item] <= LARGEST:
                return False
        for item in range(times, width):  # a share is no time
            block[item * IJSP_DOUBLE_BLOCK + lane] = durations[lane * width + item]
    if shop.offsets != NULL:  # work in progress has only a part of its times left
        for item in range(times):
            for lane in range(lanes):
                value = block[item * IJSP_DOUBLE_BLOCK + lane] + shop.offsets[item]
                if item < <size_t>shop.num_modes or value == -INFINITY:
                    value = max(value, 0.0)
                block[item * IJSP_DOUBLE_BLOCK + lane] = value
    return True


cdef bint store_due_dates(
    const Plan *plan, const double *due, size_t lanes, double *block
) noexcept nogil:
    """Of one block; false if a date is out of range. An infinite one stands for none."""
    cdef size_t i, jobs = plan.shop.num_jobs
    cdef double *rows = block + offset(plan.shop, 0, plan.shop.num_values)
    if not store_times(plan, due, jobs, jobs, lanes, rows):
        for i in range(lanes * jobs):
            if due[i] != INFINITY and not fabs(due[i]) <= LARGEST:
                return False
    return True


cdef bint store_given(
    const Plan *plan, const double *durations, const double *due, int64_t count, double *store
) noexcept nogil:
    """Stores rows of durations and of due dates; false if a value is out of range."""
    cdef const ijsp_shop *shop = plan.shop
    cdef size_t number, first, lanes
    cdef double *block
    for number in range(<size_t>groups(count, IJSP_DOUBLE_BLOCK)):
        first = number * IJSP_DOUBLE_BLOCK
        lanes = min(count - first, <size_t>IJSP_DOUBLE_BLOCK)
        block = store + offset(shop, first, 0)
        if lanes < IJSP_DOUBLE_BLOCK:
            memset(block, 0, store_size(shop, 1))
        if not store_durations(plan, durations + first * shop.num_values, lanes, block):
            return False
        if not store_due_dates(plan, due + first * shop.num_jobs, lanes, block):
            return False
    return True


cdef size_t lay_out(const Plan *plan, void *memory, Parts *parts) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t tasks = plan.shop.num_tasks, rows = ijsp_step_rows(plan.shop)
    parts.steps = <ijsp_step *>take(&cursor, TILE * tasks * sizeof(ijsp_step))
    parts.own = <int32_t *>take(&cursor, TILE * tasks * sizeof(int32_t))
    parts.listing = <int32_t *>take(&cursor, listing_size(plan.shop))
    parts.scratch = <double *>take(&cursor, rows * (IJSP_DOUBLE_BLOCK + 1) * sizeof(double))
    parts.costs = <double *>take(&cursor, IJSP_DOUBLE_BLOCK * sizeof(double))
    parts.workspace = take(&cursor, plan.batch_size)
    return cursor


cdef size_t memory_size(const Plan *plan) noexcept nogil:
    cdef Parts measured
    return lay_out(plan, NULL, &measured)


cdef Py_ssize_t execute_rows(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count,
    const double *store, int64_t scenarios, double *costs, Py_ssize_t stride,
) noexcept nogil:
    """Decodes each row and executes its schedule; returns the first wrong row, or -1.

    A row's costs begin `stride` after those of the last.
    """
    cdef const ijsp_shop *shop = plan.shop
    cdef Py_ssize_t tile, first, size, row, number, done, lane, lanes, length = shop.num_tasks
    cdef bint converts = plan.cost_unit.numerator != plan.cost_unit.denominator
    cdef const double *block
    cdef double *values
    cdef double bounds[2 * TILE]
    cdef Parts parts
    lay_out(plan, memory, &parts)
    for tile in range(groups(count, TILE)):
        first = tile * TILE
        size = min(count - first, <Py_ssize_t>TILE)
        memcpy(parts.own, rows + first * length, size * length * sizeof(int32_t))
        if plan.insertion or shop.num_modes > length or shop.arcs.count:
            row = decoding.rewrite_batch(plan, parts.workspace, parts.own, size, bounds)
            if row >= 0:
                return first + row
        for row in range(size):
            if not list_steps(
                shop, parts.own + row * length, parts.listing, parts.steps + row * length
            ):
                return first + row
        for number in range(groups(scenarios, IJSP_DOUBLE_BLOCK)):
            done = number * IJSP_DOUBLE_BLOCK
            block = store + offset(shop, done, 0)
            lanes = min(scenarios - done, <Py_ssize_t>IJSP_DOUBLE_BLOCK)
            for row in range(size):
                execute[double](
                    plan.path, shop, parts.steps + row * length, block, parts.scratch,
                    parts.costs,
                )
                values = costs + (first + row) * stride + done
                memcpy(values, parts.costs, lanes * sizeof(double))
                for lane in range(lanes if converts else 0):
                    values[lane] = in_units(plan.cost_unit, values[lane])
    return -1


BLOCK = IJSP_DOUBLE_BLOCK  # a store holds its scenarios in blocks of this many


cdef class Store:
    """Scenarios for one decoder. Once it is filled, threads can share it."""

    cdef Decoder decoder
    cdef int64_t count
    cdef void *memory
    cdef double *values

    def __cinit__(self, Decoder decoder not None, int64_t count):
        cdef uintptr_t cursor
        self.decoder, self.count = decoder, count
        self.memory = allocate(store_size(decoder.plan.shop, count))
        cursor = <uintptr_t>self.memory
        self.values = <double *>take(&cursor, 0)

    def __dealloc__(self):
        free(self.memory)

    def draw(self, uint64_t seed, bint is_triangular, double correlation, int64_t first):
        cdef Source source = Source(seeded(seed), is_triangular, self.decoder.plan.shop.due)
        with nogil:
            store_correlated(
                &self.decoder.plan, &source, correlation, first, self.count, self.values
            )

    def copy(self, const double[:, ::1] durations not None, const double[:, ::1] due not None):
        """False if a value is out of range."""
        cdef const Plan *plan = &self.decoder.plan
        cdef bint valid
        with nogil:
            valid = store_given(plan, &durations[0, 0], &due[0, 0], self.count, self.values)
        return valid

    def execute(self, const int32_t[:, ::1] rows not None, double[:, :] costs not None):
        """Fills the rows of `costs`, which are contiguous; returns the first wrong row, or -1."""
        cdef const Plan *plan = &self.decoder.plan
        cdef Py_ssize_t wrong, stride = costs.strides[0] // sizeof(double)
        cdef void *memory = allocate(memory_size(plan))
        with nogil:
            wrong = execute_rows(
                plan, memory, &rows[0, 0], rows.shape[0], self.values, self.count, &costs[0, 0],
                stride,
            )
        free(memory)
        return wrong
