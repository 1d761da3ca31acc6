/* The few things that GCC, Clang and MSVC spell differently.
 * The including file defines FEATURES, the instruction sets that it uses. */
#ifndef IJSP_COMPILER_H
#define IJSP_COMPILER_H

#include <stdint.h>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#define KERNEL static
#define INLINE static __forceinline
#define UNROLL
INLINE unsigned trailing_zeros(uint64_t bits)
{
    unsigned long index;
    _BitScanForward64(&index, bits);
    return index;
}
#else
#ifdef FEATURES
#define KERNEL static __attribute__((target(FEATURES)))
#else
#define KERNEL static
#endif
#define INLINE KERNEL inline __attribute__((always_inline, unused))
#define UNROLL _Pragma("GCC unroll 4")
INLINE unsigned trailing_zeros(uint64_t bits) { return (unsigned)__builtin_ctzll(bits); }
#endif

#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)
/* The version of a name for the integer width BITS. */
#define W(name) JOIN(name, BITS)

#endif
