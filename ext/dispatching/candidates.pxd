# What the search's priority rule (priorities.pyx) knows of each task before dispatching begins.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memset

from ijsp._native.kernels cimport ijsp_arcs, ijsp_logarithm, ijsp_mode, ijsp_shop
from ijsp._native.memory cimport take


ctypedef struct Rule:
    double pessimism
    double shortest_task, least_work, bottleneck_focus
    double urgency, lead_time, patience
    double feeding, starving, finishing
    double lost_cause, giving_up
    double batching
    double fastest_machine, least_setup


ctypedef struct Candidate:  # a task, as the rule sees it
    double priority  # at some moment, without the terms for its set-up and its next machine
    double fixed_priority  # the terms that never change
    double latest_start  # at which the job can still be on time
    double hopeless_start[2]  # from which the job is given up in each bound
    int32_t task
    int32_t next_machine  # the job's fastest one for its next task, or -1 if the job ends here


ctypedef struct Outlook:  # what lies ahead of a task, in its own job and in those that wait for it
    const double *due  # the bounds of the most pressing due date
    double work_left  # until the job with that due date is complete
    double scarce_work_left  # the most on any path, with less for work that meets no bottleneck
    double weight  # the highest
    int32_t machine  # the fastest one for the job's first task ahead, or -1 if there is none


ctypedef struct Survey:
    const ijsp_shop *shop
    const Rule *rule
    double instant  # keeps the logarithms of tasks without duration finite
    Candidate *candidates  # per task: the result
    # The work in the whole plan, as a share of the highest. A crew's is per member, and stands at
    # its first member.
    double *machine_loads
    double *crew_loads
    # The rest is for a shop with precedences.
    Outlook *outlooks  # per task, from its start on
    int32_t *unseen_successors  # per task
    int32_t *stack  # of the unseen tasks whose successors have all been seen


