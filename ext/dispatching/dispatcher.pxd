# The dispatcher: a schedule that grows by one appended task at a time.
#
# The dispatcher chooses no task itself, and all its state is in one struct, so a caller can pause
# between any two tasks. Two modules tell a caller which tasks there are to choose from:
#
# - frontier.pyx times every job's next task after each step. Rules and environments use it.
# - events.pyx lets a clock run until a machine is free and a task waits there. A step then takes
#   O(log jobs), which the search needs to build its initial schedules on large shops.
#
# A *mode* is a task on one of its alternative machines. A *gene* is an entry of a sequence: a job's
# number, with the task's machine assignment in the higher bits. All times are in ticks.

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
    # The earliest start that the job allows its next task: the release date, or the end of the
    # previous task plus its wait. After the last task, this is the job's completion.
    ijsp_pair ready
    int32_t next_task


ctypedef struct Machine:
    ijsp_pair free  # when its last task ends
    int32_t row  # the row of the set-up table for the family of the machine's last task


ctypedef struct Placement:  # where and when a task would run if it were appended now
    ijsp_pair start, end
    const ijsp_mode *mode
    int32_t machine  # a copy of `mode.machine`, for speed


ctypedef struct Dispatcher:
    # The dispatcher times the schedule in two scenarios, one in each half of an `ijsp_pair`.
    # In half h, a duration, set-up or wait lasts lower + pessimism[h] * (upper - lower). With the
    # pessimism (0, 1), the two halves of each time are its exact lower and upper bound.
    ijsp_pair pessimism
    const ijsp_shop *shop  # `shop.modes` must not be NULL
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
    """lower + pessimism * (upper - lower): an interval's value in each of the two scenarios."""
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
    """The start and the end that a job's next task would have in one of its modes.

    `setup` is the length of the set-up, and `set_up` is the time at which the set-up ends. Without
    downtime, start = max(the job's ready time, set_up) and end = start + duration. `pair_free` and
    `pair_turn` also let the set-up and the task pause while the machine is closed.
    """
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
