"""The decoder of a shop with alternatives, set-ups, waits or downtime."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.string cimport memmove, memset

cimport ijsp._native.scalar as scalar
from ijsp._native.kernels cimport (
    IJSP_JOB_BITS,
    ijsp_after_wait,
    ijsp_end_of,
    ijsp_free_for,
    ijsp_option,
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_exceeds,
    pair_first,
    pair_flip,
    pair_load,
    pair_of,
    pair_store,
    pair_sum,
)
from ijsp._native.memory cimport take
from ijsp._native.shop cimport job_of


ctypedef struct Slot:  # a task's stay on its machine
    ijsp_pair start
    ijsp_pair end
    const ijsp_option *option
    int32_t row


ctypedef struct Offer:  # of a machine to a task
    Slot slot
    Py_ssize_t gap


cdef inline size_t num_slots(const ijsp_shop *shop) noexcept nogil:
    """Each machine's slots follow an empty one, which stands for time 0."""
    return shop.num_options + shop.num_machines


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil:
    cdef uintptr_t cursor = 0
    take(&cursor, num_slots(shop) * sizeof(Slot))
    take(&cursor, shop.num_machines * sizeof(int32_t))
    return max(<size_t>cursor, scalar.scratch_size(shop))


cdef inline Slot *slots_of(const ijsp_shop *shop, Slot *slots, Py_ssize_t machine) noexcept nogil:
    return slots + shop.first_slot[machine] + machine + 1


cdef inline ijsp_pair free_after(
    const ijsp_shop *shop, const Slot *slot, const ijsp_option *option
) noexcept nogil:
    return ijsp_free_for(shop, option, slot.row, slot.end)


cdef inline bint fits_before(
    const ijsp_shop *shop, const Slot *slot, const Slot *following
) noexcept nogil:
    # Two tasks at one instant keep the order of their decoding, since no time could tell another.
    return (
        not pair_exceeds(slot.end, following.start)
        and not pair_exceeds(free_after(shop, slot, following.option), following.start)
        and pair_exceeds(following.end, slot.start)
    )


cdef inline Offer first_fit(
    const ijsp_shop *shop, const Slot *slots, Py_ssize_t booked, const ijsp_option *option,
    ijsp_pair ready, bint insertion,
) noexcept nogil:
    """The first gap in which both bounds fit, with the set-ups on either side, or else the end."""
    cdef ijsp_pair earliest = pair_add(ready, pair_load(option.duration))
    cdef Offer offer
    offer.gap, offer.slot.option, offer.slot.row = booked, option, option.row
    while insertion and offer.gap > 0 and not pair_exceeds(earliest, slots[offer.gap - 1].start):
        offer.gap -= 1
    while True:
        # Most gaps are too short even for the bare duration.
        while offer.gap < booked and pair_exceeds(
            pair_add(slots[offer.gap - 1].end, pair_load(option.duration)), slots[offer.gap].start
        ):
            offer.gap += 1
        offer.slot.end = ijsp_end_of(
            option, ready, free_after(shop, slots + offer.gap - 1, option), &offer.slot.start
        )
        if offer.gap == booked or fits_before(shop, &offer.slot, slots + offer.gap):
            return offer
        offer.gap += 1


cdef bint place(
    const ijsp_shop *shop, void *scratch, int32_t *tasks, bint are_options, bint insertion,
    double *ready, int64_t *starts,
) noexcept nogil:
    """Returns whether some insertion has made a machine free sooner for its next task."""
    cdef uintptr_t cursor = <uintptr_t>scratch
    cdef Slot *all_slots = <Slot *>take(&cursor, num_slots(shop) * sizeof(Slot))
    cdef int32_t *booked = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
    cdef const ijsp_option *option
    cdef Slot *slots
    cdef Py_ssize_t i, position, first, last, count
    cdef Offer best, offer
    cdef ijsp_pair arrival
    cdef double soonest
    cdef bint is_loose = False
    memset(&best, 0, sizeof(Offer))
    memset(booked, 0, shop.num_machines * sizeof(int32_t))
    for i in range(shop.num_machines):
        memset(slots_of(shop, all_slots, i) - 1, 0, sizeof(Slot))
    for i in range(shop.num_jobs):
        pair_store(ready + 2 * i, pair_of(<double>shop.release[i]))
    for position in range(shop.num_tasks):
        first, last = tasks[position], tasks[position] + 1
        if not are_options:
            i, count = job_of(tasks[position]), tasks[position] >> IJSP_JOB_BITS
            first = shop.first_option[i] + max(count - 1, 0)
            last = first + 1 if count else shop.first_option[i + 1]
        arrival, soonest = pair_load(ready + 2 * shop.options[first].job), INFINITY
        for i in range(first, last):
            option = shop.options + i
            if i > first and pair_sum(pair_add(arrival, pair_load(option.duration))) >= soonest:
                continue
            slots = slots_of(shop, all_slots, option.machine)
            offer = first_fit(shop, slots, booked[option.machine], option, arrival, insertion)
            if i == first or pair_sum(offer.slot.end) < soonest:
                best, soonest = offer, pair_sum(offer.slot.end)

        option = best.slot.option
        slots = slots_of(shop, all_slots, option.machine) + best.gap
        count = booked[option.machine] - best.gap
        if count:
            if shop.has_setups and not is_loose:
                arrival = free_after(shop, slots - 1, slots.option)
                is_loose = pair_exceeds(arrival, free_after(shop, &best.slot, slots.option))
            memmove(slots + 1, slots, count * sizeof(Slot))
        slots[0] = best.slot
        booked[option.machine] += 1
        pair_store(ready + 2 * option.job, ijsp_after_wait(option, best.slot.end))
        tasks[position] = <int32_t>(option - shop.options)
        starts[2 * position] = <int64_t>pair_first(best.slot.start)
        starts[2 * position + 1] = <int64_t>pair_first(pair_flip(best.slot.start))
    return is_loose


cdef void decode(
    const ijsp_shop *shop, void *scratch, int32_t *tasks, bint insertion, double *completion,
    int64_t *starts,
) noexcept nogil:
    """As scalar.decode. `tasks` come with their genes' marks, and are replaced by options.

    Set-ups need not obey the triangle inequality, so a task in a gap may let the next one start
    earlier. The orders are then timed again, and `tasks` changes its order.
    """
    if place(shop, scratch, tasks, False, insertion, completion, starts):
        scalar.sort_by_start(shop, scratch, tasks, starts, tasks)
        place(shop, scratch, tasks, True, False, completion, starts)
