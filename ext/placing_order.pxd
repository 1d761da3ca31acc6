# The order in which a sequence's tasks are placed, in a shop with precedences between jobs.
#
# Any shuffle of the jobs' genes is a sequence, so a task may be listed before a predecessor of
# another job. The next task to be placed is always the first listed one whose predecessors are all
# placed. A task that has to wait thus goes as soon as it can, and its job's later tasks wait too.

from libc.stdint cimport int32_t
from libc.string cimport memcpy

from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.shop cimport job_of


ctypedef struct Placing:
    int32_t *listed  # a copy of the entries as they were listed
    int32_t *position  # per task, in `listed`
    int32_t *unplaced_predecessors  # per task
    int32_t *heap  # the positions of the passed-over tasks that can now be placed, the least first
    int32_t heap_size


cdef inline size_t placing_size(const ijsp_shop *shop) noexcept nogil:
    """The bytes of scratch memory that `put_in_placing_order` needs."""
    return 4 * <size_t>shop.num_tasks * sizeof(int32_t) if shop.arcs.count else 0


cdef inline int32_t task_of(int32_t entry) noexcept nogil:
    """An entry is like a gene, with a task in the place of the job."""
    return job_of(entry)


cdef inline void push(Placing *placing, int32_t position) noexcept nogil:
    cdef int32_t at = placing.heap_size
    placing.heap_size += 1
    while at > 0 and placing.heap[(at - 1) >> 1] > position:
        placing.heap[at] = placing.heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    placing.heap[at] = position


cdef inline int32_t pop(Placing *placing) noexcept nogil:
    cdef int32_t *heap = placing.heap
    cdef int32_t least = heap[0], child, at = 0
    placing.heap_size -= 1
    cdef int32_t last = heap[placing.heap_size]
    while 2 * at + 1 < placing.heap_size:
        child = 2 * at + 1
        child += heap[child + 1] < heap[child]  # just past the heap, `last` is still in place
        if heap[child] >= last:
            break
        heap[at], at = heap[child], child
    heap[at] = last
    return least


cdef inline void note_placed_predecessor(
    Placing *placing, int32_t task, int32_t reached
) noexcept nogil:
    """The scan of the list has `reached` that position."""
    placing.unplaced_predecessors[task] -= 1
    if placing.unplaced_predecessors[task] == 0 and placing.position[task] < reached:
        push(placing, placing.position[task])


cdef inline bint heeds_precedences(const ijsp_shop *shop, const int32_t *position) noexcept nogil:
    cdef int32_t task, arc
    for task in range(shop.num_tasks):
        for arc in range(shop.arcs.first_successor[task], shop.arcs.first_successor[task + 1]):
            if position[shop.arcs.successors[arc]] < position[task]:
                return False
    return True


cdef inline void put_in_placing_order(
    const ijsp_shop *shop, int32_t *entries, int32_t *scratch
) noexcept nogil:
    """Reorders the entries, in which each job's tasks appear in their own order."""
    if shop.arcs.count == 0:
        return
    cdef size_t count = shop.num_tasks
    cdef Placing placing = Placing(
        scratch, scratch + count, scratch + 2 * count, scratch + 3 * count, 0
    )
    cdef const int32_t *first_predecessor = shop.arcs.first_predecessor
    cdef int32_t reached, task, arc, num_placed = 0
    for reached in range(shop.num_tasks):
        placing.position[task_of(entries[reached])] = reached
    if heeds_precedences(shop, placing.position):
        return
    memcpy(placing.listed, entries, count * sizeof(int32_t))
    for task in range(shop.num_tasks):
        placing.unplaced_predecessors[task] = (
            first_predecessor[task + 1] - first_predecessor[task]
            + (task != shop.first_task[shop.job[task]])
        )
    for reached in range(shop.num_tasks):
        if placing.unplaced_predecessors[task_of(placing.listed[reached])] == 0:
            push(&placing, reached)
        while placing.heap_size > 0:
            entries[num_placed] = placing.listed[pop(&placing)]
            task = task_of(entries[num_placed])
            num_placed += 1
            if task + 1 < shop.first_task[shop.job[task] + 1]:
                note_placed_predecessor(&placing, task + 1, reached)
            for arc in range(shop.arcs.first_successor[task], shop.arcs.first_successor[task + 1]):
                note_placed_predecessor(&placing, shop.arcs.successors[arc], reached)
