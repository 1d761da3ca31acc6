/* Heads, tails and costs along the orders that a node has fixed.
 *
 * A function that checks or tightens the node, here and in rules.h, returns 0 if no schedule below
 * the node keeps the limits. The node is then of no further use. */

INLINE const TIME *W(weights_of)(const W(prover) *p, int32_t limit)
{
    return p->weight + (size_t)limit * (size_t)p->target_blocks * LANES;
}

/* A limit's costs of one block of a row of lateness, whose lanes are at least ON_TIME. */
INLINE W(block) W(charged)(const W(prover) *p, int32_t limit, int32_t block, W(block) lateness)
{
    W(block) charge = W(beyond)(lateness, W(each_pair)(W(PUNCTUAL)));
    if (p->shop.counts_jobs[limit]) charge = W(earlier)(charge, W(each_pair)(W(ONE)));
    return W(weighed)(charge, W(block_at)(W(weights_of)(p, limit) + block * LANES));
}

/* The node's lower bound on a limit's sum. */
INLINE int64_t W(least_cost)(const W(prover) *p, int32_t limit)
{
    W(block) costs = W(each_pair)(W(ZERO));
    for (int32_t block = 0; block < p->target_blocks; block++) {
        W(block) lateness = W(block_at)(p->node.lateness + block * LANES);
        costs = W(plus_costs)(costs, W(charged)(p, limit, block, lateness));
    }
    return W(total_cost)(costs);
}

INLINE int W(keeps_limits)(const W(prover) *p)
{
    for (int32_t limit = 0; limit < p->shop.num_limits; limit++)
        if (W(least_cost)(p, limit) >= p->cutoff[limit]) return 0;
    return 1;
}

/* One block of the node's lateness if `task` starts at the pair `start`:
 * max(lateness, start + tail[task]). */
INLINE W(block) W(lateness_if)(const W(prover) *p, int32_t task, const TIME *start, int32_t block)
{
    W(block) tail = W(block_at)(W(tail_of)(p, task) + block * LANES);
    W(block) known = W(block_at)(p->node.lateness + block * LANES);
    return W(later)(known, W(plus)(tail, W(each_pair)(start)));
}

/* Sorts by the sum of the head's bounds, and a job's tasks with equal sums in their order. The last
 * pass has left the tasks almost sorted, which suits an insertion sort. */
INLINE void W(sort_by_head)(W(prover) *p)
{
    int32_t *tasks = p->node.by_head;
    int64_t *keys = p->sort_key;
    const TIME *head = p->node.head;
    const int32_t *rank = p->shop.rank, count = p->shop.num_tasks;
    for (int32_t sorted = 0; sorted < count; sorted++) {
        int32_t task = tasks[sorted], at = sorted;
        int64_t key = ((int64_t)head[2 * task] + head[2 * task + 1]) * count + rank[task];
        for (; at > 0 && keys[at - 1] > key; at--) {
            keys[at] = keys[at - 1];
            tasks[at] = tasks[at - 1];
        }
        keys[at] = key;
        tasks[at] = task;
    }
}

/* Computes every tail anew, from the task with the latest head to that with the earliest:
 *
 *   tail[t] = duration[t] + max(tail[next of t in its job], tail[each follower of t])
 *
 * and raises the node's lateness to head[t] + tail[t]. A follower sorts after its predecessor
 * unless that takes no time. It then has no tail yet and is left out, which only weakens a bound.
 */
