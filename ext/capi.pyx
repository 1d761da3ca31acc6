"""The functions behind the public header ijsp.h. An ijsp_instance is the `Instance` below."""

from cpython.object cimport PyObject
from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport isfinite, isnan
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t, uintptr_t
from libc.string cimport memcpy

cimport ijsp._native.decoding as decoding
cimport ijsp._native.executing as executing
cimport ijsp._native.neighbourhood as neighbourhood
cimport ijsp._native.sampling as sampling
from ijsp._native.decoding cimport ASSIGNED, WRONG_GENES, Assignment, Plan, Workspace
from ijsp._native.improving cimport Improver, Setup, improve_rows
from ijsp._native.kernels cimport IJSP_ALIGNMENT, IJSP_DOUBLE_BLOCK
from ijsp._native.memory cimport take
from ijsp._native.neighbourhood cimport DONE, WRONG_SEQUENCE, Neighbourhood, Outcome, View
from ijsp._native.rng cimport seeded
from ijsp._native.sampling cimport Source
from ijsp._native.shop cimport in_units
from ijsp.capi cimport (
    IJSP_API_VERSION,
    IJSP_ERROR_ARGUMENT,
    IJSP_ERROR_MACHINE,
    IJSP_ERROR_SCENARIO,
    IJSP_ERROR_SEQUENCE,
    IJSP_ERROR_SWAP,
    IJSP_ERROR_WORKSPACE,
    IJSP_OK,
    IJSP_RANKING_YX,
    IJSP_TRIANGULAR,
    ijsp_instance,
)

cdef int64_t MOST_SCENARIOS = 1_000_000_000, MOST_EVALUATIONS = 1_000_000_000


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
        int32_t (*completions_batch)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, int64_t, double *,
            int64_t *,
        ) noexcept nogil
        int32_t (*improve_batch)(
            const ijsp_instance *, void *, int64_t, int32_t *, int64_t, int64_t, int64_t, int32_t,
            uint64_t, double *, int64_t *,
        ) noexcept nogil
        int64_t (*scenario_workspace_size)(
            const ijsp_instance *, int64_t,
        ) noexcept nogil
        int32_t (*simulate_batch)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, int64_t, int64_t,
            uint64_t, int32_t, double *, int64_t *,
        ) noexcept nogil
        int32_t (*execute_batch)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, int64_t, int64_t,
            const double *, const double *, double *, int64_t *,
        ) noexcept nogil
        int64_t (*num_values)(const ijsp_instance *) noexcept nogil
        int32_t (*choose_machines)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, int32_t *
        ) noexcept nogil
        int32_t (*fix_machines)(
            const ijsp_instance *, void *, int64_t, int32_t *, int64_t, const int32_t *
        ) noexcept nogil
        int32_t (*decode_batch)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, int64_t, int32_t *,
            double *, int64_t *,
        ) noexcept nogil
        int32_t (*slack)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, double *
        ) noexcept nogil
        int32_t (*neighbours)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, int32_t *, double *,
            int64_t *,
        ) noexcept nogil
        int32_t (*swapped)(
            const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, const int32_t *,
            int32_t *,
        ) noexcept nogil


ctypedef struct Instance:
    Setup setup  # It comes first, so that an Instance serves as a Setup, and thus as a Plan.
    View view


cdef class Handle:
    """Keeps an evaluator's Instance, and all that it points to."""

    cdef Instance instance
    cdef tuple owners

    def __cinit__(self, Improver improver not None, Neighbourhood analyser not None):
        self.instance.setup, self.instance.view = improver.setup, analyser.view
        self.owners = improver, analyser


cdef const ijsp_instance *instance_of(PyObject *candidate) except NULL:
    handle = getattr(<object>candidate, "_handle", None)
    if not isinstance(handle, Handle):
        raise TypeError(f"expected an ijsp.Evaluator, not {type(<object>candidate).__name__}")
    return <const ijsp_instance *>&(<Handle>handle).instance


cdef inline const View *view_of(const ijsp_instance *instance) noexcept nogil:
    return &(<const Instance *>instance).view


cdef int64_t num_jobs(const ijsp_instance *instance) noexcept nogil:
    return -1 if instance == NULL else (<const Plan *>instance).shop.num_jobs


cdef int64_t num_tasks(const ijsp_instance *instance) noexcept nogil:
    return -1 if instance == NULL else (<const Plan *>instance).shop.num_tasks


