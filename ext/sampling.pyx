"""Scenarios: drawing them, and executing a schedule in them.

A draw is a function of (seed, scenario, item), where the items are the shop's values and
then the jobs' due dates. The scalar code here and in the .pxd is the definition
of the vector kernels. A shop with options is executed by executing.pyx alone.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ijsp._native.decoding cimport Decoder, Plan
from ijsp._native.kernels cimport (
    IJSP_BLOCK,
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
        for i in range(count):
            costs[i] = run_scenario(shop, &parts, ijsp_scenario_key(stream, first + i))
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


def draw(Shop shop not None, uint64_t seed, bint is_triangular, Py_ssize_t count):
    """The values behind `run`, in ticks: a row per scenario, a column per item."""
    drawn = np.empty((count, shop.data.num_values + shop.data.num_jobs))
    cdef double[:, ::1] values = drawn
    cdef Source source = Source(seeded(seed), is_triangular, shop.data.due)
    cdef uint64_t key
    cdef Py_ssize_t scenario, item
    cdef ijsp_draw description
    with nogil:
        for scenario in range(count):
            key = ijsp_scenario_key(source.stream, scenario)
            for item in range(values.shape[1]):
                description = describe(&shop.data, &source, item)
                values[scenario, item] = sample(&description, key)
    return drawn