INLINE void W(sweep_tails)(W(prover) *p)
{
    const ijsp_proof_shop *shop = &p->shop;
    W(sort_by_head)(p);
    memset(p->swept, 0, (size_t)shop->num_machines * sizeof *p->swept);
    memset(p->has_tail, 0, (size_t)(shop->num_machines * p->task_blocks) * sizeof *p->has_tail);
    for (int32_t position = shop->num_tasks - 1; position >= 0; position--) {
        int32_t task = p->node.by_head[position], machine = shop->machine[task];
        int32_t first = shop->first_task[machine];
        uint16_t *has_tail = p->has_tail + machine * p->task_blocks;
        for (int32_t block = 0; block < p->target_blocks; block++) {
            int32_t lane = block * LANES;
            W(block) tail = W(block_at)(W(tail_of)(p, shop->next[task]) + lane);
            for (int32_t task_block = 0; task_block < p->task_blocks; task_block++)
                for (unsigned left = W(followers_of)(p, task)[task_block] & has_tail[task_block];
                     left;) {
                    int32_t follower = first + task_block * BLOCK + take_member(&left);
                    tail = W(later)(tail, W(block_at)(W(tail_of)(p, follower) + lane));
                }
            tail = W(plus)(tail, W(each_pair)(p->duration + 2 * task));
            W(put_block)(W(tail_of)(p, task) + lane, tail);
            W(block) lateness = W(plus)(tail, W(each_pair)(p->node.head + 2 * task));
            W(put_block)(p->node.lateness + lane,
                         W(later)(lateness, W(block_at)(p->node.lateness + lane)));
        }
        unsigned index = (unsigned)(task - first);
        has_tail[index / BLOCK] |= (uint16_t)(1u << index % BLOCK);
        p->latest_first[first + p->swept[machine]++] = task;
    }
}

/* Whether a pair of times is later than a task's head in either bound. */
INLINE int W(is_after_head)(const W(prover) *p, const TIME *time, int32_t task)
{
    return (time[0] > p->node.head[2 * task]) | (time[1] > p->node.head[2 * task + 1]);
}

/* Raises a task's head to at least `start`, and queues the task at position `*back` of the ring. */
INLINE void W(raise_and_queue)(W(prover) *p, int32_t task, const TIME *start, int32_t *back)
{
    TIME *head = p->node.head + 2 * task;
    TIME raised[2] = {LARGER(head[0], start[0]), LARGER(head[1], start[1])};
    memcpy(head, raised, sizeof raised);
    if (!p->is_queued[task]) {
        p->is_queued[task] = 1;
        p->queue[*back] = task;
        *back = *back == p->shop.num_tasks ? 0 : *back + 1;
    }
}

/* Lets `delayed` start no earlier than `start`, and delays all that comes after it.
 *
 * This is the Bellman-Ford algorithm with a queue. Each round of the queue makes paths one task
 * longer, so a round too many shows that the orders form a cycle. */
INLINE int W(delay)(W(prover) *p, int32_t delayed, const TIME *start)
{
    const ijsp_proof_shop *shop = &p->shop;
    int32_t front = 0, back = 0, round = 0, end_of_round = 0;
    int is_possible = 1;
    W(raise_and_queue)(p, delayed, start, &back);
    while (front != back) {
        if (front == end_of_round) round++, end_of_round = back;
        int32_t task = p->queue[front];
        front = front == shop->num_tasks ? 0 : front + 1;
        p->is_queued[task] = 0;
        const TIME *head = p->node.head + 2 * task, *duration = p->duration + 2 * task;
        TIME end[2] = {(TIME)(head[0] + duration[0]), (TIME)(head[1] + duration[1])};
        if (SELDOM(LARGER(end[0], end[1]) > shop->horizon || round > shop->num_tasks))
            is_possible = 0;
        if (!is_possible) continue; /* only to empty the queue */

        int32_t next = shop->next[task], first = shop->first_task[shop->machine[task]];
        if (next < shop->num_tasks && W(is_after_head)(p, end, next))
            W(raise_and_queue)(p, next, end, &back);
        for (int32_t task_block = 0; task_block < p->task_blocks; task_block++) {
            unsigned left = W(followers_of)(p, task)[task_block];
            if (p->task_blocks > 1 && !left) continue; /* the block may lie past the last task */
            W(block) heads = W(block_at)(p->node.head + 2 * first + task_block * LANES);
            for (left &= W(pairs_above)(W(each_pair)(end), heads); left;)
                W(raise_and_queue)(p, first + task_block * BLOCK + take_member(&left), end, &back);
        }
    }
    return is_possible;
}

/* The same, but the node's lateness is raised first: most impossible delays show there at once. */
INLINE int W(try_delay)(W(prover) *p, int32_t task, const TIME *start)
{
    if (LARGER(start[0], start[1]) > p->shop.horizon) return 0;
    for (int32_t block = 0; block < p->target_blocks; block++)
        W(put_block)(p->node.lateness + block * LANES, W(lateness_if)(p, task, start, block));
    return W(keeps_limits)(p) && W(delay)(p, task, start);
}
