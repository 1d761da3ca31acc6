"""The windows of windows.pyx for a shop with options. A move shifts a task along its machine or to
another one, and the rest of the window is timed again.

The window is a list of options, which are its steps. A sweep goes through it, and at each step
tries moves that leave the steps before it alone.
"""

from libc.stdint cimport int32_t, uint64_t, uintptr_t
from libc.string cimport memcpy, memset

from ijsp._native.chain cimport (
    Chain,
    Node,
    Place,
    arrival,
    begin_forwards,
    end_of,
    free_for,
    go_on,
    on_clock,
    option_at,
    stretched,
    take_turn,
)
from ijsp._native.kernels cimport (
    ijsp_cooling,
    ijsp_entry,
    ijsp_entry_at,
    ijsp_option,
    ijsp_pair,
    ijsp_shop,
    ijsp_sort_in,
    ijsp_temperature,
    pair_add,
    pair_flip,
    pair_from_own,
    pair_load,
    pair_max,
    pair_multiply,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.memory cimport take
from ijsp._native.rng cimport below, exponential, next_bits
from ijsp._native.shop cimport num_choices


cdef extern from "inlining.h":
    pass


ctypedef struct Exit:  # of a job or a machine from the window; each tick after `due` costs `price`
    ijsp_pair due
    ijsp_pair price
    const ijsp_option *next  # NULL at a job's end
    int32_t place


ctypedef struct Window:
    Chain *chain
    const ijsp_shop *shop
    Py_ssize_t length, num_members, num_exits
    int32_t *steps
    int32_t *trial
    int32_t *best
    ijsp_entry *starts  # the steps that a sweep has passed, by their start
    int32_t *members  # the places of its jobs, and of all machines that they may use
    char *is_member  # per place
    int32_t *beyond  # per place of a machine: its first node after the window
    Exit *exits
    Place *front  # per place, before the sweep's step
    Place *ahead  # the same, on a trial's way to the window's end


cdef size_t lay_out(
    const ijsp_shop *shop, size_t tasks, void *memory, Window *window
) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t places = shop.num_jobs + shop.num_machines
    window.shop = shop
    window.steps = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    window.trial = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    window.best = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    window.starts = <ijsp_entry *>take(&cursor, tasks * sizeof(ijsp_entry))
    window.members = <int32_t *>take(&cursor, places * sizeof(int32_t))
    window.is_member = <char *>take(&cursor, places)
    window.beyond = <int32_t *>take(&cursor, places * sizeof(int32_t))
    window.exits = <Exit *>take(&cursor, (2 * tasks + shop.num_machines) * sizeof(Exit))
    window.front = <Place *>take(&cursor, places * sizeof(Place))
    window.ahead = <Place *>take(&cursor, places * sizeof(Place))
    return cursor


cdef size_t memory_size(const ijsp_shop *shop, size_t most_tasks) noexcept nogil:
    cdef Window measured
    return lay_out(shop, most_tasks, NULL, &measured)


cdef inline void copy_members(const Window *window, Place *to, const Place *source) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(window.num_members):
        to[window.members[i]] = source[window.members[i]]


cdef inline ijsp_pair step(const ijsp_shop *shop, Place *places, int32_t number) noexcept nogil:
    """Times an option, and returns its start by its own clock."""
    cdef const ijsp_option *option = shop.options + number
    cdef Place *job = places + option.job
    cdef Place *machine = places + shop.num_jobs + option.machine
    cdef ijsp_pair start, free = free_for(shop, option, machine.row, machine.value)
    cdef ijsp_pair end = end_of(shop, option, on_clock(shop, option.clock, job), free, &start)
    machine.value, machine.row = end, option.row
    go_on(shop, option, end, job)
    return start


cdef inline ijsp_pair time_at(
    const ijsp_shop *shop, const Place *places, const Exit *exit
) noexcept nogil:
    cdef const Place *place = places + exit.place
    if exit.place < shop.num_jobs:
        return arrival(shop, exit.next, place)
    return stretched(exit.next, free_for(shop, exit.next, place.row, place.value))


cdef inline double cost_in(
    const ijsp_shop *shop, Window *window, const int32_t *steps, Py_ssize_t first
) noexcept nogil:
    cdef Place *ahead = window.ahead
    cdef ijsp_pair total = pair_of(0), delay
    cdef const Exit *exit
    cdef Py_ssize_t i
    for i in range(first, window.length):
        step(shop, ahead, steps[i])
    for i in range(window.num_exits):
        exit = window.exits + i
        delay = pair_max(pair_subtract(time_at(shop, ahead, exit), exit.due), pair_of(0))
        total = pair_add(total, pair_multiply(exit.price, delay))
    return pair_sum(total)


cdef double cost_of(Window *window, const int32_t *steps, Py_ssize_t first) noexcept nogil:
    """Times the steps from `first` on, behind the front."""
    cdef ijsp_shop shop = window.shop[0]  # which no store can then be taken to change
    copy_members(window, window.ahead, window.front)
    if shop.has_pauses:  # the compiler makes the most of each case
        return cost_in(&shop, window, steps, first)
    if shop.has_downtime:
        return cost_in(&shop, window, steps, first)
    return cost_in(&shop, window, steps, first)


cdef inline void enrol(Window *window, int32_t place) noexcept nogil:
    if not window.is_member[place]:
        window.is_member[place] = True
        window.members[window.num_members] = place
        window.num_members += 1


cdef void gather(Window *window, const ijsp_entry *order, Py_ssize_t seen) noexcept nogil:
    """Takes the tasks of this order, of which the last window had so many. `beyond` of a job
    becomes its first node after them."""
    cdef const ijsp_shop *shop = window.shop
    cdef const Node *node
    cdef Py_ssize_t i, option, task
    window.num_members = 0
    for i in range(window.length):
        node = window.chain.nodes + order[i].node
        window.steps[i], task = node.option, order[i].node - node.job
        enrol(window, node.job)
        for option in range(shop.first_option[task], shop.first_option[task + 1]):
            enrol(window, shop.num_jobs + shop.options[option].machine)
        window.beyond[node.job] = order[i].node + 1
        if i >= seen:
            window.beyond[node.machine] = node.next
    for i in range(window.num_members):
        window.is_member[window.members[i]] = False


cdef inline void add_exit(Window *window, Exit exit) noexcept nogil:
    window.exits[window.num_exits] = exit
    window.num_exits += pair_sum(exit.price) > 0


cdef void set_exits(Window *window, double least_price) noexcept nogil:
    """What goes on after the window is due when it would begin to hold up its next task."""
    cdef const Chain *chain = window.chain
    cdef const ijsp_shop *shop = window.shop
    cdef const Node *node
    cdef Exit exit
    cdef Py_ssize_t i
    window.num_exits = 0
    copy_members(window, window.front, chain.frontier)
    cost_of(window, window.steps, 0)
    for i in range(window.num_members):
        exit.place, node = window.members[i], chain.nodes + window.beyond[window.members[i]]
        exit.next = option_at(shop, node)
        exit.price = pair_max(node.price, pair_of(least_price))
        if window.beyond[exit.place] == chain.nowhere:
            continue
        if exit.place >= shop.num_jobs:
            exit.due = pair_add(time_at(window.shop, window.ahead, &exit), node.lead)
        elif exit.next != NULL:
            exit.due = pair_subtract(time_at(window.shop, window.ahead, &exit), node.lead)
        else:
            if chain.deadlines != NULL:
                exit.due = pair_load(chain.deadlines + 2 * exit.place)
                exit.price = pair_of(chain.settings.penalty)
                add_exit(window, exit)
            exit.due, exit.price = pair_flip(pair_load(shop.due + 2 * exit.place)), node.price
        add_exit(window, exit)


cdef inline Py_ssize_t later_on(
    const Window *window, Py_ssize_t at, int32_t machine, uint64_t bits
) noexcept nogil:
    """A later step on this machine, or else `at`. Each is half as likely as the one before it."""
    cdef Py_ssize_t i, found = at
    for i in range(at + 1, window.length):
        if window.shop.options[window.steps[i]].machine == machine:
            found = i
            if bits & 1:
                break
            bits >>= 1
    return found


cdef inline void part(
    Window *window, Py_ssize_t first, Py_ssize_t last, int32_t job, bint leads
) noexcept nogil:
    """Puts a job's steps before or behind the others of the trial, from `first` to `last`."""
    cdef const ijsp_option *options = window.shop.options
    cdef int32_t *trial = window.trial
    cdef int32_t *held = <int32_t *>window.starts + 2 * first
    cdef Py_ssize_t i, count = 0, kept = first
    cdef bint stays
    for i in range(first, last + 1):
        stays = (options[trial[i]].job == job) == leads
        trial[kept] = held[count] = trial[i]
        kept += stays
        count += not stays
    memcpy(trial + kept, held, count * sizeof(int32_t))


cdef inline int32_t option_on(const ijsp_shop *shop, int32_t own, int32_t machine) noexcept nogil:
    """Of the same task as `own`, or -1."""
    cdef int32_t i, task = shop.options[own].task
    for i in range(shop.first_option[task], shop.first_option[task + 1]):
        if shop.options[i].machine == machine:
            return i
    return -1


cdef inline Py_ssize_t propose(Window *window, Py_ssize_t at) noexcept nogil:
    """Changes the trial from `at` on; returns the last step that may differ, or -1."""
    cdef const ijsp_shop *shop = window.shop
    cdef const ijsp_option *own = shop.options + window.steps[at]
    cdef uint64_t *random = &window.chain.random
    cdef uint64_t bits = next_bits(random)
    cdef int32_t count = num_choices(shop, own.task), other
    cdef Py_ssize_t last
    cdef bint chooses = shop.num_options > shop.num_tasks and bits & 1
    chooses &= not window.chain.settings.keeps_machines
    if not chooses:  # overtake on the machine, in either direction
        last = later_on(window, at, own.machine, bits >> 8)
        if last == at or shop.options[window.steps[last]].job == own.job:
            return -1
        if bits & 2:
            part(window, at, last, own.job, False)
        else:
            part(window, at, last, shop.options[window.steps[last]].job, True)
        return last
    if count == 1:
        return -1
    other = shop.first_option[own.task] + below(random, count - 1)
    window.trial[at] = other = other + (other >= window.steps[at])
    last = later_on(window, at, shop.options[other].machine, bits >> 8 | bits >> 32)
    if bits & 2:  # trade machines with a later task
        other = option_on(shop, window.steps[last], own.machine)
        if last > at and other >= 0:
            window.trial[last] = other
            return last
    if bits & 4:
        return at
    part(window, at, last, own.job, False)
    return last


cdef void anneal(Window *window, const ijsp_cooling *cooling) noexcept nogil:
    """Leaves the best steps that it meets in `best`."""
    cdef Py_ssize_t at, last, size = window.length * sizeof(int32_t)
    cdef double new, temperature, cost = cost_of(window, window.steps, 0), least = cost
    cdef int32_t sweep
    cdef ijsp_pair start
    memcpy(window.best, window.steps, size)
    for sweep in range(cooling.sweeps if cost > 0 else 0):
        temperature = ijsp_temperature(cooling, sweep)
        copy_members(window, window.front, window.chain.frontier)
        memcpy(window.trial, window.steps, size)
        for at in range(window.length):
            last = propose(window, at)
            if last >= 0:
                new = cost_of(window, window.trial, at)
                if new - cost <= temperature * exponential(&window.chain.random):
                    memcpy(window.steps + at, window.trial + at, (last + 1 - at) * sizeof(int32_t))
                    cost = new
                else:
                    memcpy(window.trial + at, window.steps + at, (last + 1 - at) * sizeof(int32_t))
                if cost < least:
                    memcpy(window.best, window.steps, size)
                    least = cost
            last = window.steps[at]
            start = step(window.shop, window.front, last)
            start = pair_from_own(window.shop.options[last].clock, start, False)
            ijsp_sort_in(window.starts, at, ijsp_entry_at(<int32_t>last, start))
        for at in range(window.length):
            window.steps[at] = window.starts[at].node


cdef void tell_next_tasks(Window *window, const int32_t *steps, double sign) noexcept nogil:
    """Adds to their leads what these steps make of their arrivals, or takes that off."""
    cdef const Exit *exit
    cdef ijsp_pair time
    cdef Node *node
    cdef Py_ssize_t i
    copy_members(window, window.front, window.chain.frontier)
    cost_of(window, steps, 0)
    for i in range(window.num_exits):
        exit = window.exits + i
        node = window.chain.nodes + window.beyond[exit.place]
        time = pair_of(sign if exit.place < window.shop.num_jobs else -sign)
        time = pair_multiply(time_at(window.shop, window.ahead, exit), time)
        node.lead = pair_add(node.lead, time)


cdef void roll(
    Chain *chain, void *memory, Py_ssize_t most_tasks, double least_price,
    const ijsp_cooling *cooling,
) noexcept nogil:
    """One pass over a chain with fresh prices, in windows that overlap by about half."""
    cdef const ijsp_shop *shop = chain.shop
    cdef const ijsp_option *option
    cdef Py_ssize_t i, done, first = 0, seen = 0
    cdef Window window
    cdef Node *node
    lay_out(shop, most_tasks, memory, &window)
    window.chain = chain
    memset(window.is_member, 0, shop.num_jobs + shop.num_machines)
    for i in range(shop.num_jobs, shop.num_jobs + shop.num_machines):
        window.beyond[i] = chain.frontier[i].next
    begin_forwards(chain)
    while True:
        window.length = min(most_tasks, shop.num_tasks - first)
        gather(&window, chain.order + first, seen - first)
        set_exits(&window, least_price)
        tell_next_tasks(&window, window.steps, -1)
        anneal(&window, cooling)
        tell_next_tasks(&window, window.best, 1)
        for i in range(window.length):
            option = shop.options + window.best[i]
            chain.order[first + i].node = option.task + option.job
            node = chain.nodes + option.task + option.job
            node.option, node.machine = window.best[i], shop.num_jobs + option.machine
        seen = first + window.length
        if seen == shop.num_tasks:
            return
        done = 1 + window.length // 4 + below(&chain.random, window.length // 2)
        for i in range(first, first + done):
            node = chain.nodes + chain.order[i].node
            ijsp_sort_in(chain.order, i, ijsp_entry_at(chain.order[i].node, take_turn(chain, node)))
        first += done
