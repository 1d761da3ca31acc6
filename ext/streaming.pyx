"""Executing one sequence in many scenarios that have to be stored first.

Those are the user's own, correlated ones, those of a shop with features, and those for the floor.
Each block of them is stored, executed and summed up while it is in the cache, and the next block
takes its place.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

cimport ijsp._native.executing as executing
from ijsp._native.decoding cimport Decoder, Plan
from ijsp._native.floor cimport Floor
from ijsp._native.kernels cimport IJSP_DOUBLE_BLOCK, ijsp_shop, ijsp_step, ijsp_step_rows
from ijsp._native.memory cimport allocate, take
from ijsp._native.rng cimport seeded
from ijsp._native.sampling cimport Source
from ijsp._native.shared_draws cimport SharedDraws
from ijsp._native.shop cimport Unit, in_units
from ijsp._native.tracing cimport Tracer


ctypedef struct Parts:
    ijsp_step *steps
    int32_t *listing
    double *block
    double *times  # what an execution keeps; it begins with a row of ends for each job
    double *costs


cdef size_t lay_out(const ijsp_shop *shop, void *memory, Parts *parts) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t rows = ijsp_step_rows(shop)
    parts.steps = <ijsp_step *>take(&cursor, shop.num_tasks * sizeof(ijsp_step))
    parts.listing = <int32_t *>take(&cursor, executing.listing_size(shop))
    parts.block = <double *>take(&cursor, executing.store_size(shop, 1))
    parts.times = <double *>take(&cursor, rows * (IJSP_DOUBLE_BLOCK + 1) * sizeof(double))
    parts.costs = <double *>take(&cursor, IJSP_DOUBLE_BLOCK * sizeof(double))
    return cursor


cdef inline void convert(
    Unit unit, const double *amounts, Py_ssize_t count, double *values
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        values[i] = in_units(unit, amounts[i])


cdef inline int64_t count_late(
    const double *ends, const double *due, Py_ssize_t count
) noexcept nogil:
    """Adds up sign bits, which compilers vectorise where they would not a comparison."""
    cdef Py_ssize_t lane
    cdef uint64_t bits, late = 0
    cdef double margin
    for lane in range(count):
        margin = due[lane] - ends[lane] + 0.0  # the last term turns -0.0 into 0.0
        memcpy(&bits, &margin, sizeof(bits))
        late += bits >> 63
    return late


cdef class Stream:
    """Fills its arrays from one call of `run_drawn` or `run_given`.

    Parameters
    ----------
    floor
        The sequence's plan on the floor, or None to keep the sequence's orders.
    costs
        Gets each scenario's cost under the decoder's criterion.
    late
        Each job's late scenarios are added to it.
    ends
        Gets the ticks at which each job ends, with a row per scenario. It may have rows for only
        the first scenarios, or for none.
    second_decoder, second_costs
        The same shop under another criterion, and its costs. Both may be None.
    tracer
        If it is given, it executes the scenarios, and also sums up where the jobs' time goes.
    due_dates
        If it is given, it gets the jobs' due dates, and has the shape of `ends`.
    """

    cdef Decoder decoder, second_decoder
    cdef Floor floor
    cdef Tracer tracer
    cdef double[::1] costs, second_costs
    cdef int64_t[::1] late
    cdef double[:, ::1] ends, due_dates
    cdef void *memory
    cdef Parts parts

    def __cinit__(
        self, Decoder decoder not None, const int32_t[::1] sequence not None, Floor floor,
        double[::1] costs not None, int64_t[::1] late not None, double[:, ::1] ends not None,
        Decoder second_decoder, double[::1] second_costs, Tracer tracer=None,
        double[:, ::1] due_dates=None,
    ):
        cdef const ijsp_shop *shop = decoder.plan.shop
        self.decoder, self.costs, self.late, self.ends = decoder, costs, late, ends
        self.floor, self.second_decoder, self.second_costs = floor, second_decoder, second_costs
        self.tracer, self.due_dates = tracer, due_dates
        self.memory = allocate(lay_out(shop, NULL, &self.parts))
        lay_out(shop, self.memory, &self.parts)
        # The floor leaves the ends of a block's unused scenarios as they are.
        memset(self.parts.times, 0, <size_t>shop.num_jobs * IJSP_DOUBLE_BLOCK * sizeof(double))
        with nogil:
            executing.list_steps(shop, &sequence[0], self.parts.listing, self.parts.steps)

    def __dealloc__(self):
        free(self.memory)

    def run_drawn(
        self, uint64_t seed, bint is_triangular, double correlation, int64_t first,
        const double[:, ::1] due not None, SharedDraws shared=None,
    ):
        """From the scenario `first` on. `due` has the due dates in ticks, for any criterion.

        With `shared`, the shop draws with the random bits of another shop.
        """
        cdef Source source = Source(seeded(seed), is_triangular, &due[0, 0])
        cdef Py_ssize_t done = 0
        with nogil:
            while done < self.costs.shape[0]:
                if shared is None:
                    executing.store_correlated(
                        &self.decoder.plan, &source, correlation, first + done, IJSP_DOUBLE_BLOCK,
                        self.parts.block,
                    )
                else:
                    shared.store(&source, correlation, first + done, self.parts.block)
                self.run_block(done)
                done += IJSP_DOUBLE_BLOCK

    def run_given(self, const double[:, ::1] durations not None, const double[:, ::1] due not None):
        """False if a value is out of range."""
        cdef Py_ssize_t done = 0
        with nogil:
            while done < self.costs.shape[0] and executing.store_given(
                &self.decoder.plan, &durations[done, 0], &due[done, 0], self.lanes_from(done),
                self.parts.block,
            ):
                self.run_block(done)
                done += IJSP_DOUBLE_BLOCK
        return done >= self.costs.shape[0]

    cdef inline Py_ssize_t lanes_from(self, Py_ssize_t first) noexcept nogil:
        return min(self.costs.shape[0] - first, <Py_ssize_t>IJSP_DOUBLE_BLOCK)

    cdef void run_block(self, Py_ssize_t first) noexcept nogil:
        """Executes the stored block, whose scenarios are those from `first` on."""
        cdef const Plan *plan = &self.decoder.plan
        cdef const Parts *parts = &self.parts
        cdef const double *due = parts.block + <size_t>plan.shop.num_values * IJSP_DOUBLE_BLOCK
        cdef Py_ssize_t job, lane, jobs = plan.shop.num_jobs, lanes = self.lanes_from(first)
        cdef double *ends
        if self.tracer is not None:
            self.tracer.execute(parts.block, lanes, parts.times)
            executing.charge_jobs[double](plan.shop, parts.block, parts.times, parts.costs)
        elif self.floor is None:
            executing.execute[double](
                plan.path, plan.shop, parts.steps, parts.block, parts.times, parts.costs
            )
        else:
            self.floor.execute(parts.block, lanes, parts.times)
            executing.charge_jobs[double](plan.shop, parts.block, parts.times, parts.costs)
        convert(plan.cost_unit, parts.costs, lanes, &self.costs[first])
        for job in range(jobs):
            self.late[job] += count_late(
                parts.times + job * IJSP_DOUBLE_BLOCK, due + job * IJSP_DOUBLE_BLOCK, lanes
            )
        for lane in range(min(self.ends.shape[0] - first, lanes)):
            ends = &self.ends[first + lane, 0]
            for job in range(jobs):
                ends[job] = parts.times[job * IJSP_DOUBLE_BLOCK + lane]
            if self.due_dates is not None:
                for job in range(jobs):
                    self.due_dates[first + lane, job] = due[job * IJSP_DOUBLE_BLOCK + lane]
        if self.second_decoder is not None:
            plan = &self.second_decoder.plan
            executing.charge_jobs[double](plan.shop, parts.block, parts.times, parts.costs)
            convert(plan.cost_unit, parts.costs, lanes, &self.second_costs[first])
