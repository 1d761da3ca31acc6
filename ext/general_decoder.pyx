"""The general decoder: for every shop beyond the paper's.

It is a serial schedule generation scheme. Tasks are taken in the order of the sequence, unless they
must wait for a task of another job (placing_order.pxd). Each goes into the first gap of its machine
in which it fits (insertion), or after the machine's last task (appending). A shop with crews always
appends. A *mode* is a task on one of its machines; its C type is `ijsp_mode`. A gene may carry a
machine assignment. Without one, the task takes the mode in which it ends first.

Set-ups need not obey the triangle inequality, so an inserted task can free the machine earlier for
its successor. The successor's times are then *stale*: feasible, but later than they need be. A last
pass recomputes the stale times and keeps the machine orders.

Every time is a pair (lower bound, upper bound) of whole ticks. A machine with downtime is handled
in one of two ways:

- If all its tasks take time, its times are kept in *machine time*, a clock that stands still while
  the machine is closed. No work pauses on that clock, so the search for a gap needs no calendar.
  `mode.clock` converts between real time and machine time.
- A task of no duration may start while the machine is closed, which machine time cannot express.
  Such a machine's times are real times, and `mode.pauses` is the calendar that interrupts its work.

On a machine without downtime both pointers are NULL. Wherever `mode.clock` is NULL, machine time is
real time. ext/simd/rule.h has the rule for when a task starts and ends.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from ijsp._native.kernels cimport (
    IJSP_JOB_BITS,
    ijsp_after_wait,
    ijsp_calendar,
    ijsp_mode,
    ijsp_pair,
    ijsp_shop,
    ijsp_turn,
    pair_add,
    pair_exceeds,
    pair_first,
    pair_flip,
    pair_free,
    pair_from_own,
    pair_load,
    pair_max,
    pair_of,
    pair_serve,
    pair_store,
    pair_subtract,
    pair_sum,
    pair_to_own,
    pair_turn,
)
from ijsp._native.placing_order cimport placing_size, put_in_placing_order
from ijsp._native.shop cimport job_of, number_assigned_genes


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


ctypedef struct Slot:  # a scheduled task, in its machine's doubly linked list
    ijsp_pair start  # in machine time; until the task is scheduled, see `note_ready_time`
    ijsp_pair end  # in machine time
    Slot *previous
    Slot *next
    int32_t setup_row  # the set-up from slot a to slot b is setups[a.setup_row + b.setup_column]
    int32_t setup_column
    int32_t mode
    bint is_stale  # whether the task may be able to start earlier


ctypedef struct Span:  # of a task, in machine time
    ijsp_pair start
    ijsp_pair end


ctypedef struct Placement:  # where and when a task would run in one of its modes
    Span span
    ijsp_pair real_end  # the span's end in real time
    Py_ssize_t mode
    Slot *successor  # the slot before which the task would go


# The scratch memory holds a slot per task, two sentinel slots per machine, and a pair per member of
# a crew. The integers after those serve first `put_in_placing_order`, and then
# `recompute_stale_times`. A machine's head sentinel ends when the machine becomes available.
# Its tail sentinel starts at infinity, so every task fits before the tail.

cdef inline size_t num_slots(const ijsp_shop *shop) noexcept nogil:
    return shop.num_tasks + 2 * <size_t>shop.num_machines


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil:
    cdef size_t recomputing_size = (shop.num_tasks + 1 + num_slots(shop)) * sizeof(int32_t)
    return (
        num_slots(shop) * sizeof(Slot)
        + shop.num_members * sizeof(ijsp_pair)
        + max(placing_size(shop), recomputing_size)
    )


cdef inline Slot *head_of(const ijsp_shop *shop, Slot *slots, Py_ssize_t machine) noexcept nogil:
    return slots + shop.num_tasks + 2 * machine


cdef inline Slot *tail_of(const ijsp_shop *shop, Slot *slots, Py_ssize_t machine) noexcept nogil:
    return head_of(shop, slots, machine) + 1


cdef inline double *members_of(const ijsp_shop *shop, Slot *slots) noexcept nogil:
    """When each member of a crew is free, in real time."""
    return <double *>(slots + num_slots(shop))


cdef inline int32_t *integers_of(const ijsp_shop *shop, Slot *slots) noexcept nogil:
    return <int32_t *>(members_of(shop, slots) + 2 * shop.num_members)


# What a task waits for besides its own job and its machine. These times are real times.

cdef inline ijsp_pair job_ready_after(const ijsp_shop *shop, const Slot *slot) noexcept nogil:
    """The task's end plus the wait that follows it."""
    cdef const ijsp_mode *mode = shop.modes + slot.mode
    return ijsp_after_wait(mode, pair_from_own(mode.clock, slot.end, True))


