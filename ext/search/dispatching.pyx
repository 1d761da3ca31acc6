"""Time-driven dispatching: a machine that is free takes the waiting task of highest priority."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memset

from ijsp._native.kernels cimport (
    ijsp_free,
    ijsp_logarithm,
    ijsp_option,
    ijsp_setup,
    ijsp_shop,
    ijsp_turn,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport Shop, gene_of, num_choices, option_of

cdef enum:
    # A long queue is a heap, so that a choice takes the same time however many tasks wait.
    CANDIDATES = 32  # at its top are compared
    REFRESHED = 4  # others get their priority of the moment, in turn


ctypedef struct Rule:  # search/dispatching.py describes the fields; times are in ticks
    double pessimism
    double shortest_task
    double least_work
    double bottlenecks
    double lead_time
    double urgency
    double patience
    double feeding
    double starving
    double finishing
    double giving_up
    double lost
    double batching
    double fastest_machine
    double least_setup
    double typical_duration


ctypedef struct Waiting:
    double priority  # at some moment, and without regard to the next machine
    double worth  # the part of it that never changes
    double latest  # start at which the job can be on time
    double hopeless[2]  # start from which it is given up in each bound, where late jobs are counted
    int32_t task
    int32_t option  # its fastest, until it is routed
    int32_t next_machine  # one past the last if the job ends here


ctypedef struct Machine:
    Waiting *queue
    Py_ssize_t length, turn
    double load  # of the whole plan, and then as a share of the highest
    double free  # when its running task ends
    double coming  # the work that waits for it, or is running just before it
    bint is_busy
    int32_t row, last_row  # for set-ups: of its latest task, and of the latest routed to it


ctypedef struct Event:  # a task's end; for ~job that job's release; past the tasks, a wait's end
    double time
    int32_t task


ctypedef struct Floor:
    const ijsp_shop *shop
    Rule rule
    Waiting *tasks
    Waiting *queues
    Machine *machines
    Event *events  # a heap
    Py_ssize_t num_events
    int32_t *woken  # the machines at which something has just happened


cdef size_t lay_out(const ijsp_shop *shop, void *memory, Floor *floor) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    floor.shop = shop
    floor.tasks = <Waiting *>take(&cursor, shop.num_tasks * sizeof(Waiting))
    floor.queues = <Waiting *>take(&cursor, shop.num_options * sizeof(Waiting))
    floor.machines = <Machine *>take(&cursor, shop.num_machines * sizeof(Machine))
    floor.events = <Event *>take(&cursor, shop.num_jobs * sizeof(Event))
    floor.woken = <int32_t *>take(&cursor, 2 * shop.num_jobs * sizeof(int32_t))
    return cursor


cdef inline double assumed(const Floor *floor, double lower, double upper) noexcept nogil:
    return max(lower + floor.rule.pessimism * (upper - lower), 0.0)


cdef inline double duration_of(const Floor *floor, Py_ssize_t option) noexcept nogil:
    return assumed(floor, floor.shop.duration[2 * option], floor.shop.duration[2 * option + 1])


cdef inline double wait_of(const Floor *floor, Py_ssize_t option) noexcept nogil:
    cdef const ijsp_option *options = floor.shop.options
    if options == NULL:
        return 0
    return assumed(floor, options[option].wait[0], options[option].wait[1])


cdef inline double setup_of(const Floor *floor, int32_t row, Py_ssize_t option) noexcept nogil:
    cdef const double *setup = ijsp_setup(floor.shop, row, floor.shop.options + option)
    return assumed(floor, setup[0], setup[1])


cdef inline double end_of(
    const Floor *floor, const Machine *machine, Py_ssize_t option, double now, double work
) noexcept nogil:
    """Of so much work, if the machine is set up for an option next."""
    cdef double start, set_up
    if floor.shop.options == NULL:
        return now + work
    cdef const ijsp_option *own = floor.shop.options + option
    set_up = ijsp_free(own.calendar, machine.free, setup_of(floor, machine.row, option))
    return ijsp_turn(own.calendar, now, set_up, work, &start)


cdef inline void route(Floor *floor, int32_t task, double ready) noexcept nogil:
    """Sends a task to the machine on which it would end first, behind all that waits there."""
    cdef const ijsp_shop *shop = floor.shop
    cdef int32_t option, best = option_of(shop, task, 0), count = num_choices(shop, task)
    cdef double work, setup, end, start, soonest = INFINITY
    cdef Machine *machine
    for option in range(best, best + (count if count > 1 else 0)):
        machine, work = floor.machines + shop.machine[option], duration_of(floor, option)
        setup = setup_of(floor, machine.last_row, option)
        end = max(machine.coming, 0.0) + setup
        end = ijsp_free(shop.options[option].calendar, machine.free, end)
        end = ijsp_turn(shop.options[option].calendar, ready, end, work, &start)
        end += floor.rule.fastest_machine * work + floor.rule.least_setup * setup
        if end < soonest:
            best, soonest = option, end
    machine, floor.tasks[task].option = floor.machines + shop.machine[best], best
    machine.coming += duration_of(floor, best)
    if shop.has_setups:
        machine.last_row = shop.options[best].row


cdef void appraise(Floor *floor) noexcept nogil:
    """Sets what is known of each task and machine beforehand."""
    cdef const ijsp_shop *shop = floor.shop
    cdef const Rule *rule = &floor.rule
    cdef Machine *machines = floor.machines
    cdef double duration, work, scarce_work, highest = 1, instant = 0.02 * rule.typical_duration
    cdef const double *due
    cdef const double *opens
    cdef int32_t job, task, option, count, machine, bound
    memset(machines, 0, shop.num_machines * sizeof(Machine))
    for task in range(shop.num_tasks):
        floor.tasks[task].option, count = option_of(shop, task, 0), num_choices(shop, task)
        for option in range(floor.tasks[task].option, floor.tasks[task].option + count):
            machines[shop.machine[option]].load += duration_of(floor, option) / count
            highest = max(highest, machines[shop.machine[option]].load)
            if duration_of(floor, option) < duration_of(floor, floor.tasks[task].option):
                floor.tasks[task].option = option
    for machine in range(shop.num_machines):
        machines[machine].queue = floor.queues + shop.first_slot[machine]
        machines[machine].load /= highest
        if shop.options != NULL:
            opens = &shop.openings[machine].free[0]
            machines[machine].free = assumed(floor, opens[0], opens[1])
            machines[machine].row = machines[machine].last_row = shop.openings[machine].row
    for job in range(shop.num_jobs):
        due = shop.due + 2 * job
        work, scarce_work, machine = 0, instant, shop.num_machines
        for task in range(shop.first_task[job + 1] - 1, shop.first_task[job] - 1, -1):
            floor.tasks[task].task, floor.tasks[task].next_machine = task, machine
            option = floor.tasks[task].option
            duration, machine = duration_of(floor, option), shop.machine[option]
            work += duration + wait_of(floor, option)
            scarce_work += duration / (1 + rule.bottlenecks * (1 - machines[machine].load))
            floor.tasks[task].latest = min(due[0], due[1]) - rule.lead_time * work
            for bound in range(2):
                floor.tasks[task].hopeless[bound] = (
                    due[bound] - rule.giving_up * work if shop.counts_jobs else INFINITY
                )
            floor.tasks[task].worth = (
                ijsp_logarithm(shop.weight[job])
                - rule.shortest_task * ijsp_logarithm(duration + instant)
                - rule.least_work * ijsp_logarithm(scarce_work)
            )


cdef inline double priority(const Rule *rule, const Waiting *task, double now) noexcept nogil:
    cdef double rate = rule.urgency / (rule.patience * rule.typical_duration)
    cdef int lost_bounds = (now > task.hopeless[0]) + (now > task.hopeless[1])
    cdef double worth = task.worth - rule.lost * lost_bounds
    return worth - rule.patience * ijsp_logarithm(1 + rate * max(task.latest - now, 0.0))


cdef inline void rise(Waiting *queue, Py_ssize_t at, Waiting task) noexcept nogil:
    while at > 0 and queue[(at - 1) >> 1].priority < task.priority:
        queue[at] = queue[(at - 1) >> 1]
        at = (at - 1) >> 1
    queue[at] = task


cdef int32_t choose(Floor *floor, Machine *machine, double now) noexcept nogil:
    """Takes the best task out of a machine's queue."""
    cdef Rule rule = floor.rule
    cdef Waiting *queue = machine.queue
    cdef const Machine *ahead
    cdef Py_ssize_t _, i, child, best = 0
    cdef double value, highest = 0, enough = rule.starving * rule.typical_duration
    for _ in range(min(machine.length - CANDIDATES, <Py_ssize_t>REFRESHED)):
        machine.turn = machine.turn + 1 if machine.turn + 1 < machine.length else 0
        queue[machine.turn].priority = priority(&rule, queue + machine.turn, now)
        rise(queue, machine.turn, queue[machine.turn])
    for i in range(min(machine.length, <Py_ssize_t>CANDIDATES)):
        value = priority(&rule, queue + i, now)
        if queue[i].next_machine == floor.shop.num_machines:
            value += rule.finishing
        else:
            ahead = floor.machines + queue[i].next_machine
            value += rule.feeding * enough / (
                enough + max(ahead.coming, 0.0) + max(ahead.free - now, 0.0)
            )
        if floor.shop.has_setups:
            value -= rule.batching * ijsp_logarithm(
                1 + setup_of(floor, machine.row, queue[i].option) / rule.typical_duration
            )
        if i == 0 or value > highest:
            best, highest = i, value
    cdef int32_t task = queue[best].task
    machine.length -= 1
    while 2 * best + 1 < machine.length:
        child = 2 * best + 1
        child += child + 1 < machine.length and queue[child + 1].priority > queue[child].priority
        queue[best] = queue[child]
        best = child
    if best < machine.length:
        rise(queue, best, queue[machine.length])
    return task


