from libc.stdint cimport int32_t

from ijsp._native.frontier cimport Frontier
from ijsp._native.kernels cimport ijsp_pair, ijsp_shop
from ijsp._native.shop cimport Shop, Unit


# A job's next task. `Feature` in ijsp/dispatching/features.py describes the fields, in this order.
ctypedef struct Features:
    # Times. A pair has both bounds, and a single number is a midpoint.
    double duration[2]
    double start[2]
    double work_left[2]
    double slack[2]
    double due_date, flow_due_date, ready, idle, setup, machine_work_left
    # Other numbers.
    double tasks_left, weight, machine


ctypedef struct TaskFacts:
    ijsp_pair work_after  # the least time from the task's end to the completion of its job
    double flow_due_date


ctypedef struct JobFacts:
    ijsp_pair due_date  # the instance's, whatever the criterion
    ijsp_pair least_work  # the least time from the job's release to its completion
    double weight  # the instance's, whatever the criterion


# What no decision changes. All episodes of a shop share it.
ctypedef struct Facts:
    const ijsp_shop *shop
    Unit time_unit, cost_unit
    TaskFacts *tasks
    JobFacts *jobs


cdef class ShopFacts:
    cdef Facts data
    cdef Shop shop
    cdef void *memory


cdef void describe(
    const Facts *facts, const Frontier *frontier, int32_t job, Features *row
) noexcept nogil
cdef void convert_to_units(const Facts *facts, Features *row) noexcept nogil
