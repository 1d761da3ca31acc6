"""Crossover and mutation of whole populations. Callers have checked the parents."""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memmove, memset

from ijsp._native.kernels cimport ijsp_path
from ijsp._native.rng cimport below, next_bits, seeded, shuffle, uniform
from ijsp._native.shop cimport job_of
from ijsp._native.simd cimport active_path

import numpy as np

cpdef enum:
    JOX
    GOX
    PPX

cpdef enum:
    SWAP
    INVERSION
    INSERTION

ctypedef struct Mating:
    Py_ssize_t length  # of a sequence
    Py_ssize_t num_jobs
    int32_t *per_job  # room for 2 counters per job, and 16 more
    int32_t *per_gene  # room for length + 16 genes
    const ijsp_path *path


cdef inline bint holds(const uint32_t *jobs, int32_t gene) noexcept nogil:
    return jobs[job_of(gene) >> 5] >> (gene & 31) & 1


cdef void job_order(
    Mating *mating, uint64_t *state, const int32_t **parents, int32_t **children
) noexcept nogil:
    cdef uint32_t *moved = <uint32_t *>mating.per_job
    cdef int32_t *donated = mating.per_gene
    cdef Py_ssize_t i, side, count, length = mating.length
    cdef int32_t gene
    for i in range((mating.num_jobs + 31) // 32):
        moved[i] = <uint32_t>next_bits(state)
    if mating.path != NULL and mating.path.exchange_jobs(
        moved, mating.num_jobs, length, parents, children, donated
    ):
        return
    # Which genes move is unpredictable, so nothing branches on it.
    for side in range(2):
        count = 0
        for i in range(length):
            gene = donated[count] = parents[1 - side][i]
            count += holds(moved, gene)
        count = 0
        for i in range(length):
            gene = parents[side][i]
            children[side][i] = gene ^ ((gene ^ donated[count]) & -holds(moved, gene))
            count += holds(moved, gene)


cdef void generalised_order(
    Mating *mating, uint64_t *state, const int32_t *receiver, const int32_t *donor, int32_t *child
) noexcept nogil:
    cdef Py_ssize_t length = mating.length, i, kept = 0, position = 0
    cdef Py_ssize_t shortest = max(1, length // 3)
    cdef Py_ssize_t size = shortest + below(state, max(1, length // 2) - shortest + 1)
    cdef Py_ssize_t start = below(state, length - size + 1)
    # The implant holds a job's occurrences from before[job] on, inside[job] of them.
    cdef int32_t *before = mating.per_job
    cdef int32_t *inside = before + mating.num_jobs
    cdef int32_t *rest = mating.per_gene
    cdef int32_t job, leader = donor[start]
    memset(before, 0, 2 * mating.num_jobs * sizeof(int32_t))
    for i in range(start):
        before[donor[i]] += 1
    for i in range(start, start + size):
        inside[donor[i]] += 1
    for i in range(length):
        job = receiver[i]
        before[job] -= 1
        if (job ^ leader) | (before[job] + 1) == 0:  # one test, which holds only once
            position = kept
        rest[kept] = job
        kept += (before[job] >= 0) | (before[job] < -inside[job])
    memcpy(child, rest, position * sizeof(int32_t))
    memcpy(child + position, donor + start, size * sizeof(int32_t))
    memcpy(child + position + size, rest + position, (kept - position) * sizeof(int32_t))


cdef void precedence_preserving(
    Mating *mating, uint64_t state, const int32_t *first, const int32_t *second, int32_t *child
) noexcept nogil:
    # A parent owes the genes that the child took from the other one, and skips them.
    cdef const int32_t *parents[2]
    cdef int32_t *owed = mating.per_job
    cdef Py_ssize_t i, side, jobs = mating.num_jobs
    cdef const int32_t *gene
    cdef uint64_t bits = 0
    parents[0] = first
    parents[1] = second
    memset(owed, 0, 2 * jobs * sizeof(int32_t))
    for i in range(mating.length):
        bits = next_bits(&state) if i % 64 == 0 else bits >> 1
        side = bits & 1
        gene = parents[side]
        while owed[side * jobs + gene[0]] > 0:
            owed[side * jobs + gene[0]] -= 1
            gene += 1
        child[i] = gene[0]
        owed[(1 - side) * jobs + gene[0]] += 1
        parents[side] = gene + 1


def cross(
    int operator, const int32_t[:, ::1] rows not None, const int32_t[::1] parents not None,
    Py_ssize_t num_jobs, double probability, uint64_t seed,
):
    """With h pairs, crosses the rows parents[i] and parents[h + i] into children i and h + i."""
    cdef Py_ssize_t pair, side, pairs = parents.shape[0] // 2, length = rows.shape[1]
    result = np.empty((2 * pairs, length), dtype=np.int32)
    cdef int32_t[:, ::1] offspring = result
    cdef Mating mating = Mating(length, num_jobs, NULL, NULL, active_path())
    cdef uint64_t state = seeded(seed), choices
    cdef const int32_t *couple[2]
    cdef int32_t *children[2]
    mating.per_job = <int32_t *>calloc(2 * num_jobs + length + 32, sizeof(int32_t))
    if mating.per_job == NULL:
        raise MemoryError()
    mating.per_gene = mating.per_job + 2 * num_jobs + 16
    with nogil:
        for pair in range(pairs):
            for side in range(2):
                couple[side] = &rows[parents[side * pairs + pair], 0]
                children[side] = &offspring[side * pairs + pair, 0]
            if uniform(&state) >= probability:
                for side in range(2):
                    memcpy(children[side], couple[side], length * sizeof(int32_t))
            elif operator == JOX:
                job_order(&mating, &state, couple, children)
            elif operator == GOX:
                for side in range(2):
                    generalised_order(
                        &mating, &state, couple[side], couple[1 - side], children[side]
                    )
            else:
                choices = next_bits(&state)
                for side in range(2):
                    precedence_preserving(
                        &mating, choices, couple[side], couple[1 - side], children[side]
                    )
    free(mating.per_job)
    return result


def mutate(int operator, int32_t[:, ::1] rows not None, double probability, uint64_t seed):
    """Changes each row in place, with the given probability."""
    cdef Py_ssize_t row, source, target, low, high, length = rows.shape[1]
    cdef uint64_t state = seeded(seed)
    cdef int32_t *genes
    cdef int32_t gene
    if length < 2:
        return
    with nogil:
        for row in range(rows.shape[0]):
            if uniform(&state) >= probability:
                continue
            genes = &rows[row, 0]
            source = below(&state, length)
            target = below(&state, length - 1)
            target += target >= source
            low, high = min(source, target), max(source, target)
            if operator == SWAP:
                genes[low], genes[high] = genes[high], genes[low]
            elif operator == INVERSION:
                while low < high:
                    genes[low], genes[high] = genes[high], genes[low]
                    low += 1
                    high -= 1
            else:
                gene = genes[source]
                if source < target:
                    memmove(genes + low, genes + low + 1, (high - low) * sizeof(int32_t))
                else:
                    memmove(genes + low + 1, genes + low, (high - low) * sizeof(int32_t))
                genes[target] = gene


def shuffled(const int32_t[::1] items not None, Py_ssize_t count, uint64_t seed):
    """`count` rows, each with the items in a random order."""
    cdef Py_ssize_t row, length = items.shape[0]
    result = np.empty((count, length), dtype=np.int32)
    cdef int32_t[:, ::1] rows = result
    cdef uint64_t state = seeded(seed)
    with nogil:
        for row in range(count if length else 0):
            memcpy(&rows[row, 0], &items[0], length * sizeof(int32_t))
            shuffle(&state, &rows[row, 0], length)
    return result


def uniforms(Py_ssize_t count, uint64_t seed):
    """Random numbers in [0, 1)."""
    result = np.empty(count)
    cdef double[::1] values = result
    cdef uint64_t state = seeded(seed)
    cdef Py_ssize_t i
    for i in range(count):
        values[i] = uniform(&state)
    return result


def first_unrelated(
    const int32_t[:, ::1] first not None, const int32_t[:, ::1] second not None, Py_ssize_t num_jobs
):
    """The first pair of rows that differ in how often they list a job, or -1."""
    cdef int32_t[::1] surplus = np.zeros(num_jobs, dtype=np.int32)
    cdef Py_ssize_t pair, i
    for pair in range(first.shape[0]):
        for i in range(first.shape[1]):
            surplus[first[pair, i]] += 1
            surplus[second[pair, i]] -= 1
        for i in range(num_jobs):
            if surplus[i] != 0:
                return pair
    return -1
