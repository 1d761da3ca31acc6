/* The depth-first search, for the width BITS. The including file defines the blocks. */
#include "common.h"
#include "state.h"
#include "paths.h"
#include "rules.h"

#ifndef REPEATING_SHARE
/* A pass is repeated on the same node if it used up this share of the slack below the cutoff. */
#define REPEATING_SHARE 0.1
#endif

/* One pass of the rules over all machines. It also finds the best pair to branch on. */
INLINE int W(prune)(W(prover) *p, ijsp_branch *branch)
{
    const ijsp_proof_shop *shop = &p->shop;
    for (int32_t machine = 0; machine < shop->num_machines; machine++) {
        int32_t first = shop->first_task[machine], count = shop->first_task[machine + 1] - first;
        W(note_earliest_ends)(p, first, count);
        if (shop->rules & IJSP_FORCED_ORDERS)
            for (int32_t limit = 0; limit < shop->num_limits; limit++)
                if (!W(force_orders)(p, first, count, limit)) return 0;
        if (!W(await_predecessors)(p, first, count)) return 0;
        W(note_earliest_ends)(p, first, count);
        W(weigh_conflicts)(p, first, count, branch);
    }
    return W(keeps_limits)(p);
}

/* Decides in the node at work that task `before` precedes task `after`. */
INLINE int W(decide)(W(prover) *p, int32_t before, int32_t after)
{
    W(add_follower)(p, before, after);
    const TIME *head = p->node.head + 2 * before, *duration = p->duration + 2 * before;
    TIME end[2] = {(TIME)(head[0] + duration[0]), (TIME)(head[1] + duration[1])};
    return W(try_delay)(p, after, end);
}

/* Replaces the last open node by those of its two children that may keep the limits. */
INLINE void W(branch_out)(W(prover) *p, ijsp_tree *tree, ijsp_branch branch)
{
    char *node = tree->stack + (size_t)(tree->open_nodes - 1) * tree->node_size;
    char *copy = node + tree->node_size;
    memcpy(copy, node, tree->node_size);
    tree->open_nodes--;
    for (int child = 0; child < 2; child++) {
        int32_t before = child == 0 ? branch.second : branch.first;
        W(work_on)(p, child == 0 ? node : copy);
        if (!W(decide)(p, before, branch.first + branch.second - before)) continue;
        if (child == 1 && node == tree->stack + (size_t)tree->open_nodes * tree->node_size)
            memcpy(node, copy, tree->node_size); /* the other child has failed */
        tree->open_nodes++;
    }
}

INLINE int64_t W(sum_of_heads)(const W(prover) *p)
{
    int64_t sum = 0;
    for (int32_t lane = 0; lane < 2 * p->shop.num_tasks; lane++) sum += p->node.head[lane];
    return sum;
}

INLINE ijsp_outcome W(work_through)(W(prover) *p, ijsp_tree *tree, int64_t passes)
{
    int32_t objective = p->shop.num_limits - 1;
    for (; passes > 0 && tree->open_nodes > 0; passes--) {
        tree->passes++;
        W(work_on)(p, tree->stack + (size_t)(tree->open_nodes - 1) * tree->node_size);
        W(sweep_tails)(p);
        int64_t cost_before = W(least_cost)(p, objective), heads_before = W(sum_of_heads)(p);
        ijsp_branch branch = {0, 0, 0};
        if (!W(keeps_limits)(p) || !W(prune)(p, &branch)) {
            tree->open_nodes--;
            continue;
        }
        int64_t cost = W(least_cost)(p, objective), slack = p->cutoff[objective] - cost_before;
        if (branch.score == 0) {
            /* A delay may have made an overlap on a machine that the pass had left behind. */
            if (W(sum_of_heads)(p) > heads_before) continue;
            tree->cost = cost;
            for (int32_t lane = 0; lane < 2 * p->shop.num_tasks; lane++)
                tree->starts[lane] = p->node.head[lane];
            tree->open_nodes--;
            return IJSP_SCHEDULE;
        }
        if ((double)(cost - cost_before) > REPEATING_SHARE * (double)slack) continue;
        if (p->shop.rules & IJSP_MACHINE_BOUND && !W(keeps_machine_bounds)(p))
            tree->open_nodes--;
        else if (tree->open_nodes < tree->most_open_nodes)
            W(branch_out)(p, tree, branch);
        else
            return IJSP_TOO_DEEP;
    }
    return tree->open_nodes > 0 ? IJSP_PAUSED : IJSP_EXHAUSTED;
}

KERNEL ijsp_outcome W(explore)(ijsp_tree *tree, int64_t passes)
{
    /* In a local copy, the compiler knows that no store to a row changes the fields. */
    W(prover) p = *(W(prover) *)tree->scratch;
    if (BITS == 16 && p.target_blocks == 1 && p.task_blocks == 1) {
        p.target_blocks = p.task_blocks =
            1; /* constants, for a version without loops over blocks */
        return W(work_through)(&p, tree, passes);
    }
    return W(work_through)(&p, tree, passes);
}

#undef ON_TIME
#undef LANES
#undef BITS
#undef TIME
#undef BLOCK