cdef inline ijsp_pair after_other_jobs(
    const ijsp_shop *shop, const Slot *slots, Py_ssize_t task, ijsp_pair ready
) noexcept nogil:
    """The later of `ready` and the times at which the task's predecessors let it start."""
    cdef Py_ssize_t arc
    if shop.arcs.count:
        for arc in range(shop.arcs.first_predecessor[task], shop.arcs.first_predecessor[task + 1]):
            ready = pair_max(ready, job_ready_after(shop, slots + shop.arcs.predecessors[arc]))
    return ready


cdef inline ijsp_pair ready_in_machine_time(
    const double *members, const ijsp_mode *mode, ijsp_pair ready
) noexcept nogil:
    """The later of `ready` and the time at which the mode's crew has a free member."""
    if members != NULL and mode.crew_size:
        ready = pair_max(ready, pair_load(members + 2 * mode.first_member))
    return pair_to_own(mode.clock, ready)


# Timing one task. `setups` is the shop's table of set-up times, or NULL if there are none.
# `pauses` is a calendar that interrupts the work, or NULL. `ready` is when the task's job is ready
# for the task, in machine time.

cdef inline ijsp_pair setup_end(
    const double *setups, const ijsp_calendar *pauses, ijsp_pair start, Py_ssize_t row,
    Py_ssize_t column,
) noexcept nogil:
    """start + setups[row + column], plus any pauses."""
    if setups == NULL:
        return start
    return pair_free(pauses, start, pair_load(setups + 2 * (row + column)))


cdef inline Span span_after(
    const double *setups, const ijsp_calendar *pauses, const ijsp_mode *mode, ijsp_pair ready,
    const Slot *predecessor,
) noexcept nogil:
    """start = max(ready, predecessor.end + set-up) and end = start + duration, plus any pauses."""
    cdef Span span
    cdef ijsp_pair machine_free = setup_end(
        setups, pauses, predecessor.end, predecessor.setup_row, mode.column
    )
    span.end = pair_turn(pauses, ready, machine_free, pair_load(mode.duration), &span.start)
    return span


cdef inline bint fits_before(
    const double *setups, const ijsp_calendar *pauses, const ijsp_mode *mode, ijsp_pair end,
    const Slot *successor,
) noexcept nogil:
    """Whether end + set-up <= successor.start in both bounds, with any pauses."""
    cdef ijsp_pair machine_free = setup_end(setups, pauses, end, mode.row, successor.setup_column)
    return not pair_exceeds(machine_free, successor.start)


# Finding a gap. A gap is named by its successor, the slot at which the gap ends.

cdef inline Slot *first_gap_without_pauses(
    const double *setups, const ijsp_mode *mode, ijsp_pair ready, Slot *tail
) noexcept nogil:
    """The first gap that would hold the task if no work paused.

    Most tasks go near the end of their machine, so the search runs backwards. It stops at the
    first slot that starts before ready + duration, since no earlier gap can hold the task.
    """
    cdef ijsp_pair earliest_end = pair_add(ready, pair_load(mode.duration))
    cdef Slot *slot = tail.previous
    cdef Slot *found = tail
    cdef Span span
    while not pair_exceeds(earliest_end, slot.start):
        span = span_after(setups, NULL, mode, ready, slot.previous)
        # A conditional move: the processor could not predict a branch here.
        found = slot if fits_before(setups, NULL, mode, span.end, slot) else found
        slot = slot.previous
    return found


