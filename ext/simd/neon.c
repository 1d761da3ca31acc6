/* The NEON layer, for 64-bit ARM. path.h describes the operations. */
#include "kernels.h"
#ifdef IJSP_ARM
#include "compiler.h"
#include <arm_neon.h>
#include <string.h>

#define PATH ijsp_neon
#define PATH_NAME "neon"
#define ANNEALER ijsp_anneal_neon
#define PROVERS ijsp_provers_neon
#define BYTES 16
typedef int32x4_t vec;
typedef float64x2_t dvec;
typedef float32x4_t fvec;

#define AS16 vreinterpretq_u16_s32
#define AS64 vreinterpretq_s64_s32
#define FROM16 vreinterpretq_s32_u16
#define FROM64 vreinterpretq_s32_s64

INLINE vec load(const void *from) { return vreinterpretq_s32_u8(vld1q_u8((const uint8_t *)from)); }
INLINE void store(void *to, vec a) { vst1q_u8((uint8_t *)to, vreinterpretq_u8_s32(a)); }
INLINE vec splat(int32_t word) { return vdupq_n_s32(word); }

INLINE vec pair_at16(const void *from)
{
    int32_t a;
    memcpy(&a, from, 4);
    return splat(a);
}
INLINE vec pair_at32(const void *from)
{
    int64_t a;
    memcpy(&a, from, 8);
    return FROM64(vdupq_n_s64(a));
}
INLINE vec pair_at64(const void *from) { return load(from); }
INLINE void put16(void *to, vec a)
{
    int32_t b = vgetq_lane_s32(a, 0);
    memcpy(to, &b, 4);
}
INLINE void put32(void *to, vec a)
{
    int64_t b = vgetq_lane_s64(AS64(a), 0);
    memcpy(to, &b, 8);
}
INLINE void put64(void *to, vec a) { store(to, a); }
INLINE vec max16(vec a, vec b) { return FROM16(vmaxq_u16(AS16(a), AS16(b))); }
INLINE vec max32(vec a, vec b) { return vmaxq_s32(a, b); }
INLINE vec max64(vec a, vec b)
{
    return FROM64(vbslq_s64(vcgtq_s64(AS64(a), AS64(b)), AS64(a), AS64(b)));
}
INLINE vec min16(vec a, vec b) { return FROM16(vminq_u16(AS16(a), AS16(b))); }
INLINE vec min32(vec a, vec b) { return vminq_s32(a, b); }
INLINE vec min64(vec a, vec b)
{
    return FROM64(vbslq_s64(vcgtq_s64(AS64(a), AS64(b)), AS64(b), AS64(a)));
}
INLINE vec add16(vec a, vec b) { return FROM16(vqaddq_u16(AS16(a), AS16(b))); }
/* Unsigned, because GCC takes signed lanes to be free of overflow. */
INLINE vec add32(vec a, vec b)
{
    return vreinterpretq_s32_u32(vaddq_u32(vreinterpretq_u32_s32(a), vreinterpretq_u32_s32(b)));
}
INLINE vec add64(vec a, vec b)
{
    return vreinterpretq_s32_u64(vaddq_u64(vreinterpretq_u64_s32(a), vreinterpretq_u64_s32(b)));
}
INLINE vec shift16(vec before, vec a) { return vextq_s32(before, a, 3); }
INLINE vec shift32(vec before, vec a) { return vextq_s32(before, a, 2); }
INLINE vec shift64(vec before, vec a)
{
    (void)a;
    return before;
}
INLINE vec shift_down16(vec a, vec after) { return vextq_s32(a, after, 1); }
INLINE vec shift_down32(vec a, vec after) { return vextq_s32(a, after, 2); }
INLINE vec shift_down64(vec a, vec after)
{
    (void)a;
    return after;
}
INLINE vec replace16(vec a, vec old, vec b)
{
    return vbslq_s32(vreinterpretq_u32_u16(vceqq_u16(AS16(a), AS16(old))), b, a);
}
INLINE vec replace32(vec a, vec old, vec b) { return vbslq_s32(vceqq_s32(a, old), b, a); }
INLINE vec replace64(vec a, vec old, vec b)
{
    return vbslq_s32(vreinterpretq_u32_u64(vceqq_s64(AS64(a), AS64(old))), b, a);
}
INLINE vec keep16(vec kept, vec a, vec end, vec limit)
{
    return vbslq_s32(vceqq_s32(max16(end, limit), limit), a, kept);
}
INLINE vec keep32(vec kept, vec a, vec end, vec limit)
{
    return vbslq_s32(vreinterpretq_u32_u64(vceqq_s64(AS64(max32(end, limit)), AS64(limit))), a,
                     kept);
}
INLINE vec keep64(vec kept, vec a, vec end, vec limit)
{
    uint32x4_t fits = vreinterpretq_u32_u64(vcleq_s64(AS64(end), AS64(limit)));
    return vbslq_s32(vandq_u32(fits, vextq_u32(fits, fits, 2)), a, kept);
}

