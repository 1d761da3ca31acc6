"""Scenarios: drawing them, and executing a schedule in them.

A draw is a function of (seed, scenario, item), where the items are the tasks and
then the jobs' due dates. The scalar code here is the definition of the vector kernels.
"""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ijsp._native.decoding cimport Decoder, Plan
from ijsp._native.kernels cimport (
    IJSP_BLOCK,
    ijsp_charge,
    ijsp_draw,
    ijsp_fcharge,
    ijsp_path,
    ijsp_random_bits,
    ijsp_scenario_key,
    ijsp_shop,
)
from ijsp._native.memory cimport allocate
from ijsp._native.rng cimport seeded
from ijsp._native.sampling_memory cimport Parts, lay_out
from ijsp._native.shop cimport Shop, in_units, list_tasks

import numpy as np

BLOCK = IJSP_BLOCK


cdef inline ijsp_draw describe(
    const ijsp_shop *shop, const double *due, uint64_t stream, Py_ssize_t item
) noexcept nogil:
    cdef ijsp_draw draw
    cdef double upper
    if item < shop.num_tasks:
        draw.lower, upper = shop.duration[2 * item], shop.duration[2 * item + 1]
    else:
        draw.lower = due[2 * (item - shop.num_tasks)]
        upper = due[2 * (item - shop.num_tasks) + 1]
    draw.step = (upper - draw.lower) / 4294967296.0
    # A permutation of the items, so that no two of them share a key.
    draw.key = ijsp_random_bits(stream, <uint32_t>item)
    draw.job = draw.machine = 0
    return draw


cdef inline double sample(const ijsp_draw *draw, uint64_t scenario_key) noexcept nogil:
    return draw.lower + draw.step * (ijsp_random_bits(scenario_key, draw.key) + 0.5)


cdef double run_scenario(const ijsp_shop *shop, Parts *parts, uint64_t key) noexcept nogil:
    cdef double *job_end = <double *>parts.scratch
    cdef double *machine_end = job_end + shop.num_jobs
    cdef const ijsp_draw *draw
    cdef double end, due, date, total = 0
    cdef Py_ssize_t job, position
    for job in range(shop.num_jobs):
        job_end[job] = shop.release[job]
    memset(machine_end, 0, shop.num_machines * sizeof(double))
    for position in range(shop.num_tasks):
        draw = parts.draws + position
        end = max(job_end[draw.job], machine_end[draw.machine]) + sample(draw, key)
        job_end[draw.job] = machine_end[draw.machine] = end
    for job in range(shop.num_jobs):
        due = sample(parts.draws + shop.num_tasks + job, key)
        date = shop.due[2 * job] if shop.has_fixed_dates else due
        total = ijsp_charge(shop, total, shop.weight[job], job_end[job] - date)
        parts.late[job] += job_end[job] > due
    return total


cdef bint simulate(
    const Plan *plan, const double *due, void *memory, const int32_t *sequence, uint64_t seed,
    int64_t first, int64_t count, double *costs, int64_t *late,
) noexcept nogil:
    """Executes the tasks in the sequence's order; false if the sequence is wrong.

    Writes a cost per scenario and, unless `late` is NULL, how often each job ends after its date
    in `due`. Those are the shop's own, unless its dates are fixed.
    """
    cdef const ijsp_shop *shop = plan.shop
    cdef uint64_t stream = seeded(seed)
    cdef Parts parts
    cdef int64_t i
    lay_out(shop, memory, &parts)
    if not list_tasks(shop, sequence, parts.next_task, parts.tasks):
        return False
    for i in range(shop.num_tasks):
        parts.draws[i] = describe(shop, due, stream, parts.tasks[i])
        parts.draws[i].job = shop.job[parts.tasks[i]]
        parts.draws[i].machine = shop.machine[parts.tasks[i]]
    for i in range(shop.num_tasks, shop.num_tasks + shop.num_jobs):
        parts.draws[i] = describe(shop, due, stream, i)
    memset(parts.late, 0, shop.num_jobs * sizeof(int64_t))

    if plan.path != NULL:
        plan.path.simulate(
            shop, parts.draws, stream, first, count, parts.scratch, costs, parts.late
        )
    else:
        for i in range(count):
            costs[i] = run_scenario(shop, &parts, ijsp_scenario_key(stream, first + i))
    if plan.cost_unit.numerator != plan.cost_unit.denominator:
        for i in range(count):
            costs[i] = in_units(plan.cost_unit, costs[i])
    if late != NULL:
        memcpy(late, parts.late, shop.num_jobs * sizeof(int64_t))
    return True


