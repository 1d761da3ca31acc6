# The move of a priced sweep in which a task overtakes another of its crew. sweeps.pyx
# describes such a sweep.

from libc.stdint cimport int32_t

cimport ijsp._native.crews as crews
from ijsp._native.graph cimport Graph, Mode, end_time, free_behind, has_crews, in_wall_time, is_task
from ijsp._native.kernels cimport (
    ijsp_pair,
    pair_add,
    pair_exceeds,
    pair_max,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.sweep_state cimport (
    Sweep,
    accepts,
    can_be_timed,
    charge_end,
    charge_member,
    delay_end,
    finish,
    ready_with_crew,
)


cdef inline bint try_overtaking_in_crew(
    const Graph *graph, Sweep *sweep, int32_t first, int32_t second
) noexcept nogil:
    """Tries `second`, a task of another machine, before `first` in their crew.

    If the move is accepted, it times `second` and returns True. In either order, the task that is
    served ahead takes the member that is free first. The other task takes the next member, or the
    same member if that is free again sooner.
    """
    cdef int32_t before = graph.nodes[second].machine_before
    if not can_be_timed(graph, sweep, second):
        return False
    if is_task(graph, before) and not sweep.is_timed[before]:
        return False
    cdef const Mode *mode = graph.nodes[first].mode
    cdef const Mode *second_mode = graph.nodes[second].mode
    if not crews.share_crew(mode, second_mode):
        return False
    cdef ijsp_pair ready = ready_with_crew(graph, first, mode)
    cdef ijsp_pair free = free_behind(graph, graph.nodes[first].machine_before, mode)
    cdef ijsp_pair second_ready = ready_with_crew(graph, second, second_mode)
    cdef ijsp_pair second_free = free_behind(graph, before, second_mode)

    cdef ijsp_pair end = end_time(graph, first, mode, ready, free)
    cdef ijsp_pair member = crews.next_member_free(graph, mode, end, second_mode)
    cdef ijsp_pair second_end = end_time(
        graph, second, second_mode, pair_max(second_ready, member), second_free
    )
    cdef ijsp_pair new_second_end = end_time(graph, second, second_mode, second_ready, second_free)
    cdef ijsp_pair new_member = crews.next_member_free(graph, second_mode, new_second_end, mode)
    cdef ijsp_pair new_end = end_time(graph, first, mode, pair_max(ready, new_member), free)
    if not (pair_exceeds(new_end, end) and pair_exceeds(second_end, new_second_end)):
        return False  # the two do not compete, and the sort by start would undo the move

    # A task keeps a member from when the member is free until the task's end. After the move, the
    # member of `first` is free `later_by` later, and that of `second` `sooner_by` sooner. So
    # `first` keeps one longer by delay - later_by, and `second` by second_delay + sooner_by, where
    # second_delay is negative.
    cdef ijsp_pair delay = pair_subtract(new_end, end)
    cdef ijsp_pair second_delay = pair_subtract(new_second_end, second_end)
    cdef ijsp_pair later_by = pair_subtract(new_member, crews.member_free(graph, mode))
    cdef ijsp_pair sooner_by = pair_subtract(member, crews.member_free(graph, second_mode))
    cdef ijsp_pair cost = pair_add(
        charge_member(graph, sweep, mode, pair_subtract(delay, later_by)),
        charge_member(graph, sweep, second_mode, pair_add(second_delay, sooner_by)),
    )
    delay = in_wall_time(graph, mode, delay)
    second_delay = in_wall_time(graph, second_mode, second_delay)
    cost = pair_add(cost, charge_end(graph, sweep, first, delay))
    if not accepts(sweep, pair_add(cost, charge_end(graph, sweep, second, second_delay))):
        return False
    delay_end(graph, first, delay)
    delay_end(graph, second, second_delay)
    finish(graph, sweep, second, second_ready, second_free, new_second_end)
    return True


cdef inline bint may_overtake_on_machine(
    const Graph *graph, const Sweep *sweep, int32_t second
) noexcept nogil:
    """Not if the task waits longer for its crew than for its machine.

    It would then also pass other tasks of its crew, whose delay the swap does not charge.
    """
    if has_crews(graph) and pair_sum(graph.crews.lead[second]) > 0:
        return False
    return can_be_timed(graph, sweep, second)


cdef inline int32_t next_untimed_in_crew(const Sweep *sweep, int32_t task) noexcept nogil:
    """A closing if there is none, since a closing never counts as timed."""
    task = sweep.next_in_crew[task]
    while sweep.is_timed[task]:
        task = sweep.next_in_crew[task]
    return task


cdef inline void begin_with_crews(const Graph *graph, Sweep *sweep) noexcept nogil:
    """Lists each crew's tasks in order, and sets the members' times to the schedule's beginning."""
    cdef int32_t *following = graph.crews.holders  # borrowed as room for a task per crew
    cdef int32_t position, task, crew
    for crew in range(graph.shop.num_members):
        following[crew], sweep.member_price[crew] = graph.first_closing, pair_of(0)
    for position in range(graph.num_tasks - 1, -1, -1):
        task = graph.order[position]
        sweep.next_in_crew[task] = graph.first_closing
        if graph.nodes[task].mode.crew_size:
            crew = graph.nodes[task].mode.first_member
            sweep.next_in_crew[task], following[crew] = following[crew], task
    crews.rewind(graph, 0)
