"""From machine orders to sequences."""

from libc.stdint cimport int32_t

from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.shop cimport Shop

import numpy as np


cdef inline bint is_available(
    const ijsp_shop *shop, const int32_t *next_task, Py_ssize_t task
) noexcept nogil:
    """Whether the task is its job's next, and its predecessors in other jobs are done."""
    cdef Py_ssize_t arc, predecessor
    if task != next_task[shop.job[task]]:
        return False
    if shop.arcs.count:
        for arc in range(shop.arcs.first_predecessor[task], shop.arcs.first_predecessor[task + 1]):
            predecessor = shop.arcs.predecessors[arc]
            if predecessor >= next_task[shop.job[predecessor]]:
                return False
    return True


cdef Py_ssize_t nearest_to_its_turn(
    const ijsp_shop *shop, const int32_t *next_task, const int32_t *head, const int32_t *position
) noexcept nogil:
    """Of the available tasks, the one with the fewest ahead of it."""
    cdef Py_ssize_t job, task, best = -1
    for job in range(shop.num_jobs):
        task = next_task[job]
        if task < shop.first_task[job + 1] and is_available(shop, next_task, task) and (
            best < 0
            or position[task] - head[shop.machine[task]] < position[best] - head[shop.machine[best]]
        ):
            best = task
    return best


cdef Py_ssize_t merge(
    const ijsp_shop *shop, const int32_t *orders, bint repair, int32_t *spare, int32_t *sequence
) noexcept nogil:
    """Takes tasks that are available and next on their machine; returns how many."""
    cdef int32_t *next_task = spare
    cdef int32_t *head = next_task + shop.num_jobs
    cdef int32_t *position = head + shop.num_machines
    cdef int32_t *waiting = position + shop.num_tasks  # machines to look at, as a stack
    cdef Py_ssize_t i, job, task, machine, done = 0, top = shop.num_machines
    for job in range(shop.num_jobs):
        next_task[job] = shop.first_task[job]
    for machine in range(shop.num_machines):
        head[machine] = shop.first_slot[machine]
        waiting[machine] = <int32_t>machine
    for i in range(shop.num_tasks):
        position[orders[i]] = <int32_t>i

    while done < shop.num_tasks:
        if top == 0:
            if not repair:
                break
            task = nearest_to_its_turn(shop, next_task, head, position)
        else:
            top -= 1
            machine = waiting[top]
            if head[machine] == shop.first_slot[machine + 1]:
                continue
            task = orders[head[machine]]
            if not is_available(shop, next_task, task):
                continue
        job, machine = shop.job[task], shop.machine[task]
        sequence[done] = <int32_t>job
        done += 1
        next_task[job] += 1
        # A repair leaves tasks that are done in the middle of an order.
        while head[machine] < shop.first_slot[machine + 1]:
            i = orders[head[machine]]
            if i >= next_task[shop.job[i]]:
                break
            head[machine] += 1
        waiting[top] = <int32_t>machine
        top += 1
        if task + 1 < shop.first_task[job + 1]:
            waiting[top] = shop.machine[task + 1]
            top += 1
        if shop.arcs.count:
            for i in range(shop.arcs.first_successor[task], shop.arcs.first_successor[task + 1]):
                waiting[top] = shop.machine[shop.arcs.successors[i]]
                top += 1
    return done


def to_sequences(Shop shop not None, const int32_t[:, ::1] orders not None, bint repair):
    """Each row lists all tasks, machine by machine. A deadlocked sequence ends in -1s."""
    cdef const ijsp_shop *data = &shop.data
    result = np.full((orders.shape[0], data.num_tasks), -1, dtype=np.int32)
    cdef int32_t[:, ::1] sequences = result
    cdef int32_t[::1] spare = np.empty(
        data.num_jobs + 2 * data.num_machines + 3 * data.num_tasks + data.arcs.count, dtype=np.int32
    )
    cdef Py_ssize_t row
    with nogil:
        for row in range(orders.shape[0]):
            merge(data, &orders[row, 0], repair, &spare[0], &sequences[row, 0])
    return result
