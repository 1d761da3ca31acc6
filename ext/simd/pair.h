/* The two bounds of a time as doubles in one register. Every 64-bit x86 and ARM
 * processor has such registers, so nothing here is chosen at run time.
 * pair_exceeds(a, b) is whether a is above b in either bound. */
#ifndef IJSP_PAIR_H
#define IJSP_PAIR_H

#include "criterion.h"

#if defined(IJSP_X86)
#include <emmintrin.h>
typedef __m128d ijsp_pair;
#define pair_load _mm_loadu_pd
#define pair_store _mm_storeu_pd
#define pair_of _mm_set1_pd
#define pair_from _mm_setr_pd
#define pair_exceeds(a, b) (_mm_movemask_pd(_mm_cmpgt_pd(a, b)) != 0)
#define pair_add _mm_add_pd
#define pair_subtract _mm_sub_pd
#define pair_multiply _mm_mul_pd
#define pair_max _mm_max_pd
#define pair_min _mm_min_pd
#define pair_flip(a) _mm_shuffle_pd(a, a, 1)
#define pair_first _mm_cvtsd_f64
#define pair_keep_if_positive(test, a) _mm_and_pd(_mm_cmpgt_pd(test, pair_of(0)), a)

#elif defined(IJSP_ARM)
#include <arm_neon.h>
typedef float64x2_t ijsp_pair;
#define pair_load vld1q_f64
#define pair_store vst1q_f64
#define pair_of vdupq_n_f64
#define pair_from(x, y) vcombine_f64(vdup_n_f64(x), vdup_n_f64(y))
#define pair_exceeds(a, b) (vmaxvq_u32(vreinterpretq_u32_u64(vcgtq_f64(a, b))) != 0)
#define pair_add vaddq_f64
#define pair_subtract vsubq_f64
#define pair_multiply vmulq_f64
#define pair_max vmaxq_f64
#define pair_min vminq_f64
#define pair_flip(a) vextq_f64(a, a, 1)
#define pair_first(a) vgetq_lane_f64(a, 0)
#define pair_keep_if_positive(test, a) vbslq_f64(vcgtzq_f64(test), a, pair_of(0))

#else
typedef struct {
    double x, y;
} ijsp_pair;
static inline ijsp_pair pair(double x, double y)
{
    ijsp_pair a = {x, y};
    return a;
}
#define pair_from pair
static inline int pair_exceeds(ijsp_pair a, ijsp_pair b) { return a.x > b.x || a.y > b.y; }
static inline ijsp_pair pair_load(const double *from) { return pair(from[0], from[1]); }
static inline void pair_store(double *to, ijsp_pair a)
{
    to[0] = a.x;
    to[1] = a.y;
}
static inline ijsp_pair pair_of(double x) { return pair(x, x); }
static inline ijsp_pair pair_add(ijsp_pair a, ijsp_pair b) { return pair(a.x + b.x, a.y + b.y); }
static inline ijsp_pair pair_subtract(ijsp_pair a, ijsp_pair b)
{
    return pair(a.x - b.x, a.y - b.y);
}
static inline ijsp_pair pair_multiply(ijsp_pair a, ijsp_pair b)
{
    return pair(a.x * b.x, a.y * b.y);
}
static inline ijsp_pair pair_max(ijsp_pair a, ijsp_pair b)
{
    return pair(a.x > b.x ? a.x : b.x, a.y > b.y ? a.y : b.y);
}
static inline ijsp_pair pair_min(ijsp_pair a, ijsp_pair b)
{
    return pair(a.x < b.x ? a.x : b.x, a.y < b.y ? a.y : b.y);
}
static inline ijsp_pair pair_flip(ijsp_pair a) { return pair(a.y, a.x); }
static inline double pair_first(ijsp_pair a) { return a.x; }
static inline ijsp_pair pair_keep_if_positive(ijsp_pair test, ijsp_pair a)
{
    return pair(test.x > 0 ? a.x : 0, test.y > 0 ? a.y : 0);
}
#endif

static inline double pair_sum(ijsp_pair a) { return pair_first(pair_add(a, pair_flip(a))); }

/* clang-format off */
static inline IJSP_CHARGE(pair_charge, ijsp_pair, pair_of(0), pair_add, pair_multiply, pair_max,
                          pair_keep_if_positive)

/* The total with one more job. Each bound of its end meets the other bound of its date. */
static inline ijsp_pair pair_with_job(const ijsp_shop *shop, ijsp_pair total, size_t job,
                                      ijsp_pair end)
/* clang-format on */
{
    ijsp_pair lateness = pair_subtract(end, pair_flip(pair_load(shop->due + 2 * job)));
    return pair_charge(shop, total, pair_of(shop->weight[job]), lateness);
}

#endif
