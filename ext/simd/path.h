/* Builds one vector path from the layer that includes this file.
 *
 * A layer has the types vec, dvec and fvec of BYTES bytes, plain arithmetic on
 * them, and these operations (NN is 16, 32 or 64):
 *
 *   pair_atNN(from)       the pair at `from`, in every pair of lanes
 *   putNN(to, a)          stores the first pair
 *   addNN(a, b)           saturates at 16 bits and wraps otherwise
 *   shiftNN(before, a)    a's pairs one position up, behind the last of `before`
 *   shift_downNN(a, after)
 *                         a's pairs one position down, before the first of `after`
 *   replaceNN(a, old, b)  a's lanes, but b's where they equal old's
 *   keepNN(kept, a, end, limit)
 *                         replaces the pairs of `kept` by those of a where both
 *                         bounds of `end` are at most `limit`; if the layer
 *                         defines KEEP_COMPRESSES it moves them to the front,
 *                         and firstNN(a) puts the first pair in all lanes
 *   swap_words(a, flip)   32-bit word i takes word i ^ flip
 *   pick_words(a, b, bit) word i comes from b if i & bit, else from a
 *   dany_positive(a)      whether any double is above 0
 *   dpick_if_at_most(a, b, c, d)
 *                         c's doubles where a <= b, and else d's, also for NaN
 *   dbits(a)              the same bits as a vec
 *   dround(a)             the nearest whole numbers; ties go to the even one
 *   dcolumn(from, stride) the doubles from[0], from[stride], from[2 * stride], ...
 *   even_words(a, high)   doubles with a's even words as their low halves and
 *   odd_words(a, high)    `high` as their high halves; likewise the odd words
 *
 * A layer that defines MOVES_WORDS also has:
 *
 *   members(set, items)   a bit per word: whether the bit set holds that item
 *   compress(a, mask)     the masked words, moved to the front
 *   expand(into, mask, a) `into` with a's first words in its masked positions
 */
#define BITS 32
#include "sorting.h"
#undef BITS
#define BITS 64
#include "sorting.h"
#undef BITS

#define BITS 16
#define TIME uint16_t
#define NEVER UINT16_MAX
#include "decoding.h"
#define BITS 32
#define TIME int32_t
#define NEVER INT32_MAX
#include "decoding.h"
#define BITS 64
#define TIME int64_t
#define NEVER INT64_MAX
#include "decoding.h"

#include "crossover.h"
#include "scenarios.h"
#include "storing.h"

const ijsp_path PATH = {.name = PATH_NAME,
                        .decoder = {&decoder16, &decoder32, &decoder64},
#ifdef NUMBERS_GENES
                        .number_genes = number_genes,
#endif
                        .exchange_jobs = exchange_jobs,
                        .simulate = simulate,
                        .draw = draw_rows,
                        .execute = execute,
                        .execute_doubles = execute_doubles,
                        .anneal = ANNEALER,
                        .store_times = store_times,
                        .provers = PROVERS};
