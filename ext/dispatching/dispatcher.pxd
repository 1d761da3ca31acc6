# The dispatcher: a schedule that grows by one appended task at a time.
#
# It decides nothing, and all its state is in one struct, so a caller can pause between any two
# tasks. Two modules tell a caller which tasks there are to choose from:
#
# - frontier.pyx times every job's next task after each step. Rules and environments use it.
# - events.pyx lets a clock run until a machine is free and a task waits there. A step then takes
#   O(log jobs), which the search needs for its starts on large shops.

from libc.stdint cimport int32_t, uintptr_t

from ijsp._native.kernels cimport (
    ijsp_mode,
    ijsp_pair,
    ijsp_setup,
    ijsp_shop,
    pair_add,
    pair_free,
    pair_multiply,
    pair_of,
    pair_turn,
)
from ijsp._native.memory cimport take


ctypedef struct Job:
    ijsp_pair ready  # for its next task; after its last task, the job's completion
    int32_t next_task


ctypedef struct Machine:
    ijsp_pair free  # when its last task ends
    int32_t row  # in the set-up times: that of its last task


ctypedef struct Placement:  # where and when a task would run if it were appended now
    ijsp_pair start, end
    const ijsp_mode *mode
    int32_t machine  # that of `mode`, kept here for speed


ctypedef struct Dispatcher:
    # Each half of a pair of times takes every interval to be lower + pessimism * (upper - lower).
    # With (0, 1), the pairs are the schedule's exact bounds.
    ijsp_pair pessimism
    const ijsp_shop *shop  # with a table of its modes
    Job *jobs
    Machine *machines
    int32_t *sequence  # the tasks that have been appended, as genes
    int32_t num_appended


cdef inline size_t lay_out(
    Dispatcher *dispatcher, const ijsp_shop *shop, size_t start
) noexcept nogil:
    """Takes the dispatcher's memory from the address `start` on, and returns where it ends."""
    cdef uintptr_t cursor = start
    dispatcher.shop = shop
    dispatcher.jobs = <Job *>take(&cursor, shop.num_jobs * sizeof(Job))
    dispatcher.machines = <Machine *>take(&cursor, shop.num_machines * sizeof(Machine))
    return cursor


cdef inline ijsp_pair assumed(const Dispatcher *dispatcher, const double *bounds) noexcept nogil:
    """The pair of times that the dispatcher takes for an interval."""
    cdef ijsp_pair width = pair_of(bounds[1] - bounds[0])
    return pair_add(pair_of(bounds[0]), pair_multiply(dispatcher.pessimism, width))


cdef inline void reset(
    Dispatcher *dispatcher, ijsp_pair pessimism, int32_t *sequence
) noexcept nogil:
    """Empties the schedule. `sequence` is room for a gene per task."""
    cdef const ijsp_shop *shop = dispatcher.shop
    cdef int32_t job, machine
    dispatcher.pessimism, dispatcher.sequence, dispatcher.num_appended = pessimism, sequence, 0
    for job in range(shop.num_jobs):
        dispatcher.jobs[job] = Job(pair_of(<double>shop.release[job]), shop.first_task[job])
    for machine in range(shop.num_machines):
        dispatcher.machines[machine] = Machine(
            assumed(dispatcher, &shop.openings[machine].free[0]), shop.openings[machine].row
        )


cdef inline bint is_complete(const Dispatcher *dispatcher) noexcept nogil:
    return dispatcher.num_appended == dispatcher.shop.num_tasks


cdef inline bint has_tasks_left(const Dispatcher *dispatcher, int32_t job) noexcept nogil:
    return dispatcher.jobs[job].next_task < dispatcher.shop.first_task[job + 1]


cdef inline Placement placement_in(
    const Dispatcher *dispatcher, const ijsp_mode *mode
) noexcept nogil:
    """The times of a job's next task in one of its modes."""
    cdef const Machine *machine = dispatcher.machines + mode.machine
    cdef ijsp_pair setup, set_up = machine.free, duration = assumed(dispatcher, &mode.duration[0])
    cdef Placement placement
    if dispatcher.shop.has_setups:
        setup = assumed(dispatcher, ijsp_setup(dispatcher.shop, machine.row, mode))
        set_up = pair_free(mode.calendar, machine.free, setup)
    placement.mode, placement.machine = mode, mode.machine
    placement.end = pair_turn(
        mode.calendar, dispatcher.jobs[mode.job].ready, set_up, duration, &placement.start
    )
    return placement


cdef inline void append(Dispatcher *dispatcher, const Placement *placement) noexcept nogil:
    cdef const ijsp_mode *mode = placement.mode
    cdef ijsp_pair ready = pair_add(placement.end, assumed(dispatcher, &mode.wait[0]))
    dispatcher.jobs[mode.job] = Job(ready, mode.task + 1)
    dispatcher.machines[mode.machine] = Machine(placement.end, mode.row)
    dispatcher.sequence[dispatcher.num_appended] = mode.gene
    dispatcher.num_appended += 1
