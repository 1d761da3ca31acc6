/* What the prover keeps, with times of type TIME in blocks of BLOCK pairs.
 *
 * A row has a pair of lanes for each target. Lateness is stored as ON_TIME + lateness, so that
 * unsigned lanes can hold a negative one. If no path leads from a task to a target, that lane of
 * the task's tail counts up from 0. It stays below ON_TIME, which is more than twice the horizon.
 */
#define ON_TIME ((TIME)1 << (BITS == 16 ? 15 : BITS - 2))
#define LANES (2 * BLOCK)

/* The parts of a node. They lie in the tree's stack. */
typedef struct {
    TIME *lateness; /* a row: no schedule below this node is less late; at least ON_TIME */
    TIME *head;     /* a pair per task: its earliest start */
    /* Per task, `task_blocks` sets: the tasks of its machine that are known to follow it. The
     * machine's i-th task is bit i % BLOCK of set i / BLOCK. */
    uint16_t *followers;
    int32_t *by_head; /* all tasks, as the last pass over this node or its parent sorted them */
    int32_t *branch_machine; /* of the order that tells this node from its parent */
} W(tree_node);

typedef struct {
    ijsp_proof_shop shop;
    const int64_t *cutoff;
    int32_t target_blocks; /* that a row has */
    int32_t task_blocks;   /* that the tasks of the busiest machine fill */
    W(tree_node) node;     /* the one being worked on */

    TIME *duration; /* a pair per task */
    TIME *weight;   /* a row per limit */
    /* For the choice of the branch: half a mean duration, and a factor per task. */
    TIME margin;
    double *importance;
    /* A row per task: ON_TIME + the most that each target is late if the task starts at time 0,
     * along the orders that are known. Then a row per job: the same if the job ends at time 0. */
    TIME *tail;

    int64_t *sort_key;          /* per position in the node's by_head */
    int32_t *latest_first;      /* machine by machine, its tasks by falling head */
    int32_t *swept;             /* per machine, how many of its tasks have their tail */
    uint16_t *has_tail;         /* per machine, `task_blocks` sets: which ones */
    int32_t *queue;             /* a ring of the tasks whose followers may have to start later */
    uint8_t *is_queued;         /* per task */
    TIME *earliest_end;         /* a pair per task of one machine */
    TIME *later_end;            /* each earliest end plus the margin */
    TIME *raised_head;          /* a pair per task of one machine */
    TIME *free_until;           /* a row; see force_orders */
    TIME *weight_if_on_time;    /* the same */
    ijsp_operation *operations; /* for the bound of one machine */

    ijsp_bottleneck *bottlenecks; /* per machine */
} W(prover);

static const TIME W(ZERO)[2] = {0, 0}, W(ONE)[2] = {1, 1}, W(PUNCTUAL)[2] = {ON_TIME, ON_TIME};

INLINE TIME *W(tail_of)(const W(prover) *p, int32_t task)
{
    return p->tail + (size_t)task * (size_t)p->target_blocks * LANES;
}

INLINE uint16_t *W(followers_of)(const W(prover) *p, int32_t task)
{
    return p->node.followers + (size_t)task * (size_t)p->task_blocks;
}

INLINE void W(add_follower)(W(prover) *p, int32_t task, int32_t follower)
{
    unsigned index = (unsigned)(follower - p->shop.first_task[p->shop.machine[task]]);
    W(followers_of)(p, task)[index / BLOCK] |= (uint16_t)(1u << index % BLOCK);
}

/* The set of those in one block of a machine's `count` tasks that exist. */
INLINE unsigned W(existing)(int32_t count, int32_t block)
{
    int32_t left = count - block * BLOCK;
    return left >= BLOCK ? (1u << BLOCK) - 1 : (1u << left) - 1;
}

/* The parts of a node that begins at `*cursor`, which moves to the node's end. */
INLINE W(tree_node) W(node_parts)(const W(prover) *p, uintptr_t *cursor)
{
    size_t tasks = (size_t)p->shop.num_tasks;
    W(tree_node) node;
    node.lateness = take(cursor, (size_t)p->target_blocks * LANES, sizeof(TIME));
    node.head = take(cursor, 2 * tasks + LANES, sizeof(TIME)); /* a last block may reach past */
    node.followers = take(cursor, tasks * (size_t)p->task_blocks, sizeof(uint16_t));
    node.branch_machine = take(cursor, 1, sizeof(int32_t));
    node.by_head = take(cursor, tasks, sizeof(int32_t));
    take(cursor, 0, 0);
    return node;
}

INLINE void W(work_on)(W(prover) *p, char *node)
{
    uintptr_t cursor = (uintptr_t)node;
    p->node = W(node_parts)(p, &cursor);
}

