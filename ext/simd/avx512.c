/* The AVX-512 layer. path.h describes the operations. */
#include "kernels.h"
#ifdef IJSP_X86
#define FEATURES "avx512f,avx512bw,avx512dq,avx512vl,bmi,popcnt"
#include "compiler.h"
#include <immintrin.h>
#include <string.h>

#define PATH ijsp_avx512
#define PATH_NAME "avx512"
/* Its rows are short, so wider vectors would mostly hold padding. */
#define ANNEALER ijsp_anneal_avx2
#define PROVERS ijsp_provers_avx2
#define BYTES 64
typedef __m512i vec;
typedef __m512d dvec;
typedef __m512 fvec;

INLINE vec load(const void *from) { return _mm512_loadu_si512(from); }
INLINE void store(void *to, vec a) { _mm512_storeu_si512(to, a); }
INLINE vec splat(int32_t word) { return _mm512_set1_epi32(word); }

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
    return _mm512_set1_epi64(a);
}
INLINE vec pair_at64(const void *from)
{
    return _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)from));
}
INLINE void put16(void *to, vec a)
{
    int32_t b = _mm_cvtsi128_si32(_mm512_castsi512_si128(a));
    memcpy(to, &b, 4);
}
INLINE void put32(void *to, vec a) { _mm_storel_epi64((__m128i *)to, _mm512_castsi512_si128(a)); }
INLINE void put64(void *to, vec a) { _mm_storeu_si128((__m128i *)to, _mm512_castsi512_si128(a)); }
INLINE vec max16(vec a, vec b) { return _mm512_max_epu16(a, b); }
INLINE vec max32(vec a, vec b) { return _mm512_max_epi32(a, b); }
INLINE vec max64(vec a, vec b) { return _mm512_max_epi64(a, b); }
INLINE vec min16(vec a, vec b) { return _mm512_min_epu16(a, b); }
INLINE vec min32(vec a, vec b) { return _mm512_min_epi32(a, b); }
INLINE vec min64(vec a, vec b) { return _mm512_min_epi64(a, b); }
INLINE vec add16(vec a, vec b) { return _mm512_adds_epu16(a, b); }
INLINE vec add32(vec a, vec b) { return _mm512_add_epi32(a, b); }
INLINE vec add64(vec a, vec b) { return _mm512_add_epi64(a, b); }
INLINE vec shift16(vec before, vec a) { return _mm512_alignr_epi32(a, before, 15); }
INLINE vec shift32(vec before, vec a) { return _mm512_alignr_epi32(a, before, 14); }
INLINE vec shift64(vec before, vec a) { return _mm512_alignr_epi32(a, before, 12); }
INLINE vec shift_down16(vec a, vec after) { return _mm512_alignr_epi32(after, a, 1); }
INLINE vec shift_down32(vec a, vec after) { return _mm512_alignr_epi32(after, a, 2); }
INLINE vec shift_down64(vec a, vec after) { return _mm512_alignr_epi32(after, a, 4); }
INLINE vec replace16(vec a, vec old, vec b)
{
    return _mm512_mask_mov_epi16(a, _mm512_cmpeq_epi16_mask(a, old), b);
}
INLINE vec replace32(vec a, vec old, vec b)
{
    return _mm512_mask_mov_epi32(a, _mm512_cmpeq_epi32_mask(a, old), b);
}
INLINE vec replace64(vec a, vec old, vec b)
{
    return _mm512_mask_mov_epi64(a, _mm512_cmpeq_epi64_mask(a, old), b);
}

/* Compressing brings the first fit to the front, where a broadcast finds it. */
#define KEEP_COMPRESSES
INLINE vec keep16(vec kept, vec a, vec end, vec limit)
{
    return _mm512_mask_compress_epi32(kept, _mm512_cmpeq_epi32_mask(max16(end, limit), limit), a);
}
INLINE vec keep32(vec kept, vec a, vec end, vec limit)
{
    return _mm512_mask_compress_epi64(kept, _mm512_cmpeq_epi64_mask(max32(end, limit), limit), a);
}
INLINE vec keep64(vec kept, vec a, vec end, vec limit)
{
    unsigned bounds = _mm512_cmple_epi64_mask(end, limit);
    return _mm512_mask_compress_epi64(kept, (__mmask8)(3 * (bounds & (bounds >> 1) & 0x55)), a);
}
INLINE vec first16(vec a) { return _mm512_broadcastd_epi32(_mm512_castsi512_si128(a)); }
INLINE vec first32(vec a) { return _mm512_broadcastq_epi64(_mm512_castsi512_si128(a)); }
INLINE vec first64(vec a) { return _mm512_shuffle_i64x2(a, a, 0); }

INLINE vec swap_words(vec a, int flip)
{
    vec index = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    if (flip == 1) return _mm512_shuffle_epi32(a, (_MM_PERM_ENUM)0xb1);
    if (flip == 2) return _mm512_shuffle_epi32(a, (_MM_PERM_ENUM)0x4e);
    if (flip == 3) return _mm512_shuffle_epi32(a, (_MM_PERM_ENUM)0x1b);
    return _mm512_permutexvar_epi32(_mm512_xor_si512(index, splat(flip)), a);
}
INLINE vec pick_words(vec a, vec b, int bit)
{
    return _mm512_mask_mov_epi32(a,
                                 bit == 1   ? 0xaaaa
                                 : bit == 2 ? 0xcccc
                                 : bit == 4 ? 0xf0f0
                                            : 0xff00,
                                 b);
}

