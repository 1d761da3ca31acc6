/* The C interface of ijsp, for Python extensions in C, C++ or Cython.
 *
 * Add ijsp.get_include() to the include path; there is nothing to link. Call
 * ijsp_import() once in each source file that uses this header.
 *
 * ijsp_import and ijsp_instance_of need the GIL. The other functions do not,
 * allocate nothing, and can run in many threads, each with its own workspace.
 * They return IJSP_OK or an error code, and touch no memory but their
 * arguments. After an error their outputs are unspecified. Tasks are numbered
 * job by job, and times and costs are in the unit of the instance.
 *
 * These arguments mean the same in every function that does not say otherwise:
 *
 * @param instance The result of ijsp_instance_of.
 * @param workspace Scratch memory for one thread. It needs no alignment, and keeps
 *     nothing between calls.
 * @param size The bytes of the workspace, at least ijsp_workspace_size(instance).
 * @param sequence `length` genes. A gene is a job's number, and each job is listed as
 *     often as it has tasks.
 * @param sequences `count` sequences of `length` genes, one after the other.
 * @param count The number of rows in `sequences`.
 * @param length The number of tasks.
 * @param wrong_row Gets the number of the first wrong row, or -1. It may be NULL.
 */
#ifndef IJSP_H
#define IJSP_H

#include <Python.h>
#include <stdint.h>

/* Later versions only add to the end of ijsp_api, so an extension runs with
 * every ijsp whose interface version is at least the one it was built with. */
#define IJSP_API_VERSION 3 /* The version of the C interface. */
#define IJSP_API_CAPSULE "ijsp.capi._C_API"

#define IJSP_OK 0                 /* The call has succeeded. */
#define IJSP_ERROR_SEQUENCE 1     /* A sequence has a wrong job, count or length. */
#define IJSP_ERROR_WORKSPACE 2    /* The workspace is NULL or too small. */
#define IJSP_ERROR_ARGUMENT 3     /* Another pointer is NULL, or a number is out of range. */
#define IJSP_ERROR_NOT_IMPORTED 4 /* ijsp_import was not called in this source file. */
#define IJSP_ERROR_SCENARIO 5     /* A value is NaN, a negative duration, or beyond 1e30. */
#define IJSP_ERROR_MACHINE 6      /* A task is given a machine that it cannot use. */
#define IJSP_ERROR_SWAP 7         /* The tasks are not adjacent, or their swap makes a cycle. */

#define IJSP_RANKING_MP 0   /* The ranking by the midpoint. */
#define IJSP_RANKING_LEX1 1 /* The ranking by the lower and then the upper bound. */
#define IJSP_RANKING_LEX2 2 /* The ranking by the upper and then the lower bound. */
#define IJSP_RANKING_YX 3   /* The ranking by the midpoint and then the width. */

#define IJSP_UNIFORM 0    /* Durations are uniform in their intervals. */
#define IJSP_TRIANGULAR 1 /* Durations are triangular, and peak at their likeliest values. */

#define IJSP_JOB_MASK 0x1fffff /* The bits of an assigned gene that hold its job. */

/* An instance with its decoder and criterion. It lives as long as its Evaluator. */
typedef struct ijsp_instance ijsp_instance;

typedef struct {
    int32_t version;        /* the newest interface that the table serves */
    int32_t oldest_version; /* and the oldest */
    const ijsp_instance *(*instance_of)(PyObject *);
    int64_t (*num_jobs)(const ijsp_instance *);
    int64_t (*num_tasks)(const ijsp_instance *);
    int64_t (*workspace_size)(const ijsp_instance *);
    int32_t (*evaluate)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, double *);
    int32_t (*evaluate_batch)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                              int64_t, double *, int64_t *);
    int32_t (*decode)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, double *,
                      double *);
    int32_t (*simulate)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, uint64_t,
                        int64_t, int64_t, double *);
    /* From version 2 on. */
    int32_t (*completions_batch)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                                 int64_t, double *, int64_t *);
    int32_t (*improve_batch)(const ijsp_instance *, void *, int64_t, int32_t *, int64_t, int64_t,
                             int64_t, int32_t, uint64_t, double *, int64_t *);
    int64_t (*scenario_workspace_size)(const ijsp_instance *, int64_t);
    int32_t (*simulate_batch)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                              int64_t, int64_t, uint64_t, int32_t, double *, int64_t *);
    int32_t (*execute_batch)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                             int64_t, int64_t, const double *, const double *, double *, int64_t *);
    int64_t (*num_values)(const ijsp_instance *);
    int32_t (*choose_machines)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                               int32_t *);
    int32_t (*fix_machines)(const ijsp_instance *, void *, int64_t, int32_t *, int64_t,
                            const int32_t *);
    /* From version 3 on. */
    int32_t (*decode_batch)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                            int64_t, int32_t *, double *, int64_t *);
    int32_t (*slack)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t, double *);
    int32_t (*neighbours)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                          int32_t *, double *, int64_t *);
    int32_t (*swapped)(const ijsp_instance *, void *, int64_t, const int32_t *, int64_t,
                       const int32_t *, int32_t *);
} ijsp_api;

