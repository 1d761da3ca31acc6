"""Simulated annealing on one schedule, with moves of single tasks and of whole jobs."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy

cimport ijsp._native.decoding as decoding
cimport ijsp._native.graph as graph
cimport ijsp._native.risk as risk
from ijsp._native.decoding cimport Decoder, Plan, Workspace
from ijsp._native.graph cimport MACHINE, Graph, Move
from ijsp._native.kernels cimport IJSP_BLOCK, ijsp_shop
from ijsp._native.memory cimport allocate, take
from ijsp._native.risk cimport Risk
from ijsp._native.rng cimport below, next_bits, seeded, uniform

import numpy as np

# How moves are drawn.
cdef uint64_t FARTHER = 6  # chances in 16 that a task jumps over one more, each time
cdef double EXCHANGES = 0.1  # of the job moves; the others shift one job
cdef double PARTIAL = 0.5  # of the shifts leave the job's first tasks in place
cdef double TARDY = 0.4  # of the shifts to earlier are of a job that is drawn as tardy
cdef double NEAREST = 0.01, FARTHEST = 0.36  # a job moves by such a share of the sequence
cdef double JOB_HEAT = 1.2  # the temperature of job moves, against that of task moves


cdef inline double exponential(uint64_t *state) noexcept nogil:
    """About −ln(u), within 0.06. It is read off u's bits, since libm differs between systems."""
    cdef double u = 1 - uniform(state)
    cdef int64_t bits
    memcpy(&bits, &u, sizeof(double))
    return (0x3ff0000000000000LL - bits) * (0.6931471805599453 / 4503599627370496.0)


cdef void shift_job(
    const int32_t *source, int32_t *target, Py_ssize_t length, int32_t job,
    Py_ssize_t first, Py_ssize_t distance, int32_t *spare,
) noexcept nogil:
    """Moves the job's genes from position `first` on by `distance` places among the others."""
    cdef int32_t *others = spare
    cdef int32_t *places = spare + length + 1
    cdef Py_ssize_t i, place, count = 0, moved = 0, copied = 0
    cdef bint moves
    for i in range(length):
        moves = (source[i] == job) & (i >= first)
        others[count] = source[i]
        places[moved] = <int32_t>count
        count += not moves
        moved += moves
    for i in range(moved):
        place = min(max(places[i] + distance, 0), count)
        memcpy(target + copied + i, others + copied, (place - copied) * sizeof(int32_t))
        target[place + i] = job
        copied = place
    memcpy(target + copied + moved, others + copied, (count - copied) * sizeof(int32_t))


