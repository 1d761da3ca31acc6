from libc.stdint cimport int32_t

from ijsp._native.annealing cimport Annealing
from ijsp._native.decoding cimport Plan
from ijsp._native.goal cimport Scale, Search
from ijsp._native.graph cimport Arcs, Kind
from ijsp._native.job_insertion cimport Permutation
from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.lanes cimport Lanes
from ijsp._native.moves cimport Rearrangement
from ijsp._native.tabu cimport TabuLists
from ijsp._native.windows cimport Window


# A local search goes through these stages, in this order. `Stage` in
# ijsp/_native/settings.py is the same list for Python.
cdef enum Stage:
    JOB_INSERTION
    PRICED_SWEEPS
    ANNEALING
    TABU_SEARCH
    NUM_STAGES


# What never changes about the search of one shop. Threads share it.
ctypedef struct Engine:
    const ijsp_shop *shop  # with a table of its modes, even if it is the paper's
    Plan gap_filler  # a decoder that never does worse than appending
    Kind kind
    Arcs arcs
    int32_t num_sinks
    Scale scale
    int32_t most_lanes  # 0 unless the vector kernel anneals this shop
    int32_t bounds  # 1 if the shop is crisp, and else 2
    size_t memory_size  # of a Worker's arrays


# One thread's memory.
ctypedef struct Worker:
    const Engine *engine
    Search search
    Window window
    Rearrangement change
    Lanes lanes
    Annealing annealing
    TabuLists tabu_lists
    Permutation permutation
    void *sweep_memory
    void *decoder_memory
    int32_t *current  # the sequence from which the next step goes on
    int32_t *step_best  # the best sequence of the last step
    double progress  # the share of a whole search that `improve` has done
    bint has_prices  # whether the graph has prices from earlier steps


cdef size_t lay_out(Worker *worker, const Engine *engine, void *memory) noexcept nogil
cdef void open_worker(Worker *worker, const Engine *engine, void *memory) noexcept nogil
cdef double unit_work(const Worker *worker, Stage stage) noexcept nogil
cdef double step_work(const Worker *worker, Stage stage, double stage_work) noexcept nogil
cdef void take_step(
    Worker *worker, int32_t *current, Stage stage, double stage_work, double begin, double end
) noexcept nogil
