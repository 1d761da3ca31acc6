/* Execution in one block of stored scenarios of type REAL. A row of the block has LANES values.
 * The operations on that type's vectors have names that begin with r. */
KERNEL void EXECUTE(const ijsp_shop *shop, const int32_t *tasks, const REAL *block, REAL *scratch,
                    REAL *costs)
{
    const size_t step = BYTES / sizeof(REAL);
    size_t num_jobs = (size_t)shop->num_jobs, num_tasks = (size_t)shop->num_tasks;
    REAL *machine_ends = scratch + num_jobs * LANES;
    const int32_t *jobs = shop->job, *machines = shop->machine;
    for (size_t job = 0; job < num_jobs; job++)
        for (size_t lane = 0; lane < LANES; lane += step)
            rstore(scratch + job * LANES + lane, rsplat((REAL)shop->release[job]));
    memset(machine_ends, 0, (size_t)shop->num_machines * LANES * sizeof(REAL));
    memset(costs, 0, LANES * sizeof(REAL));

#if LANES == IJSP_DOUBLE_BLOCK
    if (shop->options) run_options(shop, tasks, block, scratch);
#endif
    for (size_t position = shop->options ? num_tasks : 0; position < num_tasks; position++) {
        size_t task = (size_t)tasks[position];
        REAL *job = scratch + (size_t)jobs[task] * LANES;
        REAL *machine = machine_ends + (size_t)machines[task] * LANES;
        for (size_t lane = 0; lane < LANES; lane += step) {
            rvec start = rmax(rload(job + lane), rload(machine + lane));
            rvec end = radd(start, rload(block + task * LANES + lane));
            rstore(job + lane, end);
            rstore(machine + lane, end);
        }
    }
    for (size_t job = 0; job < num_jobs; job++) {
        const REAL *end = scratch + job * LANES,
                   *due = block + ((size_t)shop->num_values + job) * LANES;
        rvec weight = rsplat((REAL)shop->weight[job]), fixed = rsplat((REAL)shop->due[2 * job]);
        for (size_t lane = 0; lane < LANES; lane += step) {
            rvec date = shop->has_fixed_dates ? fixed : rload(due + lane);
            rvec lateness = rsubtract(rload(end + lane), date);
            rstore(costs + lane, rcharge(shop, rload(costs + lane), weight, lateness));
        }
    }
}

#undef EXECUTE
#undef REAL
#undef LANES
#undef rvec
#undef rload
#undef rstore
#undef rsplat
#undef radd
#undef rsubtract
#undef rmax
#undef rcharge
