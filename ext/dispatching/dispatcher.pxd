# The dispatcher: a schedule that grows by one appended task at a time.
#
# The dispatcher chooses no task itself, and all its state is in one struct, so a caller can pause
# between any two tasks. Two files tell a caller which tasks there are to choose from:
#
# - frontier.pyx times every job's next task after each step. Rules and environments use it.
# - events.pxd lets a clock run until a task can start. A step then takes O(log jobs), which the
#   search needs for its initial schedules on large shops, and the floor for its many scenarios.
#
# A task may be appended once it is *unblocked*: it is the next task of its job, and its
# predecessors in other jobs are appended. Its times are then those of the append decoder.
#
# A *mode* is a task on one of its alternative machines. A *gene* is an entry of a sequence: a job's
# number, with the task's machine assignment in the higher bits. All times are in ticks.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memset

from ijsp._native.kernels cimport (
    ijsp_mode,
    ijsp_opening,
    ijsp_pair,
    ijsp_setup,
    ijsp_shop,
    pair_add,
    pair_free,
    pair_load,
    pair_max,
    pair_multiply,
    pair_of,
    pair_serve,
    pair_turn,
)
from ijsp._native.memory cimport take


ctypedef struct Job:
    # The earliest start of the job's next task, by the release date and by the end plus the wait of
    # each appended predecessor. After the last task, this is the job's completion.
    ijsp_pair ready
    int32_t next_task


ctypedef struct Handover:  # what a task gets from its predecessors in other jobs
    ijsp_pair ready  # the latest end plus wait of those that are appended
    int32_t num_missing  # those that are not appended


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
    # NULL, or per task the number that takes the place of the pessimism for the set-up before it.
    const double *setup_shares
    const ijsp_shop *shop  # `shop.modes` must not be NULL
    Job *jobs
    Machine *machines
    Handover *handovers  # per task, if the shop has precedences
    double *members_free  # a pair per member of a crew; see IJSP_SERVE in ext/simd/rule.h
    int32_t *sequence  # the tasks that have been appended, as genes
    int32_t num_appended


cdef inline size_t lay_out(
    Dispatcher *dispatcher, const ijsp_shop *shop, size_t start
) noexcept nogil:
    """Takes the dispatcher's memory from the address `start` on, and returns where it ends."""
    cdef uintptr_t cursor = start
    cdef size_t num_handovers = shop.num_tasks if shop.arcs.count else 0
    dispatcher.shop, dispatcher.setup_shares = shop, NULL
    dispatcher.jobs = <Job *>take(&cursor, shop.num_jobs * sizeof(Job))
    dispatcher.machines = <Machine *>take(&cursor, shop.num_machines * sizeof(Machine))
    dispatcher.handovers = <Handover *>take(&cursor, num_handovers * sizeof(Handover))
    dispatcher.members_free = <double *>take(&cursor, shop.num_members * sizeof(ijsp_pair))
    return cursor


cdef inline ijsp_pair between(const double *bounds, ijsp_pair share) noexcept nogil:
    """lower + share * (upper - lower)"""
    return pair_add(pair_of(bounds[0]), pair_multiply(share, pair_of(bounds[1] - bounds[0])))


cdef inline ijsp_pair assumed(const Dispatcher *dispatcher, const double *bounds) noexcept nogil:
    """An interval's value in each of the two scenarios."""
    return between(bounds, dispatcher.pessimism)


cdef inline void open_machine(Dispatcher *dispatcher, int32_t machine) noexcept nogil:
    """Work in progress keeps a machine, and a member of its crew, until the running task ends."""
    cdef const ijsp_opening *opening = dispatcher.shop.openings + machine
    cdef const ijsp_mode *running
    cdef ijsp_pair start, free = pair_of(opening.now)
    if opening.running >= 0:
        running = dispatcher.shop.modes + opening.running
        free = pair_turn(
            running.calendar, free, free, assumed(dispatcher, &running.duration[0]), &start
        )
    if opening.crew_size:
        pair_serve(dispatcher.members_free + 2 * opening.first_member, 2, opening.crew_size, free)
    dispatcher.machines[machine] = Machine(free, opening.row)


cdef inline void reset(
    Dispatcher *dispatcher, ijsp_pair pessimism, int32_t *sequence
) noexcept nogil:
    """Empties the schedule. `sequence` is room for a gene per task."""
    cdef const ijsp_shop *shop = dispatcher.shop
    cdef const int32_t *first_predecessor = shop.arcs.first_predecessor
    cdef int32_t job, machine, task
    dispatcher.pessimism, dispatcher.sequence, dispatcher.num_appended = pessimism, sequence, 0
    for job in range(shop.num_jobs):
        dispatcher.jobs[job] = Job(pair_of(<double>shop.release[job]), shop.first_task[job])
    memset(dispatcher.members_free, 0, shop.num_members * sizeof(ijsp_pair))
    for machine in range(shop.num_machines):
        open_machine(dispatcher, machine)
    if shop.arcs.count:
        for task in range(shop.num_tasks):
            dispatcher.handovers[task] = Handover(
                pair_of(-INFINITY), first_predecessor[task + 1] - first_predecessor[task]
            )