#define MOVES_WORDS
INLINE unsigned members(vec set, vec items)
{
    vec words = _mm512_permutexvar_epi32(_mm512_srli_epi32(items, 5), set);
    return _mm512_test_epi32_mask(_mm512_rorv_epi32(words, items), splat(1));
}
INLINE vec compress(vec a, unsigned mask)
{
    return _mm512_mask_compress_epi32(a, (__mmask16)mask, a);
}
INLINE vec expand(vec into, unsigned mask, vec a)
{
    return _mm512_mask_expand_epi32(into, (__mmask16)mask, a);
}

INLINE vec xor32(vec a, vec b) { return _mm512_xor_si512(a, b); }
INLINE vec multiply32(vec a, vec b) { return _mm512_mullo_epi32(a, b); }
#define right32(a, count) _mm512_srli_epi32(a, count)
INLINE dvec even_words(vec a, vec high) { return _mm512_castsi512_pd(pick_words(a, high, 1)); }
INLINE dvec odd_words(vec a, vec high)
{
    return _mm512_castsi512_pd(_mm512_mask_shuffle_epi32(high, 0x5555, a, (_MM_PERM_ENUM)0xb1));
}

#define FLOAT_OP(name) _mm512_##name##_ps
#define DOUBLE_OP(name) _mm512_##name##_pd
#include "x86_floats.h"
INLINE dvec dkeep_if_positive(dvec test, dvec a)
{
    return _mm512_maskz_mov_pd(_mm512_cmp_pd_mask(test, dsplat(0), _CMP_GT_OQ), a);
}
INLINE dvec dpick_if_at_most(dvec a, dvec b, dvec c, dvec d)
{
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), d, c);
}
INLINE vec dbits(dvec a) { return _mm512_castpd_si512(a); }
INLINE dvec dmagnitude(dvec a) { return _mm512_abs_pd(a); }
INLINE dvec dround(dvec a)
{
    return _mm512_roundscale_pd(a, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}
INLINE dvec dcolumn(const double *from, size_t stride)
{
    return _mm512_setr_pd(from[0], from[stride], from[2 * stride], from[3 * stride],
                          from[4 * stride], from[5 * stride], from[6 * stride], from[7 * stride]);
}
INLINE int dany_positive(dvec a) { return _mm512_cmp_pd_mask(a, dsplat(0), _CMP_GT_OQ); }
INLINE double dfirst(dvec a) { return _mm_cvtsd_f64(_mm512_castpd512_pd128(a)); }
INLINE fvec fkeep_if_positive(fvec test, fvec a)
{
    return _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(test, fsplat(0), _CMP_GT_OQ), a);
}

/* With at most 16 jobs of at most 15 tasks, a nibble per job counts its genes
 * in one 64-bit word, and running sums of such words number eight genes at once. */
#define NUMBERS_GENES
INLINE int number_in_nibbles(const ijsp_shop *shop, const void *sequence, int wide,
                             int32_t *entries)
{
    const vec zero = splat(0), one = _mm512_set1_epi64(1), last_lane = _mm512_set1_epi64(7);
    const vec index = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    size_t count = (size_t)shop->num_tasks;
    __mmask16 jobs = (__mmask16)((1u << shop->num_jobs) - 1);
    vec firsts = _mm512_maskz_loadu_epi32(jobs, shop->first_task);
    vec lengths = _mm512_sub_epi32(_mm512_maskz_loadu_epi32(jobs, shop->first_task + 1), firsts);
    if (_mm512_cmpgt_epi32_mask(lengths, splat(15))) return 0;
    vec bases = add32(add32(firsts, index), splat(-1)), counts = zero, largest = zero;
    for (size_t i = 0; i < count; i += 8) {
        __mmask8 live = (__mmask8)(count - i < 8 ? (1u << (count - i)) - 1 : 0xff);
        vec genes = wide ? _mm512_maskz_loadu_epi64(live, (const int64_t *)sequence + i)
                         : _mm512_cvtepu32_epi64(
                               _mm256_maskz_loadu_epi32(live, (const int32_t *)sequence + i));
        vec shifts = _mm512_slli_epi64(genes, 2), sums = _mm512_maskz_sllv_epi64(live, one, shifts);
        largest = _mm512_max_epu64(largest, genes);
        sums = add64(sums, _mm512_alignr_epi64(sums, zero, 7));
        sums = add64(sums, _mm512_alignr_epi64(sums, zero, 6));
        sums = add64(add64(sums, _mm512_alignr_epi64(sums, zero, 4)), counts);
        counts = _mm512_permutexvar_epi64(last_lane, sums);
        vec seen = _mm512_and_si512(_mm512_srlv_epi64(sums, shifts), splat(15));
        /* The entries have room for a whole last vector. */
        _mm256_storeu_si256(
            (__m256i *)(entries + i),
            _mm512_cvtepi64_epi32(add32(_mm512_permutexvar_epi32(genes, bases), seen)));
        _mm_prefetch((const char *)((uintptr_t)sequence + (2 * count + i) * (wide ? 8 : 4)),
                     _MM_HINT_T0);
    }
    /* A nibble that overflowed leaves the nibbles' sum short of the task count. */
    vec words = _mm512_permutexvar_epi32(_mm512_srli_epi32(index, 3), counts);
    vec totals = _mm512_and_si512(_mm512_rorv_epi32(words, _mm512_slli_epi32(index, 2)), splat(15));
    return !_mm512_cmpneq_epi32_mask(totals, lengths) &&
           !_mm512_cmpgt_epu64_mask(largest, _mm512_set1_epi64(15));
}

KERNEL int number_genes(const ijsp_shop *shop, const void *sequence, size_t gene_size,
                        int32_t *entries)
{
    if (shop->num_jobs > 16) return 0;
    return gene_size == 8 ? number_in_nibbles(shop, sequence, 1, entries)
                          : number_in_nibbles(shop, sequence, 0, entries);
}

#include "path.h"
#endif
