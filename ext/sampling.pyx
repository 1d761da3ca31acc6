"""Scenarios: drawing them, and executing a schedule in them.

A draw is a function of (seed, scenario, item), where the items are the shop's values and
then the jobs' due dates. The scalar code here and in the .pxd is the definition
of the vector kernels. A shop with features is executed by executing.pyx alone, and so are the
correlated durations of copula.pxd.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ijsp._native.copula cimport correlate_durations
from ijsp._native.decoding cimport Decoder, Plan
from ijsp._native.kernels cimport (
    IJSP_BLOCK,
    IJSP_DOUBLE_BLOCK,
    ijsp_charge,
    ijsp_draw,
    ijsp_scenario_key,
    ijsp_shop,
)
from ijsp._native.memory cimport allocate
from ijsp._native.rng cimport seeded
from ijsp._native.sampling_memory cimport Parts, lay_out
from ijsp._native.shop cimport Shop, in_units, list_tasks

import numpy as np

BLOCK = IJSP_BLOCK


cdef enum:
    LANES = 32  # scenarios at a time, which `ijsp_simulation_scratch` has room for


cdef void run_group(
    const ijsp_shop *shop, Parts *parts, uint64_t stream, int64_t first, Py_ssize_t size,
    double *costs,
) noexcept nogil:
    cdef double *job_ends = <double *>parts.scratch
    cdef double *machine_ends = job_ends + shop.num_jobs * <Py_ssize_t>LANES
    cdef double *job_end
    cdef double *machine_end
    cdef uint64_t keys[LANES]
    cdef double values[LANES]
    cdef const ijsp_draw *draw
    cdef double date
    cdef Py_ssize_t job, position, lane
    for lane in range(size):
        keys[lane], costs[lane] = ijsp_scenario_key(stream, first + lane), 0
    for job in range(shop.num_jobs):
        for lane in range(size):
            job_ends[job * LANES + lane] = shop.release[job]
    memset(machine_ends, 0, shop.num_machines * sizeof(values))
    for position in range(shop.num_tasks):
        draw = parts.draws + position
        job_end = job_ends + draw.job * <Py_ssize_t>LANES
        machine_end = machine_ends + draw.machine * <Py_ssize_t>LANES
        sample_lanes(draw[0], keys, size, values)
        for lane in range(size):
            job_end[lane] = machine_end[lane] = max(job_end[lane], machine_end[lane]) + values[lane]
    for job in range(shop.num_jobs):
        job_end = job_ends + job * LANES
        sample_lanes(parts.draws[shop.num_tasks + job], keys, size, values)
        for lane in range(size):
            date = shop.due[2 * job] if shop.has_fixed_dates else values[lane]
            costs[lane] = ijsp_charge(shop, costs[lane], shop.weight[job], job_end[lane] - date)
            parts.late[job] += job_end[lane] > values[lane]


cdef bint simulate(
    const Plan *plan, const Source *source, void *memory, const int32_t *sequence,
    int64_t first, int64_t count, double *costs, int64_t *late,
) noexcept nogil:
    """Executes the tasks in the sequence's order; false if the sequence is wrong.

    Writes a cost per scenario and, unless `late` is NULL, each job's late scenarios.
    """
    cdef const ijsp_shop *shop = plan.shop
    cdef uint64_t stream = source.stream
    cdef Parts parts
    cdef int64_t i
    lay_out(shop, memory, &parts)
    if not list_tasks(shop, sequence, parts.next_task, parts.tasks):
        return False
    for i in range(shop.num_tasks):
        parts.draws[i] = describe(shop, source, parts.tasks[i])
        parts.draws[i].job = shop.job[parts.tasks[i]]
        parts.draws[i].machine = shop.machine[parts.tasks[i]]
    for i in range(shop.num_tasks, shop.num_tasks + shop.num_jobs):
        parts.draws[i] = describe(shop, source, i)
    memset(parts.late, 0, shop.num_jobs * sizeof(int64_t))

    if plan.path != NULL:
        plan.path.simulate(
            shop, parts.draws, stream, first, count, parts.scratch, costs, parts.late
        )
    else:
        i = 0
        while i < count:
            run_group(shop, &parts, stream, first + i, min(count - i, <int64_t>LANES), costs + i)
            i += LANES
    if plan.cost_unit.numerator != plan.cost_unit.denominator:
        for i in range(count):
            costs[i] = in_units(plan.cost_unit, costs[i])
    if late != NULL:
        memcpy(late, parts.late, shop.num_jobs * sizeof(int64_t))
    return True


def run(
    Decoder decoder not None, const double[:, ::1] due not None,
    const int32_t[::1] sequence not None, uint64_t seed, bint is_triangular, int64_t first,
    double[::1] costs not None,
):
    """Fills `costs` from scenario `first` on; returns each job's count of late scenarios."""
    cdef const ijsp_shop *shop = decoder.plan.shop
    late = np.zeros(shop.num_jobs, dtype=np.int64)
    cdef int64_t[::1] counts = late
    cdef bint valid = sequence.shape[0] == shop.num_tasks and costs.shape[0] > 0
    cdef Source source = Source(seeded(seed), is_triangular, &due[0, 0])
    cdef void *memory = allocate(decoder.plan.sampling_size)
    with nogil:
        valid = valid and simulate(
            &decoder.plan, &source, memory, &sequence[0], first, costs.shape[0],
            &costs[0], &counts[0],
        )
    free(memory)
    if not valid:
        raise ValueError("not a sequence of this shop, or no scenarios")
    return late


def confine(double[::1] costs not None, double lower, double upper):
    """Raises the costs that are below `lower` to it, and lowers those above `upper`."""
    cdef Py_ssize_t i
    for i in range(costs.shape[0]):
        costs[i] = min(max(costs[i], lower), upper)


def draw(
    Shop shop not None, uint64_t seed, bint is_triangular, double correlation, Py_ssize_t count
):
    """The values that a simulation meets, in ticks: a row per scenario, a column per item."""
    drawn = np.empty((count, shop.data.num_values + shop.data.num_jobs))
    cdef double[:, ::1] values = drawn
    cdef Source source = Source(seeded(seed), is_triangular, shop.data.due)
    cdef uint64_t key
    cdef Py_ssize_t block, scenario, item
    cdef ijsp_draw *draws = <ijsp_draw *>allocate(values.shape[1] * sizeof(ijsp_draw))
    with nogil:
        for item in range(values.shape[1]):
            draws[item] = describe(&shop.data, &source, item)
        for scenario in range(count):
            key = ijsp_scenario_key(source.stream, scenario)
            for item in range(values.shape[1]):
                values[scenario, item] = sample(draws + item, key)
        if correlation > 0:
            for block in range((count + IJSP_DOUBLE_BLOCK - 1) // IJSP_DOUBLE_BLOCK):
                scenario = block * IJSP_DOUBLE_BLOCK
                correlate_durations(
                    &shop.data, &source, correlation, scenario,
                    min(count - scenario, <Py_ssize_t>IJSP_DOUBLE_BLOCK), &values[scenario, 0],
                    values.shape[1], 1,
                )
    free(draws)
    return drawn