RARE void W(fill_tables)(W(prover) *p)
{
    const ijsp_proof_shop *shop = &p->shop;
    size_t row = (size_t)p->target_blocks * LANES, lanes = 2 * (size_t)shop->num_targets;
    for (int32_t task = 0; task < shop->num_tasks; task++) {
        for (int side = 0; side < 2; side++)
            p->duration[2 * task + side] = (TIME)shop->duration[2 * task + side];
    }
    for (size_t limit = 0; limit < (size_t)shop->num_limits; limit++)
        for (size_t lane = 0; lane < lanes; lane++)
            p->weight[limit * row + lane] = (TIME)shop->weight[limit * lanes + lane];
    for (int32_t entry = 0; entry < shop->num_jobs * shop->num_criteria; entry++) {
        TIME *tail = W(tail_of)(p, shop->num_tasks + entry / shop->num_criteria);
        for (int side = 0; side < 2; side++)
            tail[2 * shop->target[entry] + side] = (TIME)(ON_TIME - shop->date[2 * entry + side]);
    }
}

/* Long tasks on busy machines are ordered first: importance = duration * (the machine's load)^2.
 * Durations are the upper ones, plus 1 so that each importance is positive. */
RARE void W(rate_tasks)(W(prover) *p)
{
    const ijsp_proof_shop *shop = &p->shop;
    int64_t work = 0;
    for (int32_t machine = 0; machine < shop->num_machines; machine++) {
        int32_t first = shop->first_task[machine], end = shop->first_task[machine + 1];
        double load = 1;
        for (int32_t task = first; task < end; task++) load += (double)shop->duration[2 * task + 1];
        for (int32_t task = first; task < end; task++) {
            p->importance[task] = (double)(shop->duration[2 * task + 1] + 1) * load * load;
            work += shop->duration[2 * task + 1];
        }
    }
    p->margin = (TIME)(work / shop->num_tasks / 2 + 1);
}

RARE size_t W(lay_out)(ijsp_tree *tree)
{
    const ijsp_proof_shop *shop = tree->shop;
    size_t tasks = (size_t)shop->num_tasks, machines = (size_t)shop->num_machines;
    int32_t busiest = 0;
    for (size_t machine = 0; machine < machines; machine++)
        busiest = LARGER(busiest, shop->first_task[machine + 1] - shop->first_task[machine]);

    W(prover) p;
    memset(&p, 0, sizeof p);
    p.shop = *shop;
    p.cutoff = tree->cutoff;
    p.target_blocks = (shop->num_targets + BLOCK - 1) / BLOCK;
    p.task_blocks = (busiest + BLOCK - 1) / BLOCK;
    size_t row = (size_t)p.target_blocks * LANES, machine_lanes = (size_t)p.task_blocks * LANES;

    uintptr_t cursor = 0;
    W(node_parts)(&p, &cursor);
    tree->node_size = cursor;

    cursor = (uintptr_t)tree->scratch + sizeof p;
    p.duration = take(&cursor, 2 * tasks + LANES, sizeof(TIME));
    p.weight = take(&cursor, (size_t)shop->num_limits * row, sizeof(TIME));
    p.tail = take(&cursor, (tasks + (size_t)shop->num_jobs) * row, sizeof(TIME));
    p.importance = take(&cursor, tasks, sizeof(double));
    p.sort_key = take(&cursor, tasks, sizeof(int64_t));
    p.latest_first = take(&cursor, tasks, sizeof(int32_t));
    p.swept = take(&cursor, machines, sizeof(int32_t));
    p.has_tail = take(&cursor, machines * (size_t)p.task_blocks, sizeof(uint16_t));
    p.queue = take(&cursor, tasks + 1, sizeof(int32_t));
    p.is_queued = take(&cursor, tasks, 1);
    p.earliest_end = take(&cursor, machine_lanes, sizeof(TIME));
    p.later_end = take(&cursor, machine_lanes, sizeof(TIME));
    p.raised_head = take(&cursor, machine_lanes, sizeof(TIME));
    p.free_until = take(&cursor, row, sizeof(TIME));
    p.weight_if_on_time = take(&cursor, row, sizeof(TIME));
    p.operations = take(&cursor, (size_t)busiest, sizeof *p.operations);
    p.bottlenecks = take(&cursor, machines, sizeof *p.bottlenecks);
    if (tree->scratch != NULL) {
        W(fill_tables)(&p);
        W(rate_tasks)(&p);
        memcpy(tree->scratch, &p, sizeof p);
    }
    return cursor - (uintptr_t)tree->scratch;
}

RARE void W(restart)(ijsp_tree *tree)
{
    W(prover) *p = tree->scratch;
    memset(tree->stack, 0, tree->node_size);
    W(work_on)(p, tree->stack);
    for (int32_t lane = 0; lane < p->target_blocks * LANES; lane++)
        p->node.lateness[lane] = ON_TIME;
    for (int32_t lane = 0; lane < 2 * p->shop.num_tasks; lane++)
        p->node.head[lane] = (TIME)p->shop.release[lane];
    for (int32_t task = 0; task < p->shop.num_tasks; task++) p->node.by_head[task] = task;
    tree->open_nodes = 1;
}

RARE void W(fix_order)(ijsp_tree *tree, int32_t before, int32_t after)
{
    W(add_follower)(tree->scratch, before, after);
}
