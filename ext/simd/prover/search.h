/* The depth-first search, for the width BITS. The including file defines the blocks of lanes.
 * prover.h says what the entry points do. A helper returns 0 if the node fails. */
#include "common.h"
#include "state.h"
#include "paths.h"
#include "rules.h"
#include "branching.h"

/* Steps 2 and 3 of a pass in README.md: the rules on all machines, and the best branch.
 * The rules begin where the node differs from its parent, since most failures show there. */
INLINE int W(prune)(W(prover) *p, ijsp_branch *branch)
{
    const ijsp_proof_shop *shop = &p->shop;
    int32_t machine = *p->node.branch_machine;
    for (int32_t left = shop->num_machines; left > 0; left--) {
        int32_t first = shop->first_task[machine], count = shop->first_task[machine + 1] - first;
        W(note_earliest_ends)(p, first, count);
        if (shop->rules & IJSP_FORCED_ORDERS)
            for (int32_t limit = 0; limit < shop->num_limits; limit++)
                if (!W(force_orders)(p, first, count, limit)) return 0;
        if (!W(await_predecessors)(p, first, count)) return 0;
        machine = machine + 1 < shop->num_machines ? machine + 1 : 0;
    }
    for (machine = 0; machine < shop->num_machines; machine++)
        W(weigh_conflicts)(p, machine, branch);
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

/* Replaces the last open node by those of its two children that may keep the limits. The child in
 * which the leader goes first ends up on top of the stack, and is searched next. */
INLINE void W(branch_out)(W(prover) *p, ijsp_tree *tree, ijsp_branch branch)
{
    char *node = tree->stack + (size_t)(tree->open_nodes - 1) * tree->node_size;
    char *copy = node + tree->node_size;
    *p->node.branch_machine = p->shop.machine[branch.leader];
    memcpy(copy, node, tree->node_size);
    W(work_on)(p, node);
    int is_node_open = W(decide)(p, branch.follower, branch.leader);
    W(work_on)(p, copy);
    int is_copy_open = W(decide)(p, branch.leader, branch.follower);
    if (is_copy_open && !is_node_open) memcpy(node, copy, tree->node_size);
    tree->open_nodes += is_node_open + is_copy_open - 1;
}

INLINE int64_t W(sum_of_heads)(const W(prover) *p)
{
    int64_t sum = 0;
    for (int32_t lane = 0; lane < 2 * p->shop.num_tasks; lane++) sum += p->node.head[lane];
    return sum;
}

/* A node gets one pass before it is split, even if a second would deduce more: its children's
 * passes deduce that too. Only a node without conflicts gets more, until one pass delays nothing.
 */
INLINE ijsp_outcome W(work_through)(W(prover) *p, ijsp_tree *tree, int64_t passes)
{
    for (; passes > 0 && tree->open_nodes > 0; passes--) {
        tree->passes++;
        W(work_on)(p, tree->stack + (size_t)(tree->open_nodes - 1) * tree->node_size);
        W(sweep_tails)(p);
        int64_t heads_before = W(sum_of_heads)(p);
        ijsp_branch branch = {0, 0, 0};
        int is_open = W(keeps_limits)(p) && W(prune)(p, &branch);
        if (is_open && branch.score > 0 && p->shop.rules & IJSP_MACHINE_BOUND)
            is_open = W(keeps_machine_bounds)(p);

        if (!is_open) {
            tree->open_nodes--;
        } else if (branch.score > 0) {
            if (tree->open_nodes == tree->most_open_nodes) return IJSP_TOO_DEEP;
            W(branch_out)(p, tree, branch);
        } else if (W(sum_of_heads)(p) == heads_before) { /* the heads are a schedule */
            tree->cost = W(least_cost)(p, p->shop.num_limits - 1);
            for (int32_t lane = 0; lane < 2 * p->shop.num_tasks; lane++)
                tree->starts[lane] = p->node.head[lane];
            tree->open_nodes--;
            return IJSP_SCHEDULE;
        }
    }
    return tree->open_nodes > 0 ? IJSP_PAUSED : IJSP_EXHAUSTED;
}

KERNEL ijsp_outcome W(explore)(ijsp_tree *tree, int64_t passes)
{
    /* In a local copy, the compiler knows that no store to a row changes the fields. */
    W(prover) p = *(W(prover) *)tree->scratch;
    if (BITS == 16 && p.target_blocks == 1 && p.task_blocks == 1) {
        /* With both counts constant, the compiler makes a version without loops over blocks. */
        p.target_blocks = p.task_blocks = 1;
        return W(work_through)(&p, tree, passes);
    }
    return W(work_through)(&p, tree, passes);
}

#undef ON_TIME
#undef LANES
#undef BITS
#undef TIME
#undef BLOCK