cdef int64_t workspace_size(const ijsp_instance *instance) noexcept nogil:
    # A simulation takes a copy of the sequence, which is smaller than a decoding workspace, and
    # then either such a workspace or its own parts.
    cdef const Plan *plan = <const Plan *>instance
    if plan == NULL:
        return -1
    cdef size_t size = plan.workspace_size + max(plan.workspace_size, plan.sampling_size)
    if plan.stores_scenarios:  # one block of them at a time
        size = max(size, executing.store_size(plan.shop, 1) + executing.memory_size(plan))
    size = max(size, plan.batch_size, view_of(instance).memory_size)
    return IJSP_ALIGNMENT + max(size, (<const Setup *>instance).memory_size)


cdef inline int32_t check(
    const ijsp_instance *instance, const void *workspace, int64_t size,
    const int32_t *sequence, int64_t length, const void *output,
) noexcept nogil:
    if instance == NULL or sequence == NULL or output == NULL:
        return IJSP_ERROR_ARGUMENT
    if workspace == NULL or size < workspace_size(instance):
        return IJSP_ERROR_WORKSPACE
    return IJSP_OK if length == num_tasks(instance) else IJSP_ERROR_SEQUENCE


cdef inline int32_t check_batch(
    const ijsp_instance *instance, const void *workspace, int64_t size, const int32_t *sequences,
    int64_t count, int64_t length, const double *output, int64_t *wrong_row, bint in_range,
) noexcept nogil:
    cdef int32_t status = check(instance, workspace, size, sequences, length, output)
    if wrong_row != NULL:
        wrong_row[0] = 0 if status == IJSP_ERROR_SEQUENCE else -1
    return status or (IJSP_OK if count >= 0 and in_range else IJSP_ERROR_ARGUMENT)


cdef inline int32_t outcome(int64_t wrong, int64_t *wrong_row) noexcept nogil:
    if wrong_row != NULL:
        wrong_row[0] = wrong
    return IJSP_OK if wrong < 0 else IJSP_ERROR_SEQUENCE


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
    cdef const Plan *plan = <const Plan *>instance
    return check_batch(
        instance, workspace, size, sequences, count, length, values, wrong_row, True
    ) or outcome(decoding.evaluate_batch(plan, workspace, sequences, count, values), wrong_row)


