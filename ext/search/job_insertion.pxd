from libc.stdint cimport int32_t

from ijsp._native.goal cimport Search
from ijsp._native.graph cimport Graph


# A permutation schedule, in which all machines serve the jobs in one order. It may lack some jobs.
# The graph's order lists the tasks of the jobs that it has, job by job.
ctypedef struct Permutation:
    Search *search
    int32_t num_jobs, num_tasks
    int32_t *jobs
    int32_t first_stale_head  # the heads from this position on are out of date
    int32_t first_fresh_tail  # the tails before this position are out of date
    int32_t *front  # per machine: its last node before the destination that is being tried
    int32_t *waiting  # jobs that are about to be inserted
    int32_t *accepted  # the sequence that the iterated greedy algorithm goes on from
    double work


cdef size_t lay_out(Permutation *permutation, Search *search, size_t start) noexcept nogil
cdef double construction_work(const Graph *graph) noexcept nogil
cdef void run(Permutation *permutation, double work, bint constructs) noexcept nogil
