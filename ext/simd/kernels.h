/* What a vector path offers to the Cython modules. Plain C99 without Python,
 * so that it can be cross-compiled and checked on its own. */
#ifndef IJSP_KERNELS_H
#define IJSP_KERNELS_H

#include "prover/prover.h"
#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define IJSP_X86 1
#elif defined(__aarch64__) && !defined(__AARCH64EB__)
#define IJSP_ARM 1
#endif

/* Tables and scratch memory start at a multiple of this many bytes. */
#define IJSP_ALIGNMENT 64
/* Stored scenarios come in blocks of this many: as floats, and as doubles. */
#define IJSP_BLOCK 64
#define IJSP_DOUBLE_BLOCK 32
/* 2^64. A power of two, so that a double's exponent says whether it is below. */
#define IJSP_ORDINARY_TIMES 18446744073709551616.0
/* A vector decoder is fastest with this many sequences at a time. */
#define IJSP_IN_STEP 4
/* The most lanes of an ijsp_lane_shop. */
#define IJSP_MOST_LANES 256

/* A gene's job is in its lowest bits. ijsp/_native/assignments.py describes the others. */
#define IJSP_JOB_BITS 21

typedef struct {
    double begin, end;
} ijsp_period;

/* When a machine is closed. The next in memory has the same periods on the machine's own clock,
 * which stands still in them: each `end` is what that clock then shows, and each `begin` how far
 * behind it is until then. */
typedef struct {
    /* In order, between one at -infinity and two that end at +infinity. By the real clock, those
     * two begin where the list stops being complete: at +infinity, unless there are `weeks`. */
    const ijsp_period *periods;
    const int32_t *index; /* at i, the first period that ends after the time i / scale */
    double scale[2];      /* twice the same, as is the next */
    double last[2];       /* the first i whose time is past all periods; the index has one more */
    /* At i, the period that converts all times up to the next i to the other clock, as an offset
     * in bytes. It is negative where they meet more than one, or reach past the listed weeks. */
    const int32_t *shortcuts;
    const struct ijsp_weeks *weeks; /* NULL if the machine has no weekly hours */
} ijsp_calendar;

/* How a calendar with weekly hours goes on after its listed periods. Each pair has a time by the
 * real clock, and then the same by the own clock. */
typedef struct ijsp_weeks {
    double listed_until[2];
    double length[2];          /* of a week without exceptions */
    const ijsp_calendar *week; /* the weekly periods from time 0 to that length */
    /* All other closed periods, by a clock that stands still in the weekly ones; or NULL. */
    const ijsp_calendar *exceptions;
} ijsp_weeks;

/* A task on one of its machines. */
typedef struct {
    double duration[2], wait[2];
    const ijsp_calendar *calendar; /* NULL if the machine never closes */
    /* The calendar again if all the machine's tasks take time, so that its own clock tells their
     * times apart. Else NULL. */
    const ijsp_calendar *clock;
    /* What remains to be heeded: the calendar, unless it is the clock. */
    const ijsp_calendar *pauses;
    double stretch; /* how long a tick of that clock lasts on average */
    int32_t task, job, machine;
    int32_t gene;        /* the job, and above it the machine assignment */
    int32_t row, column; /* a set-up is at the earlier mode's row plus the later one's column */
    /* The members of its crew, among those of all crews. The size is 0 if it needs no crew. */
    int32_t first_member, crew_size;
} ijsp_mode;

/* A machine before its first task. */
typedef struct {
    double free[2];
    double own[2];   /* the same on its own clock, if it has one */
    double now;      /* when it is free in any scenario, or else begins to finish `running` */
    int32_t running; /* a mode, or -1 */
    int32_t row;
    /* The crew of which `running` holds a member, as in a mode. That mode itself names no crew,
     * since its task never waits for one. */
    int32_t first_member, crew_size;
} ijsp_opening;

/* The precedences that lie along no job. Task t has the successors from first_successor[t] up to
 * first_successor[t + 1], and likewise its predecessors. If the count is 0, the rest is NULL. */
typedef struct {
    int32_t count;
    const int32_t *first_predecessor, *predecessors;
    const int32_t *first_successor, *successors;
} ijsp_arcs;

