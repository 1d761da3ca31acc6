/* Decoding and write-back with times of type TIME, which has BITS bits.
 *
 * A machine's idle gaps lie in order in the lanes of alternating vectors, one
 * of gap starts and one of gap ends, with a gap's two bounds side by side. The
 * last gap ends at NEVER, so a task always fits; lanes after it hold NEVER.
 *
 * Sums of 16 bits saturate, which keeps all of this true, so that width is
 * also tried on shops whose worst schedules overflow it: a job that completes
 * at NEVER gives the overflow away. */
#define GAPS (BYTES * 4 / BITS) /* per vector */
/* Up to this many vectors per machine, testing them all costs less than the
 * mispredicted branches of finding out which ones matter. */
#define MOST_UNROLLED 3
/* With more, this many vectors of the last gaps are tested first. */
#define WINDOW (GAPS >= 16 ? 2 : GAPS >= 8 ? 3 : 4)

typedef struct {
    TIME lower, upper;
} W(pair);
/* One per entry. `gaps` is where the machine's gaps begin, in bytes / 8. */
typedef struct {
    W(pair) duration;
    uint32_t gaps;
} W(task);

typedef struct {
    W(pair) *ready;  /* per entry; after a job's last task, its completion */
    W(pair) *starts; /* per position of the sequence */
    void *keys;
    uint64_t *gaps;
    size_t size;
} W(parts);

/* The vectors of gap starts per machine, or 0 if each has its own number. */
INLINE size_t W(unrolled)(const ijsp_shop *shop)
{
    size_t vectors = ((size_t)shop->most_tasks + GAPS - 1) / GAPS;
    return vectors <= MOST_UNROLLED ? vectors : 0;
}

/* A machine that is not unrolled has a vector for its count of tasks first, and
 * at least a window of gaps. */
INLINE size_t W(first_vector)(const ijsp_shop *shop, size_t machine)
{
    size_t unrolled = W(unrolled)(shop);
    return unrolled ? 2 * unrolled * machine
                    : 2 * ((size_t)shop->first_slot[machine] / GAPS) + (1 + 2 * WINDOW) * machine;
}

INLINE W(parts) W(divide)(const ijsp_shop *shop, void *scratch)
{
    size_t tasks = (size_t)shop->num_tasks;
    size_t starts = ijsp_aligned((tasks + (size_t)shop->num_jobs) * sizeof(W(pair)));
    size_t gaps = starts + ijsp_aligned(tasks * sizeof(W(pair)));
    size_t keys = gaps + ijsp_aligned(W(first_vector)(shop, (size_t)shop->num_machines) * BYTES);
    uintptr_t base = (uintptr_t)scratch;
    W(parts) parts = {(W(pair) *)base, (W(pair) *)(base + starts), (void *)(base + keys),
                      (uint64_t *)(base + gaps), keys + ijsp_aligned(tasks * sizeof(int64_t))};
    return parts;
}

KERNEL size_t W(scratch_size)(const ijsp_shop *shop) { return W(divide)(shop, NULL).size; }

KERNEL size_t W(table_size)(const ijsp_shop *shop)
{
    return ((size_t)shop->num_jobs + (size_t)shop->num_tasks) * sizeof(W(task));
}

KERNEL void W(fill_table)(const ijsp_shop *shop, void *table)
{
    for (int32_t job = 0; job < shop->num_jobs; job++)
        for (int32_t at = shop->first_task[job]; at < shop->first_task[job + 1]; at++) {
            W(task) task = {
                {(TIME)shop->duration[2 * at], (TIME)shop->duration[2 * at + 1]},
                (uint32_t)(W(first_vector)(shop, (size_t)shop->machine[at]) * BYTES / 8)};
            ((W(task) *)table)[at + job] = task;
        }
}

INLINE vec W(never)(void)
{
    static const W(pair) never = {NEVER, NEVER};
    return W(pair_at)(&never);
}

