"""One thread's branch and bound. ext/simd/prover has the search, and prover.h its terms."""

from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove, memset

from ijsp._native.kernels cimport (
    IJSP_EXHAUSTED,
    IJSP_MOST_LIMITS,
    IJSP_SCHEDULE,
    IJSP_TOO_DEEP,
    ijsp_outcome,
    ijsp_proof_shop,
    ijsp_prover,
    ijsp_tree,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.simd cimport active_prover

import numpy as np

MOST_LIMITS = IJSP_MOST_LIMITS


cdef const int32_t *numbers(const int32_t[::1] array) except NULL:
    return &array[0]


cdef const int64_t *pairs(const int64_t[:, ::1] array) except NULL:
    return &array[0, 0]


cdef class Tree:
    """A stack of open nodes, and the scratch memory to work on them."""

    cdef ijsp_proof_shop shop
    cdef ijsp_tree tree
    cdef const ijsp_prover *prover
    cdef void *memory
    cdef object tables  # keeps the arrays that `shop` points to
    #: The pair of each task's start in the last schedule that was found.
    cdef readonly object starts

    def __init__(self, tables, size_t most_bytes):
        """`tables` is a ProofTables. The stack gets `most_bytes`, or less if that is enough."""
        if not 1 <= len(tables.counts_jobs) <= IJSP_MOST_LIMITS:
            raise ValueError(f"a tree takes 1 to {MOST_LIMITS} limits")
        self.tables = tables
        self.shop.num_tasks = len(tables.machine)
        self.shop.num_machines = len(tables.first_task) - 1
        self.shop.num_limits = len(tables.counts_jobs)
        self.shop.num_targets = len(tables.weight) // len(tables.counts_jobs)
        self.shop.num_criteria = tables.num_criteria
        self.shop.num_jobs = len(tables.target) // tables.num_criteria
        self.shop.horizon = tables.horizon
        self.shop.first_task = numbers(tables.first_task)
        self.shop.machine = numbers(tables.machine)
        self.shop.job = numbers(tables.job)
        self.shop.next = numbers(tables.next)
        self.shop.rank = numbers(tables.rank)
        self.shop.duration = pairs(tables.duration)
        self.shop.release = pairs(tables.release)
        self.shop.target = numbers(tables.target)
        self.shop.date = pairs(tables.date)
        self.shop.weight = pairs(tables.weight)
        self.shop.counts_jobs = numbers(tables.counts_jobs)
        self.shop.rules = tables.rules
        self.shop.delay_price = tables.delay_price

        self.prover = active_prover(tables.bits)
        self.starts = np.zeros((self.shop.num_tasks, 2), dtype=np.int64)
        self.tree.starts = <int64_t *>pairs(self.starts)
        self.tree.shop = &self.shop

        cdef size_t scratch_size = self.prover.lay_out(&self.tree)
        # Each split orders one more pair of tasks, and leaves one more node open.
        deepest = int((np.diff(tables.first_task).astype(np.int64) ** 2).sum()) // 2 + 2
        self.tree.most_open_nodes = max(min(deepest, most_bytes // self.tree.node_size), 1)
        cdef size_t stack_size = self.tree.most_open_nodes * self.tree.node_size
        self.memory = allocate(stack_size + scratch_size)
        cdef uintptr_t cursor = <uintptr_t>self.memory
        self.tree.stack = <char *>take(&cursor, stack_size)
        self.tree.scratch = memset(take(&cursor, scratch_size), 0, scratch_size)
        self.prover.lay_out(&self.tree)

    def __dealloc__(self):
        free(self.memory)

    @property
    def open_nodes(self):
        return self.tree.open_nodes

    @property
    def passes(self):
        """The work so far: passes of the pruning rules over a node."""
        return self.tree.passes

    @property
    def cost(self):
        """The objective of the last schedule that was found."""
        return self.tree.cost

    def restart(self, orders=()):
        """Opens only the root, or the node with these orders: pairs of tasks of one machine."""
        self.prover.restart(&self.tree)
        for before, after in orders:
            if self.tables.machine[before] != self.tables.machine[after] or min(before, after) < 0:
                raise ValueError(f"tasks {before} and {after} share no machine")
            self.prover.fix_order(&self.tree, before, after)

    def explore(self, cutoffs, int64_t passes):
        """Searches for a schedule that is below each limit's cutoff, and says why it stopped."""
        cdef ijsp_outcome outcome
        for limit in range(self.shop.num_limits):
            self.tree.cutoff[limit] = cutoffs[limit]
        with nogil:
            outcome = self.prover.explore(&self.tree, passes)
        if outcome == IJSP_EXHAUSTED:
            return "exhausted"
        if outcome == IJSP_SCHEDULE:
            return "schedule"
        return "too_deep" if outcome == IJSP_TOO_DEEP else "paused"

    def give_node(self):
        """Takes out the open node that is nearest to the root, and so has the most work below."""
        if self.tree.open_nodes == 0:
            raise ValueError("no node is open")
        cdef size_t size = self.tree.node_size
        cdef bytes node = self.tree.stack[:size]
        self.tree.open_nodes -= 1
        memmove(self.tree.stack, self.tree.stack + size, self.tree.open_nodes * size)
        return node

    def take_node(self, bytes node not None):
        """Opens a node that a tree of the same tables gave. This tree must have none open."""
        if self.tree.open_nodes > 0 or <size_t>len(node) != self.tree.node_size:
            raise ValueError("the tree has no room for this node")
        memcpy(self.tree.stack, <const char *>node, self.tree.node_size)
        self.tree.open_nodes = 1
