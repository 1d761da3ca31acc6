# The C declarations of ext/simd/, where they are documented.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t


cdef extern from "kernels.h" nogil:
    enum:
        IJSP_ALIGNMENT
        IJSP_BLOCK
        IJSP_DECODED
        IJSP_BAD_SEQUENCE
        IJSP_TOO_NARROW

    ctypedef struct ijsp_shop:
        int32_t num_jobs, num_machines, num_tasks, most_tasks
        const int32_t *first_task
        const int32_t *first_slot
        const int32_t *machine
        const int64_t *duration
        const int64_t *release
        const double *due
        const double *weight

    ctypedef struct ijsp_lane_decoder:
        size_t (*table_size)(const ijsp_shop *) noexcept nogil
        void (*fill_table)(const ijsp_shop *, void *) noexcept nogil
        size_t (*scratch_size)(const ijsp_shop *) noexcept nogil
        int (*decode)(
            const ijsp_shop *, const void *, void *, const int32_t *, int, int64_t *
        ) noexcept nogil
        void (*starts)(const ijsp_shop *, void *, int64_t *) noexcept nogil
        int (*order)(const ijsp_shop *, void *, int64_t, int32_t *) noexcept nogil

    ctypedef struct ijsp_draw:
        double lower, step
        uint32_t key
        int32_t job, machine

    ctypedef struct ijsp_path:
        const char *name
        const ijsp_lane_decoder *decoder[3]
        void (*simulate)(
            const ijsp_shop *, const ijsp_draw *, uint64_t, int64_t, int64_t,
            void *, double *, int64_t *
        ) noexcept nogil
        void (*execute)(
            const ijsp_shop *, const int32_t *, const int32_t *, const float *, float *, float *
        ) noexcept nogil

    size_t ijsp_aligned(size_t size)
    size_t ijsp_simulation_scratch(const ijsp_shop *shop)
    const ijsp_path *ijsp_available_path(int index)


cdef extern from "mixing.h" nogil:
    const uint64_t IJSP_GOLDEN
    uint64_t ijsp_mix(uint64_t bits)
    uint64_t ijsp_scenario_key(uint64_t stream, int64_t scenario)
    uint32_t ijsp_random_bits(uint64_t scenario_key, uint32_t item_key)
