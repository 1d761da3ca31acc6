from ijsp._native.graph cimport Graph
from ijsp._native.kernels cimport ijsp_pair
from ijsp._native.slack cimport Slacks


ctypedef struct Delayer:  # the memory in which delays are tried; empty in a shop without crews
    ijsp_pair *member_free  # per task: when its crew has a member for it in the present schedule
    double *members  # a pair per member: when it is free, just before the task that is delayed
    ijsp_pair *trial_end  # per node; equal to the graph's `end` between trials
    double *trial_members
    # At each crew's first member: the latest end of the crew's delayed tasks, or 0 if the crew's
    # members are free at the same times as in the present schedule.
    double *disturbed_until


cdef size_t lay_out(Delayer *delayer, const Graph *graph, size_t start) noexcept nogil
cdef void update_heads(Delayer *delayer, const Graph *graph) noexcept nogil
cdef void correct_slack(Delayer *delayer, const Graph *graph, Slacks *slacks) noexcept nogil
cdef void add_critical_arcs(Delayer *delayer, const Graph *graph, Slacks *slacks) noexcept nogil