cdef inline size_t lay_out(Survey *survey, const ijsp_shop *shop, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef size_t linked_tasks = shop.num_tasks if shop.arcs.count else 0
    survey.shop = shop
    survey.candidates = <Candidate *>take(&cursor, shop.num_tasks * sizeof(Candidate))
    survey.machine_loads = <double *>take(&cursor, shop.num_machines * sizeof(double))
    survey.crew_loads = <double *>take(&cursor, shop.num_members * sizeof(double))
    survey.outlooks = <Outlook *>take(&cursor, linked_tasks * sizeof(Outlook))
    survey.unseen_successors = <int32_t *>take(&cursor, linked_tasks * sizeof(int32_t))
    survey.stack = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    return cursor


cdef inline double assumed(const Survey *survey, const double *bounds) noexcept nogil:
    return bounds[0] + survey.rule.pessimism * (bounds[1] - bounds[0])


cdef inline void measure_loads(Survey *survey) noexcept nogil:
    """A task with k alternatives counts 1 / k in each."""
    cdef const ijsp_shop *shop = survey.shop
    cdef const ijsp_mode *mode
    cdef double work, highest = 1
    cdef int32_t i
    memset(survey.machine_loads, 0, shop.num_machines * sizeof(double))
    memset(survey.crew_loads, 0, shop.num_members * sizeof(double))
    for i in range(shop.num_modes):
        mode = shop.modes + i
        work = assumed(survey, &mode.duration[0])
        work /= shop.first_mode[mode.task + 1] - shop.first_mode[mode.task]
        survey.machine_loads[mode.machine] += work
        highest = max(highest, survey.machine_loads[mode.machine])
        if mode.crew_size:
            survey.crew_loads[mode.first_member] += work / mode.crew_size
            highest = max(highest, survey.crew_loads[mode.first_member])
    for i in range(shop.num_machines):
        survey.machine_loads[i] /= highest
    for i in range(shop.num_members):
        survey.crew_loads[i] /= highest


cdef inline double load_of(const Survey *survey, const ijsp_mode *mode) noexcept nogil:
    """That of the mode's machine or of its crew, whichever is higher."""
    cdef double load = survey.machine_loads[mode.machine]
    return max(load, survey.crew_loads[mode.first_member]) if mode.crew_size else load


cdef inline const ijsp_mode *fastest_mode(const Survey *survey, int32_t task) noexcept nogil:
    cdef const ijsp_shop *shop = survey.shop
    cdef const ijsp_mode *fastest = shop.modes + shop.first_mode[task]
    cdef int32_t i
    for i in range(shop.first_mode[task] + 1, shop.first_mode[task + 1]):
        if assumed(survey, &shop.modes[i].duration[0]) < assumed(survey, &fastest.duration[0]):
            fastest = shop.modes + i
    return fastest


cdef inline double latest_start(const Survey *survey, const Outlook *outlook) noexcept nogil:
    return min(outlook.due[0], outlook.due[1]) - survey.rule.lead_time * outlook.work_left


cdef inline void join(const Survey *survey, Outlook *outlook, const Outlook *other) noexcept nogil:
    """Widens an outlook by that of a successor in another job."""
    if latest_start(survey, other) < latest_start(survey, outlook):
        outlook.due, outlook.work_left = other.due, other.work_left
    outlook.scarce_work_left = max(outlook.scarce_work_left, other.scarce_work_left)
    outlook.weight = max(outlook.weight, other.weight)


cdef inline void describe(Survey *survey, int32_t task, Outlook *outlook) noexcept nogil:
    """Sets a task's candidate, and moves the outlook from after the task to before it."""
    cdef const ijsp_shop *shop = survey.shop
    cdef const Rule *rule = survey.rule
    cdef const ijsp_mode *mode = fastest_mode(survey, task)
    cdef Candidate *candidate = survey.candidates + task
    cdef double duration = assumed(survey, &mode.duration[0])
    cdef int32_t bound
    outlook.work_left += duration + assumed(survey, &mode.wait[0])
    outlook.scarce_work_left += duration / (1 + rule.bottleneck_focus * (1 - load_of(survey, mode)))
    candidate.task, candidate.next_machine, outlook.machine = task, outlook.machine, mode.machine
    candidate.latest_start = latest_start(survey, outlook)
    for bound in range(2):
        candidate.hopeless_start[bound] = (
            outlook.due[bound] - rule.giving_up * outlook.work_left if shop.counts_jobs
            else INFINITY
        )
    candidate.fixed_priority = (
        ijsp_logarithm(outlook.weight)
        - rule.shortest_task * ijsp_logarithm(duration + survey.instant)
        - rule.least_work * ijsp_logarithm(outlook.scarce_work_left)
    )


cdef inline Outlook completion_outlook(const Survey *survey, int32_t job) noexcept nogil:
    return Outlook(survey.shop.due + 2 * job, 0, survey.instant, survey.shop.weight[job], -1)


cdef inline int32_t note_seen_successor(Survey *survey, int32_t task, int32_t size) noexcept nogil:
    """Stacks the task if this was its last unseen successor. Returns the stack's new size."""
    survey.unseen_successors[task] -= 1
    if survey.unseen_successors[task] > 0:
        return size
    survey.stack[size] = task
    return size + 1


cdef inline void describe_network(Survey *survey) noexcept nogil:
    """Describes each task after all its successors, by Kahn's algorithm."""
    cdef const ijsp_shop *shop = survey.shop
    cdef ijsp_arcs arcs = shop.arcs
    cdef Outlook *outlook
    cdef int32_t job, task, arc, size = 0
    for task in range(shop.num_tasks):
        # The 1 stands for the job's next task, or for its completion.
        survey.unseen_successors[task] = (
            1 + arcs.first_successor[task + 1] - arcs.first_successor[task]
        )
    for job in range(shop.num_jobs):
        size = note_seen_successor(survey, shop.first_task[job + 1] - 1, size)
    while size > 0:
        size -= 1
        task = survey.stack[size]
        job, outlook = shop.job[task], survey.outlooks + task
        if task + 1 < shop.first_task[job + 1]:
            outlook[0] = survey.outlooks[task + 1]
        else:
            outlook[0] = completion_outlook(survey, job)
        for arc in range(arcs.first_successor[task], arcs.first_successor[task + 1]):
            join(survey, outlook, survey.outlooks + arcs.successors[arc])
        describe(survey, task, outlook)
        if task > shop.first_task[job]:
            size = note_seen_successor(survey, task - 1, size)
        for arc in range(arcs.first_predecessor[task], arcs.first_predecessor[task + 1]):
            size = note_seen_successor(survey, arcs.predecessors[arc], size)


cdef inline void describe_all(
    Survey *survey, const Rule *rule, double typical_duration
) noexcept nogil:
    """Fills `candidates`."""
    cdef const ijsp_shop *shop = survey.shop
    cdef Outlook outlook
    cdef int32_t job, task
    survey.rule, survey.instant = rule, 0.02 * typical_duration
    measure_loads(survey)
    if shop.arcs.count:
        describe_network(survey)
        return
    for job in range(shop.num_jobs):
        outlook = completion_outlook(survey, job)
        for task in range(shop.first_task[job + 1] - 1, shop.first_task[job] - 1, -1):
            describe(survey, task, &outlook)
