/* The AVX2 layer. path.h describes the operations. */
#include "kernels.h"
#ifdef IJSP_X86
#define FEATURES "avx2,bmi,popcnt"
#include "compiler.h"
#include <immintrin.h>
#include <string.h>

#define PATH ijsp_avx2
#define PATH_NAME "avx2"
#define ANNEALER ijsp_anneal_avx2
#define PROVERS ijsp_provers_avx2
#define BYTES 32
typedef __m256i vec;
typedef __m256d dvec;
typedef __m256 fvec;

INLINE vec load(const void *from) { return _mm256_loadu_si256((const vec *)from); }
INLINE void store(void *to, vec a) { _mm256_storeu_si256((vec *)to, a); }
INLINE vec splat(int32_t word) { return _mm256_set1_epi32(word); }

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
    return _mm256_set1_epi64x(a);
}
INLINE vec pair_at64(const void *from)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from));
}
INLINE void put16(void *to, vec a)
{
    int32_t b = _mm_cvtsi128_si32(_mm256_castsi256_si128(a));
    memcpy(to, &b, 4);
}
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
INLINE vec shift_down64(vec a, vec after) { return shift64(a, after); }
INLINE vec shift_down16(vec a, vec after) { return _mm256_alignr_epi8(shift64(a, after), a, 4); }
INLINE vec shift_down32(vec a, vec after) { return _mm256_alignr_epi8(shift64(a, after), a, 8); }
INLINE vec replace16(vec a, vec old, vec b)
{
    return _mm256_blendv_epi8(a, b, _mm256_cmpeq_epi16(a, old));
}
INLINE vec replace32(vec a, vec old, vec b)
{
    return _mm256_blendv_epi8(a, b, _mm256_cmpeq_epi32(a, old));
}
INLINE vec replace64(vec a, vec old, vec b)
{
    return _mm256_blendv_epi8(a, b, _mm256_cmpeq_epi64(a, old));
}
INLINE vec keep16(vec kept, vec a, vec end, vec limit)
{
    return _mm256_blendv_epi8(kept, a, _mm256_cmpeq_epi32(max16(end, limit), limit));
}
INLINE vec keep32(vec kept, vec a, vec end, vec limit)
{
    return _mm256_blendv_epi8(kept, a, _mm256_cmpeq_epi64(max32(end, limit), limit));
}
INLINE vec keep64(vec kept, vec a, vec end, vec limit)
{
    vec late = _mm256_cmpgt_epi64(end, limit);
    return _mm256_blendv_epi8(a, kept, _mm256_or_si256(late, _mm256_shuffle_epi32(late, 0x4e)));
}

INLINE vec swap_words(vec a, int flip)
{
    vec index = _mm256_set_epi32(7, 6, 5, 4, 3, 2, 1, 0);
    if (flip == 1) return _mm256_shuffle_epi32(a, 0xb1);
    if (flip == 2) return _mm256_shuffle_epi32(a, 0x4e);
    if (flip == 3) return _mm256_shuffle_epi32(a, 0x1b);
    if (flip == 4) return _mm256_permute2x128_si256(a, a, 1);
    return _mm256_permutevar8x32_epi32(a, _mm256_xor_si256(index, splat(flip)));
}
INLINE vec pick_words(vec a, vec b, int bit)
{
    if (bit == 1) return _mm256_blend_epi32(a, b, 0xaa);
    if (bit == 2) return _mm256_blend_epi32(a, b, 0xcc);
    return _mm256_blend_epi32(a, b, 0xf0);
}

/* Lane permutations as eight nibbles, for each mask of eight bits. BEFORE has in
 * nibble i the number of set bits below bit i, and SOURCES is its inverse. */
#define BIT(m, i) ((m) >> (i) & 1u)
#define EACH_BIT(f, m)                                                                             \
    (f(m, 0) | f(m, 1) | f(m, 2) | f(m, 3) | f(m, 4) | f(m, 5) | f(m, 6) | f(m, 7))
#define COUNT(m) (((m) * 0x08040201ull >> 3 & 0x11111111u) % 15)
#define BELOW(m, i) COUNT((m) & ((1u << (i)) - 1))
#define BEFORE(m, i) (BELOW(m, i) << 4 * (i))
#define SOURCES(m, i) (BIT(m, i) * (i) << 4 * BELOW(m, i))
#define MASKS4(f, m) EACH_BIT(f, m), EACH_BIT(f, m + 1), EACH_BIT(f, m + 2), EACH_BIT(f, m + 3)
#define MASKS16(f, m) MASKS4(f, m), MASKS4(f, m + 4), MASKS4(f, m + 8), MASKS4(f, m + 12)
#define MASKS64(f, m) MASKS16(f, m), MASKS16(f, m + 16), MASKS16(f, m + 32), MASKS16(f, m + 48)
#define MASKS256(f) {MASKS64(f, 0u), MASKS64(f, 64u), MASKS64(f, 128u), MASKS64(f, 192u)}
static const uint32_t COMPRESSIONS[256] = MASKS256(SOURCES), EXPANSIONS[256] = MASKS256(BEFORE);

