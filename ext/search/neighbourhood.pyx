"""The search's graph as a view for someone else's algorithm: slack, neighbours and swaps.

Each function loads the schedule that appending gives for a sequence. slack.pyx finds the slack and
the critical arcs, and crew_slack.pyx completes both in a shop with crews. swap_costs.pyx has the
swaps of those arcs.
"""

from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy

cimport ijsp._native.crew_slack as crew_slack
cimport ijsp._native.decoding as decoding
cimport ijsp._native.graph as graphs
cimport ijsp._native.slack as slacks
cimport ijsp._native.swap_costs as swap_costs
from ijsp._native.decoding cimport Decoder, Workspace
from ijsp._native.delay_trials cimport Delayer
from ijsp._native.graph cimport FEATURES, GENERAL, PLAIN, Graph
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport Shop, gene_of, in_units, list_tasks
from ijsp._native.slack cimport Slacks
from ijsp._native.swap_costs cimport Swapper

import numpy as np

cdef object empty = np.empty, INT32 = np.dtype(np.int32), FLOAT64 = np.dtype(np.float64)


ctypedef struct Work:  # one call's memory
    Graph graph
    Slacks slacks
    Swapper swapper
    Delayer delayer
    int32_t *genes
    int32_t *next_task  # per job
    void *decoder_memory


cdef size_t lay_out(const View *view, void *memory, Work *work) noexcept nogil:
    cdef const ijsp_shop *shop = view.shop
    cdef uintptr_t cursor = <uintptr_t>memory
    work.genes = <int32_t *>take(&cursor, shop.num_tasks * sizeof(int32_t))
    work.next_task = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    cursor = graphs.lay_out(&work.graph, shop, view.kind, shop.arcs, shop.num_jobs, cursor)
    cursor = slacks.lay_out(&work.slacks, &work.graph, cursor)
    cursor = swap_costs.lay_out(&work.swapper, &work.graph, cursor)
    cursor = crew_slack.lay_out(&work.delayer, &work.graph, cursor)
    work.decoder_memory = take(&cursor, view.appender.workspace_size)
    return cursor


cdef bint read_genes(const View *view, Work *work, const int32_t *sequence) noexcept nogil:
    """Sets `work.genes`, each with its machine assignment. False if the sequence is wrong."""
    cdef const ijsp_shop *shop = view.appender.shop
    cdef Workspace decoded
    cdef double cost[2]
    cdef int32_t position
    if shop.num_modes == shop.num_tasks:
        # The copy is what gets checked, since another thread might change the caller's sequence.
        memcpy(work.genes, sequence, shop.num_tasks * sizeof(int32_t))
        return list_tasks(shop, work.genes, work.next_task, work.graph.order)
    decoding.open_workspace(&view.appender, work.decoder_memory, &decoded)
    if not decoding.decode(&view.appender, &decoded, sequence, cost):
        return False
    for position in range(shop.num_tasks):
        work.genes[position] = gene_of(shop, decoded.modes[position])
    return True


cdef bint load(const View *view, void *memory, const int32_t *sequence, Work *work) noexcept nogil:
    lay_out(view, memory, work)
    if not read_genes(view, work, sequence):
        return False
    graphs.build(&work.graph)
    graphs.load(&work.graph, work.genes)
    swap_costs.build(&work.swapper, &work.graph)
    return True


cdef inline bint links_jobs(const ijsp_shop *shop) noexcept nogil:
    """Whether a task may wait for another job elsewhere than on its machine."""
    return shop.has_crews or shop.arcs.count > 0


cdef void find_floats(const View *view, Work *work) noexcept nogil:
    if view.shop.has_crews:
        crew_slack.update_heads(&work.delayer, &work.graph)
    else:
        graphs.update_heads(&work.graph, 0, work.graph.num_tasks)
    slacks.update(&work.slacks, &work.graph, view.no_due_date)


cdef void decode_swaps(
    const View *view, Work *work, const int32_t *swaps, int32_t count, double *costs
) noexcept nogil:
    """As `swap_costs.find_costs`, for the shops that it cannot time."""
    cdef Workspace decoded
    cdef Py_ssize_t i
    decoding.open_workspace(&view.appender, work.decoder_memory, &decoded)
    for i in range(count):
        swap_costs.store_swapped(&work.swapper, &work.graph, swaps[2 * i], work.genes)
        decoding.decode(&view.appender, &decoded, work.genes, costs + 2 * i)


cdef Outcome find_slack(
    const View *view, void *memory, const int32_t *sequence, double *slack
) noexcept nogil:
    """Writes a pair per task, in the instance's unit."""
    cdef Work work
    cdef Py_ssize_t i
    if not load(view, memory, sequence, &work):
        return WRONG_SEQUENCE
    find_floats(view, &work)
    if view.shop.has_crews:
        crew_slack.correct_slack(&work.delayer, &work.graph, &work.slacks)
    for i in range(2 * view.shop.num_tasks):
        slack[i] = in_units(view.appender.time_unit, (<const double *>work.slacks.of_task)[i])
    return DONE