cdef Slot *first_gap_from(
    const double *setups, const ijsp_mode *mode, ijsp_pair ready, Slot *successor, Span *span
) noexcept nogil:
    """The first gap from `successor` on that holds the task under the full rule. Sets `span`.

    Besides heeding pauses, the full rule keeps a task of no duration from going before another one
    at the same instant. Such tasks stay in the order of their decoding, because their times alone
    could not tell `write_back` any other order.
    """
    while True:
        span[0] = span_after(setups, mode.pauses, mode, ready, successor.previous)
        if fits_before(setups, mode.pauses, mode, span.end, successor):
            if pair_exceeds(successor.end, span.start):
                return successor
        successor = successor.next


cdef inline Placement placement_in(
    const ijsp_shop *shop, const double *setups, Slot *slots, Py_ssize_t mode_number,
    ijsp_pair ready, bint insertion,
) noexcept nogil:
    """The placement of a task in the given mode."""
    cdef const ijsp_mode *mode = shop.modes + mode_number
    cdef Slot *successor = tail_of(shop, slots, mode.machine)
    cdef Placement placement
    if insertion:
        successor = first_gap_without_pauses(setups, mode, ready, successor)
    if mode.duration[0] == 0 or mode.pauses != NULL:
        # The full rule refuses every gap that the quick search has refused, and maybe more.
        successor = first_gap_from(setups, mode, ready, successor, &placement.span)
    else:
        placement.span = span_after(setups, NULL, mode, ready, successor.previous)
    placement.real_end = pair_from_own(mode.clock, placement.span.end, True)
    placement.mode, placement.successor = mode_number, successor
    return placement


cdef inline Placement earliest_placement(
    const ijsp_shop *shop, const double *setups, const double *members, Slot *slots,
    Py_ssize_t task, ijsp_pair real_ready, ijsp_pair first_ready, bint insertion,
) noexcept nogil:
    """Of the task's modes, the placement that ends first by the sum of its bounds.

    Ties go to the first listed. The job is ready at `real_ready`. The first mode can start at
    `first_ready` in its machine time.
    """
    cdef Placement placements[2]  # the best so far, and the one that is being tried
    cdef Py_ssize_t mode, best = 0, end_of_modes = shop.first_mode[task + 1]
    cdef double end, best_end = INFINITY
    cdef ijsp_pair ready, next_ready = first_ready
    for mode in range(shop.first_mode[task], end_of_modes):
        ready = next_ready
        if mode + 1 < end_of_modes:
            # The calendar's slow look-up for the next mode overlaps with the search in this one.
            next_ready = ready_in_machine_time(members, shop.modes + mode + 1, real_ready)
        placements[1 - best] = placement_in(shop, setups, slots, mode, ready, insertion)
        end = pair_sum(placements[1 - best].real_end)
        best ^= end < best_end  # swaps the two roles without a branch
        best_end = min(end, best_end)
    return placements[best]


# The first pass: scheduling the tasks in the order of the sequence.

cdef inline void note_ready_time(
    const ijsp_shop *shop, Slot *slots, Py_ssize_t task, ijsp_pair real_ready
) noexcept nogil:
    """Stores in the task's `start` when its job is ready, in the machine time of its first mode.

    The conversion is done as soon as the job's previous task is scheduled. The calendar's slow
    look-up then overlaps with the scheduling of other jobs' tasks.
    """
    slots[task].start = pair_to_own(shop.modes[shop.first_mode[task]].clock, real_ready)