cdef int32_t decode(
    const ijsp_instance *instance, void *workspace, int64_t size,
    const int32_t *sequence, int64_t length, double *starts, double *ends,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    cdef Workspace work
    cdef double cost[2]
    cdef const double *actual
    cdef int64_t i
    cdef int32_t status = check(instance, workspace, size, sequence, length, starts)
    if status != IJSP_OK or ends == NULL:
        return status or IJSP_ERROR_ARGUMENT
    decoding.open_workspace(plan, workspace, &work)
    if not decoding.decode(plan, &work, sequence, cost):
        return IJSP_ERROR_SEQUENCE
    decoding.task_times(plan, &work, starts, ends)
    if plan.shop.actuals == NULL:
        return IJSP_OK
    for i in range(2 * length):
        actual = plan.shop.actuals + i - i % 2
        if not isnan(actual[0]):
            starts[i] = in_units(plan.time_unit, actual[0])
        if isfinite(actual[1]):
            ends[i] = in_units(plan.time_unit, actual[1])
    return IJSP_OK


cdef int32_t simulate_in_blocks(
    const Plan *plan, const Source *source, uintptr_t cursor, const int32_t *sequence,
    int64_t first, int64_t count, double *values,
) noexcept nogil:
    cdef double *store = <double *>take(&cursor, executing.store_size(plan.shop, 1))
    cdef int64_t size, done = 0
    while True:
        size = min(count - done, <int64_t>IJSP_DOUBLE_BLOCK)
        executing.store_drawn(plan, source, first + done, size, store)
        if executing.execute_rows(
            plan, <void *>cursor, sequence, 1, store, size, values + done, 0
        ) >= 0:
            return IJSP_ERROR_SEQUENCE
        done += size
        if done == count:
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
    cdef Source source = Source(seeded(seed), False, plan.shop.due)
    if plan.stores_scenarios:
        return simulate_in_blocks(plan, &source, cursor, sequence, first, count, values)
    cdef int32_t *own = <int32_t *>take(&cursor, length * sizeof(int32_t))
    memcpy(own, sequence, length * sizeof(int32_t))
    decoding.open_workspace(plan, <void *>cursor, &work)
    if not decoding.decode(plan, &work, own, cost):
        return IJSP_ERROR_SEQUENCE
    decoding.write_back(plan, &work, own)
    sampling.simulate(plan, &source, <void *>cursor, own, first, count, values, NULL)
    return IJSP_OK


cdef int32_t completions_batch(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
    int64_t count, int64_t length, double *completions, int64_t *wrong_row,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    return check_batch(
        instance, workspace, size, sequences, count, length, completions, wrong_row, True
    ) or outcome(
        decoding.completions_batch(plan, workspace, sequences, count, completions), wrong_row
    )


cdef int32_t improve_batch(
    const ijsp_instance *instance, void *workspace, int64_t size, int32_t *sequences,
    int64_t count, int64_t length, int64_t evaluations, int32_t ranking, uint64_t seed,
    double *costs, int64_t *wrong_row,
) noexcept nogil:
    cdef const Setup *setup = <const Setup *>instance
    cdef bint in_range = 1 <= evaluations <= MOST_EVALUATIONS and 0 <= ranking <= IJSP_RANKING_YX
    return check_batch(
        instance, workspace, size, sequences, count, length, costs, wrong_row, in_range
    ) or outcome(
        improve_rows(setup, workspace, sequences, count, evaluations, ranking, seed, costs),
        wrong_row,
    )


cdef int64_t scenario_workspace_size(
    const ijsp_instance *instance, int64_t scenarios,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    if plan == NULL or not 1 <= scenarios <= MOST_SCENARIOS:
        return -1
    cdef int64_t size = executing.store_size(plan.shop, scenarios) + executing.memory_size(plan)
    return max(size + IJSP_ALIGNMENT, workspace_size(instance))


cdef int32_t in_scenarios(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
    int64_t count, int64_t length, int64_t scenarios, double *costs, int64_t *wrong_row,
    bint in_range, Source *source, const double *durations, const double *due_dates,
) noexcept nogil:
    """Takes the scenarios from the source, or else from the two arrays."""
    cdef const Plan *plan = <const Plan *>instance
    cdef uintptr_t cursor = <uintptr_t>workspace
    cdef int64_t needed = scenario_workspace_size(instance, scenarios)
    cdef int32_t status = check_batch(
        instance, workspace, size, sequences, count, length, costs, wrong_row,
        in_range and needed > 0,
    )
    if status != IJSP_OK or size < needed:
        return status or IJSP_ERROR_WORKSPACE
    cdef double *store = <double *>take(&cursor, executing.store_size(plan.shop, scenarios))
    if source != NULL:
        source.due = plan.shop.due
        executing.store_drawn(plan, source, 0, scenarios, store)
    elif not executing.store_given(plan, durations, due_dates, scenarios, store):
        return IJSP_ERROR_SCENARIO
    cdef int64_t wrong = executing.execute_rows(
        plan, <void *>cursor, sequences, count, store, scenarios, costs, scenarios
    )
    return outcome(wrong, wrong_row)


cdef int32_t simulate_batch(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
    int64_t count, int64_t length, int64_t scenarios, uint64_t seed, int32_t distribution,
    double *costs, int64_t *wrong_row,
) noexcept nogil:
    cdef Source source = Source(seeded(seed), distribution == IJSP_TRIANGULAR, NULL)
    return in_scenarios(
        instance, workspace, size, sequences, count, length, scenarios, costs, wrong_row,
        0 <= distribution <= IJSP_TRIANGULAR, &source, NULL, NULL,
    )


cdef int32_t execute_batch(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
    int64_t count, int64_t length, int64_t scenarios, const double *durations,
    const double *due_dates, double *costs, int64_t *wrong_row,
) noexcept nogil:
    return in_scenarios(
        instance, workspace, size, sequences, count, length, scenarios, costs, wrong_row,
        durations != NULL and due_dates != NULL, NULL, durations, due_dates,
    )


cdef int64_t num_values(const ijsp_instance *instance) noexcept nogil:
    return -1 if instance == NULL else (<const Plan *>instance).shop.num_values


cdef int32_t choose_machines(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
    int64_t length, int32_t *machines,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    cdef Workspace work
    cdef double cost[2]
    cdef Py_ssize_t position
    cdef int32_t mode
    cdef int32_t status = check(instance, workspace, size, sequence, length, machines)
    if status != IJSP_OK:
        return status
    decoding.open_workspace(plan, workspace, &work)
    if not decoding.decode(plan, &work, sequence, cost):
        return IJSP_ERROR_SEQUENCE
    decoding.fetch_starts(plan, &work)
    for position in range(length):
        mode = work.modes[position]
        machines[plan.kernel.task_of(plan.shop, mode)] = plan.shop.number[mode]
    return IJSP_OK


cdef int32_t fix_machines(
    const ijsp_instance *instance, void *workspace, int64_t size, int32_t *sequence,
    int64_t length, const int32_t *machines,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    cdef Workspace work
    cdef int32_t status = check(instance, workspace, size, sequence, length, machines)
    if status != IJSP_OK:
        return status
    decoding.open_workspace(plan, workspace, &work)
    cdef Assignment result = decoding.assign_machines(plan, &work, sequence, machines)
    if result == ASSIGNED:
        return IJSP_OK
    return IJSP_ERROR_SEQUENCE if result == WRONG_GENES else IJSP_ERROR_MACHINE


cdef int32_t decode_batch(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequences,
    int64_t count, int64_t length, int32_t *own, double *costs, int64_t *wrong_row,
) noexcept nogil:
    cdef const Plan *plan = <const Plan *>instance
    return check_batch(
        instance, workspace, size, sequences, count, length, costs, wrong_row, own != NULL
    ) or outcome(decoding.own_batch(plan, workspace, sequences, count, own, costs), wrong_row)


cdef inline int32_t status_of(Outcome result) noexcept nogil:
    if result == DONE:
        return IJSP_OK
    return IJSP_ERROR_SEQUENCE if result == WRONG_SEQUENCE else IJSP_ERROR_SWAP


cdef int32_t slack(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
    int64_t length, double *values,
) noexcept nogil:
    return check(instance, workspace, size, sequence, length, values) or status_of(
        neighbourhood.find_slack(view_of(instance), workspace, sequence, values)
    )


cdef int32_t neighbours(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
    int64_t length, int32_t *swaps, double *costs, int64_t *count,
) noexcept nogil:
    cdef int32_t status = check(instance, workspace, size, sequence, length, costs)
    if status != IJSP_OK or swaps == NULL or count == NULL:
        return status or IJSP_ERROR_ARGUMENT
    return status_of(
        neighbourhood.find_neighbours(view_of(instance), workspace, sequence, swaps, costs, count)
    )


cdef int32_t swapped(
    const ijsp_instance *instance, void *workspace, int64_t size, const int32_t *sequence,
    int64_t length, const int32_t *swap, int32_t *result,
) noexcept nogil:
    cdef int32_t status = check(instance, workspace, size, sequence, length, result)
    if status != IJSP_OK or swap == NULL:
        return status or IJSP_ERROR_ARGUMENT
    return status_of(
        neighbourhood.swap(view_of(instance), workspace, sequence, swap[0], swap[1], result)
    )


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
api.completions_batch = completions_batch
api.improve_batch = improve_batch
api.scenario_workspace_size = scenario_workspace_size
api.simulate_batch = simulate_batch
api.execute_batch = execute_batch
api.num_values = num_values
api.choose_machines = choose_machines
api.fix_machines = fix_machines
api.decode_batch = decode_batch
api.slack = slack
api.neighbours = neighbours
api.swapped = swapped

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
    "completions_batch": <uintptr_t>api.completions_batch,
    "improve_batch": <uintptr_t>api.improve_batch,
    "scenario_workspace_size": <uintptr_t>api.scenario_workspace_size,
    "simulate_batch": <uintptr_t>api.simulate_batch,
    "execute_batch": <uintptr_t>api.execute_batch,
    "num_values": <uintptr_t>api.num_values,
    "choose_machines": <uintptr_t>api.choose_machines,
    "fix_machines": <uintptr_t>api.fix_machines,
    "decode_batch": <uintptr_t>api.decode_batch,
    "slack": <uintptr_t>api.slack,
    "neighbours": <uintptr_t>api.neighbours,
    "swapped": <uintptr_t>api.swapped,
}


def address_of(evaluator):
    return <uintptr_t>instance_of(<PyObject *>evaluator)
