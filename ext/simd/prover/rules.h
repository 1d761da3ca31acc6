/* The pruning rules. Each looks at one machine, whose tasks are `first` to `first + count - 1`. */

INLINE void W(note_earliest_ends)(W(prover) *p, int32_t first, int32_t count)
{
    for (int32_t lane = 0; lane < 2 * count; lane += LANES)
        W(put_block)(p->earliest_end + lane, W(plus)(W(block_at)(p->node.head + 2 * first + lane),
                                                     W(block_at)(p->duration + 2 * first + lane)));
}

/* What a limit's sum rises by if a task starts at each of a block of times:
 *
 *   the sum over the targets of weight * max(start - free_until, 0)
 *
 * or, in a count of late jobs, of weight * (1 if start > free_until, else 0). */
INLINE W(block)
    W(costs_of_starts)(const W(prover) *p, W(block) starts, const TIME *weights, int counts_jobs)
{
    W(block) costs = W(each_pair)(W(ZERO));
    UNROLL
    for (int32_t target = 0; target < p->shop.num_targets; target++) {
        W(block) delay = W(beyond)(starts, W(each_pair)(p->free_until + 2 * target));
        if (counts_jobs) delay = W(earlier)(delay, W(each_pair)(W(ONE)));
        costs = W(plus_costs)(costs, W(weighed)(delay, W(each_pair)(weights + 2 * target)));
    }
    return costs;
}

/* Forced orders: if task b would break a limit by waiting for task a, then a follows b.
 *
 * For each b, the row free_until = lateness - tail[b] has the latest start of b that makes each
 * target no later than it is anyway. All tasks a are then priced at once, one in each pair. */
INLINE int W(force_orders)(W(prover) *p, int32_t first, int32_t count, int32_t limit)
{
    int64_t slack = p->cutoff[limit] - W(least_cost)(p, limit);
    if (slack <= 0) return 0;
    const TIME *weights = W(weights_of)(p, limit);
    int counts_jobs = p->shop.counts_jobs[limit];
    if (counts_jobs) { /* a target that is late already costs nothing more */
        for (int32_t lane = 0; lane < 2 * p->shop.num_targets; lane++)
            p->weight_if_on_time[lane] = p->node.lateness[lane] == ON_TIME ? weights[lane] : 0;
        weights = p->weight_if_on_time;
    }
    for (int32_t index = 0; index < count; index++) {
        int32_t task = first + index;
        for (int32_t lane = 0; lane < p->target_blocks * LANES; lane += LANES)
            W(put_block)(p->free_until + lane, W(beyond)(W(block_at)(p->node.lateness + lane),
                                                         W(block_at)(W(tail_of)(p, task) + lane)));
        uint16_t *followers = W(followers_of)(p, task);
        for (int32_t task_block = 0; task_block < p->task_blocks && task_block * BLOCK < count;
             task_block++) {
            W(block) ends = W(block_at)(p->earliest_end + task_block * LANES);
            unsigned others = W(existing)(count, task_block) & ~(unsigned)followers[task_block];
            if (index / BLOCK == task_block) others &= ~(1u << index % BLOCK);
            others &= W(pairs_above)(ends, W(each_pair)(p->node.head + 2 * task));
            if (!others) continue;
            W(block) costs = counts_jobs ? W(costs_of_starts)(p, ends, weights, 1)
                                         : W(costs_of_starts)(p, ends, weights, 0);
            followers[task_block] |= (uint16_t)(others & W(pairs_reaching)(costs, slack));
        }
    }
    return 1;
}

/* Delays each task until its predecessors on the machine can have ended: each of them alone, and
 * by the rule of predecessor sets also several together. A set S of predecessors cannot end before
 *
 *   min(head[a] for a in S) + sum(duration[a] for a in S).
 *
 * The sets that are tried are the predecessors among the k tasks with the latest heads. The minimum
 * is taken over all those k tasks, so that it is the same for every pair of the block. */