cdef inline void empty_machines(const ijsp_shop *shop, Slot *slots) noexcept nogil:
    """Links each machine's head sentinel to its tail sentinel."""
    cdef ijsp_pair never = pair_of(INFINITY), available
    cdef Py_ssize_t machine
    cdef int32_t setup_row
    cdef Slot *head
    cdef Slot *tail
    for machine in range(shop.num_machines):
        head, tail = head_of(shop, slots, machine), tail_of(shop, slots, machine)
        available, setup_row = pair_load(shop.openings[machine].own), shop.openings[machine].row
        head[0] = Slot(pair_of(-INFINITY), available, NULL, tail, setup_row, 0, 0, False)
        tail[0] = Slot(never, never, head, NULL, 0, 0, 0, False)


cdef inline void insert(
    Slot *slot, const ijsp_mode *mode, const Placement *placement
) noexcept nogil:
    """Fills the task's slot, and links it into its machine's list."""
    cdef Slot *successor = placement.successor
    cdef Slot *predecessor = successor.previous
    slot.start, slot.end = placement.span.start, placement.span.end
    slot.setup_row, slot.setup_column = mode.row, mode.column
    slot.mode, slot.is_stale = <int32_t>placement.mode, False
    slot.previous, slot.next = predecessor, successor
    predecessor.next, successor.previous = slot, slot


cdef inline bint makes_successor_stale(
    const double *setups, const ijsp_calendar *pauses, const Slot *inserted
) noexcept nogil:
    """Whether the successor's set-up ends earlier after this insertion, and had delayed it."""
    cdef const Slot *predecessor = inserted.previous
    cdef const Slot *successor = inserted.next
    cdef Py_ssize_t column = successor.setup_column
    cdef ijsp_pair old = setup_end(setups, pauses, predecessor.end, predecessor.setup_row, column)
    cdef ijsp_pair new = setup_end(setups, pauses, inserted.end, inserted.setup_row, column)
    if not pair_exceeds(old, new):
        return False
    if pauses != NULL:
        return True  # a closed period may lie between the old set-up and the start that it delayed
    # One bound must have both old > new and old >= successor.start. Times are whole ticks.
    return pair_exceeds(old, pair_max(new, pair_subtract(successor.start, pair_of(1))))


cdef inline bint schedule_tasks(
    const ijsp_shop *shared_shop, const double *setups, double *members, Slot *slots,
    int32_t *order, bint insertion, double *job_ready,
) noexcept nogil:
    """Schedules each task of `order`, and replaces it there by its mode.

    `job_ready` has a pair per job: when the job is ready for its next task in real time, and in the
    end its completion. `members` is NULL if the shop has neither crews nor precedences. Returns
    whether any slot is stale.
    """
    # The compiler keeps a local copy's fields in registers, since no store can change them.
    cdef ijsp_shop local_shop = shared_shop[0]
    cdef const ijsp_shop *shop = &local_shop
    cdef const ijsp_mode *mode
    cdef Placement placement
    cdef Slot *slot
    cdef Py_ssize_t job, position, task, assignment, mode_number
    cdef ijsp_pair real_ready, ready
    cdef bint any_stale = False

    empty_machines(shop, slots)
    for job in range(shop.num_jobs):
        real_ready = pair_of(<double>shop.release[job])
        pair_store(job_ready + 2 * job, real_ready)
        note_ready_time(shop, slots, shop.first_task[job], real_ready)

    for position in range(shop.num_tasks):
        # The assignment counts the task's modes from 1. With 0, the decoder chooses.
        task, assignment = job_of(order[position]), order[position] >> IJSP_JOB_BITS
        mode_number = shop.first_mode[task] + max(assignment - 1, 0)
        slot, mode = slots + task, shop.modes + mode_number
        real_ready = pair_load(job_ready + 2 * mode.job)
        if members != NULL:
            real_ready = after_other_jobs(shop, slots, task, real_ready)
            ready = ready_in_machine_time(members, mode, real_ready)
        elif shop.has_downtime and assignment <= 1:
            ready = slot.start  # from `note_ready_time`
        else:
            ready = pair_to_own(mode.clock, real_ready)

        if assignment > 0 or shop.first_mode[task + 1] == mode_number + 1:
            placement = placement_in(shop, setups, slots, mode_number, ready, insertion)
        else:
            placement = earliest_placement(
                shop, setups, members, slots, task, real_ready, ready, insertion
            )
        mode = shop.modes + placement.mode
        insert(slot, mode, &placement)
        order[position] = slot.mode
        if setups != NULL and insertion and makes_successor_stale(setups, mode.pauses, slot):
            slot.next.is_stale = any_stale = True

        real_ready = ijsp_after_wait(mode, placement.real_end)
        pair_store(job_ready + 2 * mode.job, real_ready)
        if members != NULL:
            if mode.crew_size:
                pair_serve(members + 2 * mode.first_member, 2, mode.crew_size, placement.real_end)
        elif shop.has_downtime and task + 1 < shop.first_task[mode.job + 1]:
            note_ready_time(shop, slots, task + 1, real_ready)
    return any_stale


