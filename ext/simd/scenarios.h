/* Execution of a schedule with one scenario per lane. */
#include "criterion.h"
#include "mixing.h"

#define DOUBLES (BYTES / 8)
#define FLOATS (BYTES / 4)
/* Scenarios at a time: four vectors of them hide the latency of max and add. */
#define GROUP (4 * DOUBLES)

/* clang-format off */
INLINE IJSP_CHARGE(dcharge, dvec, dsplat(0), dadd, dmultiply, dmax, dkeep_if_positive)
INLINE IJSP_CHARGE(fcharge, fvec, fsplat(0), fplus, ftimes, flater, fkeep_if_positive)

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

INLINE void fill(pipeline *ahead, const group_keys *keys, const ijsp_draw *draws)
{
    UNROLL
    for (int half = 0; half < 2; half++) {
        ahead->next[half] = second_stage(keys, half, first_stage(keys, half, draws));
        ahead->after_next[half] = first_stage(keys, half, draws + 1);
    }
}

/* The values of `draw`, which is next in the pipeline; `entering` takes the last place. */
INLINE void sample(pipeline *ahead, const group_keys *keys, const ijsp_draw *draw,
                   const ijsp_draw *entering, dvec values[4])
{
    /* Below this high word, 32 bits read as the double 2^52 + bits. */
    vec high = splat(0x43300000);
    dvec offset = dsplat(4503599627370495.5), lower = dsplat(draw->lower),
         step = dsplat(draw->step);
    UNROLL
    for (int half = 0; half < 2; half++) {
        vec bits = xor32(ahead->next[half], right32(ahead->next[half], 16));
        values[2 * half] = dadd(lower, dmultiply(step, dsubtract(even_words(bits, high), offset)));
        values[2 * half + 1] =
            dadd(lower, dmultiply(step, dsubtract(odd_words(bits, high), offset)));
        ahead->next[half] = second_stage(keys, half, ahead->after_next[half]);
        ahead->after_next[half] = first_stage(keys, half, entering);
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
        fill(&ahead, &keys, draws);
        for (size_t lane = size; lane < GROUP; lane++) wanted[lane] = 0;
        for (size_t i = 0; i < 4 * num_jobs; i++)
            dstore(job_ends + i * DOUBLES, dsplat((double)shop->release[i / 4]));
        memset(machine_ends, 0, num_machines * GROUP * sizeof(double));

        for (const ijsp_draw *draw = draws; draw < draws + num_tasks; draw++) {
            double *job = job_ends + (size_t)draw->job * GROUP,
                   *machine = machine_ends + (size_t)draw->machine * GROUP;
            sample(&ahead, &keys, draw, last - draw < 2 ? last : draw + 2, values);
            UNROLL
            for (int i = 0; i < 4; i++) {
                dvec end =
                    dadd(dmax(dload(job + i * DOUBLES), dload(machine + i * DOUBLES)), values[i]);
                dstore(job + i * DOUBLES, end);
                dstore(machine + i * DOUBLES, end);
            }
        }

        for (int i = 0; i < 4; i++) total[i] = dsplat(0);
        for (size_t job = 0; job < num_jobs; job++) {
            dvec times_late = dload(late_lanes + job * DOUBLES), weight = dsplat(shop->weight[job]);
            const ijsp_draw *due = draws + num_tasks + job;
            sample(&ahead, &keys, due, last - due < 2 ? last : due + 2, values);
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

KERNEL void execute(const ijsp_shop *shop, const int32_t *tasks, const float *block, float *scratch,
                    float *costs)
{
    size_t num_jobs = (size_t)shop->num_jobs, num_tasks = (size_t)shop->num_tasks;
    float *machine_ends = scratch + num_jobs * IJSP_BLOCK;
    const int32_t *jobs = shop->job, *machines = shop->machine;
    for (size_t job = 0; job < num_jobs; job++)
        for (size_t lane = 0; lane < IJSP_BLOCK; lane += FLOATS)
            fstore(scratch + job * IJSP_BLOCK + lane, fsplat((float)shop->release[job]));
    memset(machine_ends, 0, (size_t)shop->num_machines * IJSP_BLOCK * sizeof(float));
    memset(costs, 0, IJSP_BLOCK * sizeof(float));

    for (size_t position = 0; position < num_tasks; position++) {
        size_t task = (size_t)tasks[position];
        float *job = scratch + (size_t)jobs[task] * IJSP_BLOCK;
        float *machine = machine_ends + (size_t)machines[task] * IJSP_BLOCK;
        UNROLL
        for (size_t lane = 0; lane < IJSP_BLOCK; lane += FLOATS) {
            fvec end = fplus(flater(fload(job + lane), fload(machine + lane)),
                             fload(block + task * IJSP_BLOCK + lane));
            fstore(job + lane, end);
            fstore(machine + lane, end);
        }
    }
    for (size_t job = 0; job < num_jobs; job++) {
        const float *end = scratch + job * IJSP_BLOCK,
                    *due = block + (num_tasks + job) * IJSP_BLOCK;
        fvec weight = fsplat((float)shop->weight[job]);
        UNROLL
        for (size_t lane = 0; lane < IJSP_BLOCK; lane += FLOATS) {
            fvec lateness = fminus(fload(end + lane), fload(due + lane));
            fstore(costs + lane, fcharge(shop, fload(costs + lane), weight, lateness));
        }
    }
}
