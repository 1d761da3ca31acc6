"""The features of each job's next task, from which rules and learned policies choose."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free

from ijsp._native.dispatcher cimport Dispatcher, Machine, Placement
from ijsp._native.kernels cimport (
    ijsp_mode,
    ijsp_setup,
    pair_add,
    pair_flip,
    pair_load,
    pair_min,
    pair_of,
    pair_store,
    pair_subtract,
    pair_sum,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport in_units


cdef class ShopFacts:
    """Owns the `Facts` of a shop that has a table of its modes. The due dates are in ticks."""

    def __cinit__(
        self, Shop shop not None, const double[:, ::1] due_dates not None,
        const double[::1] weights not None,
    ):
        cdef Facts *facts = &self.data
        cdef int32_t job
        assert shop.data.modes != NULL
        self.shop, facts.shop = shop, &shop.data
        facts.time_unit, facts.cost_unit = shop.time_unit, shop.cost_unit
        self.memory = allocate(lay_out(facts, NULL))
        lay_out(facts, self.memory)
        for job in range(shop.data.num_jobs):
            facts.jobs[job].due_date = pair_load(&due_dates[job, 0])
            facts.jobs[job].weight = weights[job]
            add_up_work(facts, job)

    def __dealloc__(self):
        free(self.memory)


cdef size_t lay_out(Facts *facts, void *memory) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    facts.tasks = <TaskFacts *>take(&cursor, facts.shop.num_tasks * sizeof(TaskFacts))
    facts.jobs = <JobFacts *>take(&cursor, facts.shop.num_jobs * sizeof(JobFacts))
    return cursor


cdef inline double midpoint(ijsp_pair bounds) noexcept nogil:
    return 0.5 * pair_sum(bounds)


cdef void add_up_work(Facts *facts, int32_t job) noexcept nogil:
    """Sets a job's `least_work`, and the facts of its tasks. Each bound takes its fastest mode."""
    cdef const ijsp_shop *shop = facts.shop
    cdef int32_t i, task, first = shop.first_task[job], end = shop.first_task[job + 1]
    cdef ijsp_pair duration, work = pair_of(0)
    for task in range(end - 1, first - 1, -1):
        work = pair_add(work, pair_load(shop.modes[shop.first_mode[task]].wait))
        facts.tasks[task].work_after = work
        duration = pair_of(INFINITY)
        for i in range(shop.first_mode[task], shop.first_mode[task + 1]):
            duration = pair_min(duration, pair_load(shop.modes[i].duration))
        work = pair_add(work, duration)
    facts.jobs[job].least_work = work
    for task in range(first, end):
        duration = pair_subtract(work, facts.tasks[task].work_after)
        facts.tasks[task].flow_due_date = shop.release[job] + midpoint(duration)


cdef void describe(
    const Facts *facts, const Frontier *frontier, int32_t job, Features *row
) noexcept nogil:
    """Fills the row of an unfinished job, with times in ticks."""
    cdef const ijsp_shop *shop = facts.shop
    cdef const Dispatcher *dispatcher = &frontier.dispatcher
    cdef const Placement *placement = frontier.placements + job
    cdef const ijsp_mode *mode = placement.mode
    cdef const Machine *machine = dispatcher.machines + mode.machine
    cdef const TaskFacts *task = facts.tasks + mode.task
    cdef ijsp_pair duration = pair_load(mode.duration), due_date = facts.jobs[job].due_date
    cdef ijsp_pair completion = pair_add(placement.end, task.work_after)
    pair_store(row.duration, duration)
    pair_store(row.start, placement.start)
    pair_store(row.work_left, pair_add(duration, task.work_after))
    # The lower bound of the due date meets the upper bound of the completion, and vice versa.
    pair_store(row.slack, pair_subtract(due_date, pair_flip(completion)))
    row.due_date = midpoint(due_date)
    row.flow_due_date = task.flow_due_date
    row.ready = midpoint(dispatcher.jobs[job].ready)
    row.idle = midpoint(pair_subtract(placement.start, machine.free))
    row.setup = midpoint(pair_load(ijsp_setup(shop, machine.row, mode))) if shop.has_setups else 0
    row.machine_work_left = frontier.work_left[mode.machine]
    row.tasks_left = shop.first_task[job + 1] - mode.task
    row.weight = facts.jobs[job].weight
    row.machine = shop.number[mode - shop.modes]


cdef void convert_to_units(const Facts *facts, Features *row) noexcept nogil:
    """Turns the times of a row from ticks into the instance's unit."""
    cdef Unit unit = facts.time_unit
    cdef double *times = <double *>row
    cdef Py_ssize_t i
    if unit.numerator != unit.denominator:
        for i in range(&row.tasks_left - times):
            times[i] = in_units(unit, times[i])