# The second pass: recomputing stale times. A job's tasks have consecutive slots.

cdef void recompute_slot(
    const ijsp_shop *shop, Slot *slots, Py_ssize_t task, double *completion
) noexcept nogil:
    """Times a task from its predecessors. If it ends earlier, its successors become stale."""
    cdef Py_ssize_t arc
    cdef Slot *slot = slots + task
    cdef const ijsp_mode *mode = shop.modes + slot.mode
    cdef ijsp_pair real_ready, old_end = slot.end
    if mode.task == shop.first_task[mode.job]:
        real_ready = pair_of(<double>shop.release[mode.job])
    else:
        real_ready = job_ready_after(shop, slot - 1)
    cdef ijsp_pair ready = pair_to_own(mode.clock, after_other_jobs(shop, slots, task, real_ready))
    cdef Span span = span_after(shop.setups, mode.pauses, mode, ready, slot.previous)
    slot.start, slot.end = span.start, span.end
    if not pair_exceeds(old_end, slot.end):
        return
    slot.next.is_stale = True
    if shop.arcs.count:
        for arc in range(shop.arcs.first_successor[task], shop.arcs.first_successor[task + 1]):
            slots[shop.arcs.successors[arc]].is_stale = True
    if mode.task + 1 < shop.first_task[mode.job + 1]:
        slot[1].is_stale = True
    else:
        pair_store(completion + 2 * mode.job, job_ready_after(shop, slot))


cdef inline Py_ssize_t enqueue_if(
    bint condition, int32_t *queue, Py_ssize_t length, Py_ssize_t task
) noexcept nogil:
    """Returns the queue's new length. It writes in any case, and so needs no branch."""
    queue[length] = <int32_t>task
    return length + condition


cdef inline void recompute_stale_times(
    const ijsp_shop *shop, Slot *slots, int32_t *order, double *completion
) noexcept nogil:
    """Visits the tasks in topological order (Kahn's algorithm), and recomputes the stale ones.

    `order` gets the modes in that order.
    """
    cdef int32_t *queue = integers_of(shop, slots)
    cdef int32_t *unvisited = queue + shop.num_tasks + 1  # per slot: its predecessors that are so
    cdef Py_ssize_t position, task, arc, successor, length = 0
    cdef bint has_machine_predecessor, has_job_predecessor, has_job_successor
    for task in range(shop.num_tasks):
        has_machine_predecessor = slots[task].previous < head_of(shop, slots, 0)
        has_job_predecessor = task != shop.first_task[shop.job[task]]
        unvisited[task] = has_machine_predecessor + has_job_predecessor
        if shop.arcs.count:
            unvisited[task] += (
                shop.arcs.first_predecessor[task + 1] - shop.arcs.first_predecessor[task]
            )
        length = enqueue_if(unvisited[task] == 0, queue, length, task)
    # A tail sentinel's count goes from 0 to -1, so the sentinel never enters the queue.
    memset(unvisited + shop.num_tasks, 0, 2 * shop.num_machines * sizeof(int32_t))

    for position in range(shop.num_tasks):
        task = queue[position]
        order[position] = slots[task].mode
        if slots[task].is_stale:
            recompute_slot(shop, slots, task, completion)
        successor = slots[task].next - slots
        unvisited[successor] -= 1
        length = enqueue_if(unvisited[successor] == 0, queue, length, successor)
        has_job_successor = task + 1 < shop.first_task[shop.job[task] + 1]
        unvisited[task + 1] -= has_job_successor
        length = enqueue_if(has_job_successor & (unvisited[task + 1] == 0), queue, length, task + 1)
        if shop.arcs.count:
            for arc in range(shop.arcs.first_successor[task], shop.arcs.first_successor[task + 1]):
                successor = shop.arcs.successors[arc]
                unvisited[successor] -= 1
                length = enqueue_if(unvisited[successor] == 0, queue, length, successor)