cdef inline void swap_jobs(
    const int32_t *source, int32_t *target, Py_ssize_t length, int32_t a, int32_t b
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        target[i] = source[i] ^ ((a ^ b) & -((source[i] == a) | (source[i] == b)))


cdef class Annealer:
    """Anneals one schedule at a time. Each thread needs its own."""

    cdef Decoder decoder
    cdef const float[:, :, ::1] sample
    cdef void *memory
    cdef Graph graph
    cdef Workspace workspace
    cdef Risk risk
    cdef uint64_t state
    cdef double ranking[2][2]  # the key as multiples of (lower, upper)
    cdef double guide[2]  # the energy, likewise
    cdef double energy  # of the current schedule
    cdef double measured  # its risk, if there is a sample
    cdef double best_key[2]
    cdef int32_t *best
    cdef int32_t *current  # the graph's sequence, if `stored`
    cdef bint stored
    cdef int32_t *trial
    cdef int32_t *spare
    cdef int32_t *links  # critical links that are yet to be tried
    cdef Py_ssize_t num_links
    cdef int64_t job_move_work
    cdef double floor[2]  # a key that no schedule is below
    cdef double heaviest  # weight
    cdef double slack  # how far the energy may exceed what the sample would allow
    cdef readonly int64_t evaluations
    cdef readonly int64_t work  # in units of about the time to time one task
    cdef readonly bint at_floor

    def __cinit__(
        self, Decoder decoder not None, ranking, floor, int64_t job_move_work,
        sample=None, double tail=1, double slack=0,
    ):
        self.decoder = decoder
        self.ranking = ranking
        self.floor = floor
        self.job_move_work = job_move_work
        self.heaviest = np.max(decoder.shop.weight)
        self.risk.shop = decoder.plan.shop
        if sample is not None:
            self.sample = sample
            self.slack = slack
            self.risk.path = decoder.plan.path
            self.risk.blocks = &self.sample[0, 0, 0]
            self.risk.num_blocks = self.sample.shape[0]
            self.risk.tail = tail
        self.memory = allocate(self.lay_out(0) + decoder.plan.workspace_size)
        decoding.open_workspace(
            &decoder.plan, <void *>self.lay_out(<uintptr_t>self.memory), &self.workspace
        )
        graph.initialise(&self.graph)

    def __dealloc__(self):
        free(self.memory)

    cdef uintptr_t lay_out(self, uintptr_t cursor) noexcept:
        cdef size_t size = (self.decoder.plan.shop.num_tasks + 1) * sizeof(int32_t)
        graph.lay_out(&self.graph, self.decoder.plan.shop, &cursor)
        risk.lay_out(&self.risk, &cursor)
        self.best = <int32_t *>take(&cursor, size)
        self.current = <int32_t *>take(&cursor, size)
        self.trial = <int32_t *>take(&cursor, size)
        self.links = <int32_t *>take(&cursor, size)
        self.spare = <int32_t *>take(&cursor, 2 * size)
        return <uintptr_t>take(&cursor, 0)

    def start(self, const int32_t[::1] sequence not None, guide, uint64_t seed):
        """Begins anew at a sequence's schedule, with the counters at 0."""
        cdef bint valid = sequence.shape[0] == self.graph.shop.num_tasks
        self.guide = guide
        with nogil:
            valid = valid and self.begin(&sequence[0], seed)
        if not valid:
            raise ValueError("not a sequence of this shop")

    def run(self, int64_t work, double hot, double cold, double job_share):
        """Tries moves for about so much work, `job_share` of it on whole jobs, while cooling."""
        with nogil:
            self.cool(work, hot, cold, job_share)

    def anneal_rows(
        self, int32_t[:, ::1] rows not None, const double[:, ::1] guides not None, uint64_t seed,
        int64_t work, double hot, double cold, double job_share,
    ):
        """Starts and runs each valid row with the next seed, and replaces it by the best found.

        Returns a row of (key, key, work, evaluations) for each, up to one that is at the floor.
        """
        result = np.empty((rows.shape[0], 4))
        cdef double[:, ::1] facts = result
        cdef Py_ssize_t done = 0
        with nogil:
            while done < rows.shape[0] and not (done and self.at_floor):
                self.guide[0], self.guide[1] = guides[done, 0], guides[done, 1]
                self.begin(&rows[done, 0], seed + done)
                self.cool(work - self.work, hot, cold, job_share)
                memcpy(&rows[done, 0], self.best, rows.shape[1] * sizeof(int32_t))
                facts[done, 0], facts[done, 1] = self.best_key[0], self.best_key[1]
                facts[done, 2], facts[done, 3] = self.work, self.evaluations
                done += 1
        return result[:done]

    cdef bint begin(self, const int32_t *sequence, uint64_t seed) noexcept nogil:
        cdef const Plan *plan = &self.decoder.plan
        cdef double cost[2]
        self.state = seeded(seed)
        self.evaluations = 1
        self.work = self.job_move_work
        self.best_key[0] = self.best_key[1] = INFINITY
        memcpy(self.trial, sequence, plan.shop.num_tasks * sizeof(int32_t))
        if not decoding.decode(plan, &self.workspace, self.trial, cost):
            return False
        decoding.write_back(plan, &self.workspace, self.trial)
        if self.risk.num_blocks:
            self.measured = risk.measure(&self.risk, self.trial)
        self.adopt_trial()
        return True

    cdef void cool(self, int64_t work, double hot, double cold, double job_share) noexcept nogil:
        cdef int64_t before, goal = self.work + work
        cdef double cooling = (hot - cold) / max(work, 1), allowance
        cdef double owed = -uniform(&self.state) * self.job_move_work * (1 - job_share)
        while self.work < goal and not self.at_floor:
            before = self.work
            # Drawn first: a move is taken if it adds no more than this to the energy.
            allowance = (cold + cooling * (goal - before)) * exponential(&self.state)
            if owed > 0:
                self.try_job_move(JOB_HEAT * allowance)
                owed -= (1 - job_share) * (self.work - before)
            else:
                self.try_task_move(allowance)
                owed += job_share * (self.work - before)

    def measure(self, const int32_t[::1] sequence not None):
        """A valid sequence's measure on the sample."""
        return risk.measure(&self.risk, &sequence[0])

    def best_found(self):
        """The key and the sequence of the best schedule since `start`."""
        sequence = np.empty(self.graph.shop.num_tasks, dtype=np.int32)
        cdef int32_t[::1] genes = sequence
        memcpy(&genes[0], self.best, genes.shape[0] * sizeof(int32_t))
        return (self.best_key[0], self.best_key[1]), sequence

    def where_now(self):
        """The energy and the sequence of the current schedule."""
        sequence = np.empty(self.graph.shop.num_tasks, dtype=np.int32)
        cdef int32_t[::1] genes = sequence
        graph.store(&self.graph, &genes[0])
        return self.measured if self.risk.num_blocks else self.energy, sequence

    cdef inline double energy_of(self, const double *cost) noexcept nogil:
        return self.guide[0] * cost[0] + self.guide[1] * cost[1]

    cdef bint passes_sample(self, double allowance) noexcept nogil:
        """Whether the trial sequence is acceptable in the scenarios; then it sets `measured`."""
        cdef double measured = risk.measure(&self.risk, self.trial)
        self.work += self.risk.num_blocks * self.graph.shop.num_tasks * (IJSP_BLOCK // 16)
        if measured > self.measured + allowance:
            return False
        self.measured = measured
        return True

    cdef void arrive(self, const double *cost) noexcept nogil:
        """Takes the graph, just timed, as the current schedule."""
        cdef double first = self.ranking[0][0] * cost[0] + self.ranking[0][1] * cost[1]
        cdef double second = self.ranking[1][0] * cost[0] + self.ranking[1][1] * cost[1]
        if self.risk.num_blocks:
            first, second = self.measured, first
        if first < self.best_key[0] or (first == self.best_key[0] and second < self.best_key[1]):
            self.best_key[0], self.best_key[1] = first, second
            graph.store(&self.graph, self.best)
            self.at_floor = first <= self.floor[0] and second <= self.floor[1]
        self.energy = self.energy_of(cost)
        self.num_links = 0

    cdef Py_ssize_t draw_tardy(self) noexcept nogil:
        """A job and a bound, as 2 * job + bound. Tardy ones are drawn by their weight."""
        cdef const ijsp_shop *shop = self.graph.shop
        cdef Py_ssize_t _, last, job = 0, bound = 0
        cdef double cost[2]
        if self.graph.timed < shop.num_tasks:
            self.work += shop.num_tasks - self.graph.timed + 2 * shop.num_jobs
            graph.evaluate(&self.graph, cost)
        for _ in range(4 * shop.num_jobs):
            self.work += 5
            job = below(&self.state, shop.num_jobs)
            bound = uniform(&self.state) * (self.guide[0] + self.guide[1]) >= self.guide[0]
            last = 2 * shop.first_task[job + 1] - 2
            if self.graph.end[last + bound] > shop.due[2 * job + 1 - bound]:
                if shop.weight[job] > uniform(&self.state) * self.heaviest:
                    break
        return 2 * job + bound

    cdef int32_t draw_link(self) noexcept nogil:
        """A node that its machine holds up on a tardy job's longest path, or `nowhere`."""
        cdef Py_ssize_t drawn
        # In the sample's scenarios, any link may be critical.
        if self.risk.num_blocks and below(&self.state, 8) == 0:
            return 2 * below(&self.state, self.graph.shop.num_tasks)
        if self.num_links == 0:
            drawn = self.draw_tardy()
            self.num_links = graph.critical_links(&self.graph, drawn >> 1, drawn & 1, self.links)
            self.work += 20 + 8 * self.num_links
            if self.num_links == 0:
                return self.graph.nowhere
        drawn = below(&self.state, self.num_links)
        self.num_links -= 1
        cdef int32_t node = self.links[drawn]
        self.links[drawn] = self.links[self.num_links]
        return node

    cdef inline bint is_promising(self, const double *cost, double allowance) noexcept nogil:
        """Whether the energy allows a move. A sample gets to see near misses, and a few others."""
        if self.energy_of(cost) <= self.energy + allowance + self.slack:
            return True
        return self.risk.num_blocks and below(&self.state, 32) == 0

    cdef void adopt_trial(self) noexcept nogil:
        cdef double cost[2]
        self.current, self.trial, self.stored = self.trial, self.current, True
        graph.load(&self.graph, self.current)
        graph.evaluate(&self.graph, cost)
        self.work += 3 * self.graph.shop.num_tasks
        self.arrive(cost)

    cdef void try_task_move(self, double allowance) noexcept nogil:
        """Reverses a critical link of a machine, and now and then a few links next to it."""
        cdef Graph *g = &self.graph
        cdef int32_t late = self.draw_link()
        self.work += 50
        if late == g.nowhere or g.before[late + MACHINE] == g.nowhere:
            return
        cdef int32_t early = g.before[late + MACHINE]
        cdef uint64_t bits = next_bits(&self.state)
        cdef bint forward = bits & 1
        cdef const int32_t *ahead = g.after if forward else g.before
        cdef int32_t node = early if forward else late, target = late if forward else early
        cdef double cost[2]
        cdef Move move
        bits >>= 1
        while (bits & 15) < FARTHER and bits and ahead[target + MACHINE] != g.nowhere:
            target = ahead[target + MACHINE]
            bits >>= 4
        if not graph.jump(g, node, target, &move):
            return
        self.work += g.shop.num_tasks - g.timed + 2 * g.shop.num_jobs + move.count
        self.evaluations += 1
        graph.evaluate(g, cost)
        if self.is_promising(cost, allowance):
            if self.risk.num_blocks:
                graph.store(g, self.trial)
            if not self.risk.num_blocks or self.passes_sample(allowance):
                graph.commit(g, &move)
                self.stored = False
                self.arrive(cost)
                return
        graph.undo(g, &move)

    cdef void try_job_move(self, double allowance) noexcept nogil:
        """Shifts a job or exchanges two, and lets insertion decoding close the gaps."""
        cdef const Plan *plan = &self.decoder.plan
        cdef const ijsp_shop *shop = plan.shop
        cdef Py_ssize_t length = shop.num_tasks, first = 0, distance, place
        cdef int32_t job = below(&self.state, shop.num_jobs), other = job
        cdef double cost[2]
        cdef double reach = uniform(&self.state)
        if not self.stored:
            graph.store(&self.graph, self.current)
            self.stored = True
        reach = NEAREST + (FARTHEST - NEAREST) * reach * reach
        distance = 1 + <Py_ssize_t>(length * reach)
        if uniform(&self.state) < EXCHANGES:
            place = below(&self.state, length)
            job = self.current[place]
            other = self.current[min(length - 1, place + distance)]
        if other != job and (
            shop.first_task[job + 1] - shop.first_task[job]
            == shop.first_task[other + 1] - shop.first_task[other]
        ):
            swap_jobs(self.current, self.trial, length, job, other)
        else:
            if uniform(&self.state) < 0.5:
                distance = -distance
                if uniform(&self.state) < TARDY:
                    job = self.draw_tardy() >> 1
            if uniform(&self.state) < PARTIAL:
                first = self.graph.position[2 * (shop.first_task[job] + below(
                    &self.state, shop.first_task[job + 1] - shop.first_task[job]
                ))]
            shift_job(self.current, self.trial, length, job, first, distance, self.spare)
        decoding.decode(plan, &self.workspace, self.trial, cost)
        self.work += self.job_move_work
        self.evaluations += 1
        if self.is_promising(cost, allowance):
            decoding.write_back(plan, &self.workspace, self.trial)
            if not self.risk.num_blocks or self.passes_sample(allowance):
                self.adopt_trial()
