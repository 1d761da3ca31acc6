/* Annealing by swaps of neighbours on a machine, with times of type TIME, which has BITS bits.
 *
 * A task's tail is a row of lanes: in each, the longest path from the task's start to the end of
 * one job or machine in one bound, less its due date. A sweep computes all tails backwards, and
 * then times the tasks forwards in order of their end. Whatever it changes lies before the tasks
 * still to come, so their tails stay right, and a start plus a tail is the exact lateness along a
 * path.
 *
 * Lateness is stored above ON_TIME. A lane that no path leads to begins at 0, and stays below
 * ON_TIME in any schedule that is shorter than that. */
#define ON_TIME ((int32_t)1 << (BITS == 16 ? 15 : 30))
#define LANES (BYTES * 8 / BITS)
#define MOST_VECTORS (IJSP_MOST_LANES / LANES)
#define EACH_VECTOR(k)                                                                             \
    UNROLL                                                                                         \
    for (size_t k = 0; k < vectors; k++)

/* Each task has a node. Each track has one after its last task, with its due date as a tail. */
typedef struct {
    TIME duration[2];
    uint16_t job, machine; /* as tracks of the frontier */
    uint32_t next;         /* on the machine */
} W(node);

/* Per job and per machine: when it is free, and the node that it takes next. */
typedef struct {
    TIME free[2];
    uint32_t next;
} W(frontier);

typedef struct {
    const ijsp_lane_shop *shop;
    size_t vectors;   /* per row */
    uint32_t nowhere; /* a node from which no path leads */
    W(node) *nodes;
    vec *tails, *weights;
    W(frontier) *frontier;
    ijsp_entry *order, *passed; /* by the sum of the end's bounds, and as a sweep finishes them */
    uint64_t random;
    int64_t first_cost; /* or -1 before the first sweep */
    int64_t cost;       /* relative to that */
} W(chain);

INLINE size_t W(last_node)(const ijsp_lane_shop *shop, size_t track)
{
    return (size_t)(track < (size_t)shop->num_jobs ? shop->first_task[track + 1]
                                                   : shop->num_tasks) +
           track;
}

INLINE void W(set_tail)(vec *tails, const W(node) *nodes, size_t node, size_t vectors)
{
    vec duration = W(pair_at)(nodes[node].duration), *row = tails + node * vectors;
    const vec *next = tails + nodes[node].next * vectors;
    EACH_VECTOR (k)
        store(row + k, W(add)(duration, W(max)(load(row + vectors + k), load(next + k))));
}

/* Raises `lateness` to that of the paths from these tracks of the frontier. */
INLINE void W(follow)(const W(frontier) *frontier, size_t count, const vec *tails, size_t vectors,
                      vec *lateness)
{
    for (const W(frontier) *track = frontier; track < frontier + count; track++) {
        vec free = W(pair_at)(track->free);
        const vec *tail = tails + track->next * vectors;
        EACH_VECTOR (k) lateness[k] = W(max)(lateness[k], W(add)(free, load(tail + k)));
    }
}

/* The weighted sum of the lanes' changes. The weights are small enough for it to fit. */
INLINE int32_t W(change)(const vec *after, const vec *before, const vec *weights, size_t vectors)
{
    vec sum = splat(0);
    EACH_VECTOR (k) {
        vec change = W(subtract)(after[k], before[k]);
        if (BITS == 32) change = max32(min32(change, splat(INT16_MAX)), splat(-INT16_MAX));
        sum = add32(sum, dot16(change, load(weights + k)));
    }
    return total32(sum);
}

INLINE void W(finish)(const W(node) *nodes, W(frontier) *frontier, ijsp_entry *last, uint32_t node,
                      vec end)
{
    W(frontier) *job = frontier + nodes[node].job, *machine = frontier + nodes[node].machine;
    TIME bounds[2];
    W(put)(bounds, end);
    W(put)(job->free, end);
    W(put)(machine->free, end);
    job->next = node + 1;
    machine->next = nodes[node].next;
    last->key = (uint32_t)bounds[0] + (uint32_t)bounds[1];
    last->node = (int32_t)node;
}

