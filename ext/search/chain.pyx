"""Timing a schedule forwards, and pricing its tasks backwards.

A task's price is what a delay of its start costs per tick, in each bound. A late job sends its
weight back from its last task, and each task splits what it gets between its two predecessors, by
which of them ends later.
"""

from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from ijsp._native.kernels cimport (
    ijsp_entry,
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_flip,
    pair_load,
    pair_max,
    pair_min,
    pair_multiply,
    pair_of,
    pair_store,
    pair_subtract,
    pair_sum,
)
from ijsp._native.memory cimport take
from ijsp._native.shop cimport gene_of, job_of, option_of


cdef size_t lay_out(const ijsp_shop *shop, void *memory, Chain *chain) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    chain.shop = shop
    chain.nowhere = shop.num_tasks + shop.num_jobs
    chain.nodes = <Node *>take(&cursor, (chain.nowhere + 1) * sizeof(Node))
    chain.frontier = <Place *>take(&cursor, (shop.num_jobs + shop.num_machines) * sizeof(Place))
    chain.order = <ijsp_entry *>take(&cursor, shop.num_tasks * sizeof(ijsp_entry))
    chain.passed = <ijsp_entry *>take(&cursor, shop.num_tasks * sizeof(ijsp_entry))
    chain.overruns = <ijsp_pair *>take(&cursor, shop.num_jobs * sizeof(ijsp_pair))
    chain.excuses = <Excuse *>take(&cursor, 2 * shop.num_jobs * sizeof(Excuse))
    return cursor


cdef inline Node *due_node(Chain *chain, Py_ssize_t job) noexcept nogil:
    return chain.nodes + chain.shop.first_task[job + 1] + job


cdef void begin_forwards(Chain *chain) noexcept nogil:
    cdef const ijsp_shop *shop = chain.shop
    cdef int32_t i
    for i in range(shop.num_jobs):
        chain.frontier[i].value = pair_of(<double>shop.release[i])
        chain.frontier[i].clock, chain.frontier[i].next = NULL, shop.first_task[i] + i
    for i in range(shop.num_jobs, shop.num_jobs + shop.num_machines):
        chain.frontier[i].value = pair_of(0)
    for i in range(shop.num_machines if shop.options != NULL else 0):
        chain.frontier[shop.num_jobs + i].value = pair_load(shop.openings[i].own)
        chain.frontier[shop.num_jobs + i].row = shop.openings[i].row


cdef double end_forwards(Chain *chain) noexcept nogil:
    """Sets each job's lateness, and returns the exact cost."""
    cdef ijsp_pair total = pair_of(0), penalty = pair_of(chain.settings.penalty)
    cdef Py_ssize_t job
    cdef Node *due
    for job in range(chain.shop.num_jobs if chain.shop.has_downtime else 0):
        chain.frontier[job].value = on_clock(chain.shop, NULL, chain.frontier + job)
        chain.frontier[job].clock = NULL
    for job in range(chain.shop.num_jobs):
        due = due_node(chain, job)
        due.lead = pair_subtract(
            chain.frontier[job].value, pair_flip(pair_load(chain.shop.due + 2 * job))
        )
        total = pair_add(total, pair_multiply(due.price, pair_max(due.lead, pair_of(0))))
    for job in range(chain.shop.num_jobs if chain.deadlines != NULL else 0):
        chain.overruns[job] = pair_subtract(
            chain.frontier[job].value, pair_load(chain.deadlines + 2 * job)
        )
        total = pair_add(total, pair_multiply(penalty, pair_max(chain.overruns[job], pair_of(0))))
    return pair_sum(total)


cdef int neediest_first(const void *a, const void *b) noexcept nogil:
    cdef const Excuse *first = <const Excuse *>a
    cdef const Excuse *second = <const Excuse *>b
    if first.need != second.need:
        return -1 if first.need > second.need else 1
    return 2 * (first.job - second.job) + second.bound - first.bound


cdef void excuse(Chain *chain) noexcept nogil:
    """Gives up the latest jobs. If all others end on time, fewer than the allowance are late."""
    cdef double lateness[2]
    cdef double price[2]
    # Rounding must not let a sum of prices pass for less than itself.
    cdef double left = chain.settings.allowance * (1 - 1e-9)
    cdef int32_t i, job, bound, count = 0
    for job in range(chain.shop.num_jobs):
        pair_store(lateness, due_node(chain, job).lead)
        pair_store(price, due_node(chain, job).price)
        for bound in range(2):
            if lateness[bound] > 0 and price[bound] > 0:
                chain.excuses[count] = Excuse(lateness[bound] / chain.shop.weight[job], job, bound)
                count += 1
    qsort(chain.excuses, count, sizeof(Excuse), neediest_first)
    for i in range(count):
        job, bound = chain.excuses[i].job, chain.excuses[i].bound
        pair_store(price, due_node(chain, job).price)
        if price[bound] < left:
            left -= price[bound]
            price[bound] = 0
            due_node(chain, job).price = pair_load(price)