static const ijsp_api *ijsp_table = NULL;

/* Connects this source file with the installed ijsp. It needs the GIL.
 *
 * It returns 0, or -1 with a Python exception set. */
static inline int ijsp_import(void)
{
    const ijsp_api *table;
    PyObject *module = PyImport_ImportModule("ijsp.capi");
    if (module == NULL) return -1;
    Py_DECREF(module);
    table = (const ijsp_api *)PyCapsule_Import(IJSP_API_CAPSULE, 0);
    if (table == NULL) return -1;
    if (IJSP_API_VERSION > table->version || IJSP_API_VERSION < table->oldest_version) {
        PyErr_Format(
            PyExc_ImportError,
            "this extension was built for version %d of the ijsp C interface, but the "
            "installed ijsp serves versions %d to %d; upgrade ijsp or rebuild the extension",
            IJSP_API_VERSION, (int)table->oldest_version, (int)table->version);
        return -1;
    }
    ijsp_table = table;
    return 0;
}

/* The instance of an Evaluator, or NULL with a Python exception set. It needs the GIL.
 *
 * @param evaluator An ijsp.Evaluator, which must outlive every use of the instance. */
static inline const ijsp_instance *ijsp_instance_of(PyObject *evaluator)
{
    if (ijsp_table == NULL && ijsp_import() < 0) return NULL;
    return ijsp_table->instance_of(evaluator);
}

/* The number of jobs. It is -1 for a NULL instance, and before ijsp_import. */
static inline int64_t ijsp_num_jobs(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->num_jobs(instance) : -1;
}

/* The number of tasks. It is -1 for a NULL instance, and before ijsp_import. */
static inline int64_t ijsp_num_tasks(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->num_tasks(instance) : -1;
}

/* The bytes of a workspace. It is -1 for a NULL instance, and before ijsp_import. */
static inline int64_t ijsp_workspace_size(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->workspace_size(instance) : -1;
}

/* The cost of one sequence.
 *
 * @param costs Gets the lower and the upper cost: 2 doubles. */
static inline int32_t ijsp_evaluate(const ijsp_instance *instance, void *workspace, int64_t size,
                                    const int32_t *sequence, int64_t length, double *costs)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->evaluate(instance, workspace, size, sequence, length, costs);
}

/* The costs of many sequences.
 *
 * @param costs Gets the lower and the upper cost of each row: 2 * `count` doubles. */
static inline int32_t ijsp_evaluate_batch(const ijsp_instance *instance, void *workspace,
                                          int64_t size, const int32_t *sequences, int64_t count,
                                          int64_t length, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->evaluate_batch(instance, workspace, size, sequences, count, length, costs,
                                      wrong_row);
}

/* The times of all tasks in the schedule of one sequence.
 *
 * @param starts Gets the earliest and the latest start of each task: 2 * `length`
 *     doubles.
 * @param ends Gets the earliest and the latest end of each task: 2 * `length` doubles. */
static inline int32_t ijsp_decode(const ijsp_instance *instance, void *workspace, int64_t size,
                                  const int32_t *sequence, int64_t length, double *starts,
                                  double *ends)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->decode(instance, workspace, size, sequence, length, starts, ends);
}

