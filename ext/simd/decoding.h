/* Decoding and write-back with times of type TIME, which has BITS bits.
 *
 * A machine's idle gaps lie in order in the lanes of alternating vectors, one
 * of gap starts and one of gap ends, with a gap's two bounds side by side. The
 * last gap ends at NEVER, so a task always fits.
 *
 * On a small shop the vectors hold all the gaps, and NEVER after them. Two
 * vectors of starts take turns: the first has the gaps 0, 2, 4 and so on. On a
 * larger shop they are a window of the last gaps, since a task seldom fits an
 * earlier one. Each new gap then pushes the first out, into a list. A gap
 * that is too short for every task of the machine is not made at all.
 *
 * Sums of 16 bits saturate, which keeps all of this true, so that width is
 * also tried on shops whose worst schedules overflow it: a job that completes
 * at NEVER gives the overflow away. */
#define GAPS (BYTES * 4 / BITS) /* per vector */
/* The vectors of gap starts in a window. */
#define WINDOW (GAPS >= 4 ? 1 : GAPS >= 2 ? 2 : 4)
/* Up to this many, holding all gaps costs less than keeping a window and a list. */
#define MOST_UNROLLED 2

typedef struct {
    TIME lower, upper;
} W(pair);
/* One per entry. `gaps` is where the machine's gaps begin in the scratch memory, in bytes / 8. */
typedef struct {
    W(pair) duration;
    uint32_t gaps;
} W(task);

typedef struct {
    W(pair) start, end;
} W(gap);
/* Follows a machine's window. */
typedef struct {
    W(pair) shortest; /* of the machine's durations, in each bound */
    W(gap) *last;
    W(gap) gaps[]; /* the first is no gap */
} W(list);

typedef struct {
    W(pair) *ready;  /* per entry; after a job's last task, its completion */
    W(pair) *starts; /* per position of the sequence */
    int32_t *entries;
    void *keys;
    uint64_t *gaps;
    size_t size;
} W(parts);

/* The vectors of gap starts per machine, or 0 if each has a window and a list. */
INLINE size_t W(unrolled)(const ijsp_shop *shop)
{
    size_t vectors = ((size_t)shop->most_tasks + GAPS - 1) / GAPS;
    return vectors <= MOST_UNROLLED ? vectors : 0;
}

INLINE size_t W(first_vector)(const ijsp_shop *shop, size_t machine)
{
    size_t unrolled = W(unrolled)(shop);
    size_t fixed = 2 * WINDOW + (sizeof(W(list)) + 2 * sizeof(W(gap))) / BYTES + 2;
    return unrolled ? 2 * unrolled * machine
                    : (size_t)shop->first_slot[machine] * sizeof(W(gap)) / BYTES + fixed * machine;
}

INLINE W(parts) W(divide)(const ijsp_shop *shop, void *scratch)
{
    size_t tasks = (size_t)shop->num_tasks;
    size_t starts = ijsp_aligned((tasks + (size_t)shop->num_jobs) * sizeof(W(pair)));
    size_t entries = starts + ijsp_aligned(tasks * sizeof(W(pair)));
    size_t gaps = entries + ijsp_aligned((tasks + 8) * sizeof(int32_t));
    size_t keys = gaps + ijsp_aligned(W(first_vector)(shop, (size_t)shop->num_machines) * BYTES);
    uintptr_t base = (uintptr_t)scratch;
    W(parts) parts = {.ready = (W(pair) *)base,
                      .starts = (W(pair) *)(base + starts),
                      .entries = (int32_t *)(base + entries),
                      .keys = (void *)(base + keys),
                      .gaps = (uint64_t *)(base + gaps),
                      .size = keys + ijsp_aligned(tasks * sizeof(int64_t))};
    return parts;
}

KERNEL size_t W(scratch_size)(const ijsp_shop *shop) { return W(divide)(shop, NULL).size; }

/* The table has the entries, and then each machine's shortest durations. */
KERNEL size_t W(table_size)(const ijsp_shop *shop)
{
    return ((size_t)shop->num_jobs + (size_t)shop->num_tasks + (size_t)shop->num_machines) *
           sizeof(W(task));
}

