/* Decoding and write-back with times of type TIME, which has BITS bits.
 *
 * A machine's idle gaps lie in order in the lanes of alternating vectors, one
 * of gap starts and one of gap ends, with a gap's two bounds side by side. The
 * last gap ends at NEVER, so a task always fits; lanes after it hold NEVER.
 *
 * Sums of 16 bits saturate, which keeps all of this true, so that width is
 * also tried on shops whose worst schedules overflow it: a job that completes
 * at NEVER gives the overflow away. */
#define GAPS (BYTES * 4 / BITS)          /* per vector */
#define FIT_BITS (BITS == 64 ? 2 : 1)    /* per gap in the result of fits() */
#define MOST_UNROLLED 4                  /* vectors per machine */

typedef struct { TIME lower, upper; } W(pair);
/* After each job's last task comes one with machine -1, to catch extra genes. */
typedef struct { W(pair) duration; int32_t machine; } W(task);
typedef struct { W(pair) ready; uint32_t next_task; } W(job);

typedef struct {
    W(job) *jobs;
    W(pair) *starts, *ends; /* per position of the sequence */
    uint32_t *booked;       /* per machine */
    void *keys;
    vec *gaps;
    size_t size;
} W(parts);

/* Where a machine's gaps lie, in vectors, if machines get only what they need. */
INLINE size_t W(first_vector)(const ijsp_shop *shop, size_t machine)
{
    return 2 * ((size_t)shop->first_slot[machine] / GAPS + machine);
}

INLINE W(parts) W(divide)(const ijsp_shop *shop, void *scratch)
{
    size_t tasks = (size_t)shop->num_tasks, machines = (size_t)shop->num_machines;
    size_t starts = ijsp_aligned((size_t)shop->num_jobs * sizeof(W(job)));
    size_t ends = starts + ijsp_aligned(tasks * sizeof(W(pair)));
    size_t booked = ends + ijsp_aligned(tasks * sizeof(W(pair)));
    size_t keys = booked + ijsp_aligned(machines * sizeof(uint32_t));
    size_t gaps = keys + ijsp_aligned(tasks * sizeof(int64_t));
    size_t vectors = shop->most_tasks <= MOST_UNROLLED * GAPS ? 2 * MOST_UNROLLED * machines
                                                              : W(first_vector)(shop, machines);
    uintptr_t base = (uintptr_t)scratch;
    W(parts) parts = {(W(job) *)base, (W(pair) *)(base + starts), (W(pair) *)(base + ends),
                      (uint32_t *)(base + booked), (void *)(base + keys), (vec *)(base + gaps),
                      gaps + vectors * BYTES};
    return parts;
}

KERNEL size_t W(scratch_size)(const ijsp_shop *shop) { return W(divide)(shop, NULL).size; }

/* The table holds the jobs as they are before decoding, then the tasks. */
KERNEL size_t W(table_size)(const ijsp_shop *shop)
{
    size_t jobs = (size_t)shop->num_jobs;
    return jobs * sizeof(W(job)) + (jobs + (size_t)shop->num_tasks) * sizeof(W(task));
}

KERNEL void W(fill_table)(const ijsp_shop *shop, void *table)
{
    W(job) *jobs = (W(job) *)table;
    W(task) *tasks = (W(task) *)(jobs + shop->num_jobs);
    uint32_t next = 0;
    for (int32_t job = 0; job < shop->num_jobs; job++) {
        W(job) fresh = {{(TIME)shop->release[job], (TIME)shop->release[job]}, next};
        W(task) past_the_end = {{0, 0}, -1};
        jobs[job] = fresh;
        for (int32_t at = shop->first_task[job]; at < shop->first_task[job + 1]; at++) {
            W(task) task = {{(TIME)shop->duration[2 * at], (TIME)shop->duration[2 * at + 1]}, shop->machine[at]};
            tasks[next++] = task;
        }
        tasks[next++] = past_the_end;
    }
}

INLINE vec W(never)(void)
{
    static const W(pair) never = {NEVER, NEVER};
    return W(pair_at)(&never);
}

INLINE void W(clear_gaps)(vec *gaps, size_t vectors)
{
    store(gaps, W(shift)(splat(0), W(never)()));
    for (size_t i = 1; i < vectors; i++) store(gaps + i, W(never)());
}

