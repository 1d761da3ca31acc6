/* The prover in plain C with 64-bit times: the definition, which the vector paths equal step for
 * step. It also serves times that their narrow lanes cannot hold. */
#include "kernels.h"
#include "compiler.h"

/* The tests of the vector paths compare them with this, so it shares none of their operations.
 * prover/blocks.h describes each. */
#define BITS 64
#define TIME int64_t
#define BLOCK 2
#define EACH_LANE(i) for (int i = 0; i < 2 * BLOCK; i++)

typedef struct {
    int64_t lane[2 * BLOCK];
} block64;

#define LANEWISE(name, result)                                                                     \
    INLINE block64 name(block64 a, block64 b)                                                      \
    {                                                                                              \
        EACH_LANE (i) {                                                                            \
            int64_t x = a.lane[i], y = b.lane[i];                                                  \
            a.lane[i] = result;                                                                    \
        }                                                                                          \
        return a;                                                                                  \
    }
LANEWISE(plus64, x + y)
LANEWISE(plus_costs64, x + y)
LANEWISE(later64, x > y ? x : y)
LANEWISE(earlier64, x < y ? x : y)
LANEWISE(beyond64, x > y ? x - y : 0)
LANEWISE(weighed64, x *y)

INLINE block64 block_at64(const int64_t *from)
{
    block64 a;
    EACH_LANE (i) a.lane[i] = from[i];
    return a;
}
INLINE void put_block64(int64_t *to, block64 a)
{
    EACH_LANE (i) to[i] = a.lane[i];
}
INLINE block64 each_pair64(const int64_t *from)
{
    block64 a;
    EACH_LANE (i) a.lane[i] = from[i % 2];
    return a;
}
INLINE block64 only64(unsigned pairs, block64 a)
{
    EACH_LANE (i) a.lane[i] *= pairs >> i / 2 & 1;
    return a;
}
INLINE unsigned pairs_above64(block64 a, block64 b)
{
    unsigned pairs = 0;
    EACH_LANE (i) pairs |= (unsigned)(a.lane[i] > b.lane[i]) << i / 2;
    return pairs;
}
INLINE unsigned pairs_reaching64(block64 costs, int64_t least)
{
    unsigned pairs = 0;
    for (int i = 0; i < BLOCK; i++)
        pairs |= (unsigned)(costs.lane[2 * i] + costs.lane[2 * i + 1] >= least) << i;
    return pairs;
}
INLINE int64_t total_cost64(block64 costs)
{
    int64_t total = 0;
    EACH_LANE (i) total += costs.lane[i];
    return total;
}

#include "prover/search.h"

const ijsp_prover ijsp_prover_plain = {lay_out64, restart64, fix_order64, explore64};
