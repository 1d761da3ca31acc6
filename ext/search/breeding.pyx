"""What the search's populations need beyond JOX: distances, a second crossover, and mutations.

The shop must have a table of its modes.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memmove, memset

from ijsp._native.crews cimport share_crew
from ijsp._native.kernels cimport IJSP_JOB_BITS, ijsp_mode, ijsp_shop
from ijsp._native.rng cimport below, seeded, uniform
from ijsp._native.shop cimport Shop, job_of, list_tasks, num_choices

import numpy as np


def machine_ranks(Shop shop not None, const int32_t[:, ::1] rows not None):
    """For each valid sequence, the rank of each task in its machine's order, scaled into a byte.

    In a shop with alternatives, a byte for each task's machine assignment follows.
    """
    cdef Py_ssize_t row, i, task, machine, length = shop.data.num_tasks
    cdef int shift = 0
    cdef bint has_alternatives = shop.data.num_modes > length
    result = np.empty((rows.shape[0], length * (1 + has_alternatives)), dtype=np.uint8)
    cdef uint8_t[:, ::1] ranks = result
    cdef int32_t[::1] modes = np.empty(length, dtype=np.int32)
    cdef int32_t[::1] counters = np.empty(max(length, shop.data.num_machines), dtype=np.int32)
    while (shop.data.most_tasks - 1) >> shift > 255:
        shift += 1
    with nogil:
        for row in range(rows.shape[0]):
            list_tasks(&shop.data, &rows[row, 0], &counters[0], &modes[0])
            memset(&counters[0], 0, shop.data.num_machines * sizeof(int32_t))
            for i in range(length):
                machine = shop.data.machine[modes[i]]
                task = shop.data.modes[modes[i]].task
                ranks[row, task] = <uint8_t>(counters[machine] >> shift)
                if has_alternatives:
                    ranks[row, length + task] = <uint8_t>(2 * (rows[row, i] >> IJSP_JOB_BITS))
                counters[machine] += 1
    return result


cdef inline int distance(const uint8_t *a, const uint8_t *b, Py_ssize_t length) noexcept nogil:
    cdef int total = 0
    cdef Py_ssize_t i
    for i in range(length):
        total += abs(a[i] - b[i])
    return total


def choose_survivors(const uint8_t[:, ::1] ranks not None, Py_ssize_t count, double least_distance):
    """Picks `count` of the rows, which come best first, at least `least_distance` apart.

    Once no row is that far from all that are picked, it takes the farthest.
    """
    cdef Py_ssize_t size = ranks.shape[0], i, row, pick
    result = np.empty(min(count, size), dtype=np.intp)
    cdef Py_ssize_t[::1] picked = result
    cdef int64_t[::1] nearest = np.full(size, INT64_MAX, dtype=np.int64)
    with nogil:
        for i in range(picked.shape[0]):
            pick = 0
            for row in range(size):
                if nearest[row] > nearest[pick]:
                    pick = row
                if nearest[pick] >= least_distance:
                    break
            picked[i] = pick
            nearest[pick] = -1
            for row in range(size):
                if nearest[row] > 0:
                    nearest[row] = min(
                        nearest[row], distance(&ranks[row, 0], &ranks[pick, 0], ranks.shape[1])
                    )
    return result


def choose_parents(
    const uint8_t[:, ::1] ranks not None, Py_ssize_t pairs, int suitors, uint64_t seed
):
    """The first parents of all pairs, and then their mates. The rows come best first.

    A first parent is the better of two random rows, and its mate the nearest of some other rows.
    """
    cdef Py_ssize_t pair, size = ranks.shape[0], length = ranks.shape[1]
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
            apart = distance(&ranks[first, 0], &ranks[suitor, 0], length)
            if apart < nearest:
                parents[pairs + pair], nearest = suitor, apart
    return result


cdef void shift_job(
    int32_t *genes, Py_ssize_t length, double reach, uint64_t *state, int32_t *spare
) noexcept nogil:
    """Moves the genes of a random job past the other jobs' genes, by up to `reach` of the length.

    Half of the time, only the job's genes from a random one on move. `spare` has room for twice the
    length, and two more.
    """
    # `split` gets the genes that stay from its front, and those that move from its back.
    cdef int32_t *split = spare
    cdef int32_t *staying_before = spare + length + 1  # per moved gene: how many stay before it
    cdef Py_ssize_t i, position, num_staying = 0, num_moved = 0, copied = 0
    cdef Py_ssize_t first = below(state, length)
    cdef int32_t job = job_of(genes[first]), all_bits = 0
    cdef double share = 2 * uniform(state) - 1
    cdef Py_ssize_t distance = 1 + <Py_ssize_t>(length * reach * share * share)
    cdef bint moves
    if share <= 0:
        distance = -distance
    if below(state, 2) == 0:
        first = 0
    for i in range(length):  # without a branch, which could not be predicted
        moves = (job_of(genes[i]) == job) & (i >= first)
        split[num_staying] = split[length - num_moved] = genes[i]
        staying_before[num_moved] = <int32_t>num_staying
        all_bits |= genes[i]
        num_staying += not moves
        num_moved += moves
    for i in range(num_moved):
        position = min(max(staying_before[i] + distance, 0), num_staying)
        memcpy(genes + copied + i, split + copied, (position - copied) * sizeof(int32_t))
        genes[position + i] = split[length - i]
        copied = position
    memcpy(genes + copied + num_moved, split + copied, (num_staying - copied) * sizeof(int32_t))
    if job_of(all_bits) == all_bits:
        return

    # The k-th gene of a job stands for its k-th task. If moved genes have passed staying ones of
    # the same job, their machine assignments must go back into the old order: the staying first.
    copied = num_moved = 0
    for i in range(length):
        if job_of(genes[i]) != job:
            continue
        while copied < num_staying and job_of(split[copied]) != job:
            copied += 1
        if copied < num_staying:
            genes[i] = split[copied]
            copied += 1
        else:
            genes[i] = split[length - num_moved]
            num_moved += 1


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
    """Lets a random task overtake the one before it on its machine, or else changes its machine.

    Its job's tasks between the two move along. Half of the time, a task with a crew overtakes the
    one before it in its crew instead. `spare` has room for twice the tasks.
    """
    cdef Py_ssize_t i, last = below(state, shop.num_tasks), first = last
    cdef int32_t gene, count, assignment = genes[last] >> IJSP_JOB_BITS, job = job_of(genes[last])
    cdef int32_t *tasks = spare
    list_tasks(shop, genes, spare + shop.num_tasks, tasks)
    if assignment and below(state, 2):
        count = num_choices(shop, shop.modes[tasks[last]].task)
        genes[last] = job + ((1 + (assignment + below(state, count - 1)) % count) << IJSP_JOB_BITS)
        return
    cdef const ijsp_mode *mode = shop.modes + tasks[last]
    cdef bint in_crew = mode.crew_size > 0 and below(state, 2)
    while first > 0:
        first -= 1
        if in_crew and share_crew(mode, shop.modes + tasks[first]):
            break
        if shop.machine[tasks[first]] == shop.machine[tasks[last]]:
            break
    for i in range(first, last + 1):
        gene = genes[i]
        if job_of(gene) == job:
            memmove(genes + first + 1, genes + first, (i - first) * sizeof(int32_t))
            genes[first] = gene
            first += 1


def move_tasks(Shop shop not None, int32_t[:, ::1] rows not None, uint64_t seed):
    """Moves a task in each valid row."""
    cdef Py_ssize_t row
    cdef int32_t[::1] spare = np.empty(2 * shop.data.num_tasks, dtype=np.int32)
    cdef uint64_t state = seeded(seed)
    for row in range(rows.shape[0]):
        move_task(&shop.data, &rows[row, 0], &state, &spare[0])


def cross_stretches(
    Shop shop not None, const int32_t[:, ::1] rows not None, const int32_t[::1] parents not None,
    uint64_t seed,
):
    """Two-point order crossover. Child i has parents[i], with one stretch in its mate's order.

    The tasks of that stretch also take the mate's machines. Tasks that are neighbours in a parent
    mostly stay so, and few new set-ups arise. The mate of parent i is half the parents further on.
    """
    cdef const ijsp_shop *data = &shop.data
    cdef Py_ssize_t child, i, first, last, count = parents.shape[0], length = data.num_tasks
    cdef int32_t gene
    cdef uint64_t state = seeded(seed)
    cdef int32_t[::1] next_task = np.empty(data.num_jobs, dtype=np.int32)
    cdef uint8_t[::1] is_inside = np.empty(length, dtype=np.uint8)
    result = np.asarray(rows)[parents]
    cdef int32_t[:, ::1] children = result
    for child in range(count):
        first, last = below(&state, length + 1), below(&state, length + 1)
        first, last = min(first, last), max(first, last)
        memcpy(&next_task[0], data.first_task, data.num_jobs * sizeof(int32_t))
        for i in range(length):
            gene = children[child, i]
            is_inside[next_task[job_of(gene)]] = first <= i < last
            next_task[job_of(gene)] += 1
        memcpy(&next_task[0], data.first_task, data.num_jobs * sizeof(int32_t))
        for i in range(length):
            gene = rows[parents[(child + count // 2) % count], i]
            if is_inside[next_task[job_of(gene)]]:
                children[child, first] = gene
                first += 1
            next_task[job_of(gene)] += 1
    return result
