/* The choice of the two tasks to branch on. It decides how long a proof takes, and never what is
 * proven. The one pruning rule here, common delays, uses the rows that the choice needs anyway.
 *
 * Two tasks of a machine are in conflict if neither ends by the other's head in both bounds. In
 * each of their two orders, the leader goes first and the follower waits:
 *
 *   hurt   = the cost that the order adds + a price for the waiting + a little of the slack
 *   growth = the further cost if the leader ended a margin later + a price for that margin
 *
 * The margin is half a mean duration. Growth marks an order that the decisions below it will make
 * dearer still. The conflict with the highest score is the branch:
 *
 *   score = (smaller hurt)^2 * larger hurt * both growths * both tasks' importances * preference
 *
 * The smaller hurt is squared, because its order leaves most of the parent's search to do. A task's
 * importance is from rate_tasks in state.h, and a machine's preference from weigh_conflicts.
 *
 * The search reads a best score of 0 as "no conflict", so every factor must be positive. Each is,
 * since delay_price, the margin and the slack are, and no earliest end passes the horizon. */

/* An order's hurt if `follower` cannot start before the pair `end`, without the share of the slack.
 * `costs` are the objective's in that case, and `cost_now` is the node's before this machine's
 * common delays. */
INLINE double W(hurt)(const W(prover) *p, int32_t follower, const TIME *end, W(block) costs,
                      int64_t cost_now)
{
    const TIME *head = p->node.head + 2 * follower;
    int64_t waiting = LARGER(end[0], head[0]) - head[0] + LARGER(end[1], head[1]) - head[1];
    return (double)(W(total_cost)(costs) - cost_now) + p->shop.delay_price * (double)waiting;
}

/* Scores the conflict of the tasks a and b, and applies the rule of common delays: each target is
 * at least as late as the kinder of the two orders makes it. "ab" is the order in which a leads. */
INLINE void W(weigh_conflict)(W(prover) *p, int32_t first, int32_t a, int32_t b, int64_t cost_now,
                              double least_hurt, double preference, ijsp_branch *branch)
{
    const TIME *end_a = p->earliest_end + 2 * (a - first),
               *end_b = p->earliest_end + 2 * (b - first);
    const TIME *later_end_a = p->later_end + 2 * (a - first),
               *later_end_b = p->later_end + 2 * (b - first);
    int32_t objective = p->shop.num_limits - 1;
    W(block) costs_ab = W(each_pair)(W(ZERO)), costs_ba = costs_ab;
    W(block) later_costs_ab = costs_ab, later_costs_ba = costs_ab;
    for (int32_t block = 0; block < p->target_blocks; block++) {
        W(block) ab = W(lateness_if)(p, b, end_a, block), ba = W(lateness_if)(p, a, end_b, block);
        W(block) later_ab = W(lateness_if)(p, b, later_end_a, block),
                 later_ba = W(lateness_if)(p, a, later_end_b, block);
        costs_ab = W(plus_costs)(costs_ab, W(charged)(p, objective, block, ab));
        costs_ba = W(plus_costs)(costs_ba, W(charged)(p, objective, block, ba));
        later_costs_ab = W(plus_costs)(later_costs_ab, W(charged)(p, objective, block, later_ab));
        later_costs_ba = W(plus_costs)(later_costs_ba, W(charged)(p, objective, block, later_ba));
        if (p->shop.rules & IJSP_COMMON_DELAYS)
            W(put_block)(p->node.lateness + block * LANES, W(earlier)(ab, ba));
    }
    double hurt_ab = W(hurt)(p, b, end_a, costs_ab, cost_now) + least_hurt;
    double hurt_ba = W(hurt)(p, a, end_b, costs_ba, cost_now) + least_hurt;
    double price_of_margin = p->shop.delay_price * 2 * (double)p->margin;
    double growth_ab =
        (double)(W(total_cost)(later_costs_ab) - W(total_cost)(costs_ab)) + price_of_margin;
    double growth_ba =
        (double)(W(total_cost)(later_costs_ba) - W(total_cost)(costs_ba)) + price_of_margin;
    double score = SMALLER(hurt_ab, hurt_ba) * hurt_ab * hurt_ba * (growth_ab * growth_ba) *
                   (p->importance[a] * p->importance[b] * preference);
    if (score > branch->score) {
        branch->score = score;
        branch->leader = hurt_ab <= hurt_ba ? a : b;
        branch->follower = a + b - branch->leader;
    }
}

/* Scores all conflicts on a machine, with preference = (1 + BOTTLENECK_WEIGHT * added / slack)^2.
 * `added` is the cost that the machine bound added when it was last computed for this machine. */
INLINE void W(weigh_conflicts)(W(prover) *p, int32_t machine, ijsp_branch *branch)
{
    int32_t first = p->shop.first_task[machine], count = p->shop.first_task[machine + 1] - first;
    int32_t objective = p->shop.num_limits - 1;
    int64_t cost_now = W(least_cost)(p, objective);
    double slack = (double)LARGER(p->cutoff[objective] - cost_now, 1);
    double taken = BOTTLENECK_WEIGHT * (double)p->bottlenecks[machine].added_cost / slack;
    double preference = (1 + taken) * (1 + taken), least_hurt = LEAST_HURT * slack;

    W(note_earliest_ends)(p, first, count);
    /* Later ends are capped at the horizon, so that their costs cannot overflow a lane. */
    TIME margin[2] = {p->margin, p->margin};
    TIME horizon[2] = {(TIME)p->shop.horizon, (TIME)p->shop.horizon};
    for (int32_t lane = 0; lane < 2 * count; lane += LANES) {
        W(block) ends = W(plus)(W(block_at)(p->earliest_end + lane), W(each_pair)(margin));
        W(put_block)(p->later_end + lane, W(earlier)(ends, W(each_pair)(horizon)));
    }

    for (int32_t index = 1; index < count; index++) {
        W(block) head = W(each_pair)(p->node.head + 2 * (first + index));
        W(block) end = W(each_pair)(p->earliest_end + 2 * index);
        for (int32_t task_block = 0; task_block < p->task_blocks && task_block * BLOCK < index;
             task_block++) {
            W(block) heads = W(block_at)(p->node.head + 2 * first + task_block * LANES);
            W(block) ends = W(block_at)(p->earliest_end + task_block * LANES);
            unsigned left = W(pairs_above)(end, heads) & W(pairs_above)(ends, head);
            for (left &= W(existing)(index, task_block); left;) {
                int32_t other = first + task_block * BLOCK + take_member(&left);
                W(weigh_conflict)(p, first, first + index, other, cost_now, least_hurt, preference,
                                  branch);
            }
        }
    }
}
