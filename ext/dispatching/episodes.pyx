"""A batch of schedules that grow in step, with a reward for each appended task.

An episode's *cost so far* is the criterion's value if every job went on from its last appended task
without waiting for a machine, a crew or another job. That cost never falls, and in the end it is
the schedule's cost. With m for its midpoint, a step's reward is m before the step - m after the
step. Before the first step m is taken as 0, so an episode's rewards add up to minus the midpoint of
the schedule's cost.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

cimport ijsp._native.frontier as frontiers
from ijsp._native.dispatcher cimport Placement, has_tasks_left, is_complete
from ijsp._native.features cimport Facts, Features, ShopFacts, convert_to_units, describe
from ijsp._native.frontier cimport Eligible, Frontier
from ijsp._native.kernels cimport (
    ijsp_pair,
    pair_add,
    pair_max,
    pair_of,
    pair_subtract,
    pair_sum,
    pair_with_job,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport in_units, job_of

import numpy as np


ctypedef struct Episode:
    Frontier frontier
    const Facts *facts
    int32_t *sequence
    Features *features  # per job; zeros once the job is finished
    uint8_t *is_eligible  # per job
    # Per job: its term of the criterion, such as weight * tardiness, at its earliest completion.
    ijsp_pair *charges
    ijsp_pair cost  # the cost so far, in ticks: the sum of `charges`, or the largest of them
    double rewarded  # the midpoint of `cost` after the last step; 0 before the first


cdef size_t lay_out(Episode *episode, const Facts *facts, size_t start) noexcept nogil:
    cdef uintptr_t cursor = frontiers.lay_out(&episode.frontier, facts.shop, start)
    episode.facts = facts
    episode.features = <Features *>take(&cursor, facts.shop.num_jobs * sizeof(Features))
    episode.is_eligible = <uint8_t *>take(&cursor, facts.shop.num_jobs)
    episode.charges = <ijsp_pair *>take(&cursor, facts.shop.num_jobs * sizeof(ijsp_pair))
    episode.sequence = <int32_t *>take(&cursor, facts.shop.num_tasks * sizeof(int32_t))
    return cursor


cdef inline void charge(Episode *episode, int32_t job, ijsp_pair completion) noexcept nogil:
    """Updates the cost so far with the earliest completion that a job can still have."""
    cdef ijsp_pair new = pair_with_job(episode.facts.shop, pair_of(0), job, completion)
    if episode.facts.shop.is_min_max:
        episode.cost = pair_max(episode.cost, new)
    else:
        episode.cost = pair_add(episode.cost, pair_subtract(new, episode.charges[job]))
    episode.charges[job] = new


cdef inline void update_observation(Episode *episode) noexcept nogil:
    """Brings `features` and `is_eligible` up to date with the frontier's last step."""
    cdef const Frontier *frontier = &episode.frontier
    cdef const int32_t *candidates = frontier.candidates
    cdef uint8_t *is_eligible = episode.is_eligible
    cdef int32_t i, job
    for i in range(frontier.num_affected):
        job = frontier.affected[i]
        describe(episode.facts, frontier, job, episode.features + job)
        convert_to_units(episode.facts, episode.features + job)
    memset(is_eligible, False, episode.facts.shop.num_jobs)
    for i in range(frontier.num_candidates):
        is_eligible[candidates[i]] = True


cdef void begin(Episode *episode, Eligible eligible) noexcept nogil:
    """Empties the schedule, and charges each job for completing at release + `least_work`."""
    cdef const Facts *facts = episode.facts
    cdef ijsp_pair release
    cdef int32_t job
    frontiers.reset(&episode.frontier, eligible, episode.sequence)
    update_observation(episode)
    episode.cost, episode.rewarded = pair_of(0), 0
    for job in range(facts.shop.num_jobs):
        episode.charges[job], release = pair_of(0), episode.frontier.dispatcher.jobs[job].ready
        charge(episode, job, pair_add(release, facts.jobs[job].least_work))


