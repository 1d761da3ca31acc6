"""The scalar decoder: the definition that every vector path must equal bit for bit."""

from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.string cimport memcpy, memmove, memset

from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.memory cimport take


ctypedef struct Time:
    int64_t lower
    int64_t upper


ctypedef struct Slot:  # a task's stay on its machine
    Time start
    Time end


ctypedef struct Entry:  # what write-back sorts
    int64_t key
    int32_t position


cdef inline Time later(Time a, Time b) noexcept nogil:
    return Time(max(a.lower, b.lower), max(a.upper, b.upper))


cdef inline Time plus(Time a, Time b) noexcept nogil:
    return Time(a.lower + b.lower, a.upper + b.upper)


cdef inline bint no_later(Time a, Time b) noexcept nogil:
    return a.lower <= b.lower and a.upper <= b.upper


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil:
    # Sorting reuses the slots' memory: a Slot is as large as two Entry.
    cdef uintptr_t cursor = 0
    take(&cursor, shop.num_tasks * sizeof(Slot))
    take(&cursor, shop.num_jobs * sizeof(int32_t))
    take(&cursor, shop.num_machines * sizeof(int32_t))
    return cursor


cdef inline Time book(
    Slot *slots, Py_ssize_t booked, Time ready, Time duration, bint insertion
) noexcept nogil:
    """Puts a task in the first gap where both bounds fit, or last; returns its start."""
    cdef Py_ssize_t gap = booked
    cdef Time start = ready
    if insertion:
        # No gap that ends before ready + duration can hold the task.
        while gap > 0 and no_later(plus(ready, duration), slots[gap - 1].start):
            gap -= 1
    if gap > 0:
        start = later(ready, slots[gap - 1].end)
    while gap < booked and not no_later(plus(start, duration), slots[gap].start):
        start = later(ready, slots[gap].end)
        gap += 1
    if gap < booked:
        memmove(slots + gap + 1, slots + gap, (booked - gap) * sizeof(Slot))
    slots[gap] = Slot(start, plus(start, duration))
    return start


cdef bint decode(
    const ijsp_shop *shop, void *scratch, const int32_t *sequence, bint insertion,
    int64_t *completion, int64_t *starts,
) noexcept nogil:
    """Writes a pair per job and a pair per position; false if the sequence is wrong."""
    cdef uintptr_t cursor = <uintptr_t>scratch
    cdef Slot *slots = <Slot *>take(&cursor, shop.num_tasks * sizeof(Slot))
    cdef int32_t *next_task = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    cdef int32_t *booked = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
    cdef Py_ssize_t position, job, task, machine
    cdef Time ready, duration, start

    memset(booked, 0, shop.num_machines * sizeof(int32_t))
    for job in range(shop.num_jobs):
        next_task[job] = shop.first_task[job]
        completion[2 * job] = completion[2 * job + 1] = shop.release[job]
    for position in range(shop.num_tasks):
        job = sequence[position]
        if job < 0 or job >= shop.num_jobs or next_task[job] == shop.first_task[job + 1]:
            return False
        task = next_task[job]
        machine = shop.machine[task]
        ready = Time(completion[2 * job], completion[2 * job + 1])
        duration = Time(shop.duration[2 * task], shop.duration[2 * task + 1])
        start = book(slots + shop.first_slot[machine], booked[machine], ready, duration, insertion)
        next_task[job] += 1
        booked[machine] += 1
        starts[2 * position] = start.lower
        starts[2 * position + 1] = start.upper
        completion[2 * job] = start.lower + duration.lower
        completion[2 * job + 1] = start.upper + duration.upper
    return True


cdef void merge_sort(Entry *entries, Entry *spare, Py_ssize_t count) noexcept nogil:
    """Sorts by key and keeps equal keys in order."""
    cdef Py_ssize_t half = count // 2, left = 0, right = half
    cdef bint from_right
    if count < 2:
        return
    merge_sort(entries, spare, half)
    merge_sort(entries + half, spare, count - half)
    memcpy(spare, entries, count * sizeof(Entry))
    while left < half and right < count:
        from_right = spare[right].key < spare[left].key
        entries[left + right - half] = spare[right if from_right else left]
        right += from_right
        left += not from_right
    memcpy(entries + left + right - half, spare + left, (half - left) * sizeof(Entry))


cdef void order(
    const ijsp_shop *shop, void *scratch, const int32_t *tasks, const int64_t *starts,
    int32_t *positions,
) noexcept nogil:
    """Lists the positions by the sum of their start's bounds.

    Of tasks that start together, those that take no time come first, in the order of
    their decoding. Append decoding in this order then gives the same times again.
    """
    cdef Entry *entries = <Entry *>scratch
    cdef Py_ssize_t i
    cdef bint takes_time
    for i in range(shop.num_tasks):
        takes_time = shop.duration[2 * tasks[i] + 1] > 0
        entries[i] = Entry(2 * (starts[2 * i] + starts[2 * i + 1]) + takes_time, <int32_t>i)
    merge_sort(entries, entries + shop.num_tasks, shop.num_tasks)
    for i in range(shop.num_tasks):
        positions[i] = entries[i].position
