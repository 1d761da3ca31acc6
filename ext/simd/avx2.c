/* The AVX2 layer. path.h describes the operations. */
#include "kernels.h"
#ifdef IJSP_X86
#define FEATURES "avx2,bmi"
#include "compiler.h"
#include <immintrin.h>
#include <string.h>

#define PATH ijsp_avx2
#define PATH_NAME "avx2"
#define BYTES 32
typedef __m256i vec;
typedef __m256d dvec;
typedef __m256 fvec;

INLINE vec load(const void *from) { return _mm256_loadu_si256((const vec *)from); }
INLINE void store(void *to, vec a) { _mm256_storeu_si256((vec *)to, a); }
INLINE vec splat(int32_t word) { return _mm256_set1_epi32(word); }

INLINE vec pair_at16(const void *from) { int32_t a; memcpy(&a, from, 4); return splat(a); }
INLINE vec pair_at32(const void *from) { int64_t a; memcpy(&a, from, 8); return _mm256_set1_epi64x(a); }
INLINE vec pair_at64(const void *from) { return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from)); }
INLINE void put16(void *to, vec a) { int32_t b = _mm_cvtsi128_si32(_mm256_castsi256_si128(a)); memcpy(to, &b, 4); }
INLINE void put32(void *to, vec a) { _mm_storel_epi64((__m128i *)to, _mm256_castsi256_si128(a)); }
INLINE void put64(void *to, vec a) { _mm_storeu_si128((__m128i *)to, _mm256_castsi256_si128(a)); }
INLINE vec max16(vec a, vec b) { return _mm256_max_epu16(a, b); }
INLINE vec max32(vec a, vec b) { return _mm256_max_epi32(a, b); }
INLINE vec max64(vec a, vec b) { return _mm256_blendv_epi8(b, a, _mm256_cmpgt_epi64(a, b)); }
INLINE vec min16(vec a, vec b) { return _mm256_min_epu16(a, b); }
INLINE vec min32(vec a, vec b) { return _mm256_min_epi32(a, b); }
INLINE vec min64(vec a, vec b) { return _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b)); }
INLINE vec add16(vec a, vec b) { return _mm256_adds_epu16(a, b); }
INLINE vec add32(vec a, vec b) { return _mm256_add_epi32(a, b); }
INLINE vec add64(vec a, vec b) { return _mm256_add_epi64(a, b); }
INLINE vec shift64(vec before, vec a) { return _mm256_permute2x128_si256(before, a, 0x21); }
INLINE vec shift16(vec before, vec a) { return _mm256_alignr_epi8(a, shift64(before, a), 12); }
INLINE vec shift32(vec before, vec a) { return _mm256_alignr_epi8(a, shift64(before, a), 8); }
INLINE unsigned signs64(vec a) { return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(a)); }
INLINE unsigned fits16(vec a, vec b) { return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(max16(a, b), b))); }
INLINE unsigned fits32(vec a, vec b) { return signs64(_mm256_cmpeq_epi64(max32(a, b), b)); }
INLINE unsigned fits64(vec a, vec b)
{
    unsigned late = signs64(_mm256_cmpgt_epi64(a, b));
    return ~(late | late >> 1) & 5;
}

INLINE vec swap_words(vec a, int flip)
{
    vec index = _mm256_set_epi32(7, 6, 5, 4, 3, 2, 1, 0);
    if (flip == 1) return _mm256_shuffle_epi32(a, 0xb1);
    if (flip == 2) return _mm256_shuffle_epi32(a, 0x4e);
    if (flip == 3) return _mm256_shuffle_epi32(a, 0x1b);
    return _mm256_permutevar8x32_epi32(a, _mm256_xor_si256(index, splat(flip)));
}
INLINE vec pick_words(vec a, vec b, int bit)
{
    if (bit == 1) return _mm256_blend_epi32(a, b, 0xaa);
    if (bit == 2) return _mm256_blend_epi32(a, b, 0xcc);
    return _mm256_blend_epi32(a, b, 0xf0);
}

INLINE vec xor32(vec a, vec b) { return _mm256_xor_si256(a, b); }
INLINE vec multiply32(vec a, vec b) { return _mm256_mullo_epi32(a, b); }
#define right32(a, count) _mm256_srli_epi32(a, count)
INLINE dvec even_words(vec a, vec high) { return _mm256_castsi256_pd(pick_words(a, high, 1)); }
INLINE dvec odd_words(vec a, vec high) { return even_words(swap_words(a, 1), high); }

#define FLOAT_OP(name) _mm256_##name##_ps
#define DOUBLE_OP(name) _mm256_##name##_pd
#include "x86_floats.h"
INLINE dvec dkeep_if_positive(dvec test, dvec a)
{
    return _mm256_and_pd(_mm256_cmp_pd(test, dsplat(0), _CMP_GT_OQ), a);
}

#include "path.h"
#endif
