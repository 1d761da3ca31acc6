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
    free_for,
    go_on,
    on_clock,
    option_at,
    ready_for,
    sort_in,
    stretched,
    take_turn_from,
    work,
)
from ijsp._native.kernels cimport (
    ijsp_option,
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_multiply,
    pair_max,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.rng cimport below, exponential
from ijsp._native.shop cimport num_choices


ctypedef struct Delay:  # of one arrival at a task
    Node *node
    ijsp_pair time


cdef inline Place after(
    const ijsp_shop *shop, Place machine, const ijsp_option *option, ijsp_pair ready
) noexcept nogil:
    """The machine once it has done one more task."""
    work(shop, option, ready, &machine)
    return machine


cdef inline Delay of_machine(Chain *chain, int32_t node, Place old, Place new) noexcept nogil:
    cdef const ijsp_option *option = chain.shop.options + chain.nodes[node].option
    if node == chain.nowhere:
        return Delay(chain.nodes + node, pair_of(0))
    return Delay(chain.nodes + node, stretched(option, pair_subtract(
        free_for(chain.shop, option, &new), free_for(chain.shop, option, &old)
    )))


cdef inline bint takes(
    Chain *chain, Delay *delays, int of_jobs, double temperature, double caution
) noexcept nogil:
    """Decides on a move that delays three arrivals: first those of jobs, then those of machines."""
    cdef ijsp_pair softness = pair_of(chain.settings.softness), cost = pair_of(0), lead, part
    cdef ijsp_pair bend = pair_of(0.25 / chain.settings.softness)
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
    if count == 1 or chain.settings.keeps_machines:
        return
    cdef int32_t other = shop.first_option[option.task] + below(&chain.random, count - 1)
    other += other >= node.option
    cdef Place *machine = chain.frontier + node.machine
    cdef Place *target = chain.frontier + shop.num_jobs + shop.options[other].machine
    cdef const Place *job = chain.frontier + node.job
    cdef const ijsp_option *choice = shop.options + other
    cdef const ijsp_option *following = option_at(shop, node + 1)
    cdef Place old = after(shop, machine[0], option, on_clock(option.clock, job))
    cdef Place new = after(shop, target[0], choice, on_clock(choice.clock, job))
    cdef Place old_job, new_job
    cdef Delay delays[3]
    go_on(option, old.value, &old_job)
    go_on(choice, new.value, &new_job)
    delays[0] = Delay(
        node + 1, pair_subtract(arrival(following, &new_job), arrival(following, &old_job))
    )
    delays[1] = of_machine(chain, node.next, old, machine[0])
    delays[2] = of_machine(chain, target.next, target[0], new)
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
    cdef Place old_first = after(shop, chain.frontier[first.machine], own, ready)
    cdef Place old_second = after(shop, old_first, other, other_ready)
    cdef Place new_second = after(shop, chain.frontier[first.machine], other, other_ready)
    cdef Place new_first = after(shop, new_second, own, ready)
    cdef Delay delays[3]
    delays[0] = Delay(first + 1, stretched(own, pair_subtract(new_first.value, old_first.value)))
    delays[1] = Delay(second + 1, stretched(own, pair_subtract(new_second.value, old_second.value)))
    delays[2] = of_machine(chain, second.next, old_second, new_first)
    return takes(chain, delays, 2, temperature, 1)


cdef double sweep(Chain *chain, double temperature) noexcept nogil:
    cdef Py_ssize_t i, done = 0
    cdef int32_t number
    cdef ijsp_pair ready, other_ready
    cdef Node *first
    cdef Node *second
    begin_forwards(chain)
    for i in range(chain.shop.num_tasks):
        number = chain.order[i].node
        first = chain.nodes + number
        if chain.frontier[first.job].next != number:  # it has overtaken another
            continue
        reroute(chain, first, temperature)
        ready, second = ready_for(chain, first), chain.nodes + first.next
        while chain.frontier[second.job].next == first.next:
            other_ready = ready_for(chain, second)
            if not overtakes(chain, second, other_ready, first, ready, temperature):
                break
            sort_in(chain.new_order, done, first.next, take_turn_from(chain, second, other_ready))
            done += 1
            first.next, second = second.next, chain.nodes + second.next
        sort_in(chain.new_order, done, number, take_turn_from(chain, first, ready))
        done += 1
        chain.frontier[first.machine].next = first.next
    chain.order, chain.new_order = chain.new_order, chain.order
    return end_forwards(chain)
