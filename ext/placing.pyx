"""The decoder of a shop with alternatives, set-ups, waits or downtime."""

from libc.math cimport INFINITY
from libc.stdint cimport int16_t, int32_t, int64_t

cimport ijsp._native.scalar as scalar
from ijsp._native.kernels cimport (
    IJSP_JOB_BITS,
    ijsp_after_wait,
    ijsp_calendar,
    ijsp_option,
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_exceeds,
    pair_first,
    pair_flip,
    pair_free,
    pair_from_own,
    pair_load,
    pair_max,
    pair_of,
    pair_store,
    pair_subtract,
    pair_sum,
    pair_to_own,
    pair_turn,
)
from ijsp._native.shop cimport job_of


ctypedef struct Slot:  # a task's stay on its machine, by that machine's own clock if it has one
    ijsp_pair start
    ijsp_pair end
    Slot *before
    Slot *after
    int32_t row, column, option
    int16_t is_loose  # whether it may be able to start earlier
    int16_t waiting  # for so many predecessors, in `retime`


ctypedef struct Offer:  # of a machine to a task
    ijsp_pair times[2]  # as in a slot
    ijsp_pair end
    Py_ssize_t option
    Slot *following


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil:
    """A slot per task. Then per machine one for its opening, and one that never starts."""
    cdef size_t slots = (shop.num_tasks + 2 * shop.num_machines) * sizeof(Slot)
    return max(slots + (shop.num_tasks + 1) * sizeof(int32_t), scalar.scratch_size(shop))


cdef inline Slot *last_of(const ijsp_shop *shop, Slot *slots, Py_ssize_t machine) noexcept nogil:
    return slots + shop.num_tasks + 2 * machine + 1


cdef inline ijsp_pair set_up(
    const double *setups, const ijsp_calendar *calendar, ijsp_pair end, Py_ssize_t row,
    Py_ssize_t column,
) noexcept nogil:
    if setups == NULL:
        return end
    return pair_free(calendar, end, pair_load(setups + 2 * (row + column)))


cdef inline bint fits(
    const double *setups, const ijsp_calendar *calendar, const ijsp_option *option, ijsp_pair ready,
    const Slot *slot, ijsp_pair *times,
) noexcept nogil:
    """Writes the task's start and end in the gap before a slot. Says whether both bounds fit
    there, with the set-ups on either side."""
    cdef ijsp_pair free = set_up(setups, calendar, slot.before.end, slot.before.row, option.column)
    times[1] = pair_turn(calendar, ready, free, pair_load(option.duration), times)
    return not pair_exceeds(set_up(setups, calendar, times[1], option.row, slot.column), slot.start)


cdef Slot *fit_exactly(
    const double *setups, const ijsp_option *option, ijsp_pair ready, Slot *slot, ijsp_pair *times
) noexcept nogil:
    """From a slot on. Two tasks at one instant keep the order of their decoding, since no time
    could tell another."""
    while not (
        fits(setups, option.pauses, option, ready, slot, times)
        and pair_exceeds(slot.end, times[0])
    ):
        slot = slot.after
    return slot


cdef inline Slot *first_fit(
    const double *setups, const ijsp_option *option, ijsp_pair ready, Slot *last, bint insertion,
    ijsp_pair *times,
) noexcept nogil:
    """Returns the slot that follows the task. All times are by the option's clock."""
    cdef ijsp_pair earliest = pair_add(ready, pair_load(option.duration))
    cdef ijsp_pair tried[2]
    cdef Slot *slot = last.before
    cdef Slot *found = last
    # What does not fit without pauses does not fit with them. Only the loop's end is a branch.
    while insertion and not pair_exceeds(earliest, slot.start):
        found = slot if fits(setups, NULL, option, ready, slot, tried) else found
        slot = slot.before
    if option.duration[0] == 0 or option.pauses != NULL:
        return fit_exactly(setups, option, ready, found, times)
    fits(setups, NULL, option, ready, found, times)
    return found


