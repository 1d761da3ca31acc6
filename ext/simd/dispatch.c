/* Finds the vector paths that both the CPU and the operating system support. */
#include "kernels.h"

#if defined(IJSP_X86)
extern const ijsp_path ijsp_avx2, ijsp_avx512;

#ifdef _MSC_VER
#include <immintrin.h>
#include <intrin.h>
static void cpuid(int leaf, uint32_t registers[4]) { __cpuidex((int *)registers, leaf, 0); }
static uint64_t saved_registers(void) { return _xgetbv(0); }
#else
#include <cpuid.h>
static void cpuid(int leaf, uint32_t registers[4])
{
    __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
}
static uint64_t saved_registers(void)
{
    uint32_t low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return (uint64_t)high << 32 | low;
}
#endif

#define HAS(bits, wanted) (((bits) & (wanted)) == (wanted))
#define POPCNT_OSXSAVE_AVX (1u << 23 | 1u << 27 | 1u << 28)
#define BMI_AND_AVX2 (1u << 3 | 1u << 5)
#define AVX512_F_DQ_BW_VL (1u << 16 | 1u << 17 | 1u << 30 | 1u << 31)
#define SAVES_YMM 0x06u
#define SAVES_ZMM 0xe6u

#ifdef __APPLE__
#include <stdio.h>
#include <sys/sysctl.h>
/* macOS saves a thread's AVX-512 registers only from their first use on, so XCR0 says nothing.
 * Before 12.2, which is Darwin 21.3, it could lose the mask registers. */
static int saves_avx512(uint64_t saved)
{
    char release[64];
    int enabled = 0, major, minor;
    size_t flag_size = sizeof enabled, release_size = sizeof release;
    (void)saved;
    return sysctlbyname("hw.optional.avx512f", &enabled, &flag_size, NULL, 0) == 0 && enabled &&
           sysctlbyname("kern.osrelease", release, &release_size, NULL, 0) == 0 &&
           sscanf(release, "%d.%d", &major, &minor) == 2 && 100 * major + minor >= 2103;
}
#else
static int saves_avx512(uint64_t saved) { return HAS(saved, SAVES_ZMM); }
#endif

const ijsp_path *ijsp_available_path(int index)
{
    uint32_t registers[4];
    cpuid(0, registers);
    if (registers[0] < 7) return NULL;
    cpuid(1, registers);
    if (!HAS(registers[2], POPCNT_OSXSAVE_AVX)) return NULL;
    uint64_t saved = saved_registers();
    cpuid(7, registers);
    if (!HAS(saved, SAVES_YMM) || !HAS(registers[1], BMI_AND_AVX2)) return NULL;
    if (saves_avx512(saved) && HAS(registers[1], AVX512_F_DQ_BW_VL) && index-- == 0)
        return &ijsp_avx512;
    return index == 0 ? &ijsp_avx2 : NULL;
}

#elif defined(IJSP_ARM)
extern const ijsp_path ijsp_neon;

const ijsp_path *ijsp_available_path(int index) { return index == 0 ? &ijsp_neon : NULL; }

#else
const ijsp_path *ijsp_available_path(int index)
{
    (void)index;
    return NULL;
}
#endif