# The functions of the Kernel, which decoding.pxd describes.

cdef bint read_genes(
    const ijsp_shop *shop, const void *sequence, size_t gene_size, int32_t *next_task,
    int32_t *order,
) noexcept nogil:
    """Each entry of `order` is a task, with its gene's machine assignment in the bits above."""
    if gene_size == sizeof(int32_t):
        return number_assigned_genes(shop, <const int32_t *>sequence, next_task, order)
    return number_assigned_genes(shop, <const int64_t *>sequence, next_task, order)


cdef void decode(
    const ijsp_shop *shop, void *scratch, int32_t *order, bint insertion, double *completion,
    int64_t *starts,
) noexcept nogil:
    """Leaves the starts to `fetch_starts`, since most callers want only the completions."""
    cdef Slot *slots = <Slot *>scratch
    cdef const double *setups = shop.setups if shop.has_setups else NULL
    cdef double *members = members_of(shop, slots)
    cdef bint any_stale
    # With a constant NULL, the compiler can leave all code for that feature out of a call.
    if shop.has_crews or shop.arcs.count:
        put_in_placing_order(shop, order, integers_of(shop, slots))
        memcpy(members, shop.members_free, shop.num_members * sizeof(ijsp_pair))
        any_stale = schedule_tasks(shop, setups, members, slots, order, insertion, completion)
    elif shop.has_setups:
        any_stale = schedule_tasks(shop, shop.setups, NULL, slots, order, insertion, completion)
    else:
        any_stale = schedule_tasks(shop, NULL, NULL, slots, order, insertion, completion)
    if any_stale:
        recompute_stale_times(shop, slots, order, completion)


cdef void fetch_starts(
    const ijsp_shop *shop, const void *scratch, const int32_t *modes, int64_t *starts
) noexcept nogil:
    cdef const Slot *slots = <const Slot *>scratch
    cdef const ijsp_mode *mode
    cdef Py_ssize_t position
    cdef ijsp_pair start
    for position in range(shop.num_tasks):
        mode = shop.modes + modes[position]
        start = pair_from_own(mode.clock, slots[mode.task].start, False)
        starts[2 * position] = <int64_t>pair_first(start)
        starts[2 * position + 1] = <int64_t>pair_first(pair_flip(start))


cdef void task_times(
    const ijsp_shop *shop, const int32_t *modes, const int64_t *starts, double *task_starts,
    double *task_ends,
) noexcept nogil:
    cdef const ijsp_mode *mode
    cdef Py_ssize_t position, bound
    cdef double start, end
    for position in range(shop.num_tasks):
        mode = shop.modes + modes[position]
        for bound in range(2):
            start = starts[2 * position + bound]
            end = ijsp_turn(mode.calendar, start, 0, mode.duration[bound], &start)
            task_starts[2 * mode.task + bound], task_ends[2 * mode.task + bound] = start, end


cdef int32_t task_of(const ijsp_shop *shop, int32_t mode) noexcept nogil:
    return shop.modes[mode].task
