"""The sweep of pricing.pyx for a shop with options, in which a task may also change its machine."""

from libc.stdint cimport int32_t

from ijsp._native.chain cimport (
    Chain,
    Node,
    Place,
    arrival,
    begin_forwards,
    charge,
    end_forwards,
    end_of,
    free_for,
    go_on,
    on_clock,
    option_at,
    ready_for,
    stretched,
    take_turn_from,
)
from ijsp._native.kernels cimport (
    ijsp_calendar,
    ijsp_entry_at,
    ijsp_option,
    ijsp_pair,
    ijsp_shop,
    ijsp_sort,
    pair_add,
    pair_multiply,
    pair_max,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.rng cimport below, exponential
from ijsp._native.shop cimport num_choices


cdef extern from "inlining.h":
    pass


ctypedef struct Delay:  # of one arrival at a task
    Node *node
    ijsp_pair time


cdef inline ijsp_pair after(
    const ijsp_shop *shop, int32_t row, ijsp_pair end, const ijsp_option *option, ijsp_pair ready
) noexcept nogil:
    """When an option ends that follows a task with this row and end."""
    cdef ijsp_pair start
    return end_of(shop, option, ready, free_for(shop, option, row, end), &start)


cdef inline Delay of_machine(
    Chain *chain, const ijsp_option *moved, int32_t node, int32_t old_row, ijsp_pair old,
    int32_t new_row, ijsp_pair new,
) noexcept nogil:
    """For a node on the moved option's machine. `nowhere` has no price, so any delay will do."""
    cdef const ijsp_option *option = chain.shop.options + chain.nodes[node].option
    if chain.shop.has_setups and node != chain.nowhere:
        old = free_for(chain.shop, option, old_row, old)
        new = free_for(chain.shop, option, new_row, new)
    return Delay(chain.nodes + node, stretched(moved, pair_subtract(new, old)))


cdef inline bint takes(
    Chain *chain, Delay *delays, int of_jobs, double temperature, double caution
) noexcept nogil:
    """Decides on a move that delays three arrivals: first those of jobs, then those of machines."""
    cdef ijsp_pair softness = pair_of(chain.settings.softness), cost = pair_of(0), lead, part
    cdef ijsp_pair bend = pair_of(chain.settings.bend)
    cdef Node *node
    cdef int i
    for i in range(3):
        node = delays[i].node
        lead = node.lead if i < of_jobs else pair_subtract(pair_of(0), node.lead)
        part = charge(node.price, lead, delays[i].time, softness, bend)
        cost = pair_add(cost, pair_max(part, pair_multiply(part, pair_of(caution))))
    if pair_sum(cost) >= temperature * exponential(&chain.random):
        return False
    for i in range(3):
        node = delays[i].node
        if i < of_jobs:
            node.lead = pair_add(node.lead, delays[i].time)
        else:
            node.lead = pair_subtract(node.lead, delays[i].time)
    return True


cdef inline void reroute(Chain *chain, Node *node, double temperature) noexcept nogil:
    """Tries the task as the next one of another of its machines."""
    cdef const ijsp_shop *shop = chain.shop
    cdef const ijsp_option *option = shop.options + node.option
    cdef int32_t count = num_choices(shop, option.task)
    if count == 1:
        return
    cdef int32_t other = shop.first_option[option.task] + below(&chain.random, count - 1)
    other += other >= node.option
    cdef Place *machine = chain.frontier + node.machine
    cdef Place *target = chain.frontier + shop.num_jobs + shop.options[other].machine
    cdef const ijsp_option *choice = shop.options + other
    cdef const ijsp_option *following = option_at(shop, node + 1)
    cdef ijsp_pair old = after(shop, machine.row, machine.value, option, ready_for(chain, node))
    cdef ijsp_pair new = on_clock(shop, choice.clock, chain.frontier + node.job)
    new = after(shop, target.row, target.value, choice, new)
    cdef Place old_job, new_job
    cdef Delay delays[3]
    go_on(shop, option, old, &old_job)
    go_on(shop, choice, new, &new_job)
    delays[0] = Delay(node + 1, pair_subtract(
        arrival(shop, following, &new_job), arrival(shop, following, &old_job)
    ))
    delays[1] = of_machine(chain, option, node.next, option.row, old, machine.row, machine.value)
    delays[2] = of_machine(chain, choice, target.next, target.row, target.value, choice.row, new)
    if takes(chain, delays, 1, temperature, chain.settings.caution):
        machine.next, node.next = node.next, target.next
        node.option, node.machine = other, <int32_t>(target - chain.frontier)


cdef inline bint overtakes(
    Chain *chain, Node *second, ijsp_pair other_ready, Node *first, ijsp_pair ready,
    double temperature,
) noexcept nogil:
    cdef const ijsp_shop *shop = chain.shop
    cdef const ijsp_option *own = shop.options + first.option
    cdef const ijsp_option *other = shop.options + second.option
    cdef const Place *machine = chain.frontier + first.machine
    cdef ijsp_pair old_first = after(shop, machine.row, machine.value, own, ready)
    cdef ijsp_pair old_second = after(shop, own.row, old_first, other, other_ready)
    cdef ijsp_pair new_second = after(shop, machine.row, machine.value, other, other_ready)
    cdef ijsp_pair new_first = after(shop, other.row, new_second, own, ready)
    cdef Delay delays[3]
    delays[0] = Delay(first + 1, stretched(own, pair_subtract(new_first, old_first)))
    delays[1] = Delay(second + 1, stretched(own, pair_subtract(new_second, old_second)))
    delays[2] = of_machine(chain, own, second.next, other.row, old_second, own.row, new_first)
    return takes(chain, delays, 2, temperature, 1)


cdef inline void pass_through(Chain *chain, double temperature, bint chooses) noexcept nogil:
    cdef Py_ssize_t i, done = 0
    cdef int32_t number
    cdef ijsp_pair ready, other_ready, end
    cdef const ijsp_calendar *clock
    cdef Node *first
    cdef Node *second
    for i in range(chain.shop.num_tasks):
        number = chain.order[i].node
        first = chain.nodes + number
        if chain.frontier[first.job].next != number:  # it has overtaken another
            continue
        if chooses:
            reroute(chain, first, temperature)
        clock, second = chain.shop.options[first.option].clock, chain.nodes + first.next
        ready = on_clock(chain.shop, clock, chain.frontier + first.job)
        while chain.frontier[second.job].next == first.next:
            other_ready = on_clock(chain.shop, clock, chain.frontier + second.job)
            if not overtakes(chain, second, other_ready, first, ready, temperature):
                break
            end = take_turn_from(chain, second, other_ready)
            chain.passed[done] = ijsp_entry_at(first.next, end)
            done += 1
            first.next, second = second.next, chain.nodes + second.next
        chain.passed[done] = ijsp_entry_at(number, take_turn_from(chain, first, ready))
        done += 1
        chain.frontier[first.machine].next = first.next


cdef double sweep(Chain *given, double temperature) noexcept nogil:
    cdef ijsp_shop shop = given.shop[0]  # copies, which no store can be taken to change
    cdef Chain chain = given[0]
    cdef bint chooses = shop.num_options > shop.num_tasks and not chain.settings.keeps_machines
    chain.shop = &shop
    begin_forwards(given)
    if shop.has_pauses:  # the compiler makes the most of each case
        pass_through(&chain, temperature, chooses)
    elif chooses or shop.has_setups:
        pass_through(&chain, temperature, chooses)
    else:
        pass_through(&chain, temperature, False)
    given.random = chain.random
    ijsp_sort(chain.passed, chain.order, shop.num_tasks)
    return end_forwards(given)