/* The earliest of the starts that keep() has gathered, in all lanes. */
INLINE vec W(earliest)(vec kept)
{
#ifdef KEEP_COMPRESSES
    return W(first)(kept);
#else
    UNROLL
    for (int flip = BITS / 16; flip < BYTES / 4; flip *= 2)
        kept = W(min)(kept, swap_words(kept, flip));
    return kept;
#endif
}

/* Inserts `value` into sorted lanes; those that are smaller stay in place. */
INLINE vec W(inserted)(vec before, vec lanes, vec value)
{
    return W(min)(lanes, W(max)(W(shift)(before, lanes), value));
}

/* The start in the first gap that fits, among `count` vectors of gaps. */
INLINE vec W(find)(const vec *gaps, size_t count, vec ready, vec duration)
{
    vec kept = W(never)();
    UNROLL
    for (size_t i = count; i-- > 0;) {
        vec start = W(max)(load(gaps + 2 * i), ready);
#ifdef KEEP_COMPRESSES
        if (i == count - 1) kept = start; /* the last vector always has a fit */
#endif
        kept = W(keep)(kept, start, W(add)(start, duration), load(gaps + 2 * i + 1));
    }
    return W(earliest)(kept);
}

/* Splits a gap around the task that runs from `start` to `end`. */
INLINE void W(split)(vec *gaps, size_t count, vec start, vec end)
{
    vec starts_before = splat(0), ends_before = splat(0);
    UNROLL
    for (size_t i = 0; i < count; i++) {
        vec starts = load(gaps + 2 * i), ends = load(gaps + 2 * i + 1);
        store(gaps + 2 * i, W(inserted)(starts_before, starts, end));
        store(gaps + 2 * i + 1, W(inserted)(ends_before, ends, start));
        starts_before = starts;
        ends_before = ends;
    }
}

INLINE vec W(insert)(vec *gaps, size_t count, vec ready, vec duration)
{
    vec start = W(find)(gaps, count, ready, duration);
    W(split)(gaps, count, start, W(add)(start, duration));
    return start;
}

/* Whether all gaps before a vector of gaps end too early for a task. */
INLINE int W(too_early)(const vec *gaps, const W(pair) *ready, const W(pair) *duration)
{
    W(pair) end;
    memcpy(&end, (const W(pair) *)gaps - 1, sizeof end);
    return end.upper < (int64_t)ready->upper + duration->upper;
}

/* Inserts on a machine with many tasks, where most go into one of the last gaps. */
INLINE vec W(insert_counted)(vec *machine, const W(pair) *ready, const W(pair) *duration)
{
    uint32_t booked;
    memcpy(&booked, machine, sizeof booked);
    booked++;
    memcpy(machine, &booked, sizeof booked);
    vec *gaps = machine + 1;
    size_t used = booked / GAPS + 1, first = used > WINDOW ? used - WINDOW : 0;
    if ((first == 0) | W(too_early)(gaps + 2 * first, ready, duration))
        return W(insert)(gaps + 2 * first, WINDOW, W(pair_at)(ready), W(pair_at)(duration));
    size_t span = first;
    for (first = 0; span > 2 * WINDOW; span -= span / 2)
        first += W(too_early)(gaps + 2 * (first + span / 2), ready, duration) ? span / 2 : 0;
    return W(insert)(gaps + 2 * first, used - first, W(pair_at)(ready), W(pair_at)(duration));
}

INLINE void W(clear)(const ijsp_shop *shop, W(parts) parts, int unrolled)
{
    vec *gaps = (vec *)parts.gaps;
    size_t num_machines = (size_t)shop->num_machines;
    for (size_t machine = 0, first = 0, last; machine < num_machines; machine++, first = last) {
        last = unrolled > 0 ? first + 2 * (size_t)unrolled : W(first_vector)(shop, machine + 1);
        if (unrolled <= 0) store(gaps + first++, splat(0));
        if (unrolled < 0) continue;
        store(gaps + first, W(shift)(splat(0), W(never)()));
        for (size_t i = 1; i < last - first; i++) store(gaps + first + i, W(never)());
    }
}

