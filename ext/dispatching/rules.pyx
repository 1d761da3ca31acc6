"""Dispatching by a priority rule: a named one, or a Python function of the features.

docs/dispatching.md has the formula of each named rule.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free

cimport ijsp._native.frontier as frontiers
from ijsp._native.elementary cimport logarithm
from ijsp._native.features cimport Facts, Features, ShopFacts, convert_to_units, describe
from ijsp._native.frontier cimport Eligible, Frontier
from ijsp._native.kernels cimport ijsp_shop
from ijsp._native.memory cimport allocate, take

import numpy as np


# In the order of `RULES` in ijsp/_model/choices.py.
cdef enum Rule:
    SPT
    LPT
    WSPT
    MWKR
    LWKR
    MOPNR
    FDD_MWKR
    FIFO
    EDD
    MDD
    MST
    CR
    ATC


# ATC takes each later task of a job to wait for this many times its own duration.
cdef double ATC_WAITING = 1
# ATC's priority falls by the factor e for this many mean durations of slack.
cdef double ATC_LOOK_AHEAD = 3
# A named rule lets Python handle Ctrl-C whenever its steps have gone over so many jobs.
cdef int32_t JOBS_BETWEEN_SIGNALS = 1_000_000


cdef inline double midpoint(const double *bounds) noexcept nogil:
    return (bounds[0] + bounds[1]) / 2


cdef inline double per_time(double amount, double time) noexcept nogil:
    """A priority amount / time. A task that takes no time delays no other, and so goes first."""
    return amount / time if time > 0 else INFINITY


cdef inline double log_apparent_tardiness_cost(
    const Features *task, double mean_duration
) noexcept nogil:
    """The cost itself would underflow to 0 for every job with a distant due date."""
    cdef double duration = midpoint(task.duration)
    cdef double slack = midpoint(task.slack) - ATC_WAITING * (midpoint(task.work_left) - duration)
    if duration == 0:
        return INFINITY
    if task.weight == 0:
        return -INFINITY
    return logarithm(task.weight / duration) - max(slack, 0.0) / (ATC_LOOK_AHEAD * mean_duration)


cdef inline double priority_of(
    Rule rule, const Features *task, double mean_duration
) noexcept nogil:
    if rule == SPT:
        return -midpoint(task.duration)
    elif rule == LPT:
        return midpoint(task.duration)
    elif rule == WSPT:
        return per_time(task.weight, midpoint(task.duration))
    elif rule == MWKR:
        return midpoint(task.work_left)
    elif rule == LWKR:
        return -midpoint(task.work_left)
    elif rule == MOPNR:
        return task.tasks_left
    elif rule == FDD_MWKR:
        return per_time(-task.flow_due_date, midpoint(task.work_left))
    elif rule == FIFO:
        return -task.ready
    elif rule == EDD:
        return -task.due_date
    elif rule == MDD:
        return -max(task.due_date, task.due_date - midpoint(task.slack))
    elif rule == MST:
        return -midpoint(task.slack)
    elif rule == CR:
        return per_time(-midpoint(task.slack), midpoint(task.work_left))
    return log_apparent_tardiness_cost(task, mean_duration)


cdef int32_t best_by_named_rule(
    Rule rule, const Facts *facts, const Frontier *frontier, Features *rows
) noexcept nogil:
    """The position among the candidates of the first one with the highest priority."""
    cdef int32_t i, best = 0, count = frontier.num_candidates
    cdef double priority, highest = -INFINITY, mean_duration = 0
    for i in range(count):
        # The times stay in ticks, so that a change of unit breaks no tie.
        describe(facts, frontier, frontier.candidates[i], rows + i)
        mean_duration += midpoint(rows[i].duration)
    mean_duration /= count
    for i in range(count):
        priority = priority_of(rule, rows + i, mean_duration)
        if priority > highest:
            best, highest = i, priority
    return best


cdef int follow_named_rule(
    Rule rule, const Facts *facts, Frontier *frontier, Features *rows
) except -1 nogil:
    cdef int32_t best, jobs_seen = 0
    while frontier.num_candidates > 0:
        best = 0
        if frontier.num_candidates > 1:
            best = best_by_named_rule(rule, facts, frontier, rows)
        frontiers.advance(frontier, frontier.candidates[best])
        jobs_seen += frontier.num_unfinished
        if jobs_seen >= JOBS_BETWEEN_SIGNALS:
            jobs_seen = 0
            with gil:
                PyErr_CheckSignals()
    return 0


cdef int follow_function(choose, const Facts *facts, Frontier *frontier) except -1:
    cdef double[:, ::1] view
    cdef Features *rows
    cdef int32_t i, best, count
    while frontier.num_candidates > 0:
        best, count = 0, frontier.num_candidates
        if count > 1:
            view = features = np.empty((count, sizeof(Features) // sizeof(double)))
            rows = <Features *>&view[0, 0]
            for i in range(count):
                describe(facts, frontier, frontier.candidates[i], rows + i)
                convert_to_units(facts, rows + i)
            best = choose(features)
        frontiers.advance(frontier, frontier.candidates[best])
    return 0


cdef size_t lay_out(
    Frontier *frontier, Features **rows, const ijsp_shop *shop, void *memory
) noexcept nogil:
    cdef uintptr_t cursor = frontiers.lay_out(frontier, shop, <uintptr_t>memory)
    rows[0] = <Features *>take(&cursor, shop.num_jobs * sizeof(Features))
    return cursor


def dispatch(ShopFacts shop not None, rule, int eligible, int32_t[::1] sequence not None):
    """Fills `sequence`.

    `rule` is the number of a named rule, or a function that gets a row of features for each
    candidate and returns the number of one row.
    """
    cdef const Facts *facts = &shop.data
    cdef Frontier frontier
    cdef Features *rows
    cdef int number
    cdef void *memory = allocate(lay_out(&frontier, &rows, facts.shop, NULL))
    try:
        lay_out(&frontier, &rows, facts.shop, memory)
        frontiers.reset(&frontier, <Eligible>eligible, &sequence[0])
        if callable(rule):
            follow_function(rule, facts, &frontier)
        else:
            number = rule
            with nogil:
                follow_named_rule(<Rule>number, facts, &frontier, rows)
    finally:
        free(memory)
