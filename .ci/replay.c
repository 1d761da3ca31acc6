/* Replays the cases of write_cases.py on every vector path of this build and
 * processor, and compares the results bit for bit. Usage: replay FILE */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"
#include "mixing.h"
#include "rule.h"
#include "steps.h"

static FILE *cases;
static int failures, checks;

static void *aligned(size_t size)
{
    return (void *)ijsp_aligned((uintptr_t)calloc(size + IJSP_ALIGNMENT, 1));
}

/* The next array of the file, or NULL at its end. Each follows its size in bytes. */
static void *next(void)
{
    int64_t size;
    if (fread(&size, sizeof size, 1, cases) != 1) return NULL;
    void *array = aligned((size_t)size + 64);
    if (fread(array, 1, (size_t)size, cases) != (size_t)size) exit(2);
    return array;
}

static void expect(const void *found, const void *wanted, size_t size, const char *what,
                   const ijsp_shop *shop)
{
    checks++;
    if (memcmp(found, wanted, size) == 0) return;
    printf("%s differs with %d jobs and %d tasks\n", what, shop->num_jobs, shop->num_tasks);
    failures++;
}

static void check_decoder(const ijsp_lane_decoder *lanes, const ijsp_shop *shop,
                          const int32_t *tasks, int insertion, const int64_t *starts,
                          const int32_t *own)
{
    size_t count = (size_t)shop->num_tasks;
    void *table = aligned(lanes->table_size(shop));
    int64_t *found = aligned(16 * count);
    int32_t *sequence = aligned(4 * count);
    ijsp_lane_work work[IJSP_IN_STEP] = {{0}};
    lanes->fill_table(shop, table);
    for (int k = 0; k < IJSP_IN_STEP; k++) {
        work[k].scratch = aligned(lanes->scratch_size(shop));
        work[k].completion = aligned(16 * (size_t)shop->num_jobs);
        work[k].entries = lanes->prepare(shop, work[k].scratch);
        for (size_t i = 0; i < count; i++) work[k].entries[i] = tasks[i] + shop->job[tasks[i]];
    }
    for (int together = 1; together <= IJSP_IN_STEP; together++) {
        lanes->decode(shop, table, work, together, insertion);
        lanes->starts(shop, work[together - 1].scratch, found);
        expect(found, starts, 16 * count, "decoding", shop);
        for (size_t i = 0; i < count; i++) sequence[i] = shop->job[tasks[i]];
        lanes->write_back(shop, work + together - 1, sequence);
        expect(sequence, own, 4 * count, "write-back", shop);
    }
}

/* Only AVX2 and AVX-512 number genes, and only for up to 16 jobs. A job out of range must be
 * refused. */
static void check_numbering(const ijsp_path *path, const ijsp_shop *shop, const int32_t *tasks)
{
    size_t count = (size_t)shop->num_tasks;
    int32_t *narrow = aligned(4 * count), *wanted = aligned(4 * count);
    int64_t *wide = aligned(8 * count);
    for (size_t size = 4; path->number_genes && size <= 8; size *= 2) {
        const void *genes = size == 4 ? (void *)narrow : (void *)wide;
        int32_t *found = aligned(4 * (count + 8));
        for (size_t i = 0; i < count; i++) {
            wide[i] = narrow[i] = shop->job[tasks[i]];
            wanted[i] = tasks[i] + narrow[i];
        }
        int done = path->number_genes(shop, genes, size, found), fits = shop->num_jobs <= 16;
        expect(&done, &fits, sizeof done, "whether genes are numbered", shop);
        if (done) expect(found, wanted, 4 * count, "numbering", shop);
        wide[count - 1] = narrow[count - 1] = shop->num_jobs;
        done = path->number_genes(shop, genes, size, found);
        expect(&done, &(int){0}, sizeof done, "the refusal of a gene", shop);
    }
}

static int has(const uint32_t *set, int32_t job) { return set[job / 32] >> job % 32 & 1; }