/* Decodes one sequence, and executes its schedule in a range of uniform scenarios.
 *
 * @param seed The seed, with which ijsp.simulate draws the same scenarios.
 * @param first The number of the first scenario, from 0.
 * @param count The number of scenarios.
 * @param costs Gets the executed cost of each scenario: `count` doubles. */
static inline int32_t ijsp_simulate(const ijsp_instance *instance, void *workspace, int64_t size,
                                    const int32_t *sequence, int64_t length, uint64_t seed,
                                    int64_t first, int64_t count, double *costs)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->simulate(instance, workspace, size, sequence, length, seed, first, count,
                                costs);
}

/* When each job is complete in the schedules of many sequences.
 *
 * @param completions Gets the earliest and the latest completion of each job, row by
 *     row: 2 * `count` * jobs doubles. */
static inline int32_t ijsp_completions_batch(const ijsp_instance *instance, void *workspace,
                                             int64_t size, const int32_t *sequences, int64_t count,
                                             int64_t length, double *completions,
                                             int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->completions_batch(instance, workspace, size, sequences, count, length,
                                         completions, wrong_row);
}

/* Runs a local search from each row, as Evaluator.improve_batch does.
 *
 * @param sequences `count` rows of `length` genes, which are improved in place.
 * @param evaluations The work for each row, from 1 to 10^9. One evaluation is the work
 *     of timing every task once.
 * @param ranking IJSP_RANKING_MP, IJSP_RANKING_LEX1, IJSP_RANKING_LEX2 or
 *     IJSP_RANKING_YX.
 * @param seed The seed of the search's random numbers.
 * @param costs Gets the lower and the upper cost of each row: 2 * `count` doubles. */
static inline int32_t ijsp_improve_batch(const ijsp_instance *instance, void *workspace,
                                         int64_t size, int32_t *sequences, int64_t count,
                                         int64_t length, int64_t evaluations, int32_t ranking,
                                         uint64_t seed, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->improve_batch(instance, workspace, size, sequences, count, length,
                                     evaluations, ranking, seed, costs, wrong_row);
}

/* The bytes of a workspace that also serves ijsp_simulate_batch and ijsp_execute_batch.
 *
 * It is -1 for an argument that is NULL or out of range, and before ijsp_import.
 *
 * @param scenarios The most scenarios that a call will have, from 1 to 10^9. */
static inline int64_t ijsp_scenario_workspace_size(const ijsp_instance *instance, int64_t scenarios)
{
    if (ijsp_table == NULL) return -1;
    return ijsp_table->scenario_workspace_size(instance, scenarios);
}

/* Draws scenarios once, and executes the schedule of each row in all of them.
 *
 * @param size The bytes of the workspace, at least
 *     ijsp_scenario_workspace_size(instance, scenarios).
 * @param scenarios The number of scenarios.
 * @param seed The seed, with which ijsp.simulate draws the same scenarios.
 * @param distribution IJSP_UNIFORM or IJSP_TRIANGULAR.
 * @param costs Gets the executed cost of each row in each scenario, row by row: `count`
 *     * `scenarios` doubles. */
static inline int32_t ijsp_simulate_batch(const ijsp_instance *instance, void *workspace,
                                          int64_t size, const int32_t *sequences, int64_t count,
                                          int64_t length, int64_t scenarios, uint64_t seed,
                                          int32_t distribution, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->simulate_batch(instance, workspace, size, sequences, count, length,
                                      scenarios, seed, distribution, costs, wrong_row);
}

/* Executes the schedule of each row in your own scenarios.
 *
 * @param size The bytes of the workspace, at least
 *     ijsp_scenario_workspace_size(instance, scenarios).
 * @param scenarios The number of scenarios.
 * @param durations ijsp_num_values(instance) doubles for each scenario, laid out as by
 *     ijsp.sample_scenarios.
 * @param due_dates A double for each job in each scenario. A due date may be +infinity.
 * @param costs Gets the executed cost of each row in each scenario, row by row: `count`
 *     * `scenarios` doubles. */
static inline int32_t ijsp_execute_batch(const ijsp_instance *instance, void *workspace,
                                         int64_t size, const int32_t *sequences, int64_t count,
                                         int64_t length, int64_t scenarios, const double *durations,
                                         const double *due_dates, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->execute_batch(instance, workspace, size, sequences, count, length, scenarios,
                                     durations, due_dates, costs, wrong_row);
}