/* An instance in ticks. A "pair" is a lower bound followed by an upper bound. */
typedef struct {
    int32_t num_jobs, num_machines, num_tasks;
    int32_t most_tasks;        /* on any one machine */
    int32_t has_empty_tasks;   /* whether any duration is [0, 0] */
    const int32_t *first_task; /* per job, and num_tasks at the end */
    const int32_t *first_slot; /* per machine: the modes of earlier machines */
    const int32_t *job;        /* per task */
    const int32_t *machine;    /* per mode */
    const int64_t *duration;   /* a pair per mode */
    const double *peak;        /* per mode, its likeliest duration; NULL for the midpoints */
    const int64_t *release;    /* per job */
    const double *due;         /* a pair per job: the criterion's date */
    const double *weight;      /* per job */
    int32_t has_fixed_dates;   /* whether that date is not the due date, and so is never drawn */
    int32_t counts_jobs;       /* this and the next are for criterion.h */
    int32_t is_min_max;
    int32_t num_modes;
    const int32_t *number; /* per mode: its machine as the instance numbers it */
    /* A scenario has so many values before its due dates. The modes' durations come first. */
    int32_t num_values;
    int32_t first_wait, first_share; /* of a value per task, or 0 if the shop's do not vary */
    /* The rest is for rule.h. In the paper's shop it is NULL, and the modes are the tasks. */
    const ijsp_mode *modes;
    const int32_t *first_mode;    /* per task, and num_modes at the end */
    const double *setups;         /* pairs; row 0 has no set-ups */
    const ijsp_opening *openings; /* per machine */
    int32_t has_setups, has_downtime, has_pauses;
    ijsp_arcs arcs;
    int32_t has_crews, num_members; /* of all crews together */
    const double *members_free;     /* a pair per member, before the first task; see rule.h */
    /* These are NULL without work in progress; ijsp/_native/past.py describes them. */
    const double *offsets, *actuals;
} ijsp_shop;

/* One sequence on its way through a vector decoder. */
typedef struct {
    void *scratch;
    int32_t *entries;   /* from `prepare`. The caller writes there, for each gene of a valid
                           sequence, its task plus its job. There is room for 8 more. */
    double *completion; /* out: a pair per job */
    int64_t latest;     /* out: the last end, or -1 if the times overflowed the lanes */
    /* These two are read from the first of the sequences that are decoded in step. */
    uintptr_t upcoming; /* in: where the genes of the next sequences lie; only prefetched */
    int skips_starts;   /* in: whether neither `starts` nor `write_back` will follow */
} ijsp_lane_work;

/* Decoding with times of one integer width. */
typedef struct {
    size_t (*table_size)(const ijsp_shop *shop);
    void (*fill_table)(const ijsp_shop *shop, void *table);
    size_t (*scratch_size)(const ijsp_shop *shop);
    /* Readies scratch memory for any number of decodings. Returns where its entries lie. */
    int32_t *(*prepare)(const ijsp_shop *shop, void *scratch);
    /* Decodes `count` sequences, at most IJSP_IN_STEP. */
    void (*decode)(const ijsp_shop *shop, const void *table, ijsp_lane_work *work, int count,
                   int insertion);
    /* After decode: writes the start pair of each position of the sequence. */
    void (*starts)(const ijsp_shop *shop, void *scratch, int64_t *starts);
    /* After decode: sorts the sequence by start, as scalar.pyx defines it.
     * Returns 0, having changed nothing, if the times do not fit a sort key. */
    int (*write_back)(const ijsp_shop *shop, const ijsp_lane_work *work, int32_t *sequence);
} ijsp_lane_decoder;

/* An uncertain duration or due date: lower + step * (32 random bits + 1/2). A triangular one cuts
 * the bits in two halves, and takes `step` for the larger and `second_step` for the smaller. */
typedef struct {
    double lower, step, second_step;
    uint32_t key;
    int32_t is_triangular, job, machine;
} ijsp_draw;

/* A task, or in a shop with features a mode. steps.h describes the rows.
 * executing.h reads the fields by position, so their order and size must stay. */
typedef struct {
    int32_t task;
    int32_t job_end, machine_end, end; /* the two rows that it waits for, and that of its end */
} ijsp_step;

/* A shop, or a window of one, as swaps.h takes it: in small integers, with a cost per lane for the
 * time by which a track is free later than it is due. The tracks are the jobs and then the
 * machines. A lane is for the lower bound if its number is even, and else for the upper. */
