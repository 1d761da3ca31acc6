# The C declarations of ext/simd/, where they are documented.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uintptr_t


cdef extern from "kernels.h" nogil:
    enum:
        IJSP_ALIGNMENT
        IJSP_BLOCK
        IJSP_DOUBLE_BLOCK
        IJSP_IN_STEP
        IJSP_JOB_BITS
        IJSP_MOST_LANES

    ctypedef struct ijsp_period:
        double begin, end

    ctypedef struct ijsp_calendar:
        const ijsp_period *periods
        const int32_t *index
        double scale[2]
        double last[2]
        const int32_t *shortcuts
        const ijsp_weeks *weeks

    ctypedef struct ijsp_weeks:
        double listed_until[2]
        double length[2]
        const ijsp_calendar *week
        const ijsp_calendar *exceptions

    ctypedef struct ijsp_mode:
        double duration[2]
        double wait[2]
        const ijsp_calendar *calendar
        const ijsp_calendar *clock
        const ijsp_calendar *pauses
        double stretch
        int32_t task, job, machine, gene, row, column, first_member, crew_size

    ctypedef struct ijsp_opening:
        double free[2]
        double own[2]
        double now
        int32_t running, row, first_member, crew_size

    ctypedef struct ijsp_arcs:
        int32_t count
        const int32_t *first_predecessor
        const int32_t *predecessors
        const int32_t *first_successor
        const int32_t *successors

    ctypedef struct ijsp_shop:
        int32_t num_jobs, num_machines, num_tasks, most_tasks, has_empty_tasks
        const int32_t *first_task
        const int32_t *first_slot
        const int32_t *job
        const int32_t *machine
        const int64_t *duration
        const double *peak
        const int64_t *release
        const double *due
        const double *weight
        int32_t has_fixed_dates, counts_jobs, is_min_max
        int32_t num_modes, num_values, first_wait, first_share
        const int32_t *number
        const ijsp_mode *modes
        const int32_t *first_mode
        const double *setups
        const ijsp_opening *openings
        int32_t has_setups, has_downtime, has_pauses
        ijsp_arcs arcs
        int32_t has_crews, num_members
        const double *members_free
        const double *offsets
        const double *actuals

    ctypedef struct ijsp_lane_work:
        void *scratch
        int32_t *entries
        double *completion
        int64_t latest
        uintptr_t upcoming
        int skips_starts

    ctypedef struct ijsp_lane_decoder:
        size_t (*table_size)(const ijsp_shop *) noexcept nogil
        void (*fill_table)(const ijsp_shop *, void *) noexcept nogil
        size_t (*scratch_size)(const ijsp_shop *) noexcept nogil
        int32_t *(*prepare)(const ijsp_shop *, void *) noexcept nogil
        void (*decode)(const ijsp_shop *, const void *, ijsp_lane_work *, int, int) noexcept nogil
        void (*starts)(const ijsp_shop *, void *, int64_t *) noexcept nogil
        int (*write_back)(const ijsp_shop *, const ijsp_lane_work *, int32_t *) noexcept nogil

    ctypedef struct ijsp_draw:
        double lower, step, second_step
        uint32_t key
        int32_t is_triangular, job, machine

    ctypedef struct ijsp_lane_shop:
        int32_t num_jobs, num_machines, num_tasks, num_lanes, bits, margin
        int32_t *first_task
        int32_t *machine
        int32_t *duration
        int32_t *ready
        int32_t *track
        int32_t *due
        int32_t *weight

    ctypedef struct ijsp_step:
        int32_t task, job_end, machine_end, end

    ctypedef struct ijsp_cooling:
        int32_t sweeps
        double first, last

    ctypedef int64_t (*ijsp_annealer)(
        const ijsp_lane_shop *, void *, int32_t *, const ijsp_cooling *, uint64_t
    ) noexcept nogil
    int64_t ijsp_anneal_plain(
        const ijsp_lane_shop *, void *, int32_t *, const ijsp_cooling *, uint64_t
    )

    ctypedef struct ijsp_proof_shop:
        int32_t num_tasks, num_jobs, num_machines, num_targets, num_limits, num_criteria, rules
        int64_t horizon
        const int32_t *first_task
        const int32_t *machine
        const int32_t *job
        const int32_t *next
        const int32_t *rank
        const int64_t *duration
        const int64_t *release
        const int32_t *target
        const int64_t *date
        const int64_t *weight
        const int32_t *counts_jobs
        double delay_price

    ctypedef struct ijsp_tree:
        const ijsp_proof_shop *shop
        int64_t cutoff[4]
        char *stack
        size_t node_size
        int32_t open_nodes, most_open_nodes
        int64_t passes, cost
        int64_t *starts
        void *scratch

    enum:
        IJSP_MOST_LIMITS

    ctypedef enum ijsp_outcome:
        IJSP_PAUSED, IJSP_EXHAUSTED, IJSP_SCHEDULE, IJSP_TOO_DEEP

    ctypedef struct ijsp_prover:
        size_t (*lay_out)(ijsp_tree *) noexcept nogil
        void (*restart)(ijsp_tree *) noexcept nogil
        void (*fix_order)(ijsp_tree *, int32_t, int32_t) noexcept nogil
        ijsp_outcome (*explore)(ijsp_tree *, int64_t) noexcept nogil

    const ijsp_prover ijsp_prover_plain

    ctypedef struct ijsp_path:
        const char *name
        const ijsp_lane_decoder *decoder[3]
        int (*number_genes)(const ijsp_shop *, const void *, size_t, int32_t *) noexcept nogil
        int (*exchange_jobs)(
            const uint32_t *, size_t, size_t, const int32_t **, int32_t **, int32_t *
        ) noexcept nogil
        void (*simulate)(
            const ijsp_shop *, const ijsp_draw *, uint64_t, int64_t, int64_t,
            void *, double *, int64_t *
        ) noexcept nogil
        void (*draw)(const ijsp_draw *, size_t, uint64_t, int64_t, double *) noexcept nogil
        void (*execute)(
            const ijsp_shop *, const ijsp_step *, const float *, float *, float *
        ) noexcept nogil
        void (*execute_doubles)(
            const ijsp_shop *, const ijsp_step *, const double *, double *, double *
        ) noexcept nogil
        ijsp_annealer anneal
        const ijsp_prover *provers
        int (*store_times)(const double *, size_t, size_t, double, double, double *) noexcept nogil

    size_t ijsp_aligned(size_t size)
    size_t ijsp_simulation_scratch(const ijsp_shop *shop)
    size_t ijsp_annealing_scratch(size_t tasks, size_t tracks, size_t lanes)
    double ijsp_temperature(const ijsp_cooling *cooling, int32_t sweep)
    const ijsp_path *ijsp_available_path(int index)