/* Places the tasks of one sequence, or of two in step, which hides the latency
 * of each. `unrolled` and `count` are constants at each call; -1 appends. */
INLINE void W(place_tasks)(const ijsp_shop *shop, const W(task) *tasks, const ijsp_lane_work *work,
                           int count, int unrolled)
{
    size_t num_tasks = (size_t)shop->num_tasks;
    W(parts) parts[2];
    const int32_t *entries[2];
    UNROLL
    for (int k = 0; k < count; k++) {
        parts[k] = W(divide)(shop, work[k].scratch);
        entries[k] = work[k].entries;
        work[k].entries[num_tasks] = 0;
        W(clear)(shop, parts[k], unrolled);
    }
    /* Each machine is looked up one turn ahead, off the chain of dependent work. */
    uint32_t next_gaps[2];
    for (int k = 0; k < count; k++) next_gaps[k] = tasks[entries[k][0]].gaps;
    for (size_t position = 0; position < num_tasks; position++) {
        size_t entry[2];
        vec *machine[2], duration[2], start[2];
        UNROLL
        for (int k = 0; k < count; k++) {
            entry[k] = (uint32_t)entries[k][position];
            const W(task) *task = tasks + entry[k];
            const W(pair) *ready = parts[k].ready + entry[k];
            machine[k] = (vec *)(parts[k].gaps + next_gaps[k]);
            next_gaps[k] = tasks[(uint32_t)entries[k][position + 1]].gaps;
            duration[k] = W(pair_at)(&task->duration);
            if (unrolled > 0)
                start[k] = W(find)(machine[k], (size_t)unrolled, W(pair_at)(ready), duration[k]);
            else if (unrolled == 0)
                start[k] = W(insert_counted)(machine[k], ready, &task->duration);
            else
                start[k] = W(max)(W(pair_at)(ready), W(pair_at)(machine[k]));
        }
        UNROLL
        for (int k = 0; k < count; k++) {
            vec end = W(add)(start[k], duration[k]);
            if (unrolled > 0) W(split)(machine[k], (size_t)unrolled, start[k], end);
            if (unrolled < 0) W(put)(machine[k], end);
            W(put)(parts[k].ready + entry[k] + 1, end);
            W(put)(parts[k].starts + position, start[k]);
        }
    }
}

/* One function for each case keeps the registers of its loop to itself. */
#define PLACER(name, count, unrolled)                                                              \
    KERNEL void W(name)(const ijsp_shop *shop, const W(task) *tasks, const ijsp_lane_work *work)   \
    {                                                                                              \
        W(place_tasks)(shop, tasks, work, count, unrolled);                                        \
    }
PLACER(append, 1, -1)
PLACER(insert_many, 1, 0)
PLACER(one_in_1_, 1, 1)
PLACER(one_in_2_, 1, 2)
PLACER(one_in_3_, 1, 3)
PLACER(two_in_1_, 2, 1)
PLACER(two_in_2_, 2, 2)
PLACER(two_in_3_, 2, 3)

KERNEL void W(prepare)(const ijsp_shop *shop, void *scratch)
{
    W(pair) *ready = W(divide)(shop, scratch).ready;
    for (int32_t job = 0; job < shop->num_jobs; job++) {
        W(pair) release = {(TIME)shop->release[job], (TIME)shop->release[job]};
        ready[shop->first_task[job] + job] = release;
    }
}