cdef inline bint is_complete(const Dispatcher *dispatcher) noexcept nogil:
    return dispatcher.num_appended == dispatcher.shop.num_tasks


cdef inline bint has_tasks_left(const Dispatcher *dispatcher, int32_t job) noexcept nogil:
    return dispatcher.jobs[job].next_task < dispatcher.shop.first_task[job + 1]


cdef inline bint is_blocked(const Dispatcher *dispatcher, int32_t job) noexcept nogil:
    """Whether an unfinished job's next task has a predecessor that is not appended."""
    if dispatcher.shop.arcs.count == 0:
        return False
    return dispatcher.handovers[dispatcher.jobs[job].next_task].num_missing > 0


cdef inline ijsp_pair member_free(
    const Dispatcher *dispatcher, int32_t first_member
) noexcept nogil:
    """When the crew with this first member next has a free one."""
    return pair_load(dispatcher.members_free + 2 * first_member)


cdef inline ijsp_pair ready_for(const Dispatcher *dispatcher, const ijsp_mode *mode) noexcept nogil:
    """The earliest start that its job and its crew allow a job's next task in one of its modes."""
    cdef ijsp_pair ready = dispatcher.jobs[mode.job].ready
    return pair_max(ready, member_free(dispatcher, mode.first_member)) if mode.crew_size else ready


cdef inline ijsp_pair end_of_setup(
    const Dispatcher *dispatcher, const ijsp_mode *mode
) noexcept nogil:
    """When the mode's machine is ready for it. The set-up begins as the last task there ends."""
    cdef const Machine *machine = dispatcher.machines + mode.machine
    cdef ijsp_pair setup, share = dispatcher.pessimism
    if not dispatcher.shop.has_setups:
        return machine.free
    if dispatcher.setup_shares != NULL:
        share = pair_of(dispatcher.setup_shares[mode.task])
    setup = between(ijsp_setup(dispatcher.shop, machine.row, mode), share)
    return pair_free(mode.calendar, machine.free, setup)


cdef inline Placement placement_in(
    const Dispatcher *dispatcher, const ijsp_mode *mode
) noexcept nogil:
    """The start and the end that a job's next task would have in one of its modes.

    Without downtime, start = max(`ready_for`, `end_of_setup`) and end = start + duration.
    `pair_free` and `pair_turn` also let the set-up and the task pause while the machine is closed.
    """
    cdef ijsp_pair set_up = end_of_setup(dispatcher, mode)
    cdef ijsp_pair duration = assumed(dispatcher, &mode.duration[0])
    cdef Placement placement
    placement.mode, placement.machine = mode, mode.machine
    placement.end = pair_turn(
        mode.calendar, ready_for(dispatcher, mode), set_up, duration, &placement.start
    )
    return placement


cdef inline void heed_handover(Dispatcher *dispatcher, int32_t job) noexcept nogil:
    """Lets a job's next task wait for its appended predecessors in other jobs."""
    cdef Job *state = dispatcher.jobs + job
    if has_tasks_left(dispatcher, job):
        state.ready = pair_max(state.ready, dispatcher.handovers[state.next_task].ready)


cdef inline void hand_over(Dispatcher *dispatcher, int32_t task, ijsp_pair ready) noexcept nogil:
    """Tells the successors of a task in other jobs that it lets them start at `ready`."""
    cdef const ijsp_shop *shop = dispatcher.shop
    cdef Handover *handover
    cdef int32_t arc
    for arc in range(shop.arcs.first_successor[task], shop.arcs.first_successor[task + 1]):
        handover = dispatcher.handovers + shop.arcs.successors[arc]
        handover.ready = pair_max(handover.ready, ready)
        handover.num_missing -= 1
        heed_handover(dispatcher, shop.job[shop.arcs.successors[arc]])


cdef inline void append(Dispatcher *dispatcher, const Placement *placement) noexcept nogil:
    """Appends an unblocked task."""
    cdef const ijsp_mode *mode = placement.mode
    cdef ijsp_pair end = placement.end, ready = pair_add(end, assumed(dispatcher, &mode.wait[0]))
    dispatcher.jobs[mode.job] = Job(ready, mode.task + 1)
    dispatcher.machines[mode.machine] = Machine(end, mode.row)
    if mode.crew_size:
        pair_serve(dispatcher.members_free + 2 * mode.first_member, 2, mode.crew_size, end)
    if dispatcher.shop.arcs.count:
        heed_handover(dispatcher, mode.job)
        hand_over(dispatcher, mode.task, ready)
    dispatcher.sequence[dispatcher.num_appended] = mode.gene
    dispatcher.num_appended += 1