typedef struct {
    int32_t num_jobs, num_machines, num_tasks, num_lanes;
    int32_t bits;        /* of a time: 16 or 32 */
    int32_t margin;      /* a link is tried if a delay this long would raise the cost */
    int32_t *first_task; /* per job, and num_tasks at the end */
    int32_t *machine;    /* per task */
    int32_t *duration;   /* a pair per task */
    int32_t *ready;      /* a pair per track */
    int32_t *track;      /* per lane */
    int32_t *due;        /* per lane; from 0 to 2^15 or 2^30 */
    int32_t *weight;     /* per lane; each below 2^15, and their sum below 2^16 */
} ijsp_lane_shop;

/* The temperature falls in even steps from the first sweep to the last. */
typedef struct {
    int32_t sweeps;
    double first, last;
} ijsp_cooling;

/* Replaces a valid sequence by the best that its annealing meets, and returns its cost. */
typedef int64_t ijsp_annealing(const ijsp_lane_shop *shop, void *scratch, int32_t *genes,
                               const ijsp_cooling *cooling, uint64_t seed);
typedef ijsp_annealing *ijsp_annealer;
ijsp_annealing ijsp_anneal_plain, ijsp_anneal_avx2, ijsp_anneal_neon;

typedef struct {
    const char *name;
    const ijsp_lane_decoder *decoder[3]; /* for 16, 32 and 64 bits */
    /* A short cut from genes of 4 or 8 bytes to entries, or NULL. Returns 0 if
     * the sequence is wrong or the shop too large. */
    int (*number_genes)(const ijsp_shop *shop, const void *sequence, size_t gene_size,
                        int32_t *entries);
    /* JOX: each child is its parent with the genes of the jobs in the bit set
     * `moved` in the other parent's order. The set has 16 words or more, and
     * `spare` length + 16. Returns 0 if the path cannot do it. */
    int (*exchange_jobs)(const uint32_t *moved, size_t num_jobs, size_t length,
                         const int32_t **parents, int32_t **children, int32_t *spare);
    /* Executes scenarios first..first+count-1. `draws` has the tasks in order
     * of execution, then the due dates. Either all the tasks are triangular, or
     * none. Adds each job's late scenarios to `late`. Needs ijsp_simulation_scratch bytes. */
    void (*simulate)(const ijsp_shop *shop, const ijsp_draw *draws, uint64_t stream, int64_t first,
                     int64_t count, void *scratch, double *costs, int64_t *late);
    /* Writes a row of IJSP_DOUBLE_BLOCK values for each draw, from scenario `first` on. */
    void (*draw)(const ijsp_draw *draws, size_t count, uint64_t stream, int64_t first,
                 double *rows);
    /* Executes `steps` in one block of stored scenarios. `block` has a row of
     * a value per scenario for each of the shop's values, then for each due date. `scratch` has
     * ijsp_step_rows such rows. A shop with features runs in doubles only, and `scratch` then has 4
     * more bytes per machine. */
    void (*execute)(const ijsp_shop *shop, const ijsp_step *steps, const float *block,
                    float *scratch, float *costs);
    void (*execute_doubles)(const ijsp_shop *shop, const ijsp_step *steps, const double *block,
                            double *scratch, double *costs);
    ijsp_annealer anneal;
    /* Writes a block's row for each of the first `count` columns of a table, which has a row per
     * scenario, `stride` apart. A time becomes time * denominator / numerator ticks. Returns 1 only
     * if all the times are ordinary: not negative, and below IJSP_ORDINARY_TIMES. */
    int (*store_times)(const double *table, size_t stride, size_t count, double numerator,
                       double denominator, double *rows);
    const ijsp_prover *provers; /* for 16 and 32 bits */
} ijsp_path;

static inline size_t ijsp_aligned(size_t size)
{
    return (size + IJSP_ALIGNMENT - 1) & ~(size_t)(IJSP_ALIGNMENT - 1);
}

static inline size_t ijsp_simulation_scratch(const ijsp_shop *shop)
{
    return (5 * (size_t)shop->num_jobs + 4 * (size_t)shop->num_machines) * IJSP_ALIGNMENT;
}

static inline size_t ijsp_annealing_scratch(size_t tasks, size_t tracks, size_t lanes)
{
    return (tasks + tracks + 2) * (ijsp_aligned(4 * lanes) + 32) + 12 * tracks;
}

static inline double ijsp_temperature(const ijsp_cooling *cooling, int32_t sweep)
{
    double done = cooling->sweeps > 1 ? (double)sweep / (cooling->sweeps - 1) : 1;
    return cooling->first + (cooling->last - cooling->first) * done;
}

/* The index-th path that this CPU and OS can run, fastest first; then NULL. */
const ijsp_path *ijsp_available_path(int index);

#endif
