"""The scalar decoder of the paper's shop, which every vector path must equal bit for bit.

Each task of that shop has one machine, so a task and its mode have the same number. `write_back`
serves the general decoder too.
"""

from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.string cimport memcpy, memmove, memset

from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.memory cimport take
from ijsp._native.shop cimport gene_of, job_of, number_genes


ctypedef struct Time:
    int64_t lower
    int64_t upper


ctypedef struct Slot:  # a task's stay on its machine
    Time start
    Time end


ctypedef struct Entry:  # what write-back sorts
    int64_t start  # the sum of both bounds
    int32_t tie_break
    int32_t mode


cdef inline Time later(Time a, Time b) noexcept nogil:
    a.lower = max(a.lower, b.lower)
    a.upper = max(a.upper, b.upper)
    return a


cdef inline Time plus(Time a, Time b) noexcept nogil:
    return Time(a.lower + b.lower, a.upper + b.upper)


cdef inline bint no_later(Time a, Time b) noexcept nogil:
    return (a.lower <= b.lower) & (a.upper <= b.upper)


cdef size_t scratch_size(const ijsp_shop *shop) noexcept nogil:
    # Sorting reuses the slots' memory: a Slot is as large as two Entry.
    cdef uintptr_t cursor = 0
    take(&cursor, shop.num_tasks * sizeof(Slot))
    take(&cursor, shop.num_jobs * sizeof(Time))
    take(&cursor, shop.num_machines * sizeof(Time))
    return cursor


cdef inline Time duration_of(const ijsp_shop *shop, Py_ssize_t task) noexcept nogil:
    return Time(shop.duration[2 * task], shop.duration[2 * task + 1])


cdef inline Time book(Slot *slots, Py_ssize_t booked, Time ready, Time duration) noexcept nogil:
    """Puts a task in the first gap where both bounds fit, or last; returns its start."""
    cdef Py_ssize_t gap = booked
    cdef Time start = ready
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


cdef void insert_tasks(
    const ijsp_shop *shop, const int32_t *tasks, Slot *slots, int32_t *booked, Time *ready,
    int64_t *starts,
) noexcept nogil:
    cdef Py_ssize_t position, task, job, machine, next_task = tasks[0]
    cdef Py_ssize_t next_job = shop.job[next_task], next_machine = shop.machine[next_task]
    cdef Time duration, start
    memset(booked, 0, shop.num_machines * sizeof(int32_t))
    for position in range(shop.num_tasks):
        task, job, machine = next_task, next_job, next_machine
        # Looked up a turn ahead, these are at hand after a mispredicted branch.
        next_task = tasks[min(position + 1, shop.num_tasks - 1)]
        next_job, next_machine = shop.job[next_task], shop.machine[next_task]
        duration = duration_of(shop, task)
        start = book(slots + shop.first_slot[machine], booked[machine], ready[job], duration)
        booked[machine] += 1
        ready[job] = plus(start, duration)
        starts[2 * position], starts[2 * position + 1] = start.lower, start.upper


cdef void append_tasks(
    const ijsp_shop *shop, const int32_t *tasks, Time *machine_end, Time *ready, int64_t *starts
) noexcept nogil:
    cdef Py_ssize_t position, task, job, machine
    cdef Time start
    memset(machine_end, 0, shop.num_machines * sizeof(Time))
    for position in range(shop.num_tasks):
        task = tasks[position]
        job, machine = shop.job[task], shop.machine[task]
        start = later(ready[job], machine_end[machine])
        ready[job] = machine_end[machine] = plus(start, duration_of(shop, task))
        starts[2 * position], starts[2 * position + 1] = start.lower, start.upper


cdef bint read_genes(
    const ijsp_shop *shop, const void *sequence, size_t gene_size, int32_t *next_task,
    int32_t *order,
) noexcept nogil:
    if gene_size == sizeof(int32_t):
        return number_genes(shop, <const int32_t *>sequence, 0, next_task, order)
    return number_genes(shop, <const int64_t *>sequence, 0, next_task, order)


