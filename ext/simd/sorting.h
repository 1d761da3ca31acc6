/* A bitonic sort of signed keys of BITS bits. Every comparison of this variant
 * puts the smaller key first, so vectors past the end can be left out and any
 * number of vectors is sorted without padding to a power of two. */
#define WORDS (BITS / 32)
#define KEYS (BYTES * 8 / BITS)

/* Orders lanes i and i ^ flip; the larger key goes where i & bit is set. */
INLINE vec W(exchange)(vec keys, int flip, int bit)
{
    vec other = swap_words(keys, flip * WORDS);
    return pick_words(W(min)(keys, other), W(max)(keys, other), bit * WORDS);
}

/* Sorts each bitonic run of `length` lanes. */
INLINE vec W(settle)(vec keys, int length)
{
    if (length > 8) keys = W(exchange)(keys, 8, 8);
    if (length > 4) keys = W(exchange)(keys, 4, 4);
    if (length > 2) keys = W(exchange)(keys, 2, 2);
    return W(exchange)(keys, 1, 1);
}

INLINE vec W(sort_lanes)(vec keys)
{
    keys = W(exchange)(keys, 1, 1);
    if (KEYS > 2) keys = W(settle)(W(exchange)(keys, 3, 2), 2);
    if (KEYS > 4) keys = W(settle)(W(exchange)(keys, 7, 4), 4);
    if (KEYS > 8) keys = W(settle)(W(exchange)(keys, 15, 8), 8);
    return keys;
}

/* Compares two vectors lane by lane; the last step of a merge also settles them. */
INLINE void W(compare)(vec *low, vec *high, int reversed, int last)
{
    vec a = load(low), b = reversed ? swap_words(load(high), (KEYS - 1) * WORDS) : load(high);
    vec smaller = W(min)(a, b), larger = W(max)(a, b);
    /* `larger` may stay reversed: a reversed bitonic vector settles just as well. */
    store(low, last ? W(settle)(smaller, KEYS) : smaller);
    store(high, last ? W(settle)(larger, KEYS) : larger);
}

/* Two steps of a merge in one pass over memory: vectors 2 * gap apart, and then those gap apart. */
INLINE void W(compare_twice)(vec *keys, size_t end, size_t gap)
{
    for (size_t i = 0; i + gap < end; i = ((i | 3 * gap) + 1) & ~(3 * gap)) {
        vec *first = keys + i;
        if (SELDOM(i + 3 * gap >= end)) {
            if (i + 2 * gap < end) W(compare)(first, first + 2 * gap, 0, 0);
            W(compare)(first, first + gap, 0, 0);
            continue;
        }
        vec a = load(first), b = load(first + gap);
        vec c = load(first + 2 * gap), d = load(first + 3 * gap);
        vec low_a = W(min)(a, c), low_b = W(min)(b, d);
        vec high_a = W(max)(a, c), high_b = W(max)(b, d);
        store(first, W(min)(low_a, low_b));
        store(first + gap, W(max)(low_a, low_b));
        store(first + 2 * gap, W(min)(high_a, high_b));
        store(first + 3 * gap, W(max)(high_a, high_b));
    }
}

KERNEL void W(sort)(vec *keys, size_t count)
{
    for (size_t i = 0; i < count; i++) store(keys + i, W(sort_lanes)(load(keys + i)));
    for (size_t high = 1; high < count; high += 2) W(compare)(keys + high - 1, keys + high, 1, 1);
    for (size_t run = 2; run < count; run *= 2) {
        /* A last run without a partner is sorted already. */
        size_t end = (count - 1) & run ? count : (count - 1) & ~(2 * run - 1);
        for (size_t high = run; high < end; high = (high + 1) | run)
            W(compare)(keys + (high ^ (2 * run - 1)), keys + high, 1, 0);
        size_t gap = run / 2;
        for (; gap > 2; gap /= 4) W(compare_twice)(keys, end, gap / 2);
        if (gap == 2)
            for (size_t high = 2; high < end; high = (high + 1) | 2)
                W(compare)(keys + high - 2, keys + high, 0, 0);
        for (size_t high = 1; high < end; high += 2) W(compare)(keys + high - 1, keys + high, 0, 1);
        if (end % 2) store(keys + end - 1, W(settle)(load(keys + end - 1), KEYS));
    }
}

#undef WORDS
#undef KEYS
