"""The functions behind the public header ijsp.h. An ijsp_instance is a decoder's Plan."""

from cpython.object cimport PyObject
from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t, uintptr_t
from libc.string cimport memcpy

cimport ijsp._native.decoding as decoding
cimport ijsp._native.sampling as sampling
from ijsp._native.decoding cimport Decoder, Plan, Workspace
from ijsp._native.kernels cimport IJSP_ALIGNMENT
from ijsp._native.memory cimport take
from ijsp._native.shop cimport in_units
from ijsp.capi cimport (
    IJSP_API_VERSION,
    IJSP_ERROR_ARGUMENT,
    IJSP_ERROR_SEQUENCE,
    IJSP_ERROR_WORKSPACE,
    IJSP_OK,
    ijsp_instance,
)


cdef extern from "ijsp.h":
    const char *IJSP_API_CAPSULE

    ctypedef struct ijsp_api:
        int32_t version, oldest_version
        const ijsp_instance *(*instance_of)(PyObject *) except NULL
        int64_t (*num_jobs)(const ijsp_instance *) noexcept nogil
        int64_t (*num_tasks)(const ijsp_instance *) noexcept nogil
        int64_t (*workspace_size)(const ijsp_instance *) noexcept nogil
        int32_t (*evaluate)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, double *
        ) noexcept nogil
        int32_t (*evaluate_batch)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, int64_t,
            double *, int64_t *
        ) noexcept nogil
        int32_t (*decode)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, double *, double *
        ) noexcept nogil
        int32_t (*simulate)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
            uint64_t, int64_t, int64_t, double *
        ) noexcept nogil


cdef const ijsp_instance *instance_of(PyObject *candidate) except NULL:
    decoder = getattr(<object>candidate, "_decoder", None)
    if not isinstance(decoder, Decoder):
        raise TypeError(f"expected an ijsp.Evaluator, not {type(<object>candidate).__name__}")
    return <const ijsp_instance *>&(<Decoder>decoder).plan


cdef int64_t num_jobs(const ijsp_instance *instance) noexcept nogil:
    return -1 if instance == NULL else (<const Plan *>instance).shop.num_jobs


cdef int64_t num_tasks(const ijsp_instance *instance) noexcept nogil:
    return -1 if instance == NULL else (<const Plan *>instance).shop.num_tasks


cdef int64_t workspace_size(const ijsp_instance *instance) noexcept nogil:
    # A batch takes two decoding workspaces. A simulation takes a copy of the sequence, which
    # is smaller than such a workspace, and then either a workspace or its own parts.
    cdef const Plan *plan = <const Plan *>instance
    if plan == NULL:
        return -1
    return IJSP_ALIGNMENT + plan.workspace_size + max(plan.workspace_size, plan.sampling_size)


cdef inline int32_t check(
    const ijsp_instance *instance, const void *workspace, int64_t size,
    const int32_t *sequence, int64_t length, const double *output,
) noexcept nogil:
    if instance == NULL or sequence == NULL or output == NULL:
        return IJSP_ERROR_ARGUMENT
    if workspace == NULL or size < workspace_size(instance):
        return IJSP_ERROR_WORKSPACE
    return IJSP_OK if length == num_tasks(instance) else IJSP_ERROR_SEQUENCE


cdef int32_t evaluate(
    const ijsp_instance *instance, void *workspace, int64_t size,
    const int32_t *sequence, int64_t length, double *values,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    cdef Workspace work
    cdef int32_t status = check(instance, workspace, size, sequence, length, values)
    if status != IJSP_OK:
        return status
    decoding.open_workspace(plan, workspace, &work)
    if not decoding.decode(plan, &work, sequence, values):
        return IJSP_ERROR_SEQUENCE
    values[0] = in_units(plan.cost_unit, values[0])
    values[1] = in_units(plan.cost_unit, values[1])
    return IJSP_OK


cdef int32_t evaluate_batch(
    const ijsp_instance *instance, void *workspace, int64_t size,
    const int32_t *sequences, int64_t count, int64_t length, double *values, int64_t *wrong_row,
) noexcept nogil:
    cdef int32_t status = check(instance, workspace, size, sequences, length, values)
    cdef int64_t wrong = 0 if status == IJSP_ERROR_SEQUENCE else -1
    if status == IJSP_OK and count < 0:
        status = IJSP_ERROR_ARGUMENT
    if status == IJSP_OK:
        wrong = decoding.evaluate_batch(
            <const Plan *>instance, workspace, sequences, count, values
        )
    if wrong_row != NULL:
        wrong_row[0] = wrong
    return status if wrong < 0 else IJSP_ERROR_SEQUENCE


cdef int32_t decode(
    const ijsp_instance *instance, void *workspace, int64_t size,
    const int32_t *sequence, int64_t length, double *starts, double *ends,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    cdef Workspace work
    cdef double cost[2]
    cdef int32_t status = check(instance, workspace, size, sequence, length, starts)
    if status != IJSP_OK or ends == NULL:
        return status or IJSP_ERROR_ARGUMENT
    decoding.open_workspace(plan, workspace, &work)
    if not decoding.decode(plan, &work, sequence, cost):
        return IJSP_ERROR_SEQUENCE
    decoding.task_times(plan, &work, starts, ends)
    return IJSP_OK


cdef int32_t simulate(
    const ijsp_instance *instance, void *workspace, int64_t size,
    const int32_t *sequence, int64_t length,
    uint64_t seed, int64_t first, int64_t count, double *values,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    cdef Workspace work
    cdef double cost[2]
    cdef uintptr_t cursor = <uintptr_t>workspace
    cdef int32_t status = check(instance, workspace, size, sequence, length, values)
    if status != IJSP_OK or first < 0 or count < 0 or count > INT64_MAX // 2 - first:
        return status or IJSP_ERROR_ARGUMENT
    cdef int32_t *own = <int32_t *>take(&cursor, length * sizeof(int32_t))
    memcpy(own, sequence, length * sizeof(int32_t))
    decoding.open_workspace(plan, <void *>cursor, &work)
    if not decoding.decode(plan, &work, own, cost):
        return IJSP_ERROR_SEQUENCE
    decoding.write_back(plan, &work, own)
    sampling.simulate(plan, plan.shop.due, <void *>cursor, own, seed, first, count, values, NULL)
    return IJSP_OK


cdef ijsp_api api
api.version = IJSP_API_VERSION
api.oldest_version = 1
api.instance_of = instance_of
api.num_jobs = num_jobs
api.num_tasks = num_tasks
api.workspace_size = workspace_size
api.evaluate = evaluate
api.evaluate_batch = evaluate_batch
api.decode = decode
api.simulate = simulate

table = PyCapsule_New(&api, IJSP_API_CAPSULE, NULL)
VERSION = IJSP_API_VERSION
ADDRESSES = {
    "num_jobs": <uintptr_t>api.num_jobs,
    "num_tasks": <uintptr_t>api.num_tasks,
    "workspace_size": <uintptr_t>api.workspace_size,
    "evaluate": <uintptr_t>api.evaluate,
    "evaluate_batch": <uintptr_t>api.evaluate_batch,
    "decode": <uintptr_t>api.decode,
    "simulate": <uintptr_t>api.simulate,
}


def address_of(evaluator):
    return <uintptr_t>instance_of(<PyObject *>evaluator)