cdef inline Offer offer_of(
    const ijsp_shop *shop, const double *setups, Slot *slots, Py_ssize_t number, ijsp_pair ready,
    bint insertion,
) noexcept nogil:
    cdef const ijsp_option *option = shop.options + number
    cdef Slot *last = last_of(shop, slots, option.machine)
    cdef Offer offer
    offer.following = first_fit(setups, option, ready, last, insertion, offer.times)
    offer.option, offer.end = number, pair_from_own(option.clock, offer.times[1], True)
    return offer


cdef inline Offer best_offer(
    const ijsp_shop *shop, const double *setups, Slot *slots, Py_ssize_t first, Py_ssize_t last,
    ijsp_pair arrival, ijsp_pair own, bint insertion,
) noexcept nogil:
    """`own` is the arrival by the first option's clock. Each next one's is looked up ahead."""
    cdef Offer offers[2]
    cdef Py_ssize_t i, best = 0
    cdef double end, soonest = INFINITY
    cdef ijsp_pair ready
    for i in range(first, last):
        ready, own = own, pair_to_own(shop.options[i + 1].clock, arrival) if i + 1 < last else own
        offers[1 - best] = offer_of(shop, setups, slots, i, ready, insertion)
        end = pair_sum(offers[1 - best].end)
        best ^= end < soonest
        soonest = min(end, soonest)
    return offers[best]


cdef inline bint loosens(
    const double *setups, const ijsp_option *option, const Slot *slot, const Slot *following
) noexcept nogil:
    """Whether a new slot may shorten a set-up for which the following one had to wait."""
    cdef const ijsp_calendar *pauses = option.pauses
    cdef ijsp_pair old = set_up(setups, pauses, slot.before.end, slot.before.row, following.column)
    cdef ijsp_pair new = set_up(setups, pauses, slot.end, slot.row, following.column)
    if not pair_exceeds(old, new):
        return False
    new = pair_max(new, pair_subtract(following.start, pair_of(1)))
    return pauses != NULL or pair_exceeds(old, new)


cdef inline void arrive(
    const ijsp_shop *shop, Slot *slots, Py_ssize_t task, ijsp_pair ready
) noexcept nogil:
    """Looks up the time on the first option's clock now, while nothing waits for the answer."""
    slots[task].start = pair_to_own(shop.options[shop.first_option[task]].clock, ready)


cdef inline bint place(
    const ijsp_shop *given, const double *setups, Slot *slots, int32_t *tasks, bint insertion,
    double *ready,
) noexcept nogil:
    """Returns whether some insertion may have made a machine free sooner for its next task."""
    cdef ijsp_shop copy = given[0]  # which no store can then be taken to change
    cdef const ijsp_shop *shop = &copy
    cdef const ijsp_option *option
    cdef Offer offer
    cdef Slot *slot
    cdef Slot *following
    cdef Py_ssize_t i, position, task, first, last, mark
    cdef ijsp_pair arrival, own, end
    cdef bint is_loose = False
    for i in range(shop.num_machines):
        slot = last_of(shop, slots, i) - 1
        end = pair_load(shop.openings[i].own)
        slot[0] = Slot(pair_of(-INFINITY), end, NULL, slot + 1, shop.openings[i].row, 0, 0, 0, 0)
        slot[1] = Slot(pair_of(INFINITY), pair_of(INFINITY), slot, NULL, 0, 0, 0, 0, 0)
    for i in range(shop.num_jobs):
        pair_store(ready + 2 * i, pair_of(<double>shop.release[i]))
        arrive(shop, slots, shop.first_task[i], pair_load(ready + 2 * i))
    for position in range(shop.num_tasks):
        task, mark = job_of(tasks[position]), tasks[position] >> IJSP_JOB_BITS
        first = shop.first_option[task] + max(mark - 1, 0)
        last = first + 1 if mark else shop.first_option[task + 1]
        slot, option = slots + task, shop.options + first
        arrival = pair_load(ready + 2 * option.job)
        own = slot.start if shop.has_downtime and mark < 2 else pair_to_own(option.clock, arrival)
        if last == first + 1:
            offer = offer_of(shop, setups, slots, first, own, insertion)
        else:
            offer = best_offer(shop, setups, slots, first, last, arrival, own, insertion)

        option, following, end = shop.options + offer.option, offer.following, offer.end
        slot.start, slot.end = offer.times[0], offer.times[1]
        slot.row, slot.column, slot.before = option.row, option.column, following.before
        slot.is_loose = False
        if setups != NULL and insertion and loosens(setups, option, slot, following):
            following.is_loose = is_loose = True
        slot.after, slot.before.after, following.before = following, slot, slot
        tasks[position] = slot.option = <int32_t>offer.option
        pair_store(ready + 2 * option.job, ijsp_after_wait(option, end))
        if shop.has_downtime and task + 1 < shop.first_task[option.job + 1]:
            arrive(shop, slots, task + 1, ijsp_after_wait(option, end))
    return is_loose


