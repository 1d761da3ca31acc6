# SplitMix64: the same numbers on every platform, from a state of one word.

from libc.stdint cimport int32_t, uint64_t

from ijsp._native.kernels cimport IJSP_GOLDEN, ijsp_exponential, ijsp_mix


cdef inline uint64_t seeded(uint64_t seed) noexcept nogil:
    return ijsp_mix(seed + IJSP_GOLDEN)


cdef inline uint64_t next_bits(uint64_t *state) noexcept nogil:
    state[0] += IJSP_GOLDEN
    return ijsp_mix(state[0])


cdef inline int32_t below(uint64_t *state, Py_ssize_t bound) noexcept nogil:
    return <int32_t>(((next_bits(state) >> 32) * <uint64_t>bound) >> 32)


cdef inline double uniform(uint64_t *state) noexcept nogil:
    """A number in [0, 1)."""
    return <long long>(next_bits(state) >> 11) * (1.0 / 9007199254740992.0)


cdef inline double exponential(uint64_t *state) noexcept nogil:
    return ijsp_exponential(next_bits(state))


cdef inline void shuffle(uint64_t *state, int32_t *items, Py_ssize_t count) noexcept nogil:
    if count < 2:
        return
    # Each position is drawn a turn ahead, so that its swap need not wait for the mixing.
    cdef Py_ssize_t i, other, following = below(state, count)
    for i in range(count - 1, 1, -1):
        other, following = following, below(state, i)
        items[i], items[other] = items[other], items[i]
    items[1], items[following] = items[following], items[1]
