/* A layer in plain C, on which the scalar path anneals. annealer.h describes the operations. */
#include "kernels.h"
#include "compiler.h"
#include <string.h>

#define ANNEALER ijsp_anneal_plain
#define BYTES 16
typedef union {
    uint16_t halves[8];
    int16_t signed_halves[8];
    uint32_t words[4];
    int32_t signed_words[4];
} vec;

#define LANEWISE(name, lanes, result)                                                              \
    INLINE vec name(vec a, vec b)                                                                  \
    {                                                                                              \
        for (size_t i = 0; i < sizeof a / sizeof *a.lanes; i++)                                    \
            a.lanes[i] = result(a.lanes[i], b.lanes[i]);                                           \
        return a;                                                                                  \
    }
#define LARGER(x, y) (x > y ? x : y)
#define SMALLER(x, y) (x < y ? x : y)
#define SUM(x, y) (x + y)
#define SATURATED_SUM(x, y) (uint16_t)(x + SMALLER(y, UINT16_MAX - x))
#define DIFFERENCE(x, y) (x - y)
#define UNLESS_EQUAL(x, y) (x == y ? 0 : x)
#define EITHER(x, y) (x | y)
#define XOR(x, y) (x ^ y)
LANEWISE(max16, halves, LARGER)
LANEWISE(max32, signed_words, LARGER)
LANEWISE(min32, signed_words, SMALLER)
LANEWISE(add16, halves, SATURATED_SUM)
LANEWISE(add32, words, SUM)
LANEWISE(subtract16, halves, (uint16_t)DIFFERENCE)
LANEWISE(subtract32, words, DIFFERENCE)
LANEWISE(unless_equal16, halves, UNLESS_EQUAL)
LANEWISE(unless_equal32, words, UNLESS_EQUAL)
LANEWISE(either, words, EITHER)
LANEWISE(xor32, words, XOR)

INLINE vec repeated(const void *from, size_t size)
{
    vec a;
    for (size_t at = 0; at < sizeof a; at += size) memcpy((char *)&a + at, from, size);
    return a;
}
INLINE vec load(const void *from) { return repeated(from, BYTES); }
INLINE vec splat(int32_t word) { return repeated(&word, 4); }
INLINE vec pair_at16(const void *from) { return repeated(from, 4); }
INLINE vec pair_at32(const void *from) { return repeated(from, 8); }
INLINE void store(void *to, vec a) { memcpy(to, &a, BYTES); }
INLINE void put16(void *to, vec a) { memcpy(to, &a, 4); }
INLINE void put32(void *to, vec a) { memcpy(to, &a, 8); }
INLINE int is_zero(vec a) { return !(a.words[0] | a.words[1] | a.words[2] | a.words[3]); }
INLINE int32_t total32(vec a)
{
    return (int32_t)(a.words[0] + a.words[1] + a.words[2] + a.words[3]);
}
INLINE vec dot16(vec a, vec b)
{
    vec sums;
    for (int i = 0; i < 4; i++)
        sums.words[i] = (uint32_t)(a.signed_halves[2 * i] * b.signed_halves[2 * i]) +
                        (uint32_t)(a.signed_halves[2 * i + 1] * b.signed_halves[2 * i + 1]);
    return sums;
}

#include "annealer.h"