cdef inline ijsp_pair ready_after(const ijsp_shop *shop, const Slot *slot) noexcept nogil:
    cdef const ijsp_option *option = shop.options + slot.option
    return ijsp_after_wait(option, pair_from_own(option.clock, slot.end, True))


cdef void tighten(const ijsp_shop *shop, Slot *slot, double *ready) noexcept nogil:
    """Times a slot again. If it ends earlier, what follows it is loose."""
    cdef const ijsp_option *option = shop.options + slot.option
    cdef ijsp_pair end = slot.end, time = pair_of(<double>shop.release[option.job])
    cdef ijsp_pair times[2]
    if option.task != shop.first_task[option.job]:
        time = ready_after(shop, slot - 1)
    fits(shop.setups, option.pauses, option, pair_to_own(option.clock, time), slot, times)
    slot.start, slot.end = times[0], times[1]
    if not pair_exceeds(end, slot.end):
        return
    slot.after.is_loose = True
    if option.task + 1 < shop.first_task[option.job + 1]:
        slot[1].is_loose = True
    else:
        pair_store(ready + 2 * option.job, ready_after(shop, slot))


cdef inline void retime(
    const ijsp_shop *shop, Slot *slots, int32_t *tasks, double *ready
) noexcept nogil:
    """Lists each option after both its predecessors, and tightens the loose ones in that order."""
    cdef int32_t *queue = <int32_t *>(last_of(shop, slots, shop.num_machines) - 1)
    cdef Py_ssize_t i, task, count = 0
    cdef Slot *slot
    cdef bint goes_on
    for task in range(shop.num_tasks):
        slots[task].waiting = slots[task].before < slots + shop.num_tasks
        slots[task].waiting += task != shop.first_task[shop.job[task]]
        queue[count] = <int32_t>task
        count += slots[task].waiting == 0
    for i in range(shop.num_tasks):
        task, slot = queue[i], slots + queue[i]
        tasks[i] = slot.option
        if slot.is_loose:
            tighten(shop, slot, ready)
        slot.after.waiting -= 1
        queue[count] = <int32_t>(slot.after - slots)
        count += slot.after.waiting == 0
        goes_on = task + 1 < shop.first_task[shop.job[task] + 1]
        slot[1].waiting -= goes_on
        queue[count] = <int32_t>task + 1
        count += goes_on & (slot[1].waiting == 0)


cdef void decode(
    const ijsp_shop *shop, void *scratch, int32_t *tasks, bint insertion, double *completion
) noexcept nogil:
    """As scalar.decode. `tasks` come with their genes' marks, and are replaced by options.

    Set-ups need not obey the triangle inequality, so a task in a gap may let the next one start
    earlier. The orders are then timed again, and `tasks` changes its order.
    """
    if not shop.has_setups:
        place(shop, NULL, <Slot *>scratch, tasks, insertion, completion)
    elif place(shop, shop.setups, <Slot *>scratch, tasks, insertion, completion):
        retime(shop, <Slot *>scratch, tasks, completion)


cdef void fetch_starts(
    const ijsp_shop *shop, const void *scratch, const int32_t *options, int64_t *starts
) noexcept nogil:
    """After `decode`, writes a pair for each of its options."""
    cdef const ijsp_option *option
    cdef Py_ssize_t i
    cdef ijsp_pair start
    for i in range(shop.num_tasks):
        option = shop.options + options[i]
        start = pair_from_own(option.clock, (<const Slot *>scratch)[option.task].start, False)
        starts[2 * i] = <int64_t>pair_first(start)
        starts[2 * i + 1] = <int64_t>pair_first(pair_flip(start))
