"""What the search's population needs beyond crossover: distances, and mutations of whole jobs."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memmove, memset

from ijsp._native.kernels cimport IJSP_JOB_BITS, ijsp_shop
from ijsp._native.rng cimport below, seeded, uniform
from ijsp._native.shop cimport Shop, job_of, list_tasks, num_choices

import numpy as np


def machine_places(Shop shop not None, const int32_t[:, ::1] rows not None):
    """For each valid sequence, the place of each task in its machine's order, as a byte.

    In a shop with alternatives, a byte for each task's machine follows.
    """
    cdef Py_ssize_t row, i, task, machine, length = shop.data.num_tasks
    cdef int shift = 0
    cdef bint has_choices = shop.data.num_options > length
    result = np.empty((rows.shape[0], length * (1 + has_choices)), dtype=np.uint8)
    cdef uint8_t[:, ::1] places = result
    cdef int32_t[::1] tasks = np.empty(length, dtype=np.int32)
    cdef int32_t[::1] counters = np.empty(shop.data.num_options, dtype=np.int32)
    while (shop.data.most_tasks - 1) >> shift > 255:
        shift += 1
    with nogil:
        for row in range(rows.shape[0]):
            list_tasks(&shop.data, &rows[row, 0], &counters[0], &tasks[0])
            memset(&counters[0], 0, shop.data.num_machines * sizeof(int32_t))
            for i in range(length):
                machine = shop.data.machine[tasks[i]]
                task = shop.data.options[tasks[i]].task if has_choices else tasks[i]
                places[row, task] = <uint8_t>(counters[machine] >> shift)
                if has_choices:
                    places[row, length + task] = <uint8_t>(2 * (rows[row, i] >> IJSP_JOB_BITS))
                counters[machine] += 1
    return result


cdef inline int distance(const uint8_t *a, const uint8_t *b, Py_ssize_t length) noexcept nogil:
    cdef int total = 0
    cdef Py_ssize_t i
    for i in range(length):
        total += abs(a[i] - b[i])
    return total


def spread_out(const uint8_t[:, ::1] places not None, Py_ssize_t count, double radius):
    """Picks `count` of the rows, which come best first, at least `radius` apart.

    Once no row is that far from all that are picked, it takes the farthest.
    """
    cdef Py_ssize_t size = places.shape[0], i, row, pick
    result = np.empty(min(count, size), dtype=np.intp)
    cdef Py_ssize_t[::1] picked = result
    cdef int64_t[::1] nearest = np.full(size, INT64_MAX, dtype=np.int64)
    with nogil:
        for i in range(picked.shape[0]):
            pick = 0
            for row in range(size):
                if nearest[row] > nearest[pick]:
                    pick = row
                if nearest[pick] >= radius:
                    break
            picked[i] = pick
            nearest[pick] = -1
            for row in range(size):
                if nearest[row] > 0:
                    nearest[row] = min(
                        nearest[row], distance(&places[row, 0], &places[pick, 0], places.shape[1])
                    )
    return result


def match(const uint8_t[:, ::1] places not None, Py_ssize_t pairs, int suitors, uint64_t seed):
    """Parents for `cross`: the earlier of two random rows, and the nearest of its suitors."""
    cdef Py_ssize_t pair, size = places.shape[0], length = places.shape[1]
    cdef int32_t first, suitor
    cdef int64_t apart, nearest
    cdef uint64_t state = seeded(seed)
    cdef int _
    result = np.empty(2 * pairs, dtype=np.int32)
    cdef int32_t[::1] parents = result
    for pair in range(pairs):
        first = below(&state, size)
        parents[pair] = first = min(first, below(&state, size))
        nearest = INT64_MAX
        for _ in range(suitors):
            suitor = (first + 1 + below(&state, size - 1)) % size
            apart = distance(&places[first, 0], &places[suitor, 0], length)
            if apart < nearest:
                parents[pairs + pair], nearest = suitor, apart
    return result


cdef void shift_job(
    int32_t *genes, Py_ssize_t length, double reach, uint64_t *state, int32_t *spare
) noexcept nogil:
    """Moves all or the rest of a random job among the others, by up to `reach` of the length.

    `spare` has room for twice the length, and two more.
    """
    cdef int32_t *others = spare
    cdef int32_t *places = spare + length + 1
    cdef Py_ssize_t i, place, count = 0, moved = 0, copied = 0, first = below(state, length)
    cdef int32_t job = job_of(genes[first])
    cdef double share = 2 * uniform(state) - 1
    cdef Py_ssize_t distance = 1 + <Py_ssize_t>(length * reach * share * share)
    distance *= 1 if share > 0 else -1
    first *= below(state, 2)
    cdef int32_t all_bits = 0
    cdef bint moves
    for i in range(length):
        moves = (job_of(genes[i]) == job) & (i >= first)
        others[count] = others[length - moved] = genes[i]
        places[moved] = <int32_t>count
        all_bits |= genes[i]
        count += not moves
        moved += moves
    for i in range(moved):
        place = min(max(places[i] + distance, 0), count)
        memcpy(genes + copied + i, others + copied, (place - copied) * sizeof(int32_t))
        genes[place + i] = others[length - i]
        copied = place
    memcpy(genes + copied + moved, others + copied, (count - copied) * sizeof(int32_t))
    if job_of(all_bits) == all_bits:
        return
    # The rest of the job may have passed its beginning, but its marks must keep their order.
    copied = moved = 0
    for i in range(length):
        if job_of(genes[i]) == job:
            while copied < count and job_of(others[copied]) != job:
                copied += 1
            genes[i] = others[copied] if copied < count else others[length - moved]
            moved += copied >= count
            copied += 1


def shift_jobs(int32_t[:, ::1] rows not None, double probability, double reach, uint64_t seed):
    """Shifts a job in each row, with that probability."""
    cdef Py_ssize_t row
    cdef int32_t[::1] spare = np.empty(2 * rows.shape[1] + 2, dtype=np.int32)
    cdef uint64_t state = seeded(seed)
    for row in range(rows.shape[0]):
        if uniform(&state) < probability:
            shift_job(&rows[row, 0], rows.shape[1], reach, &state, &spare[0])


cdef void move_task(
    const ijsp_shop *shop, int32_t *genes, uint64_t *state, int32_t *spare
) noexcept nogil:
    """Lets a random task overtake the one before it on its machine, or else changes its mark.

    Its job's tasks between the two move along. `spare` has room for twice the tasks.
    """
    cdef Py_ssize_t i, last = below(state, shop.num_tasks), first = last
    cdef int32_t gene, count, mark = genes[last] >> IJSP_JOB_BITS, job = job_of(genes[last])
    cdef int32_t *tasks = spare
    list_tasks(shop, genes, spare + shop.num_tasks, tasks)
    if mark and below(state, 2):
        count = num_choices(shop, shop.options[tasks[last]].task)
        genes[last] = job + ((1 + (mark + below(state, count - 1)) % count) << IJSP_JOB_BITS)
        return
    while first > 0:
        first -= 1
        if shop.machine[tasks[first]] == shop.machine[tasks[last]]:
            break
    for i in range(first, last + 1):
        gene = genes[i]
        if job_of(gene) == job:
            memmove(genes + first + 1, genes + first, (i - first) * sizeof(int32_t))
            genes[first] = gene
            first += 1


def overtake(Shop shop not None, int32_t[:, ::1] rows not None, uint64_t seed):
    """Moves a task in each valid row."""
    cdef Py_ssize_t row
    cdef int32_t[::1] spare = np.empty(2 * shop.data.num_tasks, dtype=np.int32)
    cdef uint64_t state = seeded(seed)
    for row in range(rows.shape[0]):
        move_task(&shop.data, &rows[row, 0], &state, &spare[0])