/* JOX of a sequence and its reverse, against the definition. */
static void check_crossover(const ijsp_path *path, const ijsp_shop *shop, const int32_t *tasks)
{
    size_t count = (size_t)shop->num_tasks;
    uint32_t moved[16];
    int32_t *forth = aligned(4 * count), *back = aligned(4 * count), *wanted = aligned(4 * count);
    int32_t *children[] = {aligned(4 * count), aligned(4 * count)};
    const int32_t *parents[] = {forth, back};
    for (size_t i = 0; i < 16; i++) moved[i] = (uint32_t)ijsp_mix(count + i);
    for (size_t i = 0; i < count; i++) forth[i] = back[count - 1 - i] = shop->job[tasks[i]];
    if (!path->exchange_jobs(moved, (size_t)shop->num_jobs, count, parents, children,
                             aligned(4 * (count + 16))))
        return;
    for (int side = 0; side < 2; side++) {
        const int32_t *donor = parents[1 - side];
        for (size_t i = 0; i < count; i++) {
            wanted[i] = parents[side][i];
            if (!has(moved, wanted[i])) continue;
            while (!has(moved, *donor)) donor++;
            wanted[i] = *donor++;
        }
        expect(children[side], wanted, 4 * count, "crossover", shop);
    }
}

static void check_simulation(const ijsp_path *path, const ijsp_shop *shop, const int32_t *tasks,
                             int64_t scenarios, int is_triangular, const double *costs,
                             const int64_t *late)
{
    int32_t items = shop->num_tasks + shop->num_jobs;
    uint64_t stream = ijsp_mix(IJSP_GOLDEN); /* of the seed 0 */
    ijsp_draw *draws = aligned((size_t)items * sizeof *draws);
    double *found = aligned(8 * (size_t)scenarios);
    int64_t *found_late = aligned(8 * (size_t)shop->num_jobs);
    for (int32_t i = 0; i < items; i++) {
        int is_task = i < shop->num_tasks;
        int32_t item = is_task ? tasks[i] : i,
                job = is_task ? shop->job[item] : i - shop->num_tasks;
        double lower = is_task ? (double)shop->duration[2 * item] : shop->due[2 * job];
        double upper = is_task ? (double)shop->duration[2 * item + 1] : shop->due[2 * job + 1];
        ijsp_draw draw = {.lower = lower,
                          .step = (upper - lower) / 4294967296.0,
                          .key = ijsp_random_bits(stream, (uint32_t)item),
                          .is_triangular = is_task && is_triangular,
                          .job = job,
                          .machine = is_task ? shop->machine[item] : 0};
        if (draw.is_triangular) draw.step = draw.second_step = (upper - lower) / 2 / 65536;
        draws[i] = draw;
    }
    double *rows = aligned(8 * IJSP_DOUBLE_BLOCK * (size_t)items), wanted[IJSP_DOUBLE_BLOCK];
    const ijsp_draw *last = draws + items - 1;
    path->draw(draws, (size_t)items, stream, 3, rows);
    for (int lane = 0; lane < IJSP_DOUBLE_BLOCK; lane++) {
        uint32_t bits = ijsp_random_bits(ijsp_scenario_key(stream, 3 + lane), last->key);
        wanted[lane] = last->lower + last->step * (bits + 0.5);
    }
    expect(rows + (items - 1) * IJSP_DOUBLE_BLOCK, wanted, sizeof wanted, "drawing", shop);
    path->simulate(shop, draws, stream, 0, scenarios, aligned(ijsp_simulation_scratch(shop)), found,
                   found_late);
    expect(found, costs, 8 * (size_t)scenarios, "simulation", shop);
    expect(found_late, late, 8 * (size_t)shop->num_jobs, "the count of late scenarios", shop);
}

/* Tenths, which become whole ticks, among eighths; and then a time that is not ordinary. */
static void check_storing(const ijsp_path *path, const ijsp_shop *shop)
{
    enum { LANES = IJSP_DOUBLE_BLOCK, COLUMNS = 3, STRIDE = 5 };
    const double unusual[] = {NAN, -0.5, INFINITY, IJSP_ORDINARY_TIMES};
    double table[LANES * STRIDE], found[COLUMNS * LANES], wanted[COLUMNS * LANES];
    for (int numerator = 1; numerator <= 3; numerator += 2) {
        for (int i = 0; i < LANES * STRIDE; i++) {
            table[i] = i * numerator * (i % 7 ? 0.1 : 0.125);
            if (i % STRIDE < COLUMNS)
                wanted[i % STRIDE * LANES + i / STRIDE] = i % 7 ? i : 1.25 * i;
        }
        int faults = !path->store_times(table, STRIDE, COLUMNS, numerator, 10, found), none = 0;
        expect(found, wanted, sizeof found, "a user's times in ticks", shop);
        for (int lane = 0; lane < LANES; lane++) {
            double *time = table + lane * STRIDE + lane % COLUMNS, ordinary = *time;
            *time = unusual[lane / 8];
            faults += path->store_times(table, STRIDE, COLUMNS, numerator, 10, found);
            *time = ordinary;
        }
        expect(&faults, &none, sizeof faults, "the test for ordinary times", shop);
    }
}