INLINE vec swap_words(vec a, int flip)
{
    if (flip & 1) a = vrev64q_s32(a);
    return flip & 2 ? vextq_s32(a, a, 2) : a;
}
INLINE vec pick_words(vec a, vec b, int bit)
{
    static const uint32_t odd[4] = {0, UINT32_MAX, 0, UINT32_MAX};
    return bit == 1 ? vbslq_s32(vld1q_u32(odd), b, a)
                    : vcombine_s32(vget_low_s32(a), vget_high_s32(b));
}

INLINE vec xor32(vec a, vec b) { return veorq_s32(a, b); }
INLINE vec multiply32(vec a, vec b)
{
    return vreinterpretq_s32_u32(vmulq_u32(vreinterpretq_u32_s32(a), vreinterpretq_u32_s32(b)));
}
#define right32(a, count) vreinterpretq_s32_u32(vshrq_n_u32(vreinterpretq_u32_s32(a), count))
INLINE dvec even_words(vec a, vec high) { return vreinterpretq_f64_s32(vtrn1q_s32(a, high)); }
INLINE dvec odd_words(vec a, vec high) { return vreinterpretq_f64_s32(vtrn2q_s32(a, high)); }

#define dload vld1q_f64
#define dstore vst1q_f64
#define dsplat vdupq_n_f64
#define dadd vaddq_f64
#define dsubtract vsubq_f64
#define dmultiply vmulq_f64
#define ddivide vdivq_f64
#define dmagnitude vabsq_f64
#define dround vrndnq_f64
#define dmax vmaxq_f64
#define dmin vminq_f64
#define fload vld1q_f32
#define fstore vst1q_f32
#define fsplat vdupq_n_f32
#define fplus vaddq_f32
#define fminus vsubq_f32
#define ftimes vmulq_f32
#define flater vmaxq_f32
INLINE dvec dkeep_if_positive(dvec test, dvec a)
{
    return vbslq_f64(vcgtzq_f64(test), a, dsplat(0));
}
INLINE dvec dpick_if_at_most(dvec a, dvec b, dvec c, dvec d)
{
    return vbslq_f64(vcleq_f64(a, b), c, d);
}
INLINE vec dbits(dvec a) { return vreinterpretq_s32_f64(a); }
INLINE dvec dcolumn(const double *from, size_t stride)
{
    return vcombine_f64(vld1_f64(from), vld1_f64(from + stride));
}
INLINE int dany_positive(dvec a) { return vmaxvq_f64(a) > 0; }
INLINE double dfirst(dvec a) { return vgetq_lane_f64(a, 0); }
INLINE fvec fkeep_if_positive(fvec test, fvec a)
{
    return vbslq_f32(vcgtzq_f32(test), a, fsplat(0));
}

INLINE vec subtract16(vec a, vec b) { return FROM16(vsubq_u16(AS16(a), AS16(b))); }
INLINE vec subtract32(vec a, vec b) { return vsubq_s32(a, b); }
INLINE vec unless_equal16(vec a, vec b)
{
    return vbicq_s32(a, FROM16(vceqq_u16(AS16(a), AS16(b))));
}
INLINE vec unless_equal32(vec a, vec b) { return vbslq_s32(vceqq_s32(a, b), splat(0), a); }
INLINE vec either(vec a, vec b) { return vorrq_s32(a, b); }
INLINE int is_zero(vec a) { return vmaxvq_u32(vreinterpretq_u32_s32(a)) == 0; }
INLINE vec dot16(vec a, vec b)
{
    int16x8_t x = vreinterpretq_s16_s32(a), y = vreinterpretq_s16_s32(b);
    return vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
}
INLINE int32_t total32(vec a) { return vaddvq_s32(a); }

INLINE vec excess16(vec a, vec b) { return FROM16(vqsubq_u16(AS16(a), AS16(b))); }
INLINE vec both(vec a, vec b) { return vandq_s32(a, b); }
INLINE vec equal_words(vec a, vec b) { return vreinterpretq_s32_u32(vceqq_s32(a, b)); }
INLINE unsigned words_above(vec a, vec b)
{
    static const uint32_t bits[4] = {1, 2, 4, 8};
    return vaddvq_u32(vandq_u32(vcgtq_s32(a, b), vld1q_u32(bits)));
}

#include "annealer.h"
#include "prover/blocks.h"
#include "path.h"
#endif
