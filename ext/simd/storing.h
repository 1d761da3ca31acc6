/* Turning a user's table of times, with a row per scenario, into a block of stored scenarios.
 * `store_times` in executing.pyx is the definition. */
#include <float.h>

/* A number that is all but whole becomes whole. */
INLINE dvec dsnapped(dvec ticks)
{
    dvec whole = dround(ticks), error = dmagnitude(dsubtract(whole, ticks));
    dvec tolerance = dmultiply(dsplat(4 * DBL_EPSILON), dmagnitude(ticks));
    return dpick_if_at_most(error, tolerance, whole, ticks);
}

/* `divides` is a constant at each call. Division is slow, and a tick is mostly 1 or 1/10^k. */
INLINE int store_columns(const double *table, size_t stride, size_t count, double numerator,
                         double denominator, int divides, double *rows)
{
    /* So many scenarios at a time fill whole cache lines of the block. */
    enum { TOGETHER = 8 };
    /* A double's top 16 bits hold its sign and its exponent. Read as a whole number, they are
     * larger for a negative time, an infinite one and NaN than for any ordinary one. */
    vec largest_bits = splat(0);
    for (size_t first = 0; first < IJSP_DOUBLE_BLOCK; first += TOGETHER) {
        const double *from = table + first * stride;
        uintptr_t coming = (uintptr_t)(from + TOGETHER * stride);
        for (size_t column = 0; column < count; column++) {
            /* The next scenarios are fetched in the order in which they lie in memory. */
            PREFETCH((const void *)(coming + column * TOGETHER * sizeof(double)));
            UNROLL
            for (size_t lane = 0; lane < TOGETHER; lane += DOUBLES) {
                dvec times = dcolumn(from + lane * stride + column, stride);
                dvec ticks = dmultiply(times, dsplat(denominator));
                if (divides) ticks = ddivide(ticks, dsplat(numerator));
                dstore(rows + column * IJSP_DOUBLE_BLOCK + first + lane, dsnapped(ticks));
                largest_bits = max16(largest_bits, dbits(times));
            }
        }
    }
    const double limit = IJSP_ORDINARY_TIMES;
    uint64_t limit_bits, found[DOUBLES];
    memcpy(&limit_bits, &limit, sizeof limit_bits);
    store(found, largest_bits);
    for (int lane = 0; lane < DOUBLES; lane++)
        if (found[lane] >= limit_bits) return 0;
    return 1;
}

KERNEL int store_times(const double *table, size_t stride, size_t count, double numerator,
                       double denominator, double *rows)
{
    return numerator == 1 ? store_columns(table, stride, count, 1, denominator, 0, rows)
                          : store_columns(table, stride, count, numerator, denominator, 1, rows);
}
