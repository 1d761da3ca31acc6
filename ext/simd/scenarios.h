/* Execution of a schedule with one scenario per lane. */
#include "mixing.h"
#include "rule.h"
#include "steps.h"

#define DOUBLES (BYTES / 8)
#define FLOATS (BYTES / 4)
/* Scenarios at a time: four vectors of them hide the latency of max and add. */
#define GROUP (4 * DOUBLES)

/* Past a calendar's listed weeks, each lane takes the rule for one number, unless no lane pauses.
 */
INLINE dvec dwork_by_lane(const ijsp_calendar *calendar, dvec *start, dvec work)
{
    double starts[DOUBLES], times[DOUBLES];
    dstore(starts, *start);
    dstore(times, work);
    double first = starts[0], last = starts[0] + times[0];
    for (int lane = 1; lane < DOUBLES; lane++) {
        first = IJSP_SMALLER(first, starts[lane]);
        last = IJSP_LARGER(last, starts[lane] + times[lane]);
    }
    if (ijsp_stays_open(calendar, first, last)) return dadd(*start, work);
    for (int lane = 0; lane < DOUBLES; lane++)
        times[lane] = ijsp_work(calendar, starts + lane, times[lane]);
    *start = dload(starts);
    return dload(times);
}

/* clang-format off */
INLINE IJSP_CHARGE(dcharge, dvec, dsplat(0), dadd, dmultiply, dmax, dkeep_if_positive)
INLINE IJSP_CHARGE(fcharge, fvec, fsplat(0), fplus, ftimes, flater, fkeep_if_positive)
INLINE IJSP_WORK(dwork, dvec, dsplat, dadd, dsubtract, dmax, dkeep_if_positive, dany_positive,
                 dfirst, dwork_by_lane)
IJSP_RULE(INLINE, dfree, dturn, dvec, dadd, dmax, dwork)
INLINE IJSP_SERVE(dserve, dvec, dload, dstore, dmax, dmin)

/* The halves of the scenario keys, as ijsp_random_bits uses them. */
typedef struct {
    /* clang-format on */
    vec low[2], high[2];
} group_keys;

INLINE void make_keys(uint64_t stream, int64_t first, group_keys *keys)
{
    uint64_t whole[GROUP];
    uint32_t low[GROUP], high[GROUP];
    for (int lane = 0; lane < GROUP; lane++) whole[lane] = ijsp_scenario_key(stream, first + lane);
    /* Even words end up in one vector of doubles and odd words in the next. */
    for (int half = 0; half < 2; half++)
        for (int i = 0; i < DOUBLES; i++) {
            uint64_t even = whole[half * FLOATS + i], odd = whole[half * FLOATS + DOUBLES + i];
            low[half * FLOATS + 2 * i] = (uint32_t)even;
            low[half * FLOATS + 2 * i + 1] = (uint32_t)odd;
            high[half * FLOATS + 2 * i] = (uint32_t)(even >> 32);
            high[half * FLOATS + 2 * i + 1] = (uint32_t)(odd >> 32);
        }
    for (int half = 0; half < 2; half++) {
        keys->low[half] = load(low + half * FLOATS);
        keys->high[half] = load(high + half * FLOATS);
    }
}

/* ijsp_random_bits in three stages, cut after each multiplication. */
INLINE vec first_stage(const group_keys *keys, int half, const ijsp_draw *draw)
{
    vec bits = add32(keys->low[half], splat((int32_t)draw->key));
    return multiply32(xor32(bits, right32(bits, 16)), splat((int32_t)IJSP_MIX_A));
}

INLINE vec second_stage(const group_keys *keys, int half, vec bits)
{
    return multiply32(xor32(xor32(bits, right32(bits, 15)), keys->high[half]),
                      splat((int32_t)IJSP_MIX_B));
}

/* Multiplications are slow to finish, so the next two draws are always under way. */
typedef struct {
    vec next[2], after_next[2];
} pipeline;

INLINE void fill(pipeline *ahead, const group_keys *keys, const ijsp_draw *first,
                 const ijsp_draw *second)
{
    UNROLL
    for (int half = 0; half < 2; half++) {
        ahead->next[half] = second_stage(keys, half, first_stage(keys, half, first));
        ahead->after_next[half] = first_stage(keys, half, second);
    }
}

/* Adds step * (bits + 1/2) to two vectors of values. */
INLINE void advance(dvec values[2], double step, vec bits)
{
    /* Below this high word, 32 bits read as the double 2^52 + bits. */
    vec high = splat(0x43300000);
    dvec offset = dsplat(4503599627370495.5);
    values[0] = dadd(values[0], dmultiply(dsplat(step), dsubtract(even_words(bits, high), offset)));
    values[1] = dadd(values[1], dmultiply(dsplat(step), dsubtract(odd_words(bits, high), offset)));
}