cdef extern from "steps.h" nogil:
    ctypedef struct ijsp_feature_rows:
        double *job_ends
        double *machine_ends
        double *members_free
        double *handovers
        int32_t *setup_rows

    size_t ijsp_step_rows(const ijsp_shop *shop)
    ijsp_feature_rows ijsp_feature_rows_in(const ijsp_shop *shop, double *scratch)
    void ijsp_list_steps(const ijsp_shop *, const int32_t *tasks, int32_t *scratch, ijsp_step *)


cdef extern from "mixing.h" nogil:
    const uint64_t IJSP_GOLDEN
    uint64_t ijsp_mix(uint64_t bits)
    double ijsp_logarithm(double value)
    double ijsp_exponential(uint64_t bits)
    uint64_t ijsp_scenario_key(uint64_t stream, int64_t scenario)
    uint32_t ijsp_random_bits(uint64_t scenario_key, uint32_t item_key)


cdef extern from "criterion.h" nogil:
    double ijsp_charge(const ijsp_shop *shop, double total, double weight, double lateness)
    float ijsp_fcharge(const ijsp_shop *shop, float total, float weight, float lateness)


cdef extern from "pair.h" nogil:
    ctypedef struct ijsp_pair:
        pass

    ijsp_pair pair_load(const double *source)
    void pair_store(double *target, ijsp_pair a)
    ijsp_pair pair_of(double both)
    ijsp_pair pair_from(double lower, double upper)
    bint pair_exceeds(ijsp_pair a, ijsp_pair b)
    ijsp_pair pair_add(ijsp_pair a, ijsp_pair b)
    ijsp_pair pair_subtract(ijsp_pair a, ijsp_pair b)
    ijsp_pair pair_multiply(ijsp_pair a, ijsp_pair b)
    ijsp_pair pair_min(ijsp_pair a, ijsp_pair b)
    ijsp_pair pair_flip(ijsp_pair a)
    double pair_sum(ijsp_pair a)
    ijsp_pair pair_max(ijsp_pair a, ijsp_pair b)
    double pair_first(ijsp_pair a)
    ijsp_pair pair_keep_if_positive(ijsp_pair test, ijsp_pair a)
    ijsp_pair pair_with_job(const ijsp_shop *shop, ijsp_pair total, size_t job, ijsp_pair end)


cdef extern from "rule.h" nogil:
    double ijsp_floor(double number)
    double ijsp_to_own(const ijsp_calendar *clock, double time)
    double ijsp_from_own(const ijsp_calendar *clock, double time, double lead)
    double ijsp_free(const ijsp_calendar *calendar, double last_end, double setup)
    double ijsp_turn(
        const ijsp_calendar *calendar, double job, double machine, double duration, double *start
    )
    const double *ijsp_setup(const ijsp_shop *shop, int32_t row, const ijsp_mode *mode)
    ijsp_pair ijsp_free_for(
        const ijsp_shop *shop, const ijsp_mode *mode, int32_t row, ijsp_pair last_end
    )
    ijsp_pair ijsp_end_of(
        const ijsp_mode *mode, ijsp_pair job, ijsp_pair machine, ijsp_pair *start
    )
    ijsp_pair pair_free(const ijsp_calendar *calendar, ijsp_pair last_end, ijsp_pair setup)
    ijsp_pair pair_turn(
        const ijsp_calendar *calendar, ijsp_pair job, ijsp_pair machine, ijsp_pair duration,
        ijsp_pair *start,
    )
    ijsp_pair pair_to_own(const ijsp_calendar *clock, ijsp_pair time)
    ijsp_pair pair_from_own(const ijsp_calendar *clock, ijsp_pair time, bint is_end)
    ijsp_pair ijsp_after_wait(const ijsp_mode *mode, ijsp_pair end)
    void ijsp_serve(double *free, size_t stride, int32_t size, double end)
    void pair_serve(double *free, size_t stride, int32_t size, ijsp_pair end)


cdef extern from "ordering.h" nogil:
    ctypedef struct ijsp_entry:
        uint32_t key
        int32_t node

    ijsp_entry ijsp_entry_at(int32_t node, ijsp_pair time)
    void ijsp_sort_in(ijsp_entry *order, Py_ssize_t count, ijsp_entry entry)
    void ijsp_sort(const ijsp_entry *source, ijsp_entry *target, Py_ssize_t count)
