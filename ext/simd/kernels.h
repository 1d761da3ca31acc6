/* What a vector path offers to the Cython modules. Plain C99 without Python,
 * so that it can be cross-compiled and checked on its own. */
#ifndef IJSP_KERNELS_H
#define IJSP_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define IJSP_X86 1
#elif defined(__aarch64__) && !defined(__AARCH64EB__)
#define IJSP_ARM 1
#endif

/* Tables and scratch memory start at a multiple of this many bytes. */
#define IJSP_ALIGNMENT 64
/* Stored scenarios come in blocks of this many. */
#define IJSP_BLOCK 64

/* An instance in ticks. A "pair" is a lower bound followed by an upper bound. */
typedef struct {
    int32_t num_jobs, num_machines, num_tasks;
    int32_t most_tasks;        /* on any one machine */
    const int32_t *first_task; /* per job, and num_tasks at the end */
    const int32_t *first_slot; /* per machine: the tasks of earlier machines */
    const int32_t *machine;    /* per task */
    const int64_t *duration;   /* a pair per task */
    const int64_t *release;    /* per job */
    const double *due;         /* a pair per job */
    const double *weight;      /* per job */
} ijsp_shop;

enum { IJSP_DECODED, IJSP_BAD_SEQUENCE, IJSP_TOO_NARROW };

/* Decoding with times of one integer width. */
typedef struct {
    size_t (*table_size)(const ijsp_shop *shop);
    void (*fill_table)(const ijsp_shop *shop, void *table);
    size_t (*scratch_size)(const ijsp_shop *shop);
    /* Validates and decodes a sequence; writes a pair per job. */
    int (*decode)(const ijsp_shop *shop, const void *table, void *scratch,
                  const int32_t *sequence, int insertion, int64_t *completion);
    /* After decode: writes the start pair of each position of the sequence. */
    void (*starts)(const ijsp_shop *shop, void *scratch, int64_t *starts);
    /* After decode: writes the positions in order of start. Returns 0, having
     * written nothing, if times up to `latest` do not fit in a sort key. */
    int (*order)(const ijsp_shop *shop, void *scratch, int64_t latest, int32_t *positions);
} ijsp_lane_decoder;

/* An uncertain duration or due date: lower + step * (32 random bits + 1/2). */
typedef struct {
    double lower, step;
    uint32_t key;
    int32_t job, machine;
} ijsp_draw;

typedef struct {
    const char *name;
    const ijsp_lane_decoder *decoder[3]; /* for 16, 32 and 64 bits */
    /* Executes scenarios first..first+count-1. `draws` has the tasks in order
     * of execution, then the due dates. Adds each job's late scenarios to
     * `late`. Needs ijsp_simulation_scratch bytes. */
    void (*simulate)(const ijsp_shop *shop, const ijsp_draw *draws, uint64_t stream,
                     int64_t first, int64_t count, void *scratch, double *costs, int64_t *late);
    /* Executes `tasks` in one block of stored scenarios. `block` has a row of
     * IJSP_BLOCK values per task, then per due date. `scratch` has such a row
     * per job and per machine. */
    void (*execute)(const ijsp_shop *shop, const int32_t *jobs, const int32_t *tasks,
                    const float *block, float *scratch, float *costs);
} ijsp_path;

static inline size_t ijsp_aligned(size_t size)
{
    return (size + IJSP_ALIGNMENT - 1) & ~(size_t)(IJSP_ALIGNMENT - 1);
}

static inline size_t ijsp_simulation_scratch(const ijsp_shop *shop)
{
    return (5 * (size_t)shop->num_jobs + 4 * (size_t)shop->num_machines) * IJSP_ALIGNMENT;
}

/* The index-th path that this CPU and OS can run, fastest first; then NULL. */
const ijsp_path *ijsp_available_path(int index);

#endif