/* The values of `draw`, which is next in the pipeline; `entering` takes the last position. */
INLINE void sample(pipeline *ahead, const group_keys *keys, const ijsp_draw *draw,
                   const ijsp_draw *entering, int is_triangular, dvec values[4])
{
    UNROLL
    for (int half = 0; half < 2; half++) {
        vec bits = xor32(ahead->next[half], right32(ahead->next[half], 16));
        vec high = right32(bits, 16), low = min16(bits, splat(0xffff));
        values[2 * half] = values[2 * half + 1] = dsplat(draw->lower);
        advance(values + 2 * half, draw->step, is_triangular ? max32(high, low) : bits);
        if (is_triangular) advance(values + 2 * half, draw->second_step, min32(high, low));
        ahead->next[half] = second_stage(keys, half, ahead->after_next[half]);
        ahead->after_next[half] = first_stage(keys, half, entering);
    }
}

/* `is_triangular` is a constant at each call. */
INLINE void run_tasks(pipeline *ahead, const group_keys *keys, const ijsp_draw *draws,
                      size_t num_tasks, const ijsp_draw *last, int is_triangular, double *job_ends,
                      double *machine_ends)
{
    for (const ijsp_draw *draw = draws; draw < draws + num_tasks; draw++) {
        double *job = job_ends + (size_t)draw->job * GROUP,
               *machine = machine_ends + (size_t)draw->machine * GROUP;
        dvec values[4], ends[4];
        sample(ahead, keys, draw, last - draw < 2 ? last : draw + 2, is_triangular, values);
        UNROLL
        for (int i = 0; i < 4; i++)
            ends[i] = dadd(dmax(dload(job + i * DOUBLES), dload(machine + i * DOUBLES)), values[i]);
        /* The compiler could not move a load above a store by itself. */
        UNROLL
        for (int i = 0; i < 4; i++) dstore(job + i * DOUBLES, ends[i]);
        UNROLL
        for (int i = 0; i < 4; i++) dstore(machine + i * DOUBLES, ends[i]);
    }
}

KERNEL void simulate(const ijsp_shop *shop, const ijsp_draw *draws, uint64_t stream, int64_t first,
                     int64_t count, void *scratch, double *costs, int64_t *late)
{
    size_t num_jobs = (size_t)shop->num_jobs, num_tasks = (size_t)shop->num_tasks;
    size_t num_machines = (size_t)shop->num_machines;
    double *job_ends = (double *)scratch, *machine_ends = job_ends + num_jobs * GROUP;
    double *late_lanes = machine_ends + num_machines * GROUP;
    const ijsp_draw *last = draws + num_tasks + num_jobs - 1;
    double wanted[GROUP], group_costs[GROUP];
    memset(late_lanes, 0, num_jobs * BYTES);
    for (int lane = 0; lane < GROUP; lane++) wanted[lane] = 1;

    for (int64_t done = 0; done < count; done += GROUP) {
        size_t size = count - done < GROUP ? (size_t)(count - done) : GROUP;
        dvec values[4], total[4];
        group_keys keys;
        pipeline ahead;
        make_keys(stream, first + done, &keys);
        fill(&ahead, &keys, draws, draws + 1);
        for (size_t lane = size; lane < GROUP; lane++) wanted[lane] = 0;
        for (size_t job = 0; job < num_jobs; job++) {
            dvec release = dsplat((double)shop->release[job]);
            for (int i = 0; i < 4; i++) dstore(job_ends + job * GROUP + i * DOUBLES, release);
        }
        memset(machine_ends, 0, num_machines * GROUP * sizeof(double));

        if (draws->is_triangular)
            run_tasks(&ahead, &keys, draws, num_tasks, last, 1, job_ends, machine_ends);
        else
            run_tasks(&ahead, &keys, draws, num_tasks, last, 0, job_ends, machine_ends);

        for (int i = 0; i < 4; i++) total[i] = dsplat(0);
        for (size_t job = 0; job < num_jobs; job++) {
            dvec times_late = dload(late_lanes + job * DOUBLES), weight = dsplat(shop->weight[job]);
            const ijsp_draw *due = draws + num_tasks + job;
            sample(&ahead, &keys, due, last - due < 2 ? last : due + 2, 0, values);
            UNROLL
            for (int i = 0; i < 4; i++) {
                dvec end = dload(job_ends + job * GROUP + i * DOUBLES);
                dvec date = shop->has_fixed_dates ? dsplat(shop->due[2 * job]) : values[i];
                dvec lateness = dsubtract(end, values[i]);
                total[i] = dcharge(shop, total[i], weight, dsubtract(end, date));
                times_late =
                    dadd(times_late, dkeep_if_positive(lateness, dload(wanted + i * DOUBLES)));
            }
            dstore(late_lanes + job * DOUBLES, times_late);
        }
        for (int i = 0; i < 4; i++) dstore(group_costs + i * DOUBLES, total[i]);
        memcpy(costs + done, group_costs, size * sizeof(double));
    }
    for (size_t i = 0; i < num_jobs * DOUBLES; i++) late[i / DOUBLES] += (int64_t)late_lanes[i];
}

