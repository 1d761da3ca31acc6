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

KERNEL void W(sort)(vec *keys, size_t count)
{
    for (size_t i = 0; i < count; i++) store(keys + i, W(sort_lanes)(load(keys + i)));
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t high = run; high < count; high = (high + 1) | run) {
            size_t low = high ^ (2 * run - 1);
            vec a = load(keys + low), b = swap_words(load(keys + high), (KEYS - 1) * WORDS);
            store(keys + low, W(min)(a, b));
            /* Left reversed: a reversed bitonic vector settles just as well. */
            store(keys + high, W(max)(a, b));
        }
        for (size_t gap = run / 2; gap > 0; gap /= 2)
            for (size_t high = gap; high < count; high = (high + 1) | gap) {
                vec a = load(keys + high - gap), b = load(keys + high);
                store(keys + high - gap, W(min)(a, b));
                store(keys + high, W(max)(a, b));
            }
        for (size_t i = 0; i < count; i++) store(keys + i, W(settle)(load(keys + i), KEYS));
    }
}

#undef WORDS
#undef KEYS