KERNEL void W(fill_table)(const ijsp_shop *shop, void *table)
{
    W(task) *tasks = (W(task) *)table, *machines = tasks + shop->num_jobs + shop->num_tasks;
    size_t first_gap = (uintptr_t)W(divide)(shop, NULL).gaps;
    for (int32_t machine = 0; machine < shop->num_machines; machine++) {
        size_t offset = first_gap + W(first_vector)(shop, (size_t)machine) * BYTES;
        W(task) unseen = {{NEVER, NEVER}, (uint32_t)(offset / 8)};
        machines[machine] = unseen;
    }
    for (int32_t at = 0; at < shop->num_tasks; at++) {
        W(task) *machine = machines + shop->machine[at];
        W(pair) duration = {(TIME)shop->duration[2 * at], (TIME)shop->duration[2 * at + 1]};
        W(task) task = {duration, machine->gaps};
        tasks[at + shop->job[at]] = task;
        if (duration.lower < machine->duration.lower) machine->duration.lower = duration.lower;
        if (duration.upper < machine->duration.upper) machine->duration.upper = duration.upper;
        /* Gaps can then share a start, and split_window must keep them all. */
        if (machine->duration.lower == 0) machine->duration.upper = 0;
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

/* Inserts `value` into a sorted list. `before` has the entry that precedes each of `lanes`. */
INLINE vec W(inserted)(vec before, vec lanes, vec value)
{
    return W(min)(lanes, W(max)(before, value));
}

/* Among `count` vectors of gaps, the first that fits: the task's start there, or the gap's own. */
INLINE vec W(find)(const vec *gaps, size_t count, vec ready, vec duration, int of_gap)
{
    vec kept = W(never)();
    UNROLL
    for (size_t i = count; i-- > 0;) {
        vec start = W(max)(load(gaps + 2 * i), ready), wanted = of_gap ? load(gaps + 2 * i) : start;
        vec end = W(add)(start, duration), limit = load(gaps + 2 * i + 1);
#ifdef KEEP_COMPRESSES
        /* A single vector always has a fit. Of two, either may have the earlier one. */
        kept = count == 1 ? W(keep)(wanted, wanted, end, limit)
                          : W(min)(kept, W(keep)(W(never)(), wanted, end, limit));
#else
        kept = W(keep)(kept, wanted, end, limit);
#endif
    }
    return W(earliest)(kept);
}

/* Splits a gap around the task that runs from `start` to `end`. As the vectors take turns, only the
 * first needs a shift to find the gaps that precede its own. */
INLINE void W(split)(vec *gaps, size_t count, vec start, vec end)
{
    vec starts_before = W(shift)(splat(0), load(gaps + 2 * count - 2));
    vec ends_before = W(shift)(splat(0), load(gaps + 2 * count - 1));
    UNROLL
    for (size_t i = 0; i < count; i++) {
        vec starts = load(gaps + 2 * i), ends = load(gaps + 2 * i + 1);
        store(gaps + 2 * i, W(inserted)(starts_before, starts, end));
        store(gaps + 2 * i + 1, W(inserted)(ends_before, ends, start));
        starts_before = starts;
        ends_before = ends;
    }
}

INLINE int W(holds)(W(pair) start, W(pair) duration, W(pair) end)
{
    return ((int64_t)start.lower + duration.lower <= end.lower) &
           ((int64_t)start.upper + duration.upper <= end.upper);
}

/* Splits the gap of a window that begins at `from`. If what stays before the task is of use, the
 * first gap moves to the list. Otherwise the gap only begins later. */
INLINE void W(split_window)(vec *window, vec from, vec start, vec end)
{
    W(list) *list = (W(list) *)(window + 2 * WINDOW);
    W(gap) *last = list->last;
    W(pair) shortened;
    vec needed = W(add)(from, W(pair_at)(&list->shortest));
    /* Pushing 0 changes nothing, and no gap begins at NEVER. */
    vec new_start = W(keep)(splat(0), end, needed, start);
    vec new_end = W(keep)(splat(0), start, needed, start);
    vec old_start = W(keep)(from, W(never)(), needed, start);
    W(put)(&last[1].start, load(window));
    W(put)(&last[1].end, W(min)(load(window + 1), start));
    W(put)(&shortened, old_start);
    list->last = last + (shortened.lower == NEVER);
    UNROLL
    for (size_t i = 0; i < WINDOW; i++) {
        vec starts = load(window + 2 * i), ends = load(window + 2 * i + 1);
        vec next_starts = i + 1 < WINDOW ? load(window + 2 * i + 2) : W(never)();
        vec next_ends = i + 1 < WINDOW ? load(window + 2 * i + 3) : W(never)();
        store(window + 2 * i, W(max)(W(replace)(starts, old_start, end),
                                     W(min)(W(shift_down)(starts, next_starts), new_start)));
        store(window + 2 * i + 1, W(max)(ends, W(min)(W(shift_down)(ends, next_ends), new_end)));
    }
}

/* Books the first gap of the list that holds a task, if there is one, and writes its start. */
RARE int W(insert_in_list)(W(list) *list, W(pair) ready, W(pair) duration, W(pair) *start)
{
    /* Steps that double, and then halve, go back over the gaps that end late enough. */
    ptrdiff_t at = list->last - list->gaps + 1, step = 1;
    for (; at > step && W(holds)(ready, duration, list->gaps[at - step].end); step *= 2) at -= step;
    while (step /= 2)
        at -= at > step && W(holds)(ready, duration, list->gaps[at - step].end) ? step : 0;

    for (W(gap) *gap = list->gaps + at; gap <= list->last; gap++) {
        W(pair) from = {ready.lower > gap->start.lower ? ready.lower : gap->start.lower,
                        ready.upper > gap->start.upper ? ready.upper : gap->start.upper};
        if (!W(holds)(from, duration, gap->end)) continue;
        W(gap) before = {gap->start, from};
        W(gap) after = {{(TIME)(from.lower + duration.lower), (TIME)(from.upper + duration.upper)},
                        gap->end};
        int keeps_before = W(holds)(before.start, list->shortest, before.end);
        int keeps_after = W(holds)(after.start, list->shortest, after.end);
        int kept = keeps_before + keeps_after;
        if (kept != 1) memmove(gap + kept, gap + 1, (size_t)(list->last - gap) * sizeof *gap);
        list->last += kept - 1;
        if (keeps_before) *gap++ = before;
        if (keeps_after) *gap = after;
        *start = from;
        return 1;
    }
    return 0;
}

/* Returns the start of a task on a machine with a window. */
INLINE vec W(insert_in_window)(vec *window, const W(pair) *ready, const W(pair) *duration)
{
    W(list) *list = (W(list) *)(window + 2 * WINDOW);
    W(pair) in_list;
    if (SELDOM(list->last->end.upper >= (int64_t)ready->upper + duration->upper) &&
        W(insert_in_list)(list, *ready, *duration, &in_list))
        return W(pair_at)(&in_list);
    vec from = W(find)(window, WINDOW, W(pair_at)(ready), W(pair_at)(duration), 1);
    vec start = W(max)(from, W(pair_at)(ready));
    W(split_window)(window, from, start, W(add)(start, W(pair_at)(duration)));
    return start;
}

INLINE vec *W(gaps_at)(void *scratch, uint32_t gaps) { return (vec *)((uint64_t *)scratch + gaps); }

INLINE void W(clear)(const ijsp_shop *shop, const W(task) *tasks, void *scratch, int unrolled)
{
    const W(task) *machines = tasks + shop->num_jobs + shop->num_tasks;
    if (unrolled > 0) {
        vec *gaps = W(gaps_at)(scratch, machines->gaps);
        for (int32_t left = shop->num_machines; left > 0; left--, gaps += 2 * unrolled) {
            store(gaps, W(shift)(splat(0), W(never)()));
            for (int i = 1; i < 2 * unrolled; i++) store(gaps + i, W(never)());
        }
        return;
    }
    for (int32_t machine = 0; machine < shop->num_machines; machine++) {
        vec *gaps = W(gaps_at)(scratch, machines[machine].gaps);
        if (unrolled == 0) {
            /* All but the last gap begin and end at 0. */
            W(list) *list = (W(list) *)(gaps + 2 * WINDOW);
            for (int i = 0; i < 2 * WINDOW - 1; i++) store(gaps + i, splat(0));
            store(gaps + 2 * WINDOW - 1, W(shift_down)(splat(0), W(never)()));
            list->shortest = machines[machine].duration;
            list->last = list->gaps;
            memset(list->gaps, 0, sizeof(W(gap)));
        } else
            store(gaps, splat(0));
    }
}

/* Places the tasks of one sequence, or of several in step, which hides the latency
 * of each. The last three arguments are constants at each call. An `unrolled` of -1 appends. */
INLINE void W(place_tasks)(const ijsp_shop *shop, const W(task) *tasks, const ijsp_lane_work *work,
                           int count, int unrolled, int keeps_starts)
{
    size_t num_tasks = (size_t)shop->num_tasks;
    /* All parts are reached from the first, `ready`, so that a sequence takes one register. */
    W(parts) parts = W(divide)(shop, work->scratch);
    size_t first_start = (size_t)(parts.starts - parts.ready);
    size_t first_entry = (size_t)(parts.entries - (int32_t *)parts.ready);
    W(pair) *scratch[IJSP_IN_STEP];
    UNROLL
    for (int k = 0; k < count; k++) {
        scratch[k] = (W(pair) *)work[k].scratch;
        work[k].entries[num_tasks] = 0;
        W(clear)(shop, tasks, scratch[k], unrolled);
    }
    /* Each machine is looked up one turn ahead, off the chain of dependent work. Four sequences
     * have no registers for that, and enough other work to do meanwhile. */
    int looks_ahead = count < IJSP_IN_STEP;
    uint32_t next_gaps[IJSP_IN_STEP];
    for (int k = 0; k < count; k++) next_gaps[k] = tasks[work[k].entries[0]].gaps;
    uintptr_t upcoming = work->upcoming;
    for (size_t at = first_entry; at != first_entry + num_tasks; at++) {
        /* Genes are numbered in bursts, too fast for memory. Here there is time to fetch them. */
        if (count == IJSP_IN_STEP) PREFETCH((const void *)upcoming);
        upcoming += IJSP_IN_STEP * sizeof(int64_t);
        size_t entry[IJSP_IN_STEP];
        vec *machine[IJSP_IN_STEP], duration[IJSP_IN_STEP], start[IJSP_IN_STEP];
        UNROLL
        for (int k = 0; k < count; k++) {
            const uint32_t *entries = (const uint32_t *)scratch[k] + at;
            entry[k] = entries[0];
            const W(task) *task = tasks + entry[k];
            const W(pair) *ready = scratch[k] + entry[k];
            machine[k] = W(gaps_at)(scratch[k], looks_ahead ? next_gaps[k] : task->gaps);
            next_gaps[k] = tasks[entries[1]].gaps;
            duration[k] = W(pair_at)(&task->duration);
            if (unrolled > 0)
                start[k] = W(find)(machine[k], (size_t)unrolled, W(pair_at)(ready), duration[k], 0);
            else if (unrolled == 0)
                start[k] = W(insert_in_window)(machine[k], ready, &task->duration);
            else
                start[k] = W(max)(W(pair_at)(ready), W(pair_at)(machine[k]));
        }
        UNROLL
        for (int k = 0; k < count; k++) {
            vec end = W(add)(start[k], duration[k]);
            if (unrolled > 0) W(split)(machine[k], (size_t)unrolled, start[k], end);
            if (unrolled < 0) W(put)(machine[k], end);
            W(put)(scratch[k] + entry[k] + 1, end);
            if (keeps_starts) W(put)(scratch[k] + (first_start + at - first_entry), start[k]);
        }
    }
}

/* One function for each case keeps the registers of its loop to itself. */
#define PLACER(name, count, unrolled)                                                              \
    KERNEL void W(name)(const ijsp_shop *shop, const W(task) *tasks, const ijsp_lane_work *work)   \
    {                                                                                              \
        if (count == IJSP_IN_STEP && work->skips_starts)                                           \
            W(place_tasks)(shop, tasks, work, count, unrolled, 0);                                 \
        else                                                                                       \
            W(place_tasks)(shop, tasks, work, count, unrolled, 1);                                 \
    }
PLACER(one_appended, 1, -1)
PLACER(one_in_window, 1, 0)
PLACER(one_in_1_, 1, 1)
PLACER(one_in_2_, 1, 2)
PLACER(two_appended, 2, -1)
PLACER(two_in_window, 2, 0)
PLACER(four_in_1_, 4, 1)
PLACER(four_in_2_, 4, 2)

KERNEL int32_t *W(prepare)(const ijsp_shop *shop, void *scratch)
{
    W(pair) *ready = W(divide)(shop, scratch).ready;
    for (int32_t job = 0; job < shop->num_jobs; job++) {
        W(pair) release = {(TIME)shop->release[job], (TIME)shop->release[job]};
        ready[shop->first_task[job] + job] = release;
    }
    return W(divide)(shop, scratch).entries;
}

KERNEL void W(decode)(const ijsp_shop *shop, const void *table, ijsp_lane_work *work, int count,
                      int insertion)
{
    typedef void placer(const ijsp_shop *, const W(task) *, const ijsp_lane_work *);
    static placer *const singly[] = {W(one_appended), W(one_in_window), W(one_in_1_), W(one_in_2_)};
    static placer *const in_step[] = {W(two_appended), W(two_in_window), W(four_in_1_),
                                      W(four_in_2_)};
    const int32_t *first_task = shop->first_task;
    size_t num_jobs = (size_t)shop->num_jobs;
    size_t kind = insertion ? 1 + W(unrolled)(shop) : 0;
    int done = 0, together = kind < 2 ? 2 : 4; /* appending and windows lose speed with four */
    for (; done + together <= count; done += together)
        in_step[kind](shop, (const W(task) *)table, work + done);
    for (; done < count; done++) singly[kind](shop, (const W(task) *)table, work + done);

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
            if (parts.ready[entries[i] + 1].upper == parts.starts[i].upper)                        \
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