cdef double load(Chain *chain, const int32_t *genes, const double *prices) noexcept nogil:
    """Takes a valid sequence, and prices unless they are NULL; returns the cost."""
    cdef const ijsp_shop *shop = chain.shop
    cdef Py_ssize_t i, task
    cdef Place *job
    cdef Place *machine
    cdef Node *node
    cdef double duration[2]
    memset(chain.nodes + chain.nowhere, 0, sizeof(Node))
    for i in range(shop.num_jobs):
        due_node(chain, i).option = -1
        due_node(chain, i).price = pair_multiply(
            pair_of(shop.weight[i]), pair_load(chain.settings.shares)
        )
    begin_forwards(chain)
    for i in range(shop.num_tasks):
        job = chain.frontier + job_of(genes[i])
        chain.order[i].node, node = job.next, chain.nodes + job.next
        node.job = job_of(genes[i])
        task = job.next - node.job
        node.option = option_of(shop, <int32_t>task, genes[i])
        duration[0], duration[1] = shop.duration[2 * task], shop.duration[2 * task + 1]
        node.duration = pair_load(duration)
        node.price = pair_of(0) if prices == NULL else pair_load(prices + 2 * task)
        node.machine = shop.num_jobs + shop.machine[node.option]
        machine = chain.frontier + node.machine
        if shop.options == NULL:
            finish(node, job, machine, pair_add(pair_max(job.value, machine.value), node.duration))
        else:
            take_turn(chain, node)
    if chain.settings.allowance > 0:
        end_forwards(chain)
        excuse(chain)
    return end_forwards(chain)


cdef void store(const Chain *chain, int32_t *genes) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(chain.shop.num_tasks):
        genes[i] = gene_of(chain.shop, chain.nodes[chain.order[i].node].option)


cdef void store_prices(const Chain *chain, double *prices) noexcept nogil:
    cdef Py_ssize_t task
    for task in range(chain.shop.num_tasks):
        pair_store(prices + 2 * task, chain.nodes[task + chain.shop.job[task]].price)


cdef inline ijsp_pair share_of_job(ijsp_pair lead, ijsp_pair slope) noexcept nogil:
    cdef ijsp_pair share = pair_add(pair_of(0.5), pair_multiply(lead, slope))
    return pair_min(pair_max(share, pair_of(0)), pair_of(1))


cdef void update_prices(Chain *chain, double memory) noexcept nogil:
    """The backward pass. Prices that forget slowly keep the chain from going to and fro."""
    cdef const ijsp_shop *shop = chain.shop
    cdef ijsp_pair slope = pair_of(0.5 / chain.settings.blur), fresh = pair_of(1 - memory), flow
    cdef Node *nodes = chain.nodes
    cdef Place *frontier = chain.frontier
    cdef Place *job
    cdef Place *machine
    cdef Node *node
    cdef Py_ssize_t i
    for i in range(shop.num_jobs):
        node = due_node(chain, i)
        frontier[i].value = pair_multiply(node.price, share_of_job(node.lead, slope))
    for i in range(shop.num_jobs if chain.deadlines != NULL else 0):
        flow = share_of_job(chain.overruns[i], slope)
        flow = pair_multiply(flow, pair_of(chain.settings.penalty))
        frontier[i].value = pair_add(frontier[i].value, flow)
    for i in range(shop.num_jobs, shop.num_jobs + shop.num_machines):
        frontier[i].value = pair_of(0)
        frontier[i].next = chain.nowhere
    for i in range(shop.num_tasks - 1, -1, -1):
        node = nodes + chain.order[i].node
        job, machine = frontier + node.job, frontier + node.machine
        flow = pair_add(job.value, machine.value)
        node.price = pair_add(node.price, pair_multiply(fresh, pair_subtract(flow, node.price)))
        job.value = pair_multiply(flow, share_of_job(node.lead, slope))
        machine.value = pair_subtract(flow, job.value)
        node.next, machine.next = machine.next, chain.order[i].node