static const ijsp_step *steps_of(const ijsp_shop *shop, const int32_t *tasks)
{
    ijsp_step *steps = aligned((size_t)shop->num_tasks * sizeof *steps);
    ijsp_list_steps(shop, tasks, aligned(8 * ijsp_step_rows(shop)), steps);
    return steps;
}

/* Each job's first task follows the task that is placed just before it. */
static ijsp_arcs arcs_along(const ijsp_shop *shop, const int32_t *tasks, const int32_t *position)
{
    size_t size = sizeof(int32_t) * ((size_t)shop->num_tasks + 1);
    int32_t *first_predecessor = aligned(size), *predecessors = aligned(size);
    int32_t *first_successor = aligned(size), *successors = aligned(size);
    int32_t num_in = 0, num_out = 0;
    for (int32_t task = 0; task < shop->num_tasks; task++) {
        int32_t at = position[task], later = at + 1 < shop->num_tasks ? tasks[at + 1] : -1;
        if (at > 0 && task == shop->first_task[shop->job[task]])
            predecessors[num_in++] = tasks[at - 1];
        if (later >= 0 && later == shop->first_task[shop->job[later]])
            successors[num_out++] = later;
        first_predecessor[task + 1] = num_in, first_successor[task + 1] = num_out;
    }
    return (ijsp_arcs){num_in, first_predecessor, predecessors, first_successor, successors};
}

/* The rule in lanes against the rule for one number, with set-ups, waits and downtime added. A
 * `whole` shop also gets precedences, and a crew of one and a crew of two. */
static void check_rule(const ijsp_path *path, ijsp_shop shop, const int32_t *tasks,
                       const double *block, int whole)
{
    enum { LANES = IJSP_DOUBLE_BLOCK, MEMBERS = 3 };
    const ijsp_period periods[] = {{-1e300, -1e300}, {3, 5}, {9, 20}, {31, 32}, {1e300, 1e300}};
    const int32_t index[] = {1, 4, 4};
    const double setups[] = {0, 0, 0, 0, 0, 0, 2, 2};
    const ijsp_calendar calendar = {periods, index, {1.0 / 32, 1.0 / 32}, {1, 1}, NULL, NULL};
    const ijsp_opening openings[] = {{.running = -1}, {.now = 4, .running = -1}};
    ijsp_mode *modes = aligned((size_t)shop.num_tasks * sizeof *modes);
    int32_t *position = aligned((size_t)shop.num_tasks * sizeof *position);
    for (int32_t task = 0; task < shop.num_tasks; task++) {
        position[tasks[task]] = task;
        modes[task] = (ijsp_mode){.wait = {task % 3, task % 3},
                                  .calendar = shop.machine[task] ? &calendar : NULL,
                                  .task = task,
                                  .job = shop.job[task],
                                  .machine = shop.machine[task],
                                  .row = 2,
                                  .column = task % 2,
                                  .first_member = task % 4 > 1,
                                  .crew_size = whole * (task % 4 > 1 ? 2 : task % 4)};
    }
    shop.modes = modes, shop.setups = setups, shop.openings = openings;
    if (whole) shop.arcs = arcs_along(&shop, tasks, position), shop.num_members = MEMBERS;
    double *found = aligned(8 * (LANES + 1) * ijsp_step_rows(&shop));
    double *wanted = aligned(8 * LANES * (size_t)shop.num_jobs), costs[LANES], start;
    path->execute_doubles(&shop, steps_of(&shop, tasks), block, found, costs);
    for (int lane = 0; lane < LANES; lane++) {
        int32_t rows[2] = {0, 0};
        double ends[2] = {0, 4}, members[MEMBERS] = {0}, last_ready = 0;
        for (int32_t job = 0; job < shop.num_jobs; job++)
            wanted[job * LANES + lane] = (double)shop.release[job];
        for (int32_t i = 0; i < shop.num_tasks; i++) {
            const ijsp_mode *own = modes + tasks[i];
            double *ready = wanted + own->job * LANES + lane, *end = ends + own->machine;
            double *member = members + own->first_member;
            if (own->crew_size == 2 && member[1] < member[0]) member++;
            if (own->crew_size) *ready = IJSP_LARGER(*ready, *member);
            if (whole && i > 0 && tasks[i] == shop.first_task[own->job])
                *ready = IJSP_LARGER(*ready, last_ready);
            *end = ijsp_free(own->calendar, *end, *ijsp_setup(&shop, rows[own->machine], own));
            *end = ijsp_turn(own->calendar, *ready, *end, block[tasks[i] * LANES + lane], &start);
            last_ready = *ready = *end + own->wait[0], rows[own->machine] = own->row;
            if (own->crew_size) *member = *end;
        }
    }
    expect(found, wanted, 8 * LANES * (size_t)shop.num_jobs, "the rule in lanes", &shop);
}