INLINE void W(sweep)(W(chain) *chain, size_t vectors, double temperature)
{
    const ijsp_lane_shop *shop = chain->shop;
    size_t num_jobs = (size_t)shop->num_jobs, tracks = num_jobs + (size_t)shop->num_machines;
    size_t num_tasks = (size_t)shop->num_tasks;
    W(node) *nodes = chain->nodes;
    W(frontier) *frontier = chain->frontier;
    ijsp_entry *order = chain->order, *last = chain->passed;
    uint64_t random = chain->random;
    vec *tails = chain->tails, lateness[MOST_VECTORS], trial[MOST_VECTORS];
    const TIME zero[2] = {(TIME)ON_TIME, (TIME)ON_TIME};
    const TIME margins[2] = {(TIME)shop->margin, (TIME)shop->margin};
    const vec on_time = W(pair_at)(zero), margin = W(pair_at)(margins);

    for (size_t i = 0; i < tracks; i++) {
        frontier[i].free[0] = (TIME)shop->ready[2 * i];
        frontier[i].free[1] = (TIME)shop->ready[2 * i + 1];
        frontier[i].next =
            (uint32_t)(i < num_jobs ? (size_t)shop->first_task[i] + i : W(last_node)(shop, i));
    }
    for (size_t i = num_tasks; i-- > 0;) {
        uint32_t node = (uint32_t)order[i].node;
        nodes[node].next = frontier[nodes[node].machine].next;
        frontier[nodes[node].machine].next = node;
        W(set_tail)(tails, nodes, node, vectors);
    }
    EACH_VECTOR (k) lateness[k] = on_time;
    W(follow)(frontier, tracks, tails, vectors, lateness);
    if (chain->first_cost < 0) {
        TIME lanes[IJSP_MOST_LANES];
        EACH_VECTOR (k) store(lanes + k * LANES, lateness[k]);
        chain->first_cost = 0;
        for (int32_t i = 0; i < shop->num_lanes; i++)
            chain->first_cost += (int64_t)shop->weight[i] * (lanes[i] - ON_TIME);
    }

    for (size_t i = 0; i < num_tasks; i++) {
        uint32_t first = (uint32_t)order[i].node;
        W(frontier) *job = frontier + nodes[first].job, *machine = frontier + nodes[first].machine;
        if (job->next != first) continue; /* it has overtaken another */
        vec ready = W(pair_at)(job->free), free = W(pair_at)(machine->free);
        vec duration = W(pair_at)(nodes[first].duration);
        vec end = W(add)(W(max)(ready, free), duration);
        for (;;) {
            uint32_t second = nodes[first].next;
            W(frontier) *other = frontier + nodes[second].job;
            const vec *first_tail = tails + first * vectors;
            const vec *second_tail = tails + second * vectors;
            vec critical = splat(0), nearly = W(add)(end, margin);
            EACH_VECTOR (k) {
                vec through = W(max)(W(add)(nearly, load(second_tail + k)), lateness[k]);
                critical = either(critical, xor32(through, lateness[k]));
            }
            if ((other->next != second) | is_zero(critical)) break;

            /* The paths through the two give a lower bound. A lane whose longest path avoids
             * them cannot fall. */
            vec other_ready = W(pair_at)(other->free), start = W(max)(ready, free);
            vec other_end = W(add)(W(max)(other_ready, free), W(pair_at)(nodes[second].duration));
            vec new_end = W(add)(W(max)(ready, other_end), duration), fallen = splat(0);
            const vec *next_tail = tails + nodes[second].next * vectors;
            EACH_VECTOR (k) {
                vec before = W(max)(W(add)(start, load(first_tail + k)),
                                    W(add)(other_ready, load(second_tail + k)));
                vec onward = W(max)(load(first_tail + vectors + k), load(next_tail + k));
                vec after = W(max)(W(add)(new_end, onward),
                                   W(add)(other_end, load(second_tail + vectors + k)));
                trial[k] = W(max)(W(max)(after, on_time), W(unless_equal)(lateness[k], before));
                fallen = either(fallen, xor32(W(max)(trial[k], lateness[k]), trial[k]));
            }
            double allowance = temperature * ijsp_exponential(ijsp_mix(random += IJSP_GOLDEN));
            int32_t change = W(change)(trial, lateness, chain->weights, vectors);
            if (change > allowance) break;
            if (!is_zero(fallen)) {
                job->next = other->next = machine->next = chain->nowhere;
                W(follow)(frontier, tracks, tails, vectors, trial);
                job->next = first;
                other->next = second;
                change = W(change)(trial, lateness, chain->weights, vectors);
                if (change > allowance) break;
            }
            chain->cost += change;
            EACH_VECTOR (k) lateness[k] = trial[k];
            W(finish)(nodes, frontier, last++, second, other_end);
            nodes[first].next = nodes[second].next;
            W(set_tail)(tails, nodes, first, vectors);
            free = other_end;
            end = new_end;
        }
        W(finish)(nodes, frontier, last++, first, end);
    }
    ijsp_sort(chain->passed, order, (ptrdiff_t)num_tasks);
    chain->random = random;
}

