/* Execution in one block of stored scenarios of type REAL. A row of the block has LANES values.
 * The operations on that type's vectors have names that begin with r. */
KERNEL void EXECUTE(const ijsp_shop *shop, const ijsp_step *steps, const REAL *block, REAL *scratch,
                    REAL *costs)
{
    const size_t width = BYTES / sizeof(REAL), ahead = 12;
    size_t num_jobs = (size_t)shop->num_jobs, num_tasks = (size_t)shop->num_tasks;
    REAL *machine_ends = scratch + num_jobs * LANES;
    for (size_t job = 0; job < num_jobs; job++) {
        rvec release = rsplat((REAL)shop->release[job]);
        for (size_t lane = 0; lane < LANES; lane += width)
            rstore(scratch + job * LANES + lane, release);
    }
    memset(machine_ends, 0, (size_t)shop->num_machines * LANES * sizeof(REAL));

#if LANES == IJSP_DOUBLE_BLOCK
    if (shop->modes) run_with_features(shop, steps, block, scratch);
#endif
    for (size_t position = shop->modes ? num_tasks : 0; position < num_tasks; position++) {
        /* Loads limit the speed, so the step's four fields are read two at a time. */
        uint64_t fields[2];
        memcpy(fields, steps + position, sizeof fields);
        const REAL *durations = block + (fields[0] & UINT32_MAX) * LANES;
        const REAL *job = scratch + (fields[0] >> 32) * LANES;
        const REAL *machine = scratch + (fields[1] & UINT32_MAX) * LANES;
        REAL *end = scratch + (fields[1] >> 32) * LANES;
        if (position + ahead < num_tasks) {
            /* A large shop's block outgrows the cache. Lines are fetched in pairs. */
            const REAL *coming = block + (size_t)steps[position + ahead].task * LANES;
            PREFETCH(coming);
            PREFETCH(coming + LANES / 2);
        }
        rvec ends[LANES * sizeof(REAL) / BYTES];
        for (size_t lane = 0; lane < LANES; lane += width) {
            rvec start = rmax(rload(job + lane), rload(machine + lane));
            ends[lane / width] = radd(start, rload(durations + lane));
        }
        for (size_t lane = 0; lane < LANES; lane += width) rstore(end + lane, ends[lane / width]);
    }
    rvec totals[LANES * sizeof(REAL) / BYTES];
    for (size_t lane = 0; lane < LANES; lane += width) totals[lane / width] = rsplat(0);
    for (size_t job = 0; job < num_jobs; job++) {
        const REAL *end = scratch + job * LANES,
                   *due = block + ((size_t)shop->num_values + job) * LANES;
        rvec weight = rsplat((REAL)shop->weight[job]), fixed = rsplat((REAL)shop->due[2 * job]);
        for (size_t lane = 0; lane < LANES; lane += width) {
            rvec date = shop->has_fixed_dates ? fixed : rload(due + lane);
            rvec lateness = rsubtract(rload(end + lane), date);
            totals[lane / width] = rcharge(shop, totals[lane / width], weight, lateness);
        }
    }
    for (size_t lane = 0; lane < LANES; lane += width) rstore(costs + lane, totals[lane / width]);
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