INLINE uint64_t W(fitting_gaps)(const vec *gaps, vec ready, vec duration)
{
    return W(fits)(W(add)(W(max)(load(gaps), ready), duration), load(gaps + 1));
}

INLINE vec W(start_in_gap)(const vec *gaps, size_t gap, vec ready)
{
    return W(max)(ready, W(pair_at)((const W(pair) *)gaps + gap + (gap & ~(size_t)(GAPS - 1))));
}

/* Inserts `value` into sorted lanes; those that are smaller stay in place. */
INLINE vec W(inserted)(vec before, vec lanes, vec value)
{
    return W(min)(lanes, W(max)(W(shift)(before, lanes), value));
}

/* Splits a gap around a task, in the vectors first..last of a machine. */
INLINE void W(split_gap)(vec *gaps, size_t first, size_t last, vec start, vec end)
{
    vec starts_before = splat(0), ends_before = splat(0);
    UNROLL
    for (size_t i = first; i <= last; i++) {
        vec starts = load(gaps + 2 * i), ends = load(gaps + 2 * i + 1);
        store(gaps + 2 * i, W(inserted)(starts_before, starts, end));
        store(gaps + 2 * i + 1, W(inserted)(ends_before, ends, start));
        starts_before = starts;
        ends_before = ends;
    }
}

/* Tests all gaps at once, without a branch. */
INLINE vec W(insert_unrolled)(vec *gaps, size_t vectors, vec ready, vec duration)
{
    uint64_t fits = 0;
    UNROLL
    for (size_t i = 0; i < vectors; i++)
        fits |= W(fitting_gaps)(gaps + 2 * i, ready, duration) << (i * GAPS * FIT_BITS);
    vec start = W(start_in_gap)(gaps, trailing_zeros(fits) / FIT_BITS, ready);
    W(split_gap)(gaps, 0, vectors - 1, start, W(add)(start, duration));
    return start;
}

/* Tests gaps from the last one back to those that end too early to matter. */
INLINE vec W(insert_scanning)(vec *gaps, size_t booked, vec ready, vec duration)
{
    size_t gap = booked, i = booked / GAPS;
    vec earliest_end = W(add)(ready, duration);
    do {
        uint64_t fits = W(fitting_gaps)(gaps + 2 * i, ready, duration);
        size_t first = i * GAPS + trailing_zeros(fits | UINT64_C(1) << 32) / FIT_BITS;
        gap = fits ? first : gap;
    } while ((W(fits)(earliest_end, load(gaps + 2 * i + 1)) & 1) && i-- > 0);
    vec start = W(start_in_gap)(gaps, gap, ready);
    W(split_gap)(gaps, gap / GAPS, (booked + 1) / GAPS, start, W(add)(start, duration));
    return start;
}

/* `vectors` is a constant at each call: per machine, 0 to scan, -1 to append. */
INLINE int W(place_tasks)(const ijsp_shop *shop, const W(task) *tasks, W(parts) parts,
                          const int32_t *sequence, int vectors)
{
    size_t num_jobs = (size_t)shop->num_jobs, num_tasks = (size_t)shop->num_tasks;
    W(pair) *machine_ends = (W(pair) *)parts.gaps;
    for (size_t machine = 0; machine < (size_t)shop->num_machines; machine++) {
        if (vectors > 0) {
            W(clear_gaps)(parts.gaps + 2 * vectors * machine, 2 * (size_t)vectors);
        } else if (vectors == 0) {
            size_t first = W(first_vector)(shop, machine);
            W(clear_gaps)(parts.gaps + first, W(first_vector)(shop, machine + 1) - first);
            parts.booked[machine] = 0;
        } else {
            W(put)(machine_ends + machine, splat(0));
        }
    }
    for (size_t position = 0; position < num_tasks; position++) {
        size_t gene = (uint32_t)sequence[position];
        if (gene >= num_jobs) return IJSP_BAD_SEQUENCE;
        W(job) *job = parts.jobs + gene;
        const W(task) *task = tasks + job->next_task++;
        if (task->machine < 0) return IJSP_BAD_SEQUENCE;
        size_t machine = (size_t)task->machine;
        vec ready = W(pair_at)(&job->ready), duration = W(pair_at)(&task->duration), start;
        if (vectors > 0)
            start = W(insert_unrolled)(parts.gaps + 2 * vectors * machine, (size_t)vectors, ready, duration);
        else if (vectors == 0)
            start = W(insert_scanning)(parts.gaps + W(first_vector)(shop, machine), parts.booked[machine]++, ready, duration);
        else
            start = W(max)(ready, W(pair_at)(machine_ends + machine));
        vec end = W(add)(start, duration);
        if (vectors < 0) W(put)(machine_ends + machine, end);
        W(put)(&job->ready, end);
        W(put)(parts.starts + position, start);
        W(put)(parts.ends + position, end);
    }
    return IJSP_DECODED;
}