/* The path's annealer against the one in plain C, on the shop with its times cut short. */
static void check_annealer(const ijsp_path *path, const ijsp_shop *shop, const int32_t *tasks,
                           int32_t bits)
{
    size_t count = (size_t)shop->num_tasks, tracks = (size_t)(shop->num_jobs + shop->num_machines);
    ijsp_lane_shop lanes = {.num_jobs = shop->num_jobs,
                            .num_machines = shop->num_machines,
                            .num_tasks = shop->num_tasks,
                            .num_lanes = 2 * tracks < IJSP_MOST_LANES ? 2 * (int32_t)tracks
                                                                      : IJSP_MOST_LANES,
                            .bits = bits,
                            .margin = 3,
                            .first_task = (int32_t *)shop->first_task,
                            .machine = (int32_t *)shop->machine,
                            .duration = aligned(8 * count),
                            .ready = aligned(8 * tracks),
                            .track = aligned(4 * IJSP_MOST_LANES),
                            .due = aligned(4 * IJSP_MOST_LANES),
                            .weight = aligned(4 * IJSP_MOST_LANES)};
    ijsp_cooling cooling = {5, 2000, 100};
    void *scratch = aligned(ijsp_annealing_scratch(count, tracks, IJSP_MOST_LANES));
    int32_t *found = aligned(4 * count), *wanted = aligned(4 * count);
    for (size_t i = 0; i < 2 * count; i++)
        lanes.duration[i] = (int32_t)(shop->duration[i] % (bits == 16 ? 100 : 100000));
    for (int32_t lane = 0; lane < lanes.num_lanes; lane++) {
        lanes.track[lane] = lane / 2;
        lanes.due[lane] = 7 * lane % 50;
        lanes.weight[lane] = 37 * lane % 200;
    }
    for (size_t i = 0; i < count; i++) found[i] = wanted[i] = shop->job[tasks[i]];
    int64_t cost = path->anneal(&lanes, scratch, found, &cooling, count);
    int64_t wanted_cost = ijsp_anneal_plain(&lanes, scratch, wanted, &cooling, count);
    expect(found, wanted, 4 * count, "annealing", shop);
    expect(&cost, &wanted_cost, sizeof cost, "the annealing's cost", shop);
}

/* What a prover does in 200 passes: each schedule's cost and starts go into one checksum. */
static uint64_t proof_checksum(const ijsp_prover *prover, const ijsp_proof_shop *shop)
{
    ijsp_tree tree = {.shop = shop, .cutoff = {1 << 30}, .most_open_nodes = 202};
    tree.scratch = aligned(prover->lay_out(&tree));
    prover->lay_out(&tree);
    tree.stack = aligned(202 * tree.node_size);
    tree.starts = aligned(16 * (size_t)shop->num_tasks);
    prover->restart(&tree);
    uint64_t checksum = 0;
    while (prover->explore(&tree, 200 - tree.passes) == IJSP_SCHEDULE) {
        tree.cutoff[0] = tree.cost;
        for (int32_t i = 0; i < 2 * shop->num_tasks; i++)
            checksum = 31 * checksum + (uint64_t)(tree.starts[i] + tree.cost + tree.passes);
    }
    return 31 * (31 * checksum + (uint64_t)tree.passes) + (uint64_t)tree.open_nodes;
}

