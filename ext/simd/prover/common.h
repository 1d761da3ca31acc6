/* The parts of the prover that are the same for every width of the times. */
#ifndef IJSP_PROVER_COMMON_H
#define IJSP_PROVER_COMMON_H

#include <string.h>

#define LARGER(x, y) ((x) > (y) ? (x) : (y))
#define SMALLER(x, y) ((x) < (y) ? (x) : (y))

/* Takes the lowest member out of a set that is not empty, and returns it. */
INLINE int32_t take_member(unsigned *set)
{
#if defined(_MSC_VER) && !defined(__clang__)
    unsigned long member;
    _BitScanForward(&member, *set);
#else
    int member = __builtin_ctz(*set);
#endif
    *set &= *set - 1;
    return (int32_t)member;
}

/* The next aligned room for `count` items. From address 0, the cursor measures all that it took.
 */
INLINE void *take(uintptr_t *cursor, size_t count, size_t size)
{
    uintptr_t start = ijsp_aligned(*cursor);
    *cursor = start + count * size;
    return (void *)start;
}

/* The two tasks to branch on. The search begins with the child in which `leader` goes first. */
typedef struct {
    double score; /* 0 as long as no two tasks are known to overlap */
    int32_t leader, follower;
} ijsp_branch;

/* What the search remembers of a machine's bound, from whichever node last computed it.
 *
 * That bound takes longer than all other rules on the machine, and on most machines it never
 * prunes. So the more often in a row it has been useless, the more nodes go without it. */
typedef struct {
    int64_t added_cost; /* in both bounds together */
    int32_t useless;    /* how often it has been computed since it last pruned a node */
    int32_t waiting;    /* how many more nodes go without it */
} ijsp_bottleneck;

/* A machine waits for useless / USELESS_PER_WAIT nodes, and for at most MOST_WAITING. */
#define USELESS_PER_WAIT 8
#define MOST_WAITING 32
/* For branching.h: how strongly it prefers bottlenecks, and the share of the slack in each hurt. */
#define BOTTLENECK_WEIGHT 10
#define LEAST_HURT 0.02

/* A task in the relaxation to one machine. The fields are sorted and used up separately. */
typedef struct {
    int64_t release, duration;
    int64_t date; /* if it ends later than this, its job ends later than the node's bound says */
} ijsp_operation;

/* A lower bound on the total tardiness of operations on one machine, by Chu's argument.
 *
 * In any schedule, the k-th operation to end does so no earlier than the k-th under the preemptive
 * rule "shortest remaining processing time first". The total tardiness of those ends is least if
 * they are matched with the dates in rising order. */
RARE int64_t least_total_tardiness(ijsp_operation *operations, int32_t count)
{
    for (int32_t sorted = 1; sorted < count; sorted++) {
        ijsp_operation next = operations[sorted];
        int32_t at = sorted;
        for (; at > 0 && operations[at - 1].date > next.date; at--)
            operations[at].date = operations[at - 1].date;
        operations[at].date = next.date;
        for (at = sorted; at > 0 && operations[at - 1].release > next.release; at--) {
            operations[at].release = operations[at - 1].release;
            operations[at].duration = operations[at - 1].duration;
        }
        operations[at].release = next.release;
        operations[at].duration = next.duration;
    }
    /* The durations from `ended` up to `released` are the remaining times, in rising order. */
    int32_t ended = 0, released = 0;
    int64_t now = 0, tardiness = 0;
    while (ended < count) {
        int64_t end = now + operations[ended].duration;
        if (ended < released && (released == count || end <= operations[released].release)) {
            now = end;
            tardiness += LARGER(end - operations[ended].date, 0);
            ended++;
            continue;
        }
        if (ended < released) operations[ended].duration = end - operations[released].release;
        now = operations[released].release;
        int64_t duration = operations[released].duration;
        int32_t at = released++;
        for (; at > ended && operations[at - 1].duration > duration; at--)
            operations[at].duration = operations[at - 1].duration;
        operations[at].duration = duration;
    }
    return tardiness;
}

#endif
