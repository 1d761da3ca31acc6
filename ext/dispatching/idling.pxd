# The times at which a machine is free and set up, but its crew has no member for its next task.
# A job that queues at the machine then really waits for the crew.

from libc.stdint cimport int32_t

from ijsp._native.kernels cimport ijsp_mode, ijsp_to_own


ctypedef struct IdlePeriod:
    double begin, end
    double total  # the open time in this period and in all the machine's earlier ones


ctypedef struct IdleLog:  # of one machine
    IdlePeriod *periods  # in order; there is room for one per task
    int32_t count
    bint has_sole_crew  # whether all its tasks need one crew; otherwise the log stays empty


cdef inline double open_time(const ijsp_mode *mode, double begin, double end) noexcept nogil:
    """For how long the mode's machine is open between two times."""
    if mode.calendar == NULL or begin == end:
        return end - begin
    return ijsp_to_own(mode.calendar, end) - ijsp_to_own(mode.calendar, begin)


cdef inline void log_idling(
    IdleLog *log, const ijsp_mode *mode, double begin, double end
) noexcept nogil:
    if log.has_sole_crew and begin < end:
        log.periods[log.count] = IdlePeriod(begin, end, open_time(mode, begin, end))
        if log.count > 0:
            log.periods[log.count].total += log.periods[log.count - 1].total
        log.count += 1


cdef inline double idle_since(
    const IdleLog *log, const ijsp_mode *mode, double time
) noexcept nogil:
    """The open time in the logged periods from `time` on."""
    cdef int32_t middle, first = 0, end = log.count
    while first < end:  # finds the first period that ends after `time`
        middle = (first + end) >> 1
        if log.periods[middle].end > time:
            end = middle
        else:
            first = middle + 1
    if first == log.count:
        return 0
    cdef const IdlePeriod *period = log.periods + first
    cdef double in_later_periods = log.periods[log.count - 1].total - period.total
    return open_time(mode, max(period.begin, time), period.end) + in_later_periods
