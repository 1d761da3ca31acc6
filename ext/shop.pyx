"""An instance in ticks, as the kernels read it."""

from libc.stdlib cimport free

from ijsp._native.kernels cimport (
    ijsp_end_of,
    ijsp_pair,
    ijsp_period,
    pair_load,
    pair_of,
    pair_serve,
    pair_store,
    pair_to_own,
)
from ijsp._native.memory cimport allocate

import numpy as np

JOB_BITS = IJSP_JOB_BITS


cdef class Shop:
    """Keeps its own copy of every array, so nothing can change under a kernel."""

    def __cinit__(self, first_task, machine, number, ticks, tables, horizon):
        duration, release = ticks.durations, ticks.release_dates
        loads = np.bincount(machine)
        self.first_task = np.array(first_task, dtype=np.int32)
        self.first_slot = np.concatenate([[0], np.cumsum(loads)]).astype(np.int32)
        self.machine = np.array(machine, dtype=np.int32)
        self.number = np.array(number, dtype=np.int32)
        self.task_job = np.arange(len(release), dtype=np.int32).repeat(np.diff(first_task))
        self.duration = np.array(duration, dtype=np.int64, order="C")
        self.release = np.array(release, dtype=np.int64)
        self.due = np.array(ticks.due_dates, dtype=np.float64, order="C")
        self.weight = np.array(ticks.weights, dtype=np.float64)
        self.time_unit = Unit(ticks.time_unit.numerator, ticks.time_unit.denominator)
        self.cost_unit = Unit(ticks.cost_unit.numerator, ticks.cost_unit.denominator)

        upper = duration[:, 1]
        self.horizon = horizon
        self.least_makespan = max(
            int(np.bincount(machine, upper).max()),
            (np.add.reduceat(upper, first_task[:len(release)]) + release).max(),
        )
        self.data.num_jobs = len(release)
        self.data.num_machines = len(loads)
        self.data.num_tasks = first_task[len(release)]
        self.data.num_modes = self.data.num_values = len(machine)
        if ticks.uncertain[0]:
            self.data.first_wait = self.data.num_values
            self.data.num_values += self.data.num_tasks
        if ticks.uncertain[1]:
            self.data.first_share = self.data.num_values
            self.data.num_values += self.data.num_tasks
        self.data.most_tasks = loads.max()
        self.data.has_empty_tasks = not upper.all()
        self.data.first_task = &self.first_task[0]
        self.data.first_slot = &self.first_slot[0]
        self.data.job = &self.task_job[0]
        self.data.machine = &self.machine[0]
        self.data.number = &self.number[0]
        self.data.duration = &self.duration[0, 0]
        self.data.release = &self.release[0]
        self.data.due = &self.due[0, 0]
        self.data.weight = &self.weight[0]
        if ticks.peaks is not None:
            self.peak = np.array(ticks.peaks, dtype=np.float64)
            self.data.peak = &self.peak[0]
        self.data.has_fixed_dates = ticks.criterion.date != "due"
        self.data.counts_jobs = ticks.criterion.counts_jobs
        self.data.is_min_max = ticks.criterion.is_min_max
        if tables is not None:
            self.tables = tables
            self.add_calendars(tables.calendars)
            self.add_modes(tables)
            self.add_openings(tables)
            self.data.arcs = arcs_of(tables.arcs)
        if ticks.past is not None:
            self.offsets, self.actuals = np.array(ticks.past.offsets), np.array(ticks.past.actuals)
            self.data.offsets, self.data.actuals = &self.offsets[0], &self.actuals[0, 0]

    def __dealloc__(self):
        free(self.modes)
        free(self.calendars)
        free(self.weeks)
        free(self.openings)

    cdef int add_calendars(self, tables) except -1:
        cdef const int32_t[::1] index, shortcuts
        cdef const double[:, ::1] periods
        cdef ijsp_calendar *calendar
        cdef ijsp_weeks *weeks
        cdef Py_ssize_t i, position, week, exceptions
        indices = [each for listing in tables.listings for each in (listing.real, listing.own)]
        self.calendars = <ijsp_calendar *>allocate(len(indices) * sizeof(ijsp_calendar))
        for i in range(len(indices)):
            periods, index, scale, shortcuts = indices[i]
            calendar = self.calendars + i
            calendar.periods, calendar.index = <const ijsp_period *>&periods[0, 0], &index[0]
            calendar.scale, calendar.last = [scale] * 2, [index.shape[0] - 2] * 2
            calendar.shortcuts, calendar.weeks = &shortcuts[0], NULL
        self.weeks = <ijsp_weeks *>allocate(len(tables.weeks) * sizeof(ijsp_weeks))
        for i, position in enumerate(tables.weeks):
            weeks = self.weeks + i
            listed_until, length, week, exceptions = tables.weeks[position]
            weeks.listed_until = listed_until
            weeks.length = length
            weeks.week = self.calendars + week
            weeks.exceptions = NULL if exceptions < 0 else self.calendars + exceptions
            self.calendars[position].weeks = weeks
        self.data.has_downtime = len(indices) > 0
        return 0

    cdef int add_modes(self, tables) except -1:
        cdef const int32_t[::1] first_mode = tables.first_modes
        cdef const int32_t[::1] rows = tables.rows, columns = tables.columns
        cdef const int32_t[::1] calendar_of = tables.calendars.of_mode, clock_of = tables.clock_of
        cdef const double[:, ::1] waits = tables.waits, setups = tables.setups
        cdef const double[::1] stretches = tables.stretches
        cdef const int32_t[:, ::1] crews = tables.crews.of_mode
        cdef ijsp_mode *mode
        cdef int32_t i, task, bound
        self.modes = <ijsp_mode *>allocate(self.data.num_modes * sizeof(ijsp_mode))
        self.data.modes, self.data.first_mode = self.modes, &first_mode[0]
        self.data.setups, self.data.has_setups = &setups[0, 0], setups.shape[0] > 1
        for task in range(self.data.num_tasks):
            for i in range(first_mode[task], first_mode[task + 1]):
                mode = self.modes + i
                for bound in range(2):
                    mode.duration[bound] = self.duration[i, bound]
                    mode.wait[bound] = waits[task, bound]
                mode.calendar = NULL if calendar_of[i] < 0 else self.calendars + calendar_of[i]
                mode.clock = NULL if clock_of[i] < 0 else self.calendars + clock_of[i]
                mode.pauses = mode.calendar if mode.clock == NULL else NULL
                self.data.has_pauses |= mode.pauses != NULL
                mode.stretch = 1 if mode.clock == NULL else stretches[i]
                mode.task, mode.machine = task, self.machine[i]
                mode.job = mode.gene = self.task_job[task]
                if num_choices(&self.data, task) > 1:
                    mode.gene += (i - first_mode[task] + 1) << IJSP_JOB_BITS
                mode.row, mode.column = rows[i], columns[i]
                mode.first_member, mode.crew_size = crews[i, 0], crews[i, 1]
        return 0

    cdef int add_openings(self, tables) except -1:
        cdef const int32_t[::1] rows = tables.first_rows, running = tables.running
        cdef const double[::1] opens = tables.opens
        cdef const int32_t[:, ::1] crews = tables.crews.of_opening
        cdef const ijsp_mode *mode
        cdef ijsp_opening *opening
        cdef ijsp_pair time, start
        cdef int32_t i
        self.openings = <ijsp_opening *>allocate(self.data.num_machines * sizeof(ijsp_opening))
        self.data.openings = self.openings
        self.data.has_crews = tables.crews.are_needed
        self.data.num_members = tables.crews.num_members
        self.members_free = np.zeros((self.data.num_members + 1, 2))  # never empty
        self.data.members_free = &self.members_free[0, 0]
        for i in range(self.data.num_machines):
            opening, time = self.openings + i, pair_of(opens[i])
            opening.now, opening.running, opening.row = opens[i], running[i], rows[i]
            if running[i] >= 0:
                time = ijsp_end_of(self.modes + running[i], time, time, &start)
            pair_store(opening.free, time)
            pair_store(opening.own, time)  # a machine without modes has no clock
            opening.first_member, opening.crew_size = crews[i, 0], crews[i, 1]
            if opening.crew_size:
                pair_serve(&self.members_free[opening.first_member, 0], 2, opening.crew_size, time)
        for i in range(self.data.num_modes):
            mode = self.modes + i
            opening = self.openings + mode.machine
            pair_store(opening.own, pair_to_own(mode.clock, pair_load(opening.free)))
        return 0

    def tasks_of(self, const int32_t[::1] sequence not None):
        """The mode that each gene stands for, or None if the sequence is wrong."""
        if sequence.shape[0] != self.data.num_tasks:
            return None
        tasks = np.empty(self.data.num_tasks, dtype=np.int32)
        cdef int32_t[::1] view = tasks
        cdef int32_t[::1] next_task = np.empty(self.data.num_jobs, dtype=np.int32)
        return tasks if list_tasks(&self.data, &sequence[0], &next_task[0], &view[0]) else None