cdef void execute(
    const ijsp_path *path, const ijsp_shop *shop, const int32_t *tasks,
    const float *block, float *scratch, float *costs,
) noexcept nogil:
    """Executes tasks in one block of stored scenarios; kernels.h has the layout."""
    cdef float *job_end
    cdef float *machine_end
    cdef const float *drawn
    cdef float lateness
    cdef Py_ssize_t job, position, lane
    if path != NULL:
        path.execute(shop, tasks, block, scratch, costs)
        return
    for job in range(shop.num_jobs):
        for lane in range(IJSP_BLOCK):
            scratch[job * IJSP_BLOCK + lane] = <float>shop.release[job]
    memset(scratch + shop.num_jobs * IJSP_BLOCK, 0, shop.num_machines * IJSP_BLOCK * sizeof(float))
    memset(costs, 0, IJSP_BLOCK * sizeof(float))
    for position in range(shop.num_tasks):
        job_end = scratch + shop.job[tasks[position]] * IJSP_BLOCK
        machine_end = scratch + (shop.num_jobs + shop.machine[tasks[position]]) * IJSP_BLOCK
        drawn = block + tasks[position] * IJSP_BLOCK
        for lane in range(IJSP_BLOCK):
            job_end[lane] = machine_end[lane] = max(job_end[lane], machine_end[lane]) + drawn[lane]
    for job in range(shop.num_jobs):
        drawn = block + (shop.num_tasks + job) * IJSP_BLOCK
        for lane in range(IJSP_BLOCK):
            lateness = scratch[job * IJSP_BLOCK + lane] - drawn[lane]
            costs[lane] = ijsp_fcharge(shop, costs[lane], <float>shop.weight[job], lateness)


def run(
    Decoder decoder not None, const double[:, ::1] due not None,
    const int32_t[::1] sequence not None, uint64_t seed, int64_t first, double[::1] costs not None,
):
    """Fills `costs` from scenario `first` on; returns each job's count of late scenarios."""
    cdef const ijsp_shop *shop = decoder.plan.shop
    late = np.zeros(shop.num_jobs, dtype=np.int64)
    cdef int64_t[::1] counts = late
    cdef bint valid = sequence.shape[0] == shop.num_tasks and costs.shape[0] > 0
    cdef void *memory = allocate(decoder.plan.sampling_size)
    with nogil:
        valid = valid and simulate(
            &decoder.plan, &due[0, 0], memory, &sequence[0], seed, first, costs.shape[0],
            &costs[0], &counts[0],
        )
    free(memory)
    if not valid:
        raise ValueError("not a sequence of this shop, or no scenarios")
    return late


def draw(Shop shop not None, uint64_t seed, Py_ssize_t count):
    """The values behind `run`, in ticks: a row per scenario, a column per item."""
    drawn = np.empty((count, shop.data.num_tasks + shop.data.num_jobs))
    cdef double[:, ::1] values = drawn
    cdef uint64_t stream = seeded(seed), key
    cdef Py_ssize_t scenario, item
    cdef ijsp_draw description
    with nogil:
        for scenario in range(count):
            key = ijsp_scenario_key(stream, scenario)
            for item in range(values.shape[1]):
                description = describe(&shop.data, shop.data.due, stream, item)
                values[scenario, item] = sample(&description, key)
    return drawn