cdef void decode(
    const ijsp_shop *shop, void *scratch, int32_t *order, bint insertion, double *completion,
    int64_t *starts,
) noexcept nogil:
    """Schedules the tasks in the given order, which it leaves as it is, and writes `starts` too."""
    cdef uintptr_t cursor = <uintptr_t>scratch
    cdef Slot *slots = <Slot *>take(&cursor, shop.num_tasks * sizeof(Slot))
    cdef Time *ready = <Time *>take(&cursor, shop.num_jobs * sizeof(Time))
    cdef void *per_machine = take(&cursor, shop.num_machines * sizeof(Time))
    cdef Py_ssize_t job
    for job in range(shop.num_jobs):
        ready[job] = Time(shop.release[job], shop.release[job])
    if insertion:
        insert_tasks(shop, order, slots, <int32_t *>per_machine, ready, starts)
    else:
        append_tasks(shop, order, <Time *>per_machine, ready, starts)
    for job in range(shop.num_jobs):
        completion[2 * job] = ready[job].lower
        completion[2 * job + 1] = ready[job].upper


cdef void fetch_starts(
    const ijsp_shop *shop, const void *scratch, const int32_t *modes, int64_t *starts
) noexcept nogil:
    """Has nothing to do, since `decode` has written the starts."""


cdef void task_times(
    const ijsp_shop *shop, const int32_t *modes, const int64_t *starts, double *task_starts,
    double *task_ends,
) noexcept nogil:
    cdef Py_ssize_t position, bound, index
    for position in range(shop.num_tasks):
        for bound in range(2):
            index = 2 * modes[position] + bound
            task_starts[index] = starts[2 * position + bound]
            task_ends[index] = starts[2 * position + bound] + shop.duration[index]


cdef int32_t task_of(const ijsp_shop *shop, int32_t mode) noexcept nogil:
    return mode


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    return a.start < b.start + (a.tie_break < b.tie_break)


cdef inline void insertion_sort(Entry *entries, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, position
    cdef Entry entry
    for i in range(1, count):
        entry, position = entries[i], i
        while position > 0 and precedes(entry, entries[position - 1]):
            entries[position] = entries[position - 1]
            position -= 1
        entries[position] = entry


cdef void merge_sort(Entry *entries, Entry *spare, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t half = count // 2, left = 0, right = half
    cdef bint from_right
    if count <= 64:  # the order of decoding is near that of the starts
        insertion_sort(entries, count)
        return
    merge_sort(entries, spare, half)
    merge_sort(entries + half, spare, count - half)
    memcpy(spare, entries, count * sizeof(Entry))
    while left < half and right < count:
        from_right = precedes(spare[right], spare[left])
        entries[left + right - half] = spare[right if from_right else left]
        right += from_right
        left += not from_right
    memcpy(entries + left + right - half, spare + left, (half - left) * sizeof(Entry))


cdef void write_back(
    const ijsp_shop *shop, void *scratch, const int32_t *modes, const int64_t *starts,
    int32_t *sequence,
) noexcept nogil:
    """Lists the genes of the modes by the sum of their start's bounds.

    Of tasks that start together, those without duration come first, in the order of their
    decoding, and then the others by job. Appending in this order gives the same times again.
    """
    cdef Entry *entries = <Entry *>scratch
    cdef int32_t i, job
    for i in range(shop.num_tasks):
        job = job_of(gene_of(shop, modes[i]))
        entries[i].start = starts[2 * i] + starts[2 * i + 1]
        entries[i].tie_break = shop.num_tasks + job if shop.duration[2 * modes[i] + 1] else i
        entries[i].mode = modes[i]
    merge_sort(entries, entries + shop.num_tasks, shop.num_tasks)
    for i in range(shop.num_tasks):
        sequence[i] = gene_of(shop, entries[i].mode)
