"""Annealing by swaps whose cost is estimated from prices, in a few steps on a shop of any size.

A swap changes three arrivals, one for each of the two jobs and one for the machine. Each change is
charged at the price of the task that it may hold up.
"""

from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

cimport ijsp._native.rerouting as rerouting
from ijsp._native.chain cimport (
    Chain,
    Node,
    Place,
    Settings,
    begin_forwards,
    charge,
    end_forwards,
    finish,
    lay_out,
    load,
    store,
    store_prices,
    update_prices,
)
from ijsp._native.kernels cimport (
    ijsp_cooling,
    ijsp_entry,
    ijsp_entry_at,
    ijsp_pair,
    ijsp_sort,
    ijsp_temperature,
    pair_add,
    pair_max,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.memory cimport allocate
from ijsp._native.rng cimport exponential, seeded
from ijsp._native.shop cimport Shop, pairs_or_null

import numpy as np


cdef double sweep(Chain *chain, double temperature) noexcept nogil:
    """Times the tasks, and lets the next on its machine overtake each; returns the exact cost."""
    cdef ijsp_pair softness = pair_of(chain.settings.softness)
    cdef ijsp_pair bend = pair_of(chain.settings.bend)
    cdef ijsp_pair end, other_end, new_end, new_other_end, delay, other_delay, machine_delay, cost
    cdef Node *nodes = chain.nodes
    cdef Place *frontier = chain.frontier
    cdef ijsp_entry *order = chain.order
    cdef ijsp_entry *passed = chain.passed
    cdef Node *first
    cdef Node *second
    cdef Node *third
    cdef Place *job
    cdef Place *other
    cdef Place *machine
    cdef Py_ssize_t i, done = 0
    cdef uint64_t random = chain.random
    begin_forwards(chain)
    for i in range(chain.shop.num_tasks):
        first = nodes + order[i].node
        job, machine = frontier + first.job, frontier + first.machine
        if job.next != order[i].node:  # it has overtaken another
            continue
        end = pair_add(pair_max(job.value, machine.value), first.duration)
        while True:
            second = nodes + first.next
            other, third = frontier + second.job, nodes + second.next
            if other.next != first.next:
                break
            other_end = pair_add(pair_max(other.value, end), second.duration)
            new_other_end = pair_add(pair_max(other.value, machine.value), second.duration)
            new_end = pair_add(pair_max(job.value, new_other_end), first.duration)
            delay = pair_subtract(new_end, end)
            other_delay = pair_subtract(new_other_end, other_end)
            machine_delay = pair_subtract(new_end, other_end)
            cost = pair_add(
                charge(first[1].price, first[1].lead, delay, softness, bend),
                charge(second[1].price, second[1].lead, other_delay, softness, bend),
            )
            cost = pair_add(cost, charge(
                third.price, pair_subtract(pair_of(0), third.lead), machine_delay, softness, bend
            ))
            if pair_sum(cost) >= temperature * exponential(&random):
                break
            first[1].lead = pair_add(first[1].lead, delay)
            second[1].lead = pair_add(second[1].lead, other_delay)
            third.lead = pair_subtract(third.lead, machine_delay)
            finish(second, other, machine, new_other_end)
            passed[done] = ijsp_entry_at(first.next, new_other_end)
            done += 1
            first.next, end = second.next, new_end
        finish(first, job, machine, end)
        passed[done] = ijsp_entry_at(order[i].node, end)
        done += 1
    ijsp_sort(passed, order, done)
    chain.random = random
    return end_forwards(chain)


cdef void cool(
    Chain *chain, int32_t *genes, double *prices, const ijsp_cooling *cooling, int32_t *best
) noexcept nogil:
    cdef int32_t done
    cdef double cost, least = load(chain, genes, prices), memory = chain.settings.memory
    if best != genes:
        memcpy(best, genes, chain.shop.num_tasks * sizeof(int32_t))
    for done in range(cooling.sweeps):
        update_prices(chain, memory if prices != NULL else min(memory, done / (done + 1.0)))
        if chain.shop.options == NULL:
            cost = sweep(chain, ijsp_temperature(cooling, done))
        else:
            cost = rerouting.sweep(chain, ijsp_temperature(cooling, done))
        if cost < least:
            least = cost
            store(chain, best)
    if prices != NULL:
        store(chain, genes)
        store_prices(chain, prices)


def costs(Shop shop not None, Settings settings, const int32_t[:, ::1] rows not None):
    """The cost that an annealing of each valid sequence would begin with."""
    cdef Py_ssize_t row
    cdef Chain chain
    result = np.empty(rows.shape[0])
    cdef double[::1] view = result
    cdef void *memory = allocate(lay_out(&shop.data, NULL, &chain))
    with nogil:
        lay_out(&shop.data, memory, &chain)
        chain.settings, chain.deadlines = settings, NULL
        for row in range(rows.shape[0]):
            view[row] = load(&chain, &rows[row, 0], NULL)
    free(memory)
    return result


def anneal(
    Shop shop not None, Settings settings, const double[:, ::1] deadlines,
    int32_t[:, ::1] rows not None, int sweeps, double hot, double cold, uint64_t seed,
    int32_t[:, ::1] current=None, double[:, :, ::1] prices=None,
):
    """Fills each row with the best sequence that its annealing meets. Row i has the seed + i.

    An annealing starts from its row, or else it goes on from `current` and `prices`, in place.
    """
    cdef ijsp_cooling cooling = ijsp_cooling(sweeps, hot, cold)
    cdef bint resumes = current is not None
    cdef Py_ssize_t row
    cdef Chain chain
    chain.deadlines = pairs_or_null(deadlines)
    cdef void *memory = allocate(lay_out(&shop.data, NULL, &chain))
    with nogil:
        lay_out(&shop.data, memory, &chain)
        chain.settings = settings
        for row in range(rows.shape[0]):
            chain.random = seeded(seed + row)
            if resumes:
                cool(&chain, &current[row, 0], &prices[row, 0, 0], &cooling, &rows[row, 0])
            else:
                cool(&chain, &rows[row, 0], NULL, &cooling, &rows[row, 0])
    free(memory)
