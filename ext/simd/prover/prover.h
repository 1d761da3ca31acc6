/* Branch and bound over the orders of pairs of tasks: what it takes, and what it offers.
 * README.md in this folder explains the method. */
#ifndef IJSP_PROVER_H
#define IJSP_PROVER_H

#include <stddef.h>
#include <stdint.h>

/* Two criteria, each with the two sums that a ranking compares. */
#define IJSP_MOST_LIMITS 4

/* The pruning rules that can be switched off, so that tests can check each one alone. */
enum {
    IJSP_FORCED_ORDERS = 1,
    IJSP_PREDECESSOR_SETS = 2,
    IJSP_COMMON_DELAYS = 4,
    IJSP_MACHINE_BOUND = 8,
    IJSP_ALL_RULES = 15
};

/* A job shop in whole numbers. A "pair" is two numbers: for the lower bound and for the upper.
 *
 * A target is something that can be late: usually one job, and for the makespan all jobs together.
 * Its lateness is the most by which one of its jobs ends after that job's date, and at least 0.
 * A limit says that a weighted sum over the targets' latenesses must stay below a cutoff. */
typedef struct {
    int32_t num_tasks, num_jobs, num_machines, num_targets, num_limits;
    int32_t num_criteria; /* a job belongs to one target of each */
    int64_t horizon;      /* no schedule ends later, unless it idles without need */

    /* Tasks are numbered machine by machine. */
    const int32_t *first_task; /* per machine, and num_tasks at the end */
    const int32_t *machine;    /* per task */
    const int32_t *job;        /* per task */
    const int32_t *next;       /* per task: the next task of its job, or else num_tasks + job */
    const int32_t *rank;       /* per task: its number when tasks are numbered job by job */
    const int64_t *duration;   /* a pair per task */
    const int64_t *release;    /* a pair per task: its start if its job never waits */

    const int32_t *target; /* per job and criterion */
    const int64_t *date;   /* a pair per job and criterion */

    const int64_t *weight;      /* a pair per limit and target */
    const int32_t *counts_jobs; /* per limit: whether any positive lateness counts as 1 */

    /* The last limit is the objective, and is on the last criterion. */
    int32_t rules;      /* IJSP_MACHINE_BOUND needs a sum in which each job is its own target */
    double delay_price; /* positive: the cost that branching.h sets on a unit of waiting */
} ijsp_proof_shop;

/* One thread's depth-first search. The caller may change the cutoffs and the stack between calls.
 * A node is plain memory, so a copy of it can go to another tree of the same shop and prover. */
typedef struct {
    const ijsp_proof_shop *shop;
    int64_t cutoff[IJSP_MOST_LIMITS];
    char *stack;      /* the open nodes; the last is the one being worked on */
    size_t node_size; /* in bytes; set by lay_out */
    int32_t open_nodes, most_open_nodes;
    int64_t passes; /* of the pruning rules over a node, so far: the measure of work */
    void *scratch;
    /* At a schedule: its cost by the last limit, and a pair per task with its start. */
    int64_t cost, *starts;
} ijsp_tree;

typedef enum {
    IJSP_PAUSED,    /* the passes are used up */
    IJSP_EXHAUSTED, /* no node is open */
    IJSP_SCHEDULE,  /* one that keeps all limits; no other below its node costs less */
    IJSP_TOO_DEEP   /* the stack is full */
} ijsp_outcome;

/* The search for one width of the times. With the span of a shop being its horizon less its
 * earliest date, and at least the horizon:
 *
 *   16 bits   span < 2^14, each weight < 2^15, 2 * span * (the sum of a limit's weights) < 2^31
 *   32 bits   span < 2^29, and the same limit on the sums
 *   64 bits   span * max(tasks, the sum of a limit's weights) < 2^60
 *
 * Within these, all widths and all vector paths take the same steps. */
typedef struct {
    /* Sets node_size and returns the size of the scratch memory. If that memory is there, which
     * must be zeroed, it is also filled with the shop's tables. */
    size_t (*lay_out)(ijsp_tree *tree);
    /* Makes the root the only open node. */
    void (*restart)(ijsp_tree *tree);
    /* Fixes in that node that one task precedes another of its machine. */
    void (*fix_order)(ijsp_tree *tree, int32_t before, int32_t after);
    /* Runs at most so many passes. After a schedule, lower the cutoff and call again. */
    ijsp_outcome (*explore)(ijsp_tree *tree, int64_t passes);
} ijsp_prover;

/* The definition, in plain C with 64 bits; and the vector paths', for 16 and for 32 bits. */
extern const ijsp_prover ijsp_prover_plain, ijsp_provers_avx2[2], ijsp_provers_neon[2];

#endif