/* With a constant length, a row stays in registers. */
#define SWEEPER(name, vectors)                                                                     \
    KERNEL void W(name)(W(chain) *chain, double temperature)                                       \
    {                                                                                              \
        W(sweep)(chain, vectors, temperature);                                                     \
    }
SWEEPER(sweep_many, chain->vectors)
SWEEPER(sweep_1_, 1)
SWEEPER(sweep_2_, 2)
SWEEPER(sweep_3_, 3)
SWEEPER(sweep_4_, 4)

INLINE W(chain) W(new_chain)(const ijsp_lane_shop *shop, void *scratch)
{
    size_t num_tasks = (size_t)shop->num_tasks, num_lanes = (size_t)shop->num_lanes;
    size_t num_nodes = num_tasks + (size_t)shop->num_jobs + (size_t)shop->num_machines + 1;
    W(chain) chain = {0};
    chain.shop = shop;
    chain.first_cost = -1;
    chain.vectors = (num_lanes + LANES - 1) / LANES;
    chain.nowhere = (uint32_t)num_nodes - 1;
    chain.weights = (vec *)scratch;
    chain.tails = chain.weights + chain.vectors;
    chain.order = (ijsp_entry *)(chain.tails + num_nodes * chain.vectors);
    chain.passed = chain.order + num_tasks;
    chain.nodes = (W(node) *)(chain.passed + num_tasks);
    chain.frontier = (W(frontier) *)(chain.nodes + num_nodes);
    memset(scratch, 0, (size_t)((char *)chain.frontier - (char *)scratch));

    for (int32_t job = 0; job < shop->num_jobs; job++)
        for (int32_t task = shop->first_task[job]; task < shop->first_task[job + 1]; task++) {
            W(node) node = {{(TIME)shop->duration[2 * task], (TIME)shop->duration[2 * task + 1]},
                            (uint16_t)job,
                            (uint16_t)(shop->num_jobs + shop->machine[task]),
                            0};
            chain.nodes[task + job] = node;
        }
    for (size_t lane = 0; lane < num_lanes; lane++) {
        vec *row = chain.tails + W(last_node)(shop, (size_t)shop->track[lane]) * chain.vectors;
        TIME tail = (TIME)(ON_TIME - shop->due[lane]), weight = (TIME)shop->weight[lane];
        memcpy((TIME *)row + lane, &tail, sizeof tail);
        memcpy((TIME *)chain.weights + lane, &weight, sizeof weight);
    }
    return chain;
}

KERNEL int64_t W(anneal)(const ijsp_lane_shop *shop, void *scratch, int32_t *genes,
                         const ijsp_cooling *cooling, uint64_t seed)
{
    typedef void sweeper(W(chain) *, double);
    static sweeper *const unrolled[] = {NULL, W(sweep_1_), W(sweep_2_), W(sweep_3_), W(sweep_4_)};
    size_t length = (size_t)shop->num_tasks;
    W(chain) chain = W(new_chain)(shop, scratch);
    sweeper *sweep = chain.vectors <= 4 ? unrolled[chain.vectors] : W(sweep_many);
    int64_t least = 0; /* relative to the first cost */
    for (int32_t job = 0; job < shop->num_jobs; job++)
        chain.frontier[job].next = (uint32_t)(shop->first_task[job] + job);
    for (size_t i = 0; i < length; i++)
        chain.order[i].node = (int32_t)chain.frontier[genes[i]].next++;
    chain.random = seed;
    for (int32_t done = 0; done < cooling->sweeps; done++) {
        sweep(&chain, ijsp_temperature(cooling, done));
        if (chain.cost > least) continue;
        least = chain.cost;
        for (size_t i = 0; i < length; i++) genes[i] = chain.nodes[chain.order[i].node].job;
    }
    return chain.first_cost + least;
}

#undef SWEEPER
#undef EACH_VECTOR
#undef MOST_VECTORS
#undef LANES
#undef ON_TIME
#undef TIME
#undef BITS
