from ijsp._native.delay_trials cimport Delayer
from ijsp._native.graph cimport Graph
from ijsp._native.slack cimport Slacks


cdef size_t lay_out(Delayer *delayer, const Graph *graph, size_t start) noexcept nogil
cdef void update_heads(Delayer *delayer, const Graph *graph) noexcept nogil
cdef void correct_slack(Delayer *delayer, const Graph *graph, Slacks *slacks) noexcept nogil
cdef void add_critical_arcs(Delayer *delayer, const Graph *graph, Slacks *slacks) noexcept nogil
