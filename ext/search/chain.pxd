# A schedule that is being annealed, with a price for each task.

from libc.stdint cimport int32_t, uint64_t

from ijsp._native.kernels cimport ijsp_pair, ijsp_shop, pair_subtract, pair_sum


cdef enum:
    # Sorting by end only makes swaps possible, so it may stop short to keep a sweep linear.
    LONGEST_SHIFT = 64


ctypedef struct Settings:  # times are in ticks
    double shares[2]  # of the two bounds in the cost
    double blur  # predecessors that end within this of each other share the price
    double softness  # a delay begins to cost this long before it holds the next task up
    double memory  # the share of the old price that a backward pass keeps
    double allowance  # the latest jobs cost nothing, while their prices add up to less than this
    double penalty  # the price of a job's time past its deadline


ctypedef struct Node:  # a task; after a job's last, one more stands for its due date
    ijsp_pair duration
    ijsp_pair lead  # how much later the job is ready than the machine, or than the due date
    ijsp_pair price
    int32_t job, machine  # as places of the frontier
    int32_t next  # on the machine


ctypedef struct Place:  # a job or a machine at the frontier of a pass
    ijsp_pair value  # forwards, when it is free; backwards, the price that it passes on
    int32_t next  # the node that it takes next


ctypedef struct Entry:
    float end  # the sum of both bounds
    int32_t node


ctypedef struct Excuse:
    double need  # the lateness per price
    int32_t job, bound


ctypedef struct Chain:
    const ijsp_shop *shop
    Settings settings
    const double *deadlines  # a pair per job, or NULL
    ijsp_pair *overruns  # per job: how much later than its deadline it ends
    Excuse *excuses
    Node *nodes  # a task's node is its number plus its job's
    int32_t nowhere  # the node after a machine's last
    Place *frontier
    Entry *order  # topological, and nearly sorted by end
    Entry *new_order
    uint64_t random


cdef size_t lay_out(const ijsp_shop *shop, void *memory, Chain *chain) noexcept nogil
cdef double load(Chain *chain, const int32_t *genes, const double *prices) noexcept nogil
cdef void store(const Chain *chain, int32_t *genes) noexcept nogil
cdef void store_prices(const Chain *chain, double *prices) noexcept nogil
cdef void update_prices(Chain *chain, double memory) noexcept nogil
cdef void begin_forwards(Chain *chain) noexcept nogil
cdef double end_forwards(Chain *chain) noexcept nogil


cdef inline void finish(Node *node, Place *job, Place *machine, ijsp_pair end) noexcept nogil:
    node.lead = pair_subtract(job.value, machine.value)
    job.value = machine.value = end
    job.next += 1


cdef inline void sort_in(Entry *order, Py_ssize_t at, int32_t node, ijsp_pair end) noexcept nogil:
    cdef Entry entry = Entry(<float>pair_sum(end), node)
    cdef Py_ssize_t first = max(at - <Py_ssize_t>LONGEST_SHIFT, 0)
    while at > first and order[at - 1].end > entry.end:
        order[at] = order[at - 1]
        at -= 1
    order[at] = entry
