"""Executing a plan as the shop floor would. It answers the pauses of events.pxd.

Every task stays on its planned machine. Whenever tasks can start, the one that the plan starts
first goes first. So a machine never idles for a late task while other work waits, and the machine
orders differ from scenario to scenario. A task's *rank* is its position among the plan's starts.
"""

cimport cython
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove

cimport ijsp._native.events as events
from ijsp._native.clock cimport ARRIVAL, CHOICE, FINISHED, ROUTING, Pause, can_start
from ijsp._native.kernels cimport IJSP_DOUBLE_BLOCK, pair_first
from ijsp._native.memory cimport allocate, take


cdef inline void enqueue(Queue *queue, int32_t rank) noexcept nogil:
    cdef int32_t middle, at = 0, end = queue.length
    while at < end:
        middle = (at + end) >> 1
        if queue.ranks[middle] > rank:
            at = middle + 1
        else:
            end = middle
    memmove(queue.ranks + at + 1, queue.ranks + at, (queue.length - at) * sizeof(int32_t))
    queue.ranks[at] = rank
    queue.length += 1


cdef inline void remove(Queue *queue, int32_t at) noexcept nogil:
    queue.length -= 1
    memmove(queue.ranks + at, queue.ranks + at + 1, (queue.length - at) * sizeof(int32_t))


@cython.final
cdef class Floor:
    """One plan on the floor, for one thread.

    Parameters
    ----------
    shop
        It must have a table of its modes.
    planned_modes
        The mode of each task in the plan, in the order of the plan's starts.
    """

    def __cinit__(
        self, Shop shop not None, const int32_t[::1] planned_modes not None,
        const int32_t[::1] jobs_by_release not None,
    ):
        cdef int32_t rank
        assert shop.data.modes != NULL
        self.owner, self.shop = shop, shop.data
        self.planned_modes, self.jobs_by_release = planned_modes, jobs_by_release
        self.memory = allocate(self.lay_out(NULL))
        self.lay_out(self.memory)
        memcpy(self.modes, shop.data.modes, shop.data.num_modes * sizeof(ijsp_mode))
        self.shop.modes, self.clock.is_strict = self.modes, True
        if self.shop.first_share:
            self.clock.dispatcher.setup_shares = self.setup_shares
        for rank in range(self.shop.num_tasks):
            self.rank_of[self.modes[planned_modes[rank]].task] = rank

    def __dealloc__(self):
        free(self.memory)

    cdef size_t lay_out(self, void *memory) noexcept nogil:
        cdef const ijsp_shop *shop = &self.shop
        cdef uintptr_t cursor = events.lay_out(&self.clock, shop, <uintptr_t>memory)
        self.modes = <ijsp_mode *>take(&cursor, shop.num_modes * sizeof(ijsp_mode))
        self.setup_shares = <double *>take(&cursor, shop.num_tasks * sizeof(double))
        self.queues = <Queue *>take(&cursor, shop.num_machines * sizeof(Queue))
        self.queued_ranks = <int32_t *>take(&cursor, shop.num_modes * sizeof(int32_t))
        self.rank_of = <int32_t *>take(&cursor, shop.num_tasks * sizeof(int32_t))
        self.sequence = <int32_t *>take(&cursor, shop.num_tasks * sizeof(int32_t))
        return cursor

    cdef void execute(self, const double *block, Py_ssize_t lanes, double *job_ends) noexcept nogil:
        """Executes the first `lanes` scenarios of a stored block. Writes a row of ends per job."""
        cdef Py_ssize_t lane
        for lane in range(lanes):
            self.load_scenario(block + lane)
            self.run_scenario()
            self.write_job_ends(job_ends + lane)

    cdef void write_job_ends(self, double *job_ends) noexcept nogil:
        """Those of the present scenario, IJSP_DOUBLE_BLOCK apart."""
        cdef Py_ssize_t job
        for job in range(self.shop.num_jobs):
            job_ends[job * IJSP_DOUBLE_BLOCK] = pair_first(self.clock.dispatcher.jobs[job].ready)

    cdef void load_scenario(self, const double *values) noexcept nogil:
        """The scenario's values lie IJSP_DOUBLE_BLOCK apart."""
        cdef const ijsp_shop *shop = &self.shop
        cdef Py_ssize_t rank, number, stride = IJSP_DOUBLE_BLOCK
        cdef ijsp_mode *mode
        for rank in range(shop.num_tasks):
            number = self.planned_modes[rank]
            mode = self.modes + number
            mode.duration[0] = mode.duration[1] = values[number * stride]
            if shop.first_wait:
                mode.wait[0] = mode.wait[1] = values[(shop.first_wait + mode.task) * stride]
            if shop.first_share:
                self.setup_shares[mode.task] = values[(shop.first_share + mode.task) * stride]

    cdef void run_scenario(self) noexcept nogil:
        cdef Clock *clock = &self.clock
        cdef int32_t machine
        for machine in range(self.shop.num_machines):
            self.queues[machine] = Queue(self.queued_ranks + self.shop.first_slot[machine], 0)
        events.reset(clock, 0, &self.jobs_by_release[0], self.sequence)
        cdef Pause pause = events.resume(clock)
        while pause != FINISHED:
            if pause == ROUTING:
                events.route(clock, self.planned_mode(clock.task))
            elif pause == ARRIVAL:
                enqueue(self.queues + clock.machine, self.rank_of[clock.task])
            elif pause == CHOICE:
                self.choose_task()
            pause = events.resume(clock)

    cdef void choose_task(self) noexcept nogil:
        """Answers a CHOICE with the task of the least rank."""
        cdef Clock *clock = &self.clock
        cdef Queue *queue
        cdef Queue *best_queue = NULL
        cdef int32_t i, at, task, best_at = 0, best_task = 0, best_rank = self.shop.num_tasks
        for i in range(clock.num_offered):
            queue = self.queues + clock.offered[i]
            for at in range(queue.length - 1, -1, -1):
                if queue.ranks[at] > best_rank:
                    break
                task = self.modes[self.planned_modes[queue.ranks[at]]].task
                if can_start(clock, task):
                    best_queue, best_at, best_task, best_rank = queue, at, task, queue.ranks[at]
                    break
        if best_queue == NULL:
            events.move_on(clock)
        elif events.take_up(clock, best_task):
            remove(best_queue, best_at)