#define MOVES_WORDS
INLINE unsigned members(vec set, vec items)
{
    vec words = _mm256_permutevar8x32_epi32(set, _mm256_srli_epi32(items, 5));
    vec in_sign = _mm256_sllv_epi32(words, _mm256_andnot_si256(items, splat(31)));
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(in_sign));
}
INLINE vec permute(vec a, uint32_t nibbles)
{
    vec shifts = _mm256_set_epi32(28, 24, 20, 16, 12, 8, 4, 0);
    return _mm256_permutevar8x32_epi32(a, _mm256_srlv_epi32(splat((int32_t)nibbles), shifts));
}
INLINE vec compress(vec a, unsigned mask) { return permute(a, COMPRESSIONS[mask]); }
INLINE vec expand(vec into, unsigned mask, vec a)
{
    vec bits = _mm256_set_epi32(128, 64, 32, 16, 8, 4, 2, 1);
    vec chosen = _mm256_cmpeq_epi32(_mm256_and_si256(splat((int32_t)mask), bits), bits);
    return _mm256_blendv_epi8(into, permute(a, EXPANSIONS[mask]), chosen);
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
INLINE dvec dpick_if_at_most(dvec a, dvec b, dvec c, dvec d)
{
    return _mm256_blendv_pd(d, c, _mm256_cmp_pd(a, b, _CMP_LE_OQ));
}
INLINE vec dbits(dvec a) { return _mm256_castpd_si256(a); }
INLINE dvec dmagnitude(dvec a) { return _mm256_andnot_pd(dsplat(-0.0), a); }
INLINE dvec dround(dvec a)
{
    return _mm256_round_pd(a, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}
INLINE dvec dcolumn(const double *from, size_t stride)
{
    return _mm256_setr_pd(from[0], from[stride], from[2 * stride], from[3 * stride]);
}
INLINE int dany_positive(dvec a)
{
    return _mm256_movemask_pd(_mm256_cmp_pd(a, dsplat(0), _CMP_GT_OQ));
}
INLINE double dfirst(dvec a) { return _mm_cvtsd_f64(_mm256_castpd256_pd128(a)); }
INLINE fvec fkeep_if_positive(fvec test, fvec a)
{
    return _mm256_and_ps(_mm256_cmp_ps(test, fsplat(0), _CMP_GT_OQ), a);
}

INLINE vec subtract16(vec a, vec b) { return _mm256_sub_epi16(a, b); }
INLINE vec subtract32(vec a, vec b) { return _mm256_sub_epi32(a, b); }
INLINE vec unless_equal16(vec a, vec b) { return _mm256_andnot_si256(_mm256_cmpeq_epi16(a, b), a); }
INLINE vec unless_equal32(vec a, vec b) { return _mm256_andnot_si256(_mm256_cmpeq_epi32(a, b), a); }
INLINE vec either(vec a, vec b) { return _mm256_or_si256(a, b); }
INLINE int is_zero(vec a) { return _mm256_testz_si256(a, a); }
INLINE vec dot16(vec a, vec b) { return _mm256_madd_epi16(a, b); }
INLINE int32_t total32(vec a)
{
    __m128i sum = _mm_add_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1)));
}

INLINE vec excess16(vec a, vec b) { return _mm256_subs_epu16(a, b); }
INLINE vec both(vec a, vec b) { return _mm256_and_si256(a, b); }
INLINE vec equal_words(vec a, vec b) { return _mm256_cmpeq_epi32(a, b); }
INLINE unsigned words_above(vec a, vec b)
{
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(a, b)));
}

/* With at most 16 jobs of at most 15 tasks, a nibble per job counts its genes in one 64-bit word,
 * and running sums of such words number eight genes at once. */
#define NUMBERS_GENES

/* All bits of the 32-bit words from `first` on that are below `count`. */
INLINE vec words_below(int32_t first, int32_t count)
{
    return _mm256_cmpgt_epi32(splat(count - first), _mm256_set_epi32(7, 6, 5, 4, 3, 2, 1, 0));
}

/* Eight genes as 32-bit words, of which `count` exist. The others are 16, which no nibble counts.
 * `bits` gathers all the bits that are set in any gene. */
