from libc.stdint cimport int32_t, int64_t

from ijsp._native.decoding cimport Plan
from ijsp._native.graph cimport Kind
from ijsp._native.kernels cimport ijsp_shop


ctypedef struct View:  # never changes, so threads share it
    Plan appender  # checks a sequence, and chooses the machines that its genes leave open
    const ijsp_shop *shop  # with modes, and without own clocks
    Kind kind
    double no_due_date  # the date of a job that has none
    size_t memory_size  # that each function below needs


cpdef enum Outcome:
    DONE
    WRONG_SEQUENCE
    NOT_ADJACENT  # the two numbers of a swap are no tasks that are adjacent on a machine
    CYCLE


cdef class Neighbourhood:
    cdef View view
    cdef tuple owners


cdef Outcome find_slack(
    const View *view, void *memory, const int32_t *sequence, double *slack
) noexcept nogil
cdef Outcome find_neighbours(
    const View *view, void *memory, const int32_t *sequence, int32_t *swaps, double *costs,
    int64_t *count,
) noexcept nogil
cdef Outcome swap(
    const View *view, void *memory, const int32_t *sequence, int32_t one, int32_t other,
    int32_t *result,
) noexcept nogil