cdef inline double advance(Episode *episode, int32_t job) noexcept nogil:
    """Appends the next task of an eligible job, and returns the reward."""
    cdef const Placement *placement = episode.frontier.placements + job
    cdef ijsp_pair work_after = episode.facts.tasks[placement.mode.task].work_after
    cdef double before = episode.rewarded
    charge(episode, job, pair_add(placement.end, work_after))
    frontiers.advance(&episode.frontier, job)
    if not has_tasks_left(&episode.frontier.dispatcher, job):
        memset(episode.features + job, 0, sizeof(Features))
    update_observation(episode)
    episode.rewarded = pair_sum(episode.cost) / 2
    return in_units(episode.facts.cost_unit, before - episode.rewarded)


class IneligibleJob(Exception):
    """A step chose a job that is not eligible. `args` is (the first such episode, the job)."""


@cython.final
cdef class Episodes:
    """Episode i runs on shops[i % len(shops)]. All shops have equally many jobs, and tasks."""

    cdef tuple shops
    cdef Eligible eligible
    cdef Py_ssize_t count, num_jobs
    cdef Episode *episodes
    cdef int32_t *chosen  # per episode: a checked copy of the job that it was given
    cdef void *memory
    cdef cython.pymutex lock  # keeps other threads out while a method has released the GIL

    def __cinit__(self, tuple shops not None, Py_ssize_t count, int eligible):
        cdef Py_ssize_t i
        self.shops, self.count, self.eligible = shops, count, <Eligible>eligible
        self.num_jobs = (<ShopFacts?>shops[0]).data.shop.num_jobs
        self.memory = allocate(self.lay_out(NULL))
        self.lay_out(self.memory)
        for i in range(count):
            begin(self.episodes + i, self.eligible)

    def __dealloc__(self):
        free(self.memory)

    cdef size_t lay_out(self, void *memory) except 0:
        """Divides `memory` among the episodes. Given NULL, it only returns the size needed."""
        cdef uintptr_t cursor = <uintptr_t>memory
        cdef Episode episode
        cdef ShopFacts shop
        cdef Py_ssize_t i
        self.episodes = <Episode *>take(&cursor, self.count * sizeof(Episode))
        self.chosen = <int32_t *>take(&cursor, self.count * sizeof(int32_t))
        for i in range(self.count):
            shop = self.shops[i % len(self.shops)]
            cursor = lay_out(&episode if memory == NULL else self.episodes + i, &shop.data, cursor)
        return cursor

    cdef inline void observe(self, Py_ssize_t i, double *features, uint8_t *mask) noexcept nogil:
        """Writes the part of episode i into the arrays of the whole batch."""
        cdef const Episode *episode = self.episodes + i
        cdef Features *rows = <Features *>features + i * self.num_jobs
        memcpy(rows, episode.features, self.num_jobs * sizeof(Features))
        memcpy(mask + i * self.num_jobs, episode.is_eligible, self.num_jobs)

    def reset(self, double[:, :, ::1] features not None, uint8_t[:, ::1] mask not None):
        cdef Py_ssize_t i
        with self.lock, nogil:
            for i in range(self.count):
                begin(self.episodes + i, self.eligible)
                self.observe(i, &features[0, 0, 0], &mask[0, 0])

    def step(
        self, const int64_t[::1] jobs not None, double[:, :, ::1] features not None,
        uint8_t[:, ::1] mask not None, double[::1] rewards not None,
    ):
        """Raises `IneligibleJob`, having changed nothing, unless every job is eligible."""
        cdef Py_ssize_t i
        cdef int64_t job
        with self.lock:
            for i in range(self.count):
                job = jobs[i]
                if not (0 <= job < self.num_jobs and self.episodes[i].is_eligible[job]):
                    raise IneligibleJob(i, job)
                self.chosen[i] = <int32_t>job
            with nogil:
                for i in range(self.count):
                    rewards[i] = advance(self.episodes + i, self.chosen[i])
                    self.observe(i, &features[0, 0, 0], &mask[0, 0])

    def is_done(self):
        """All episodes take equally many steps, so the first episode answers for all."""
        return is_complete(&self.episodes.frontier.dispatcher)

    def sequences(self):
        """The jobs that each episode has appended so far."""
        cdef Py_ssize_t i, position, length
        cdef int32_t[:, ::1] view
        with self.lock:
            length = self.episodes.frontier.dispatcher.num_appended
            view = jobs = np.empty((self.count, length), dtype=np.int32)
            for i in range(self.count):
                for position in range(length):
                    view[i, position] = job_of(self.episodes[i].sequence[position])
        return jobs