INLINE vec eight_genes(const int32_t *words, int wide, int32_t count, vec *bits)
{
    int32_t size = wide ? 2 * count : count;
    vec genes = count == 8 ? load(words) : _mm256_maskload_epi32(words, words_below(0, size));
    *bits = either(*bits, genes);
    if (wide) {
        vec more = splat(0);
        if (count == 8)
            more = load(words + 8);
        else if (count > 4)
            more = _mm256_maskload_epi32(words + 8, words_below(8, size));
        *bits = either(*bits, more);
        genes = _mm256_permute4x64_epi64(_mm256_packus_epi32(genes, more), 0xd8);
    }
    return count == 8 ? genes : _mm256_blendv_epi8(splat(16), genes, words_below(0, count));
}

/* How often each gene's job has occurred before it. Each 64-bit lane takes two genes, an even and
 * an odd one. `counts` has in all lanes the word of nibbles for the genes so far. */
INLINE vec occurrences(vec genes, vec *counts)
{
    vec one = _mm256_set1_epi64x(1), shifts = _mm256_slli_epi32(genes, 2);
    vec even = pick_words(shifts, splat(0), 1), odd = _mm256_srli_epi64(shifts, 32);
    vec of_even = _mm256_sllv_epi64(one, even);
    vec of_lane = add64(of_even, _mm256_sllv_epi64(one, odd));
    vec of_earlier_lane = _mm256_slli_si256(of_lane, 8); /* within each half */
    vec of_half = add64(of_lane, swap_words(of_lane, 2)), of_other_half = swap_words(of_half, 4);
    vec before = add64(add64(*counts, of_earlier_lane), pick_words(splat(0), of_other_half, 4));
    *counts = add64(*counts, add64(of_half, of_other_half));
    even = _mm256_srlv_epi64(before, even);
    odd = _mm256_slli_epi64(_mm256_srlv_epi64(add64(before, of_even), odd), 32);
    return _mm256_and_si256(pick_words(even, odd, 1), splat(15));
}

/* `bases` has a byte per job in both halves: the job's first entry. A gene's higher bytes are 0,
 * and so look up that of job 0, which is 0 too. */
INLINE vec entries_of(vec genes, vec bases, vec *counts)
{
    return add32(_mm256_shuffle_epi8(bases, genes), occurrences(genes, counts));
}

INLINE int number_in_nibbles(const ijsp_shop *shop, const int32_t *words, int wide,
                             int32_t *entries)
{
    const vec index = _mm256_set_epi32(7, 6, 5, 4, 3, 2, 1, 0);
    int32_t count = shop->num_tasks, done = 0;
    vec bases[2], lengths[2]; /* of the jobs 0 to 7, and 8 to 15 */
    for (int half = 0; half < 2; half++) {
        const int32_t *first_task = shop->first_task + (shop->num_jobs > 8 ? 8 * half : 0);
        vec jobs = words_below(8 * half, shop->num_jobs);
        vec firsts = _mm256_maskload_epi32(first_task, jobs);
        lengths[half] = subtract32(_mm256_maskload_epi32(first_task + 1, jobs), firsts);
        bases[half] = add32(firsts, add32(index, splat(8 * half)));
    }
    if (!_mm256_testz_si256(either(lengths[0], lengths[1]), splat(~15))) return 0;
    vec halves = _mm256_packus_epi32(bases[0], bases[1]);
    vec bytes = _mm256_permutevar8x32_epi32(_mm256_packus_epi16(halves, halves),
                                            _mm256_set_epi32(5, 1, 4, 0, 5, 1, 4, 0));

    vec counts = splat(0), bits = splat(0);
    for (; done + 8 <= count; done += 8, words += wide ? 16 : 8)
        store(entries + done, entries_of(eight_genes(words, wide, 8, &bits), bytes, &counts));
    if (done < count) { /* the entries have room for a whole last vector */
        vec genes = eight_genes(words, wide, count - done, &bits);
        store(entries + done, entries_of(genes, bytes, &counts));
    }

    /* A nibble that overflowed leaves the nibbles' sum short of the task count. */
    vec faults = _mm256_andnot_si256(wide ? _mm256_set1_epi64x(15) : splat(15), bits);
    for (int half = 0; half < 2; half++) {
        vec word = half ? _mm256_shuffle_epi32(counts, 0x55) : _mm256_shuffle_epi32(counts, 0);
        vec totals = _mm256_srlv_epi32(word, _mm256_slli_epi32(index, 2));
        faults = either(faults, xor32(_mm256_and_si256(totals, splat(15)), lengths[half]));
    }
    return is_zero(faults);
}

KERNEL int number_genes(const ijsp_shop *shop, const void *sequence, size_t gene_size,
                        int32_t *entries)
{
    if (shop->num_jobs > 16) return 0;
    return gene_size == 8 ? number_in_nibbles(shop, (const int32_t *)sequence, 1, entries)
                          : number_in_nibbles(shop, (const int32_t *)sequence, 0, entries);
}

#include "annealer.h"
#include "prover/blocks.h"
#include "path.h"
#endif
