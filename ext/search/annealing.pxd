from libc.stdint cimport int32_t

from ijsp._native.goal cimport Search
from ijsp._native.kernels cimport ijsp_pair
from ijsp._native.moves cimport Rearrangement
from ijsp._native.old_plan cimport Rises
from ijsp._native.proposals cimport Queues
from ijsp._native.windows cimport Window


# What the tasks before some position contribute to a window's cost.
ctypedef struct Tally:
    ijsp_pair total  # for a sum, the charges of their exits; else their durations and set-ups
    ijsp_pair lateness  # for a min-max criterion, the largest of the jobs that end there, or 0


ctypedef struct Annealing:
    Search *search
    Window *window
    Rearrangement *change
    Queues queues
    Tally *tally_before  # per position, and one more
    ijsp_pair *trial_end  # per node: its end if the move were made
    int32_t first_overwritten  # before this position, `trial_end` equals the graph's `end`
    int32_t *front  # per machine: its last node before the position that is being timed
    char *has_changed  # per machine: whether its queue has to be listed again
    Rises rises
    int32_t num_stayed  # of the window's tasks, if the goal has an old plan
    double cost  # of the window, without the price of moved tasks
    double least_lateness  # for a min-max criterion: since the target dates were set
    double work  # spent on the window


cdef size_t lay_out(
    Annealing *annealing, Search *search, Window *window, Rearrangement *change, size_t start
) noexcept nogil
cdef void anneal(Annealing *annealing, double work, double hot, double cold) noexcept nogil
