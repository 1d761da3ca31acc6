# A schedule that is being annealed, with a price for each task.
#
# A machine with downtime works by its own clock, and a job stays on the clock of its last machine
# until it meets another. Leads and delays are that clock's times its stretch: they count the pauses
# that a delay meets on average, and not those that it happens to meet in this schedule.

from libc.stdint cimport int32_t, uint64_t

from ijsp._native.kernels cimport (
    ijsp_after_wait,
    ijsp_calendar,
    ijsp_entry,
    ijsp_option,
    ijsp_pair,
    ijsp_setup,
    ijsp_shop,
    pair_add,
    pair_free,
    pair_from_own,
    pair_load,
    pair_max,
    pair_min,
    pair_multiply,
    pair_of,
    pair_subtract,
    pair_to_own,
    pair_turn,
)


ctypedef struct Settings:  # times are in ticks
    double shares[2]  # of the two bounds in the cost
    double blur  # predecessors that end within this of each other share the price
    double softness  # a delay begins to cost this long before it holds the next task up
    double bend  # 1 / (4 softness)
    double memory  # the share of the old price that a backward pass keeps
    double allowance  # the latest jobs cost nothing, while their prices add up to less than this
    double penalty  # the price of a job's time past its deadline
    double caution  # the losses of a change of machine count so many times, in a priced sweep
    bint keeps_machines  # whether tasks with alternatives stay where they are


ctypedef struct Node:  # a task; after a job's last, one more stands for its due date
    ijsp_pair duration
    ijsp_pair lead  # how much later the job is ready than the machine, or than the due date
    ijsp_pair price
    int32_t job, machine  # as places of the frontier
    int32_t next  # on the machine
    int32_t option  # -1 for a due date


ctypedef struct Place:  # a job or a machine at the frontier of a pass
    ijsp_pair value  # forwards, when it is free; backwards, the price that it passes on
    const ijsp_calendar *clock  # of a job's time; NULL for the wall's
    int32_t next  # the node that it takes next
    int32_t row  # of a machine's last option


ctypedef struct Excuse:
    double need  # the lateness per price
    int32_t job, bound


ctypedef struct Chain:
    const ijsp_shop *shop
    Settings settings
    const double *deadlines  # a pair per job, or NULL
    ijsp_pair *overruns  # per job: how much later than its deadline it ends
    Excuse *excuses
    Node *nodes  # a task's node is its number plus its job's
    int32_t nowhere  # the node after a machine's last
    Place *frontier
    ijsp_entry *order  # topological, and nearly sorted by end
    ijsp_entry *passed  # the same tasks as a sweep finishes them
    uint64_t random


cdef size_t lay_out(const ijsp_shop *shop, void *memory, Chain *chain) noexcept nogil
cdef double load(Chain *chain, const int32_t *genes, const double *prices) noexcept nogil
cdef void store(const Chain *chain, int32_t *genes) noexcept nogil
cdef void store_prices(const Chain *chain, double *prices) noexcept nogil
cdef void update_prices(Chain *chain, double memory) noexcept nogil
cdef void begin_forwards(Chain *chain) noexcept nogil
cdef double end_forwards(Chain *chain) noexcept nogil


cdef inline void finish(Node *node, Place *job, Place *machine, ijsp_pair end) noexcept nogil:
    node.lead = pair_subtract(job.value, machine.value)
    job.value = machine.value = end
    job.next += 1


cdef inline ijsp_pair on_clock(
    const ijsp_shop *shop, const ijsp_calendar *clock, const Place *job
) noexcept nogil:
    if not shop.has_downtime or job.clock == clock:
        return job.value
    return pair_to_own(clock, pair_from_own(job.clock, job.value, True))


cdef inline ijsp_pair stretched(const ijsp_option *option, ijsp_pair time) noexcept nogil:
    return pair_multiply(time, pair_of(option.stretch))


cdef inline const ijsp_calendar *pauses_of(
    const ijsp_shop *shop, const ijsp_option *option
) noexcept nogil:
    """Asking the shop first lets the compiler make a loop for shops without any."""
    return option.pauses if shop.has_pauses else NULL


cdef inline ijsp_pair free_for(
    const ijsp_shop *shop, const ijsp_option *option, int32_t row, ijsp_pair last_end
) noexcept nogil:
    if not shop.has_setups:
        return last_end
    return pair_free(pauses_of(shop, option), last_end, pair_load(ijsp_setup(shop, row, option)))


cdef inline ijsp_pair end_of(
    const ijsp_shop *shop, const ijsp_option *option, ijsp_pair ready, ijsp_pair free,
    ijsp_pair *start,
) noexcept nogil:
    return pair_turn(pauses_of(shop, option), ready, free, pair_load(option.duration), start)


cdef inline void go_on(
    const ijsp_shop *shop, const ijsp_option *option, ijsp_pair end, Place *job
) noexcept nogil:
    """Sets when a job is ready after this end."""
    cdef const ijsp_calendar *clock = option.clock if shop.has_downtime else NULL
    if clock != NULL and (option.wait[0] != 0 or option.wait[1] != 0):
        end, clock = pair_from_own(clock, end, True), NULL
    job.value, job.clock = ijsp_after_wait(option, end), clock


cdef inline ijsp_pair arrival(
    const ijsp_shop *shop, const ijsp_option *option, const Place *job
) noexcept nogil:
    """A job's side of its lead at an option, or for NULL at its due date."""
    if option == NULL:
        return on_clock(shop, NULL, job)
    return stretched(option, on_clock(shop, option.clock, job))


cdef inline const ijsp_option *option_at(const ijsp_shop *shop, const Node *node) noexcept nogil:
    if node.option < 0:
        return NULL
    return shop.options + node.option


cdef inline ijsp_pair take_turn_from(Chain *chain, Node *node, ijsp_pair ready) noexcept nogil:
    """Times and finishes a task of a shop with options; returns its end on the wall clock."""
    cdef const ijsp_option *option = chain.shop.options + node.option
    cdef Place *job = chain.frontier + node.job
    cdef Place *machine = chain.frontier + node.machine
    cdef ijsp_pair start, free = free_for(chain.shop, option, machine.row, machine.value)
    cdef ijsp_pair end = end_of(chain.shop, option, ready, free, &start)
    node.lead = stretched(option, pair_subtract(ready, free))
    machine.value, machine.row = end, option.row
    go_on(chain.shop, option, end, job)
    job.next += 1
    return pair_from_own(option.clock, end, True)


cdef inline ijsp_pair ready_for(const Chain *chain, const Node *node) noexcept nogil:
    return on_clock(chain.shop, chain.shop.options[node.option].clock, chain.frontier + node.job)


cdef inline ijsp_pair take_turn(Chain *chain, Node *node) noexcept nogil:
    return take_turn_from(chain, node, ready_for(chain, node))


cdef inline ijsp_pair hold_up(ijsp_pair lead, ijsp_pair softness, ijsp_pair bend) noexcept nogil:
    """max(0, lead), with the corner rounded off."""
    cdef ijsp_pair near = pair_max(pair_add(lead, softness), pair_of(0))
    near = pair_min(near, pair_add(softness, softness))
    return pair_max(lead, pair_multiply(pair_multiply(near, near), bend))


cdef inline ijsp_pair charge(
    ijsp_pair price, ijsp_pair lead, ijsp_pair delay, ijsp_pair softness, ijsp_pair bend
) noexcept nogil:
    cdef ijsp_pair later = hold_up(pair_add(lead, delay), softness, bend)
    return pair_multiply(price, pair_subtract(later, hold_up(lead, softness, bend)))
