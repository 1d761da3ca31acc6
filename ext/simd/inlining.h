/* A Cython module that includes this has all its `inline` functions inlined, however long they are.
 * A function that is called in two branches is then compiled for what is known in each. */
#undef CYTHON_INLINE
#if defined(_MSC_VER) && !defined(__clang__)
#define CYTHON_INLINE __forceinline
#else
#define CYTHON_INLINE inline __attribute__((always_inline, unused))
#endif
