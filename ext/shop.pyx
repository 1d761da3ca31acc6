"""An instance in ticks, as the kernels read it."""

import numpy as np


cdef class Shop:
    """Keeps its own copy of every array, so nothing can change under a kernel."""

    def __cinit__(self, first_task, machine, ticks):
        duration, release = ticks.durations, ticks.release_dates
        loads = np.bincount(machine)
        self.first_task = np.array(first_task, dtype=np.int32)
        self.first_slot = np.concatenate([[0], np.cumsum(loads)]).astype(np.int32)
        self.machine = np.array(machine, dtype=np.int32)
        self.task_job = np.arange(len(release), dtype=np.int32).repeat(np.diff(first_task))
        self.duration = np.array(duration, dtype=np.int64, order="C")
        self.release = np.array(release, dtype=np.int64)
        self.due = np.array(ticks.due_dates, dtype=np.float64, order="C")
        self.weight = np.array(ticks.weights, dtype=np.float64)
        self.time_unit = Unit(ticks.time_unit.numerator, ticks.time_unit.denominator)
        self.cost_unit = Unit(ticks.cost_unit.numerator, ticks.cost_unit.denominator)

        upper = duration[:, 1]
        self.horizon = upper.sum() + release.max()
        self.floor = max(
            int(np.bincount(machine, upper).max()),
            (np.add.reduceat(upper, first_task[:len(release)]) + release).max(),
        )
        self.data.num_jobs = len(release)
        self.data.num_machines = len(loads)
        self.data.num_tasks = len(machine)
        self.data.most_tasks = loads.max()
        self.data.has_empty_tasks = not upper.all()
        self.data.first_task = &self.first_task[0]
        self.data.first_slot = &self.first_slot[0]
        self.data.job = &self.task_job[0]
        self.data.machine = &self.machine[0]
        self.data.duration = &self.duration[0, 0]
        self.data.release = &self.release[0]
        self.data.due = &self.due[0, 0]
        self.data.weight = &self.weight[0]
        if ticks.peaks is not None:
            self.peak = np.array(ticks.peaks, dtype=np.float64)
            self.data.peak = &self.peak[0]
        self.data.has_fixed_dates = ticks.criterion.date != "due"
        self.data.counts_jobs = ticks.criterion.counts_jobs
        self.data.takes_largest = ticks.criterion.takes_largest

    def tasks_of(self, const int32_t[::1] sequence not None):
        """The task that each gene stands for, or None if the sequence is wrong."""
        if sequence.shape[0] != self.data.num_tasks:
            return None
        tasks = np.empty(self.data.num_tasks, dtype=np.int32)
        cdef int32_t[::1] view = tasks
        cdef int32_t[::1] next_task = np.empty(self.data.num_jobs, dtype=np.int32)
        return tasks if list_tasks(&self.data, &sequence[0], &next_task[0], &view[0]) else None
