"""A lower bound for a crisp shop, by Lagrangian relaxation of the machines' capacities.

Time is cut into slots. Any number of tasks may use a machine in a slot, but each pays that slot's
price. Every job then finds its cheapest way through the shop alone. A real schedule uses a slot at
most once, so whatever the prices are, as long as none is negative,

    the optimum >= the sum of the jobs' cheapest costs and payments - the sum of all prices.

The prices climb towards the best such bound by the volume algorithm: a subgradient method that
steps from the best prices so far, along a running mean of the slots' overloads.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

import numpy as np

# The weight of the newest overloads in their running mean.
cdef double NEWEST_SHARE = 0.03
# The step grows with each better bound, and shrinks after so many iterations without one.
cdef double GROWTH = 1.03, SHRINKAGE = 0.8
cdef int PATIENCE = 15


cdef class SlotPrices:
    """All times are in slots. Those from `priced_slots` on are free."""

    cdef const int32_t[::1] first_task, machine
    cdef const int64_t[::1] duration, release, date, weight
    cdef bint counts_jobs
    cdef double[:, ::1] best_prices, overload  # per machine and priced slot
    cdef double[:, ::1] paid_before  # per machine and time: the sum of the earlier slots' prices
    cdef double[:, ::1] cheapest  # [k, t]: the least that a job pays to end its first k tasks by t
    cdef int fruitless  # iterations since the bound last rose or the step last shrank
    cdef readonly int iterations
    cdef readonly double step, bound

    def __init__(
        self, first_task, machine, duration, release, date, weight, bint counts_jobs,
        Py_ssize_t priced_slots, double step,
    ):
        """The arrays are per job, but for `machine` and `duration`, which are per task."""
        self.first_task, self.machine, self.duration = first_task, machine, duration
        self.release, self.date, self.weight, self.counts_jobs = release, date, weight, counts_jobs
        self.step, self.bound = step, -INFINITY
        # A job that waits until all slots are free has ended by then, and gains nothing later.
        longest_job = np.add.reduceat(duration, first_task[:len(release)]).max()
        times = max(priced_slots, release.max()) + longest_job
        machines = machine.max() + 1
        self.best_prices, self.overload = np.zeros((2, machines, priced_slots))
        self.paid_before = np.zeros((machines, times + 1))
        self.cheapest = np.zeros((np.diff(first_task).max() + 1, times + 1))

    def climb(self, int iterations):
        cdef int _
        with nogil:
            for _ in range(iterations):
                self.iterate()

    cdef void iterate(self) noexcept nogil:
        """Tries one set of prices."""
        cdef double share = NEWEST_SHARE if self.iterations > 0 else 1
        cdef double paid, price, all_prices = 0, all_jobs = 0
        cdef Py_ssize_t job, machine, slot
        for machine in range(self.best_prices.shape[0]):
            paid = 0
            for slot in range(self.best_prices.shape[1]):
                price = self.best_prices[machine, slot] + self.step * self.overload[machine, slot]
                paid += max(price, 0)
                self.paid_before[machine, slot + 1] = paid
                # The overload is the number of tasks less 1. `use_slots` adds the tasks.
                self.overload[machine, slot] = (1 - share) * self.overload[machine, slot] - share
            for slot in range(self.best_prices.shape[1] + 1, self.paid_before.shape[1]):
                self.paid_before[machine, slot] = paid
            all_prices += paid
        for job in range(self.release.shape[0]):
            all_jobs += self.cheapest_way(job)
            self.use_slots(job, share)
        self.iterations += 1

        # Each task takes part in a few sums, and each is rounded by at most half an epsilon.
        cdef double terms = self.machine.shape[0] + self.best_prices.shape[0]
        self.judge(all_jobs - all_prices - 4 * terms * DBL_EPSILON * (all_jobs + all_prices))

    cdef void judge(self, double bound) noexcept nogil:
        """Keeps the prices just tried if their bound is the best, and adapts the step."""
        cdef Py_ssize_t machine, slot
        self.fruitless += 1
        if bound > self.bound:
            self.bound, self.fruitless = bound, 0
            self.step *= GROWTH
            for machine in range(self.best_prices.shape[0]):
                for slot in range(self.best_prices.shape[1]):
                    self.best_prices[machine, slot] = (
                        self.paid_before[machine, slot + 1] - self.paid_before[machine, slot]
                    )
        elif self.fruitless > PATIENCE:
            self.fruitless = 0
            self.step *= SHRINKAGE

    cdef double cheapest_way(self, Py_ssize_t job) noexcept nogil:
        """Fills `cheapest` for a job, and returns the least sum of its payments and its cost."""
        cdef Py_ssize_t task, time, duration, times = self.cheapest.shape[1]
        cdef Py_ssize_t first = self.first_task[job], last = self.first_task[job + 1] - 1
        cdef Py_ssize_t earliest_end = self.release[job]
        cdef const double *paid
        cdef const double *before
        cdef double *after
        cdef double least = 0, total, lateness
        for task in range(first, last + 1):
            duration, paid = self.duration[task], &self.paid_before[self.machine[task], 0]
            before, after = &self.cheapest[task - first, 0], &self.cheapest[task - first + 1, 0]
            earliest_end += duration
            least = INFINITY
            if earliest_end > 0:
                after[earliest_end - 1] = INFINITY  # where `use_slots` stops looking back
            for time in range(earliest_end, times):
                total = before[time - duration] + (paid[time] - paid[time - duration])
                if task == last and time > self.date[job]:
                    lateness = 1 if self.counts_jobs else time - self.date[job]
                    total += self.weight[job] * lateness
                least = min(least, total)
                after[time] = least
        return least

    cdef void use_slots(self, Py_ssize_t job, double share) noexcept nogil:
        """Follows the job's cheapest way backwards, and adds `share` to its slots' overloads."""
        cdef Py_ssize_t task, slot, first = self.first_task[job], end = self.cheapest.shape[1] - 1
        cdef const double *cheapest
        for task in range(self.first_task[job + 1] - 1, first - 1, -1):
            cheapest = &self.cheapest[task - first + 1, 0]
            while end > 0 and cheapest[end - 1] == cheapest[end]:
                end -= 1
            for slot in range(end - self.duration[task], min(end, self.overload.shape[1])):
                self.overload[self.machine[task], slot] += share
            end -= self.duration[task]