INLINE int W(await_predecessors)(W(prover) *p, int32_t first, int32_t count)
{
    for (int32_t task_block = 0; task_block < p->task_blocks && task_block * BLOCK < count;
         task_block++) {
        const TIME *heads = p->node.head + 2 * first + task_block * LANES;
        W(block) raised = W(block_at)(heads), work = W(each_pair)(W(ZERO));
        W(block) earliest = W(each_pair)(W(PUNCTUAL)); /* later than any head */
        for (int32_t position = first; position < first + count; position++) {
            int32_t task = p->latest_first[position];
            unsigned followers = W(followers_of)(p, task)[task_block];
            W(block) head = W(each_pair)(p->node.head + 2 * task);
            W(block) duration = W(each_pair)(p->duration + 2 * task);
            W(block) end = W(plus)(head, duration);
            if (p->shop.rules & IJSP_PREDECESSOR_SETS) {
                earliest = W(earlier)(earliest, head);
                work = W(plus)(work, W(only)(followers, duration));
                end = W(later)(end, W(plus)(earliest, work));
            }
            raised = W(later)(raised, W(only)(followers, end));
        }
        W(put_block)(p->raised_head + task_block * LANES, raised);
    }
    for (int32_t task_block = 0; task_block < p->task_blocks && task_block * BLOCK < count;
         task_block++) {
        const TIME *raised = p->raised_head + task_block * LANES;
        unsigned left = W(pairs_above)(W(block_at)(raised),
                                       W(block_at)(p->node.head + 2 * first + task_block * LANES));
        while (left) {
            int32_t member = take_member(&left), task = first + task_block * BLOCK + member;
            /* An earlier delay may have raised this head too. */
            const TIME *start = raised + 2 * member;
            if (W(is_after_head)(p, start, task) && !W(try_delay)(p, task, start)) return 0;
        }
    }
    return 1;
}

/* The machine bound: the least that the machine adds to one side of the objective's interval. Side
 * 0 is the lower, and side 1 the upper.
 *
 * Each job takes part with its last task on the machine, and only through its own target, so that
 * no delay is counted twice. All jobs count with the least of their weights. */
INLINE int64_t W(machine_bound)(W(prover) *p, int32_t first, int32_t count, int side)
{
    const ijsp_proof_shop *shop = &p->shop;
    const TIME *weights = W(weights_of)(p, shop->num_limits - 1);
    int64_t least_weight = INT64_MAX;
    int32_t size = 0;
    for (int32_t task = first; task < first + count; task++) {
        int32_t job = shop->job[task];
        int32_t lane = 2 * shop->target[(job + 1) * shop->num_criteria - 1] + side;
        if (weights[lane] == 0 || (task + 1 < first + count && shop->job[task + 1] == job))
            continue;
        least_weight = SMALLER(least_weight, weights[lane]);
        ijsp_operation *operation = &p->operations[size++];
        operation->release = p->node.head[2 * task + side];
        operation->duration = p->duration[2 * task + side];
        operation->date =
            (int64_t)p->node.lateness[lane] - W(tail_of)(p, task)[lane] + operation->duration;
    }
    return size > 1 ? least_weight * least_total_tardiness(p->operations, size) : 0;
}

/* The two sides of the cost have lanes of their own, so each may take its best machine. Machines
 * whose bound has long been useless are mostly skipped; see ijsp_bottleneck in common.h. */
INLINE int W(keeps_machine_bounds)(W(prover) *p)
{
    int32_t objective = p->shop.num_limits - 1, decisive[2] = {-1, -1};
    int64_t added[2] = {0, 0};
    for (int32_t machine = 0; machine < p->shop.num_machines; machine++) {
        ijsp_bottleneck *bottleneck = &p->bottlenecks[machine];
        if (bottleneck->waiting-- > 0) continue;
        bottleneck->useless = SMALLER(bottleneck->useless + 1, MOST_WAITING * USELESS_PER_WAIT);
        bottleneck->waiting = bottleneck->useless / USELESS_PER_WAIT;
        bottleneck->added_cost = 0;
        int32_t first = p->shop.first_task[machine],
                count = p->shop.first_task[machine + 1] - first;
        for (int side = 0; side < 2; side++) {
            int64_t cost = W(machine_bound)(p, first, count, side);
            bottleneck->added_cost += cost;
            if (cost > added[side]) added[side] = cost, decisive[side] = machine;
        }
    }
    if (W(least_cost)(p, objective) + added[0] + added[1] < p->cutoff[objective]) return 1;
    for (int side = 0; side < 2; side++)
        if (decisive[side] >= 0)
            p->bottlenecks[decisive[side]].useless = p->bottlenecks[decisive[side]].waiting = 0;
    return 0;
}