/* The number of durations in one scenario, as ijsp.sample_scenarios lays them out.
 *
 * Without alternatives, waits and set-ups, there is one per task. The number is -1 for a
 * NULL instance, and before ijsp_import. */
static inline int64_t ijsp_num_values(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->num_values(instance) : -1;
}

/* The machines that the decoder takes for one sequence.
 *
 * @param machines Gets the machine of each task: `length` numbers. */
static inline int32_t ijsp_choose_machines(const ijsp_instance *instance, void *workspace,
                                           int64_t size, const int32_t *sequence, int64_t length,
                                           int32_t *machines)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->choose_machines(instance, workspace, size, sequence, length, machines);
}

/* Assigns the given machines to the genes of a sequence.
 *
 * All functions take such a sequence, and keep its tasks on those machines. An assigned
 * gene's job is `gene & IJSP_JOB_MASK`. The assignments hold while each job's genes keep their
 * order.
 *
 * @param sequence `length` genes, which are assigned in place.
 * @param machines The machine of each task: `length` numbers. */
static inline int32_t ijsp_fix_machines(const ijsp_instance *instance, void *workspace,
                                        int64_t size, int32_t *sequence, int64_t length,
                                        const int32_t *machines)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->fix_machines(instance, workspace, size, sequence, length, machines);
}

/* The own sequences and the costs of many sequences.
 *
 * Appending an own sequence gives its schedule again. The genes of tasks with
 * alternatives carry their machine assignments, as by ijsp_fix_machines.
 *
 * @param own Gets each schedule's own sequence: `count` rows of `length` genes. It may
 *     be `sequences` itself.
 * @param costs Gets the lower and the upper cost of each row: 2 * `count` doubles. */
static inline int32_t ijsp_decode_batch(const ijsp_instance *instance, void *workspace,
                                        int64_t size, const int32_t *sequences, int64_t count,
                                        int64_t length, int32_t *own, double *costs,
                                        int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->decode_batch(instance, workspace, size, sequences, count, length, own, costs,
                                    wrong_row);
}

/* How much longer each task may take before the cost rises.
 *
 * The schedule is the one that appending gives for the sequence, whatever the instance's
 * decoder is. A delay travels along jobs, machines, precedences and crews.
 *
 * @param slack Gets each task's slack in the lower and in the upper bound: 2 * `length`
 *     doubles. A slack may be +infinity. */
static inline int32_t ijsp_slack(const ijsp_instance *instance, void *workspace, int64_t size,
                                 const int32_t *sequence, int64_t length, double *slack)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->slack(instance, workspace, size, sequence, length, slack);
}

/* The swaps on the critical paths, and the cost after each, as in Evaluator.neighbours.
 *
 * The schedule is the one that appending gives for the sequence, whatever the instance's
 * decoder is.
 *
 * @param swaps Gets the earlier and the later task of each swap. It needs room for 2 *
 *     `length` numbers.
 * @param costs Gets the lower and the upper cost after each swap. It needs room for 2 *
 *     `length` doubles.
 * @param count Gets the number of swaps. */
static inline int32_t ijsp_neighbours(const ijsp_instance *instance, void *workspace, int64_t size,
                                      const int32_t *sequence, int64_t length, int32_t *swaps,
                                      double *costs, int64_t *count)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->neighbours(instance, workspace, size, sequence, length, swaps, costs, count);
}

/* The sequence in which two tasks have changed places on their machine.
 *
 * The schedule is the one that appending gives for the sequence, whatever the instance's
 * decoder is. In the order of placing, which crews follow, the earlier task goes just
 * after the later task, together with the tasks between the two that depend on the
 * earlier task.
 *
 * @param swap The numbers of two tasks that are adjacent on a machine. A vendor's tasks
 *     are never adjacent.
 * @param result Gets the new sequence, assigned as by ijsp_decode_batch: `length` genes.
 *     It may be `sequence` itself. */
static inline int32_t ijsp_swapped(const ijsp_instance *instance, void *workspace, int64_t size,
                                   const int32_t *sequence, int64_t length, const int32_t *swap,
                                   int32_t *result)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->swapped(instance, workspace, size, sequence, length, swap, result);
}

#endif
