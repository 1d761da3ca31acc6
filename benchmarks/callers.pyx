"""Loops for embedding.py: through the C interface, and on the kernel behind it."""

from libc.stdint cimport int32_t, int64_t

cimport ijsp._native.decoding as decoding
from ijsp.capi cimport (
    ijsp_evaluate,
    ijsp_evaluate_batch,
    ijsp_import,
    ijsp_instance,
    ijsp_instance_of,
)

ijsp_import()


def on_the_kernel(evaluator, unsigned char[::1] memory, int32_t[:, ::1] rows, double[:, ::1] out):
    cdef const decoding.Plan *plan = <const decoding.Plan *>ijsp_instance_of(evaluator)
    cdef decoding.Workspace work
    cdef Py_ssize_t i
    with nogil:
        decoding.open_workspace(plan, &memory[0], &work)
        for i in range(rows.shape[0]):
            decoding.decode(plan, &work, &rows[i, 0], &out[i, 0])


def one_by_one(evaluator, unsigned char[::1] memory, int32_t[:, ::1] rows, double[:, ::1] out):
    cdef const ijsp_instance *instance = ijsp_instance_of(evaluator)
    cdef int64_t i, size = memory.shape[0]
    with nogil:
        for i in range(rows.shape[0]):
            ijsp_evaluate(instance, &memory[0], size, &rows[i, 0], rows.shape[1], &out[i, 0])


def in_a_batch(evaluator, unsigned char[::1] memory, int32_t[:, ::1] rows, double[:, ::1] out):
    ijsp_evaluate_batch(
        ijsp_instance_of(evaluator), &memory[0], memory.shape[0],
        &rows[0, 0], rows.shape[0], rows.shape[1], &out[0, 0], NULL,
    )
