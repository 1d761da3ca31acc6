"""Where each job's time goes when a plan is executed, summed over the scenarios.

The dispatcher appends the tasks of a scenario one by one: in the plan's order, or in the order that
floor.pyx has chosen. Before each append, the dispatcher's state says when the task's job, machine
and crew are ready. Those times cut the span from the moment that the job is ready for the task
until the job can go on into consecutive parts:

    components | machine | set-up | crew | work | the routing's wait after the task

The first four are waits. The task *arrives* at its machine once its components, the tasks of other
jobs that it must follow, are ready. The parts "machine" to "work" count only the time in which the
machine is open, and the rest of their span is booked as closed time. While the task queues, the
machine may stand idle because an earlier task lacks a member of the crew. That time is booked to
the crew, and not to the machine; see idling.pxd.

A task's *blocker* is the task that was the last to let it start. A job's *critical path* leads from
its last task back along the blockers. A job is *late* if it ends after the criterion's date: its
due date, its release date for the flow time, or 0 for the makespan. Under a min-max criterion, only
the first job of the highest charge is late. A task's *pressure* is the total weight of the late
jobs on whose critical paths it lies. Only the two columns LATE_..._WAIT go by the due date under
every criterion. A *resource* is a machine or a crew.

All times are in ticks. Both halves of the dispatcher's pairs hold the same scenario, so
`pair_first` reads a time.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.stdlib cimport free

cimport ijsp._native.dispatcher as dispatching
from ijsp._native.dispatcher cimport Dispatcher
from ijsp._native.idling cimport idle_since, log_idling, open_time
from ijsp._native.kernels cimport IJSP_DOUBLE_BLOCK, ijsp_arcs, ijsp_opening, pair_first, pair_of
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport job_of

# The columns of `task_sums`. `TaskSums` in ijsp/_native/traces.py describes them.
cdef enum:
    WORK
    SETUP
    ROUTING_WAIT
    CLOSED
    MACHINE_WAIT
    CREW_WAIT
    WHOLE_SETUP
    LATE_MACHINE_WAIT
    LATE_CREW_WAIT
    CRITICAL
    PRESSURE

cdef enum:  # the columns of `resources`
    MACHINE
    CREW


@cython.final
cdef class Tracer:
    """Executes one plan in the scenarios that a `Stream` passes to `execute`, on one thread.

    Each scenario's results are added to the arrays from `task_sums` to `hold_ups`.

    Parameters
    ----------
    floor, sequence, is_on_floor
        The plan as a `Floor` and as a sequence. If `is_on_floor`, the floor chooses the order of
        the tasks in each scenario. Otherwise the tasks follow `sequence`.
    since
        Per job, the time from which its parts count: the later of its release and now.
    resources
        Per task, the numbers of its machine and of its crew among all resources. The tasks without
        a crew share a second number that is no crew's, and that is only compared.
    task_sums
        A row per task, with the columns from WORK to PRESSURE.
    arc_sums
        For each entry of the shop's `arcs.predecessors`, the time spent waiting for that task.
    completion_sums, tardiness_sums
        Per job. The tardiness is not weighted.
    hold_ups
        Per resource, the number of scenarios in which a task with pressure has waited for that
        resource last before its start.
    """

    def __cinit__(
        self, Floor floor not None, const int32_t[::1] sequence not None, bint is_on_floor,
        const double[::1] since not None, const int32_t[:, ::1] resources not None,
        double[:, ::1] task_sums not None, double[::1] arc_sums not None,
        double[::1] completion_sums not None, double[::1] tardiness_sums not None,
        int64_t[::1] hold_ups not None,
    ):
        cdef Py_ssize_t resource
        assert task_sums.shape[1] == PRESSURE + 1
        self.floor, self.sequence, self.is_on_floor = floor, sequence, is_on_floor
        self.since, self.resources = since, resources
        self.task_sums, self.arc_sums, self.hold_ups = task_sums, arc_sums, hold_ups
        self.completion_sums, self.tardiness_sums = completion_sums, tardiness_sums
        self.memory = allocate(self.lay_out(NULL))
        self.lay_out(self.memory)
        for resource in range(hold_ups.shape[0]):
            self.last_hold_up[resource] = -1
        self.prepare_idle_logs()

    def __dealloc__(self):
        free(self.memory)

    cdef size_t lay_out(self, void *memory) noexcept nogil:
        """Divides `memory` among the arrays, and returns its end. For NULL, that is the size."""
        cdef const ijsp_shop *shop = &self.floor.shop
        cdef uintptr_t cursor = <uintptr_t>memory
        self.last_hold_up = <int64_t *>take(&cursor, self.hold_ups.shape[0] * sizeof(int64_t))
        self.traces = <Trace *>take(&cursor, shop.num_tasks * sizeof(Trace))
        self.tasks = <int32_t *>take(&cursor, shop.num_tasks * sizeof(int32_t))
        self.last_tasks = <int32_t *>take(&cursor, shop.num_machines * sizeof(int32_t))
        self.holders = <int32_t *>take(&cursor, shop.num_members * sizeof(int32_t))
        self.idle_logs = <IdleLog *>take(&cursor, shop.num_machines * sizeof(IdleLog))
        self.idle_periods = <IdlePeriod *>take(&cursor, shop.num_modes * sizeof(IdlePeriod))
        return cursor

    cdef void prepare_idle_logs(self) noexcept nogil:
        """Gives each machine an empty log, and finds out whether all its tasks have one crew."""
        cdef const ijsp_shop *shop = &self.floor.shop
        cdef const ijsp_mode *mode
        cdef int32_t machine, task, other
        for machine in range(shop.num_machines):
            self.idle_logs[machine] = IdleLog(self.idle_periods + shop.first_slot[machine], 0, True)
        # `last_tasks` is borrowed here, for one task of each machine to compare the others with.
        for task in range(shop.num_tasks):
            self.last_tasks[self.floor.planned_mode(task).machine] = task
        for task in range(shop.num_tasks):
            mode = self.floor.planned_mode(task)
            other = self.last_tasks[mode.machine]
            if self.resources[task, CREW] != self.resources[other, CREW]:
                self.idle_logs[mode.machine].has_sole_crew = False

    cdef void execute(self, const double *block, Py_ssize_t lanes, double *job_ends) noexcept nogil:
        """Traces the first `lanes` scenarios of a block, and writes a row of completions per job.

        A block has a column per scenario, and rows of IJSP_DOUBLE_BLOCK values: a row for each of
        the shop's `num_values` durations and other times, and then a row per due date.
        """
        cdef const double *due = block + <size_t>self.floor.shop.num_values * IJSP_DOUBLE_BLOCK
        cdef Py_ssize_t lane
        for lane in range(lanes):
            self.floor.load_scenario(block + lane)
            if self.is_on_floor:
                self.floor.run_scenario()
            self.replay(self.floor.sequence if self.is_on_floor else &self.sequence[0])
            self.floor.write_job_ends(job_ends + lane)
            self.charge_jobs(due + lane)
            self.follow_critical_paths()
            self.scenario += 1

    cdef void open_shop(self) noexcept nogil:
        """Empties the schedule. Only running tasks then hold machines and members."""
        cdef Dispatcher *dispatcher = &self.floor.clock.dispatcher
        cdef const ijsp_shop *shop = dispatcher.shop
        cdef const ijsp_opening *opening
        cdef int32_t member, machine, task
        dispatching.reset(dispatcher, pair_of(0), self.floor.sequence)
        for member in range(shop.num_members):
            self.holders[member] = -1
        for machine in range(shop.num_machines):
            opening, self.last_tasks[machine] = shop.openings + machine, -1
            self.idle_logs[machine].count = 0
            if opening.running >= 0:
                task = self.last_tasks[machine] = shop.modes[opening.running].task
                self.traces[task].end = pair_first(dispatcher.machines[machine].free)
                self.hand_member_to(task, opening.first_member, opening.crew_size)

    cdef void replay(self, const int32_t *sequence) noexcept nogil:
        """Appends all tasks, and fills their traces."""
        cdef Dispatcher *dispatcher = &self.floor.clock.dispatcher
        cdef const ijsp_mode *mode
        cdef Placement placement
        cdef int32_t position, task
        self.open_shop()
        for position in range(dispatcher.shop.num_tasks):
            task = self.tasks[position] = dispatcher.jobs[job_of(sequence[position])].next_task
            mode = self.floor.planned_mode(task)
            placement = dispatching.placement_in(dispatcher, mode)
            self.split_time(&placement, self.arrive(mode))
            dispatching.append(dispatcher, &placement)
            self.last_tasks[mode.machine] = task
            self.hand_member_to(task, mode.first_member, mode.crew_size)

    cdef double arrive(self, const ijsp_mode *mode) noexcept nogil:
        """Begins a task's trace, and returns when the task arrives at its machine.

        A task is *handed over* when it and the routing's wait after it are over. The whole wait for
        components is booked to the arc from the component that is handed over last.
        """
        cdef const ijsp_shop *shop = &self.floor.shop
        cdef const ijsp_arcs *arcs = &shop.arcs
        cdef Trace *trace = self.traces + mode.task
        cdef int32_t arc, last_arc = -1, task = mode.task
        cdef double job_ready = self.since[mode.job]
        trace.blocker, trace.holding_resource, trace.pressure = -1, -1, 0
        if task > shop.first_task[mode.job]:
            trace.blocker, job_ready = task - 1, self.traces[task - 1].handed_over
        cdef double arrival = job_ready
        if arcs.count:
            for arc in range(arcs.first_predecessor[task], arcs.first_predecessor[task + 1]):
                if self.traces[arcs.predecessors[arc]].handed_over > arrival:
                    last_arc, trace.blocker = arc, arcs.predecessors[arc]
                    arrival = self.traces[trace.blocker].handed_over
        if last_arc >= 0:
            self.arc_sums[last_arc] += arrival - job_ready
        return arrival

    cdef void split_time(self, const Placement *placement, double arrival) noexcept nogil:
        """Books the time from a task's arrival until its job can go on, and settles its blocker."""
        cdef const Dispatcher *dispatcher = &self.floor.clock.dispatcher
        cdef const ijsp_mode *mode = placement.mode
        cdef Trace *trace = self.traces + mode.task
        cdef double *sums = &self.task_sums[mode.task, 0]
        cdef IdleLog *idle_log = self.idle_logs + mode.machine
        cdef double last_end = pair_first(dispatcher.machines[mode.machine].free)
        cdef double setup_end = pair_first(dispatching.end_of_setup(dispatcher, mode))
        cdef double member_free = -INFINITY
        if mode.crew_size:
            member_free = pair_first(dispatching.member_free(dispatcher, mode.first_member))

        # Each of these times is at least the one before it.
        cdef double machine_free = max(arrival, last_end)
        cdef double machine_ready = max(machine_free, setup_end)
        cdef double crew_ready = max(machine_ready, member_free)
        trace.end = max(crew_ready, pair_first(placement.end))  # a finished task ends before now
        trace.handed_over = max(trace.end, pair_first(placement.end) + mode.wait[0])

        cdef double in_queue = open_time(mode, arrival, machine_free)
        cdef double setup = open_time(mode, machine_free, machine_ready)
        cdef double for_member = open_time(mode, machine_ready, crew_ready)
        # The part of `in_queue` in which the machine stood idle for want of a member.
        cdef double for_idle_machine = min(idle_since(idle_log, mode, arrival), in_queue)
        cdef double open_parts = in_queue + setup + for_member + mode.duration[0]
        log_idling(idle_log, mode, setup_end, member_free)
        trace.machine_wait = in_queue - for_idle_machine
        trace.crew_wait = for_member + for_idle_machine
        sums[MACHINE_WAIT] += trace.machine_wait
        sums[SETUP] += setup
        sums[CREW_WAIT] += trace.crew_wait
        sums[WORK] += mode.duration[0]
        sums[ROUTING_WAIT] += trace.handed_over - trace.end
        sums[WHOLE_SETUP] += open_time(mode, last_end, setup_end)
        # Without this test, rounding could book closed time where the machine never closed.
        if open_time(mode, arrival, trace.end) < trace.end - arrival:
            sums[CLOSED] += max(trace.end - arrival - open_parts, 0.0)

        # A task that waited for no resource in open time keeps the blocker from `arrive`.
        if for_member > 0:
            trace.blocker = self.holders[mode.first_member]
            trace.holding_resource = self.resources[mode.task, CREW]
        elif in_queue + setup > 0:
            trace.blocker = self.last_tasks[mode.machine]
            trace.holding_resource = self.resources[mode.task, MACHINE]

    cdef void hand_member_to(self, int32_t task, int32_t first, int32_t size) noexcept nogil:
        """Gives the task the member that has been free longest, of the `size` from `first` on.

        A crew's `holders` are its members' last tasks, sorted by their ends, just as IJSP_SERVE in
        ext/simd/rule.h sorts the times. So the first holder is dropped, and the task is sorted in.
        """
        cdef int32_t *holders = self.holders + first
        cdef double end = self.traces[task].end
        cdef int32_t member = 0
        while member < size and (holders[member] < 0 or self.traces[holders[member]].end <= end):
            if member > 0:
                holders[member - 1] = holders[member]
            holders[member] = task
            member += 1

    cdef void charge_jobs(self, const double *due_dates) noexcept nogil:
        """Adds to the sums per job, and gives each late job's weight to its last task as pressure.

        `due_dates` is the scenario's column of a block, so its values lie IJSP_DOUBLE_BLOCK apart.
        """
        cdef const ijsp_shop *shop = &self.floor.shop
        cdef int32_t job, task, last, worst = -1
        cdef double end, due, lateness, worst_charge = -INFINITY
        for job in range(shop.num_jobs):
            end = pair_first(self.floor.clock.dispatcher.jobs[job].ready)
            due, last = due_dates[job * IJSP_DOUBLE_BLOCK], shop.first_task[job + 1] - 1
            self.completion_sums[job] += end
            self.tardiness_sums[job] += max(end - due, 0.0)
            if end > due:
                for task in range(shop.first_task[job], last + 1):
                    self.task_sums[task, LATE_MACHINE_WAIT] += self.traces[task].machine_wait
                    self.task_sums[task, LATE_CREW_WAIT] += self.traces[task].crew_wait
            # The makespan and the flow time have fixed dates, in the place of the drawn due dates.
            lateness = end - (shop.due[2 * job] if shop.has_fixed_dates else due)
            if lateness <= 0:
                continue
            if not shop.is_min_max:
                self.traces[last].pressure = shop.weight[job]
            elif shop.weight[job] * lateness > worst_charge:
                worst, worst_charge = job, shop.weight[job] * lateness
        if worst >= 0:
            self.traces[shop.first_task[worst + 1] - 1].pressure = shop.weight[worst]

    cdef void follow_critical_paths(self) noexcept nogil:
        """Passes each task's pressure on to its blocker, and books the tasks with pressure."""
        cdef int32_t position, task, resource, num_tasks = self.floor.shop.num_tasks
        cdef const Trace *trace
        for position in range(num_tasks - 1, -1, -1):
            trace = self.traces + self.tasks[position]
            if trace.blocker >= 0:
                self.traces[trace.blocker].pressure += trace.pressure
        # The booking needs a pass of its own. A running task may be appended after a task that it
        # blocks, and the pass above then adds to its pressure after having visited it.
        for task in range(num_tasks):
            if self.traces[task].pressure > 0:
                self.task_sums[task, CRITICAL] += 1
                self.task_sums[task, PRESSURE] += self.traces[task].pressure
                resource = self.traces[task].holding_resource
                if resource >= 0 and self.last_hold_up[resource] < self.scenario:
                    self.last_hold_up[resource] = self.scenario
                    self.hold_ups[resource] += 1
