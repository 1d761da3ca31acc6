/* Builds the provers for 16 and 32 bits from the vector layer that includes this file.
 *
 * The prover computes on blocks. A block is two vectors, and holds BLOCK pairs of times or the
 * costs of BLOCK pairs. A set of a block's pairs is an unsigned with bit i for pair i. These are
 * the operations, each with the width after its name:
 *
 *   block_at(from), put_block(to, a)
 *   each_pair(from)           the pair at `from`, in every pair of the block
 *   plus, later, earlier      the sum, the maximum and the minimum, lane by lane
 *   beyond(a, b)              max(a - b, 0), lane by lane
 *   only(pairs, a)            a in that set of pairs, and 0 in the others
 *   pairs_above(a, b)         the set of pairs in which a > b in either bound
 *   weighed(times, weights)   costs: per pair, lower * its weight + upper * its weight
 *   plus_costs(a, b), total_cost(costs)
 *   pairs_reaching(costs, x)  the set of pairs whose cost is at least x, which is positive
 *
 * Besides operations that path.h and annealer.h list, the layer needs these:
 *
 *   excess16(a, b)            max(a - b, 0)
 *   words_above(a, b)         a bit per signed 32-bit word: whether a's is above b's
 *   equal_words(a, b)         all bits of the words that are equal, and none of the others
 *   both(a, b)                the bits that are set in both
 */
#define VECTOR_WORDS (BYTES / 4)

typedef struct {
    vec first, second;
} block;
typedef block block16, block32;

INLINE block block_of(vec first, vec second)
{
    block a = {first, second};
    return a;
}

#define OF_BOTH_VECTORS(name, operation)                                                           \
    INLINE block name(block a, block b)                                                            \
    {                                                                                              \
        return block_of(operation(a.first, b.first), operation(a.second, b.second));               \
    }
INLINE vec excess32(vec a, vec b) { return subtract32(max32(a, b), b); }
OF_BOTH_VECTORS(plus16, add16)
OF_BOTH_VECTORS(plus32, add32)
OF_BOTH_VECTORS(later16, max16)
OF_BOTH_VECTORS(later32, max32)
OF_BOTH_VECTORS(earlier16, min16)
OF_BOTH_VECTORS(earlier32, min32)
OF_BOTH_VECTORS(beyond16, excess16)
OF_BOTH_VECTORS(beyond32, excess32)
OF_BOTH_VECTORS(weighed16, dot16)
OF_BOTH_VECTORS(weighed32, multiply32)
OF_BOTH_VECTORS(plus_costs16, add32)
OF_BOTH_VECTORS(plus_costs32, add32)

INLINE block block_at16(const void *from)
{
    return block_of(load(from), load((const char *)from + BYTES));
}
INLINE void put_block16(void *to, block a)
{
    store(to, a.first);
    store((char *)to + BYTES, a.second);
}
INLINE int64_t total_cost16(block costs) { return total32(add32(costs.first, costs.second)); }
#define block_at32 block_at16
#define put_block32 put_block16
#define total_cost32 total_cost16
INLINE block each_pair16(const void *from) { return block_of(pair_at16(from), pair_at16(from)); }
INLINE block each_pair32(const void *from) { return block_of(pair_at32(from), pair_at32(from)); }

/* For each word of a block, the bit of its pair. A pair is one word at 16 bits, and two at 32. */
static const int32_t PAIR_BITS16[16] = {1,   2,   4,    8,    16,   32,   64,    128,
                                        256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
static const int32_t PAIR_BITS32[16] = {1, 1, 2, 2, 4, 4, 8, 8, 16, 16, 32, 32, 64, 64, 128, 128};

INLINE block only_words(unsigned pairs, const int32_t *pair_bits, block a)
{
    vec set = splat((int32_t)pairs), first = load(pair_bits),
        second = load(pair_bits + VECTOR_WORDS);
    return block_of(both(a.first, equal_words(both(set, first), first)),
                    both(a.second, equal_words(both(set, second), second)));
}
INLINE block only16(unsigned pairs, block a) { return only_words(pairs, PAIR_BITS16, a); }
INLINE block only32(unsigned pairs, block a) { return only_words(pairs, PAIR_BITS32, a); }

INLINE unsigned block_words_above(block a, block b)
{
    return words_above(a.first, b.first) | words_above(a.second, b.second) << VECTOR_WORDS;
}
INLINE unsigned block_words_reaching(block a, int64_t least)
{
    vec below = splat(least > INT32_MAX ? INT32_MAX : (int32_t)(least - 1));
    return block_words_above(a, block_of(below, below));
}
/* From a bit per word to a bit per two words, which is set if either of theirs is. */
INLINE unsigned pairs_of_words(unsigned words)
{
    words = (words | words >> 1) & 0x5555;
    words = (words | words >> 1) & 0x3333;
    words = (words | words >> 2) & 0x0f0f;
    return (words | words >> 4) & 0x00ff;
}

/* The prover compares only lanes that differ by less than 2^15, so no word is negative here. */
INLINE unsigned pairs_above16(block a, block b) { return block_words_reaching(beyond16(a, b), 1); }
INLINE unsigned pairs_above32(block a, block b) { return pairs_of_words(block_words_above(a, b)); }
#define pairs_reaching16 block_words_reaching
INLINE unsigned pairs_reaching32(block costs, int64_t least)
{
    block swapped = block_of(swap_words(costs.first, 1), swap_words(costs.second, 1));
    return pairs_of_words(block_words_reaching(plus32(costs, swapped), least));
}

#define BITS 16
#define TIME uint16_t
#define BLOCK (2 * VECTOR_WORDS)
#include "search.h"
#define BITS 32
#define TIME int32_t
#define BLOCK VECTOR_WORDS
#include "search.h"

const ijsp_prover PROVERS[2] = {{lay_out16, restart16, fix_order16, explore16},
                                {lay_out32, restart32, fix_order32, explore32}};
