/* The gene moves of job order crossover, a vector of genes at a time. */
KERNEL int exchange_jobs(const uint32_t *moved, size_t num_jobs, size_t length,
                         const int32_t **parents, int32_t **children, int32_t *spare)
{
#ifdef MOVES_WORDS
    const size_t words = BYTES / 4, last = length - words;
    if (num_jobs > BYTES * 8 || length < words) return 0;
    vec set = load(moved);
    for (int side = 0; side < 2; side++) {
        const int32_t *donor = parents[1 - side], *parent = parents[side];
        int32_t *child = children[side], *next = spare;
        /* The last vector overlaps the one before it, so `next` steps back over
         * the genes that both hold. */
        unsigned overlap = (1u << (0 - length) % words) - 1;
        for (size_t i = 0; i < last; i += words) {
            unsigned mask = members(set, load(donor + i));
            store(next, compress(load(donor + i), mask));
            next += _mm_popcnt_u32(mask);
        }
        unsigned mask = members(set, load(donor + last));
        store(next - _mm_popcnt_u32(mask & overlap), compress(load(donor + last), mask));
        next = spare;
        for (size_t i = 0; i < last; i += words) {
            mask = members(set, load(parent + i));
            store(child + i, expand(load(parent + i), mask, load(next)));
            next += _mm_popcnt_u32(mask);
        }
        mask = members(set, load(parent + last));
        store(child + last,
              expand(load(parent + last), mask, load(next - _mm_popcnt_u32(mask & overlap))));
    }
    return 1;
#else
    (void)moved, (void)num_jobs, (void)length, (void)parents, (void)children, (void)spare;
    return 0;
#endif
}