cdef inline void schedule(Floor *floor, Py_ssize_t at, Event event) noexcept nogil:
    while at > 0 and floor.events[(at - 1) >> 1].time > event.time:
        floor.events[at] = floor.events[(at - 1) >> 1]
        at = (at - 1) >> 1
    floor.events[at] = event


cdef inline int32_t next_event(Floor *floor) noexcept nogil:
    cdef Event *events = floor.events
    cdef int32_t task = events[0].task
    cdef Py_ssize_t child, at = 0
    floor.num_events -= 1
    while 2 * at + 1 < floor.num_events:
        child = 2 * at + 1
        child += events[child + 1].time < events[child].time
        events[at] = events[child]
        at = child
    schedule(floor, at, events[floor.num_events])
    return task


cdef void run(Floor *floor, const int32_t *by_release, int32_t *genes) noexcept nogil:
    cdef const ijsp_shop *shop = floor.shop
    cdef Py_ssize_t i, num_woken, released = 0, done = 0
    cdef Machine *machine
    cdef int32_t task, option
    cdef double now, wait
    appraise(floor)
    floor.num_events = 1
    floor.events[0] = Event(shop.release[by_release[0]], ~by_release[0])
    while floor.num_events:
        now, num_woken = floor.events[0].time, 0
        while floor.num_events and floor.events[0].time <= now:
            task = next_event(floor)
            if task < 0:
                task = shop.first_task[~task]
                route(floor, task, now)
                released += 1
                if released < shop.num_jobs:
                    i = by_release[released]
                    schedule(floor, floor.num_events, Event(shop.release[i], ~<int32_t>i))
                    floor.num_events += 1
            elif task >= shop.num_tasks:
                task -= shop.num_tasks
            else:
                option = floor.tasks[task].option
                floor.machines[shop.machine[option]].is_busy = False
                floor.woken[num_woken] = shop.machine[option]
                num_woken += 1
                if floor.tasks[task].next_machine == shop.num_machines:
                    continue
                task, wait = task + 1, wait_of(floor, option)
                if shop.options != NULL:  # what follows a finished task waits for the present
                    i = shop.machine[floor.tasks[task].option]
                    wait = max(wait, shop.openings[i].now - now)
                if wait > 0:
                    schedule(floor, floor.num_events, Event(now + wait, shop.num_tasks + task))
                    floor.num_events += 1
                    continue
            option = floor.tasks[task].option
            machine = floor.machines + shop.machine[option]
            floor.tasks[task].priority = priority(&floor.rule, floor.tasks + task, now)
            rise(machine.queue, machine.length, floor.tasks[task])
            machine.length += 1
            floor.woken[num_woken] = shop.machine[option]
            num_woken += 1
        for i in range(num_woken):
            machine = floor.machines + floor.woken[i]
            if machine.is_busy or machine.length == 0:
                continue
            task = choose(floor, machine, now)
            option = floor.tasks[task].option
            genes[done] = gene_of(shop, option)
            done += 1
            machine.is_busy = True
            machine.free = end_of(floor, machine, option, now, duration_of(floor, option))
            machine.coming -= duration_of(floor, option)
            if shop.has_setups:
                machine.row = shop.options[option].row
            if floor.tasks[task].next_machine < shop.num_machines:
                route(floor, task + 1, machine.free + wait_of(floor, option))
            schedule(floor, floor.num_events, Event(machine.free, task))
            floor.num_events += 1


def dispatch(
    Shop shop not None, Rule rule, const int32_t[::1] by_release not None,
    int32_t[::1] genes not None,
):
    """Fills `genes` with the rule's sequence. `by_release` lists the jobs in that order."""
    cdef Floor floor
    cdef void *memory = allocate(lay_out(&shop.data, NULL, &floor))
    with nogil:
        lay_out(&shop.data, memory, &floor)
        floor.rule = rule
        run(&floor, &by_release[0], &genes[0])
    free(memory)
