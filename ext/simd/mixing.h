/* The integer mixing behind every random number. The constants are those of
 * SplitMix64 (Steele, Lea and Flood) and of Wellons's lowbias32. */
#ifndef IJSP_MIXING_H
#define IJSP_MIXING_H

#include <stdint.h>
#include <string.h>

#define IJSP_GOLDEN UINT64_C(0x9e3779b97f4a7c15)
#define IJSP_MIX_A UINT32_C(0x7feb352d)
#define IJSP_MIX_B UINT32_C(0x846ca68b)

static inline uint64_t ijsp_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

/* The natural logarithm, within 0.06. It is read off the bits, since libm differs between systems.
 */
static inline double ijsp_logarithm(double value)
{
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (double)(bits - INT64_C(0x3ff0000000000000)) * (0.6931471805599453 / 4503599627370496.0);
}

/* Random bits as an exponential variate of mean about 1. */
static inline double ijsp_exponential(uint64_t bits)
{
    return -ijsp_logarithm((double)(int64_t)((bits >> 11) + 1) * (1.0 / 9007199254740992.0));
}

static inline uint64_t ijsp_scenario_key(uint64_t stream, int64_t scenario)
{
    return ijsp_mix(stream + ((uint64_t)scenario + 1) * IJSP_GOLDEN);
}

/* For a fixed scenario key this permutes the item keys. Both halves of the
 * scenario key enter, so that millions of scenarios are still all distinct. */
static inline uint32_t ijsp_random_bits(uint64_t scenario_key, uint32_t item_key)
{
    uint32_t bits = (uint32_t)scenario_key + item_key;
    bits = (bits ^ (bits >> 16)) * IJSP_MIX_A;
    bits = (bits ^ (bits >> 15) ^ (uint32_t)(scenario_key >> 32)) * IJSP_MIX_B;
    return bits ^ (bits >> 16);
}

#endif
