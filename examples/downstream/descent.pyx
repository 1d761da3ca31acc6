"""A local search in Cython that calls the evaluator without the GIL."""

from libc.stdint cimport int32_t, int64_t

from ijsp.capi cimport (
    IJSP_OK,
    ijsp_evaluate,
    ijsp_import,
    ijsp_instance,
    ijsp_instance_of,
    ijsp_workspace_size,
)

ijsp_import()


def descend(evaluator, int32_t[::1] genes):
    """Swaps pairs of genes in place while that lowers the midpoint, which it returns."""
    cdef const ijsp_instance *instance = ijsp_instance_of(evaluator)
    cdef int64_t a, b, size = ijsp_workspace_size(instance), length = genes.shape[0]
    cdef unsigned char[::1] workspace = bytearray(size)
    cdef double tardiness[2]
    cdef double best = evaluator.evaluate(genes).midpoint
    cdef bint improved = True
    cdef int32_t status
    with nogil:
        while improved:
            improved = False
            for a in range(length):
                for b in range(a):
                    genes[a], genes[b] = genes[b], genes[a]
                    status = ijsp_evaluate(
                        instance, &workspace[0], size, &genes[0], length, tardiness
                    )
                    if status == IJSP_OK and (tardiness[0] + tardiness[1]) / 2 < best:
                        best, improved = (tardiness[0] + tardiness[1]) / 2, True
                    else:
                        genes[a], genes[b] = genes[b], genes[a]
    return best
