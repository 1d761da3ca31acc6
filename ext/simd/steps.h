/* Where an execution in stored scenarios keeps its times.
 *
 * A task's end is both its job's and its machine's. Stores limit the speed, so it is written once,
 * to a row that the two share. Each job and each machine owns a row: of a pair that shares an end,
 * the first to go on takes the empty one, and the second the one with the end. */
#ifndef IJSP_STEPS_H
#define IJSP_STEPS_H

#include "kernels.h"

/* First come the jobs' releases, later their ends, and then the machines' first times. */
static inline size_t ijsp_step_rows(const ijsp_shop *shop)
{
    return 2 * (size_t)shop->num_jobs + (size_t)shop->num_machines + (size_t)shop->num_members +
           (size_t)shop->arcs.count;
}

/* A shop with features shares no rows. Each row has IJSP_DOUBLE_BLOCK times. */
typedef struct {
    double *job_ends, *machine_ends, *members_free;
    /* When a task lets its successors in other jobs start: in the row of its first such arc. */
    double *handovers;
    int32_t *setup_rows; /* one number per machine: the `row` of its last task */
} ijsp_feature_rows;

static inline ijsp_feature_rows ijsp_feature_rows_in(const ijsp_shop *shop, double *scratch)
{
    ijsp_feature_rows rows;
    rows.job_ends = scratch;
    rows.machine_ends = rows.job_ends + (size_t)shop->num_jobs * IJSP_DOUBLE_BLOCK;
    rows.members_free = rows.machine_ends + (size_t)shop->num_machines * IJSP_DOUBLE_BLOCK;
    rows.handovers = rows.members_free + (size_t)shop->num_members * IJSP_DOUBLE_BLOCK;
    rows.setup_rows = (int32_t *)(rows.handovers + (size_t)shop->arcs.count * IJSP_DOUBLE_BLOCK);
    return rows;
}

/* Makes a step of each of `tasks`. `scratch` has room for twice ijsp_step_rows. */
static inline void ijsp_list_steps(const ijsp_shop *shop, const int32_t *tasks, int32_t *scratch,
                                   ijsp_step *steps)
{
    const int32_t *jobs = shop->job, *machines = shop->machine, *firsts = shop->first_task;
    const int32_t num_tasks = shop->num_tasks, num_jobs = shop->num_jobs;
    const int32_t tracks = num_jobs + shop->num_machines;
    int32_t *row_of = scratch, *taken_after = scratch + tracks;
    if (shop->modes) {
        for (int32_t i = 0; i < num_tasks; i++) steps[i].task = tasks[i];
        return;
    }
    for (int32_t track = 0; track < tracks; track++) {
        row_of[track] = track;
        taken_after[track] = track < num_jobs ? tracks + track : track;
    }
    for (int32_t i = 0; i < num_tasks; i++) {
        int32_t task = tasks[i], job = jobs[task], machine = num_jobs + machines[task];
        ijsp_step step = {task, row_of[job], row_of[machine], 0};
        step.end = taken_after[step.job_end];
        taken_after[step.job_end] = step.job_end;
        int32_t empty = taken_after[step.machine_end];
        taken_after[step.machine_end] = step.machine_end;
        step.end = task + 1 == firsts[job + 1] ? job : step.end;
        taken_after[step.end] = empty;
        row_of[job] = row_of[machine] = step.end;
        steps[i] = step;
    }
}

#endif