/* The path's provers against the one in plain C, on a shop of so many jobs on three machines. */
static void check_provers(const ijsp_path *path, int32_t jobs, int32_t counts_jobs)
{
    enum { MOST_JOBS = 20, MOST = 3 * MOST_JOBS };
    int32_t first_task[4] = {0, jobs, 2 * jobs, 3 * jobs};
    int32_t machine[MOST], job[MOST], next_task[MOST], rank[MOST], target[MOST_JOBS];
    int64_t duration[2 * MOST], release[2 * MOST], date[2 * MOST_JOBS], weight[2 * MOST_JOBS];
    for (int32_t j = 0; j < jobs; j++) {
        int64_t ready[2] = {0, 0};
        for (int32_t step = 0; step < 3; step++) {
            int32_t task = (j + step) % 3 * jobs + j;
            machine[task] = task / jobs, job[task] = j, rank[task] = 3 * j + step;
            next_task[task] = step < 2 ? (j + step + 1) % 3 * jobs + j : 3 * jobs + j;
            for (int bound = 0; bound < 2; bound++) {
                release[2 * task + bound] = ready[bound];
                ready[bound] += duration[2 * task + bound] = 37 * task % 23 + bound * (task % 5);
            }
        }
        target[j] = j;
        date[2 * j] = ready[1] + 4 * j, date[2 * j + 1] = ready[0];
        weight[2 * j] = weight[2 * j + 1] = 1 + j % 3;
    }
    ijsp_proof_shop shop = {.num_tasks = 3 * jobs,
                            .num_jobs = jobs,
                            .num_machines = 3,
                            .num_targets = jobs,
                            .num_limits = 1,
                            .num_criteria = 1,
                            .horizon = 27 * MOST,
                            .first_task = first_task,
                            .machine = machine,
                            .job = job,
                            .next = next_task,
                            .rank = rank,
                            .duration = duration,
                            .release = release,
                            .target = target,
                            .date = date,
                            .weight = weight,
                            .counts_jobs = &counts_jobs,
                            .delay_price = 0.1,
                            .rules = IJSP_ALL_RULES - counts_jobs * IJSP_MACHINE_BOUND};
    ijsp_shop sizes = {.num_jobs = jobs, .num_tasks = 3 * jobs};
    uint64_t wanted = proof_checksum(&ijsp_prover_plain, &shop);
    for (int width = 0; width < 2; width++) {
        uint64_t found = proof_checksum(&path->provers[width], &shop);
        expect(&found, &wanted, sizeof found, "the branch and bound", &sizes);
    }
}

int main(int argc, char **argv)
{
    const ijsp_path *path;
    for (int index = 0; argc == 2 && (path = ijsp_available_path(index)); index++) {
        const int64_t *sizes;
        if (!(cases = fopen(argv[1], "rb"))) return 2;
        while ((sizes = next())) {
            ijsp_shop shop = {.num_jobs = (int32_t)sizes[0],
                              .num_machines = (int32_t)sizes[1],
                              .num_tasks = (int32_t)sizes[2],
                              .num_modes = (int32_t)sizes[2],
                              .num_values = (int32_t)sizes[2],
                              .most_tasks = (int32_t)sizes[3],
                              .has_empty_tasks = (int32_t)sizes[4],
                              .counts_jobs = (int32_t)sizes[7],
                              .is_min_max = (int32_t)sizes[8]};
            shop.first_task = next(), shop.first_slot = next(), shop.job = next(),
            shop.machine = next();
            shop.duration = next(), shop.release = next(), shop.due = next(), shop.weight = next();
            const int32_t *tasks = next();
            for (int insertion = 0; insertion < 2; insertion++) {
                const int64_t *starts = next();
                const int32_t *own = next();
                for (int64_t width = sizes[5]; width < 3; width++)
                    check_decoder(path->decoder[width], &shop, tasks, insertion, starts, own);
            }
            check_numbering(path, &shop, tasks);
            check_crossover(path, &shop, tasks);
            for (int32_t bits = 16; bits <= 32; bits *= 2) check_annealer(path, &shop, tasks, bits);
            for (int is_triangular = 0; is_triangular < 2; is_triangular++) {
                const double *costs = next();
                check_simulation(path, &shop, tasks, sizes[6], is_triangular, costs, next());
            }

            float found[IJSP_BLOCK], *rows = aligned(4 * IJSP_BLOCK * ijsp_step_rows(&shop));
            const ijsp_step *steps = steps_of(&shop, tasks);
            path->execute(&shop, steps, next(), rows, found);
            expect(found, next(), sizeof found, "a block of stored scenarios", &shop);
            double doubles[IJSP_DOUBLE_BLOCK];
            const double *block = next();
            path->execute_doubles(&shop, steps, block, (double *)rows, doubles);
            expect(doubles, next(), sizeof doubles, "a block of stored doubles", &shop);
            for (int whole = 0; whole < 2; whole++) check_rule(path, shop, tasks, block, whole);
            check_storing(path, &shop);
        }
        fclose(cases);
        for (int32_t jobs = 1; jobs <= 20; jobs++)
            for (int32_t counts_jobs = 0; counts_jobs < 2; counts_jobs++)
                check_provers(path, jobs, counts_jobs);
        printf("%s: %d comparisons so far, %d failed\n", path->name, checks, failures);
    }
    return failures || !checks;
}