KERNEL void W(decode)(const ijsp_shop *shop, const void *table, ijsp_lane_work *work, int count,
                      int insertion)
{
    typedef void placer(const ijsp_shop *, const W(task) *, const ijsp_lane_work *);
    static placer *const singly[] = {W(insert_many), W(one_in_1_), W(one_in_2_), W(one_in_3_)};
    static placer *const in_step[] = {NULL, W(two_in_1_), W(two_in_2_), W(two_in_3_)};
    const int32_t *first_task = shop->first_task;
    size_t unrolled = W(unrolled)(shop), num_jobs = (size_t)shop->num_jobs;
    if (insertion && unrolled && count == 2)
        in_step[unrolled](shop, (const W(task) *)table, work);
    else
        for (int k = 0; k < count; k++)
            (insertion ? singly[unrolled] : W(append))(shop, (const W(task) *)table, work + k);

    for (int k = 0; k < count; k++) {
        const W(pair) *ready = W(divide)(shop, work[k].scratch).ready;
        double *completion = work[k].completion;
        TIME latest = 0;
        for (size_t job = 0; job < num_jobs; job++) {
            W(pair) end = ready[(size_t)first_task[job + 1] + job];
            latest = end.upper > latest ? end.upper : latest;
            completion[2 * job] = (double)end.lower;
            completion[2 * job + 1] = (double)end.upper;
        }
        work[k].latest = latest == NEVER ? -1 : latest;
    }
}

KERNEL void W(starts)(const ijsp_shop *shop, void *scratch, int64_t *starts)
{
    const W(pair) *narrow = W(divide)(shop, scratch).starts;
    for (size_t i = 0; i < (size_t)shop->num_tasks; i++) {
        starts[2 * i] = narrow[i].lower;
        starts[2 * i + 1] = narrow[i].upper;
    }
}

/* A key is the sum of the start's bounds above a tie-break, from which the
 * job can be read: the job itself, or the position of a task without duration. */
#define SORT_GENES(KEY, LARGEST, sort)                                                             \
    do {                                                                                           \
        KEY *keys = (KEY *)parts.keys, tie_mask = ((KEY)1 << tie_bits) - 1;                        \
        size_t vectors = (count * sizeof(KEY) + BYTES - 1) / BYTES;                                \
        for (size_t i = 0; i < BYTES / sizeof(KEY); i++)                                           \
            keys[(vectors - 1) * (BYTES / sizeof(KEY)) + i] = LARGEST;                             \
        for (size_t i = 0; i < count; i++)                                                         \
            keys[i] = ((KEY)parts.starts[i].lower + (KEY)parts.starts[i].upper) << tie_bits |      \
                      (first_job + sequence[i]);                                                   \
        for (int32_t i = 0; i < first_job; i++)                                                    \
            if (shop->duration[2 * (entries[i] - sequence[i]) + 1] == 0)                           \
                keys[i] = (keys[i] & ~tie_mask) | i;                                               \
        sort((vec *)keys, vectors);                                                                \
        for (int32_t i = 0; i < first_job; i++)                                                    \
            if ((keys[i] & tie_mask) < first_job)                                                  \
                keys[i] = first_job + sequence[keys[i] & tie_mask];                                \
        for (size_t i = 0; i < count; i++)                                                         \
            sequence[i] = (int32_t)(keys[i] & tie_mask) - first_job;                               \
    } while (0)

KERNEL int W(write_back)(const ijsp_shop *shop, const ijsp_lane_work *work, int32_t *sequence)
{
    W(parts) parts = W(divide)(shop, work->scratch);
    const int32_t *entries = work->entries;
    size_t count = (size_t)shop->num_tasks;
    int32_t first_job = shop->has_empty_tasks ? shop->num_tasks : 0;
    int tie_bits = 0;
    while ((first_job + shop->num_jobs - 1) >> tie_bits) tie_bits++;
    if (work->latest >> (30 - tie_bits) == 0)
        SORT_GENES(int32_t, INT32_MAX, sort32);
    else if (work->latest >> (62 - tie_bits) == 0)
        SORT_GENES(int64_t, INT64_MAX, sort64);
    else
        return 0;
    return 1;
}

static const ijsp_lane_decoder W(decoder) = {
    W(table_size), W(fill_table), W(scratch_size), W(prepare), W(decode), W(starts), W(write_back)};

#undef SORT_GENES
#undef MOST_UNROLLED
#undef PLACER
#undef WINDOW
#undef GAPS
#undef NEVER
#undef TIME
#undef BITS