KERNEL int W(decode)(const ijsp_shop *shop, const void *table, void *scratch,
                     const int32_t *sequence, int insertion, int64_t *completion)
{
    W(parts) parts = W(divide)(shop, scratch);
    size_t num_jobs = (size_t)shop->num_jobs;
    const W(task) *tasks = (const W(task) *)((const W(job) *)table + num_jobs);
    int status;
    memcpy(parts.jobs, table, num_jobs * sizeof(W(job)));
    switch (insertion ? (shop->most_tasks + GAPS - 1) / GAPS : -1) {
    case -1: status = W(place_tasks)(shop, tasks, parts, sequence, -1); break;
    case 1: status = W(place_tasks)(shop, tasks, parts, sequence, 1); break;
    case 2: status = W(place_tasks)(shop, tasks, parts, sequence, 2); break;
    case 3: status = W(place_tasks)(shop, tasks, parts, sequence, 3); break;
    case 4: status = W(place_tasks)(shop, tasks, parts, sequence, 4); break;
    default: status = W(place_tasks)(shop, tasks, parts, sequence, 0);
    }
    if (status != IJSP_DECODED) return status;
    for (size_t job = 0; job < num_jobs; job++) {
        W(pair) end = parts.jobs[job].ready;
        if (end.upper == NEVER) return IJSP_TOO_NARROW;
        completion[2 * job] = end.lower;
        completion[2 * job + 1] = end.upper;
    }
    return IJSP_DECODED;
}

KERNEL void W(starts)(const ijsp_shop *shop, void *scratch, int64_t *starts)
{
    const W(pair) *narrow = W(divide)(shop, scratch).starts;
    for (size_t i = 0; i < (size_t)shop->num_tasks; i++) {
        starts[2 * i] = narrow[i].lower;
        starts[2 * i + 1] = narrow[i].upper;
    }
}

/* A key holds, from the top: the sum of the start's bounds, whether the task
 * takes time, and its position. */
#define SORT_POSITIONS(KEY, LARGEST, sort)                                            \
    do {                                                                              \
        KEY *keys = (KEY *)parts.keys;                                                \
        size_t vectors = (count * sizeof(KEY) + BYTES - 1) / BYTES;                   \
        for (uint32_t i = count; i < vectors * BYTES / sizeof(KEY); i++)              \
            keys[i] = LARGEST;                                                        \
        for (int32_t i = 0; i < (int32_t)count; i++) {                                \
            KEY lower = (KEY)parts.starts[i].lower, upper = (KEY)parts.starts[i].upper; \
            KEY takes_time = (KEY)parts.ends[i].upper > upper;                        \
            keys[i] = (2 * (lower + upper) + takes_time) << position_bits | i;        \
        }                                                                             \
        sort((vec *)keys, vectors);                                                   \
        for (size_t i = 0; i < count; i++)                                            \
            positions[i] = (int32_t)(keys[i] & ((1 << position_bits) - 1));           \
    } while (0)

KERNEL int W(order)(const ijsp_shop *shop, void *scratch, int64_t latest, int32_t *positions)
{
    W(parts) parts = W(divide)(shop, scratch);
    uint32_t count = (uint32_t)shop->num_tasks;
    int position_bits = 0;
    while ((count - 1) >> position_bits) position_bits++;
    if (latest >> (29 - position_bits) == 0)
        SORT_POSITIONS(int32_t, INT32_MAX, sort32);
    else if (latest >> (61 - position_bits) == 0)
        SORT_POSITIONS(int64_t, INT64_MAX, sort64);
    else
        return 0;
    return 1;
}

static const ijsp_lane_decoder W(decoder) = {
    W(table_size), W(fill_table), W(scratch_size), W(decode), W(starts), W(order)};

#undef SORT_POSITIONS
#undef MOST_UNROLLED
#undef FIT_BITS
#undef GAPS
#undef NEVER
#undef TIME
#undef BITS