KERNEL void draw_rows(const ijsp_draw *draws, size_t count, uint64_t stream, int64_t first,
                      double *rows)
{
    const ijsp_draw *last = draws + count - 1;
    for (size_t lane = 0; lane < IJSP_DOUBLE_BLOCK; lane += GROUP) {
        double *row = rows + lane;
        group_keys keys;
        pipeline ahead;
        dvec values[4];
        make_keys(stream, first + (int64_t)lane, &keys);
        fill(&ahead, &keys, draws, count > 1 ? draws + 1 : draws);
        for (const ijsp_draw *draw = draws; draw <= last; draw++, row += IJSP_DOUBLE_BLOCK) {
            sample(&ahead, &keys, draw, last - draw < 2 ? last : draw + 2, draw->is_triangular,
                   values);
            for (int i = 0; i < 4; i++) dstore(row + i * DOUBLES, values[i]);
        }
    }
}

/* Sets when each machine and each member of a crew is free for its first task. */
INLINE void open_shop(const ijsp_shop *shop, const double *block, ijsp_feature_rows rows)
{
    const size_t lanes = IJSP_DOUBLE_BLOCK;
    memset(rows.members_free, 0, (size_t)shop->num_members * lanes * sizeof(double));
    for (size_t machine = 0; machine < (size_t)shop->num_machines; machine++) {
        const ijsp_opening *opening = shop->openings + machine;
        double *crew = rows.members_free + (size_t)opening->first_member * lanes;
        rows.setup_rows[machine] = opening->row;
        for (size_t lane = 0; lane < lanes; lane += DOUBLES) {
            dvec end = dsplat(opening->now), start;
            if (opening->running >= 0)
                end = dturn(shop->modes[opening->running].calendar, end, end,
                            dload(block + (size_t)opening->running * lanes + lane), &start);
            dstore(rows.machine_ends + machine * lanes + lane, end);
            if (opening->crew_size) dserve(crew + lane, lanes, opening->crew_size, end);
        }
    }
}

/* Raises a row of times to those of another. */
INLINE void wait_for(double *row, const double *other)
{
    for (size_t lane = 0; lane < IJSP_DOUBLE_BLOCK; lane += DOUBLES)
        dstore(row + lane, dmax(dload(row + lane), dload(other + lane)));
}

KERNEL void run_with_features(const ijsp_shop *shop, const ijsp_step *steps, const double *block,
                              double *scratch)
{
    const size_t lanes = IJSP_DOUBLE_BLOCK;
    const ijsp_feature_rows rows = ijsp_feature_rows_in(shop, scratch);
    const ijsp_arcs arcs = shop->arcs;
    open_shop(shop, block, rows);
    for (int32_t position = 0; position < shop->num_tasks; position++) {
        const ijsp_mode *mode = shop->modes + steps[position].task;
        const int32_t task = mode->task;
        const double *setup = ijsp_setup(shop, rows.setup_rows[mode->machine], mode);
        const double *durations = block + (size_t)steps[position].task * lanes;
        const double *waits = block + (size_t)(shop->first_wait + task) * lanes;
        const double *shares = block + (size_t)(shop->first_share + task) * lanes;
        double *job = rows.job_ends + (size_t)mode->job * lanes;
        double *machine = rows.machine_ends + (size_t)mode->machine * lanes;
        double *crew = rows.members_free + (size_t)mode->first_member * lanes;
        rows.setup_rows[mode->machine] = mode->row;
        if (arcs.count)
            for (int32_t i = arcs.first_predecessor[task]; i < arcs.first_predecessor[task + 1];
                 i++)
                wait_for(job, rows.handovers + arcs.first_successor[arcs.predecessors[i]] * lanes);
        if (mode->crew_size) wait_for(job, crew);
        for (size_t lane = 0; lane < lanes; lane += DOUBLES) {
            dvec end = dload(machine + lane), start;
            if (setup[1] > 0) {
                dvec spread = dmultiply(dsplat(setup[1] - setup[0]), dload(shares + lane));
                end = dfree(mode->calendar, end, dadd(dsplat(setup[0]), spread));
            }
            end = dturn(mode->calendar, dload(job + lane), end, dload(durations + lane), &start);
            dstore(machine + lane, end);
            dstore(job + lane,
                   dadd(end, shop->first_wait ? dload(waits + lane) : dsplat(mode->wait[0])));
        }
        if (mode->crew_size)
            for (size_t lane = 0; lane < lanes; lane += DOUBLES)
                dserve(crew + lane, lanes, mode->crew_size, dload(machine + lane));
        if (arcs.count && arcs.first_successor[task] < arcs.first_successor[task + 1])
            memcpy(rows.handovers + arcs.first_successor[task] * lanes, job, lanes * sizeof *job);
    }
}

#define EXECUTE execute
#define REAL float
#define LANES IJSP_BLOCK
#define rvec fvec
#define rload fload
#define rstore fstore
#define rsplat fsplat
#define radd fplus
#define rsubtract fminus
#define rmax flater
#define rcharge fcharge
#include "executing.h"

#define EXECUTE execute_doubles
#define REAL double
#define LANES IJSP_DOUBLE_BLOCK
#define rvec dvec
#define rload dload
#define rstore dstore
#define rsplat dsplat
#define radd dadd
#define rsubtract dsubtract
#define rmax dmax
#define rcharge dcharge
#include "executing.h"
