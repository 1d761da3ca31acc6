/* The few things that GCC, Clang and MSVC spell differently.
 * The including file defines FEATURES, the instruction sets that it uses. */
#ifndef IJSP_COMPILER_H
#define IJSP_COMPILER_H

#if defined(_MSC_VER) && !defined(__clang__)
#define KERNEL static
#define INLINE static __forceinline
#define RARE static __declspec(noinline)
#define SELDOM(condition) (condition)
#define UNROLL
#define PREFETCH(address) ((void)(address))
#else
#ifdef FEATURES
#define KERNEL static __attribute__((target(FEATURES)))
#else
#define KERNEL static
#endif
#define INLINE KERNEL inline __attribute__((always_inline, unused))
#define RARE KERNEL __attribute__((noinline))
#define SELDOM(condition) __builtin_expect(condition, 0)
#define UNROLL _Pragma("GCC unroll 4")
#define PREFETCH(address) __builtin_prefetch(address)
#endif

#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)
/* The version of a name for the integer width BITS. */
#define W(name) JOIN(name, BITS)

#endif