cdef Outcome find_neighbours(
    const View *view, void *memory, const int32_t *sequence, int32_t *swaps, double *costs,
    int64_t *count,
) noexcept nogil:
    """Writes a pair of tasks and a pair of costs per neighbour, and at most a pair per task."""
    cdef Work work
    cdef Py_ssize_t i
    if not load(view, memory, sequence, &work):
        return WRONG_SEQUENCE
    find_floats(view, &work)
    if view.shop.has_crews:
        crew_slack.add_critical_arcs(&work.delayer, &work.graph, &work.slacks)
    cdef int32_t num_swaps = swap_costs.list_swaps(
        &work.swapper, &work.graph, work.slacks.has_critical_arc, swaps
    )
    if links_jobs(view.shop):
        decode_swaps(view, &work, swaps, num_swaps, costs)
    else:
        swap_costs.find_costs(&work.swapper, &work.graph, swaps, num_swaps, costs)
    for i in range(2 * num_swaps):
        costs[i] = in_units(view.appender.cost_unit, costs[i])
    count[0] = num_swaps
    return DONE


cdef Outcome swap(
    const View *view, void *memory, const int32_t *sequence, int32_t one, int32_t other,
    int32_t *result,
) noexcept nogil:
    """Writes the sequence in which two tasks are swapped. Its genes name their machines."""
    cdef Work work
    cdef Graph *graph = &work.graph
    if not load(view, memory, sequence, &work):
        return WRONG_SEQUENCE
    if min(one, other) < 0 or max(one, other) >= graph.num_tasks:
        return NOT_ADJACENT
    cdef int32_t first = one, second = other
    if graph.nodes[other].machine_after == one:
        first, second = other, one
    if graph.nodes[first].machine_after != second:
        return NOT_ADJACENT
    if swap_costs.makes_cycle(&work.swapper, graph, first):
        return CYCLE
    swap_costs.store_swapped(&work.swapper, graph, first, result)
    return DONE


cdef object array_of_pairs(const void *pairs, Py_ssize_t count, dtype):
    """A copy. This takes a fraction of the time that making a memoryview would."""
    cdef Py_buffer buffer
    array = empty((count, 2), dtype)
    PyObject_GetBuffer(array, &buffer, PyBUF_WRITABLE)
    memcpy(buffer.buf, pairs, buffer.len)
    PyBuffer_Release(&buffer)
    return array


cdef class Neighbourhood:
    """For one shop and criterion. Each call has its own memory, so threads can share it.

    Each sequence must have a gene per task.
    """

    def __cinit__(self, Decoder appender not None, Shop shop not None, double no_due_date):
        cdef View *view = &self.view
        cdef Work measured
        assert shop.data.modes != NULL and not appender.plan.insertion
        self.owners = appender, shop
        view.appender, view.shop, view.no_due_date = appender.plan, &shop.data, no_due_date
        if shop.data.has_downtime or links_jobs(&shop.data):
            view.kind = GENERAL
        else:
            view.kind = PLAIN if appender.plan.shop.modes == NULL else FEATURES
        view.memory_size = lay_out(view, NULL, &measured)

    def slack(self, const int32_t[::1] sequence not None):
        """A pair per task, or None if the sequence is wrong."""
        slack = np.empty((self.view.shop.num_tasks, 2))
        cdef double[:, ::1] pairs = slack
        cdef void *memory = allocate(self.view.memory_size)
        with nogil:
            outcome = find_slack(&self.view, memory, &sequence[0], &pairs[0, 0])
        free(memory)
        return slack if outcome == DONE else None

    def neighbours(self, const int32_t[::1] sequence not None):
        """The swaps and their costs, or None if the sequence is wrong."""
        cdef int64_t count = 0
        cdef size_t room = 2 * self.view.shop.num_tasks
        cdef double *costs = <double *>allocate(
            room * (sizeof(double) + sizeof(int32_t)) + self.view.memory_size
        )
        cdef int32_t *swaps = <int32_t *>(costs + room)
        with nogil:
            outcome = find_neighbours(&self.view, swaps + room, &sequence[0], swaps, costs, &count)
        try:
            if outcome != DONE:
                return None
            return array_of_pairs(swaps, count, INT32), array_of_pairs(costs, count, FLOAT64)
        finally:
            free(costs)

    def swap(
        self, const int32_t[::1] sequence not None, int32_t one, int32_t other,
        int32_t[::1] result not None,
    ):
        cdef void *memory = allocate(self.view.memory_size)
        with nogil:
            outcome = swap(&self.view, memory, &sequence[0], one, other, &result[0])
        free(memory)
        return outcome
