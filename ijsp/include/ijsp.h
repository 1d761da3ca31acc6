/* The C interface of ijsp, for Python extensions in C, C++ or Cython.
 *
 * Add ijsp.get_include() to the include path; there is nothing to link. Call
 * ijsp_import() once in each source file that uses this header.
 *
 * ijsp_import and ijsp_instance_of need the GIL. The other functions do not,
 * allocate nothing, and can run in many threads, each with its own workspace.
 * They return IJSP_OK or an error code, and touch no memory but their
 * arguments. After an error their outputs are unspecified.
 */
#ifndef IJSP_H
#define IJSP_H

#include <Python.h>
#include <stdint.h>

/* Later versions only add to the end of ijsp_api, so an extension runs with
 * every ijsp whose interface version is at least the one it was built with. */
#define IJSP_API_VERSION 3
#define IJSP_API_CAPSULE "ijsp.capi._C_API"

#define IJSP_OK 0
#define IJSP_ERROR_SEQUENCE 1     /* a wrong job, count or length */
#define IJSP_ERROR_WORKSPACE 2    /* the workspace is NULL or too small */
#define IJSP_ERROR_ARGUMENT 3     /* a NULL pointer or a count out of range */
#define IJSP_ERROR_NOT_IMPORTED 4 /* ijsp_import was not called in this file */
#define IJSP_ERROR_SCENARIO 5     /* NaN, a negative duration, or a value beyond 1e30 */
#define IJSP_ERROR_MACHINE 6      /* a machine that its task cannot use */
#define IJSP_ERROR_SWAP 7         /* two tasks that are not adjacent on a machine, or a cycle */

#define IJSP_RANKING_MP 0
#define IJSP_RANKING_LEX1 1
#define IJSP_RANKING_LEX2 2
#define IJSP_RANKING_YX 3

#define IJSP_UNIFORM 0
#define IJSP_TRIANGULAR 1

#define IJSP_JOB_MASK 0x1fffff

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

/* Returns 0, or -1 with a Python exception set. */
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

/* The instance of an ijsp.Evaluator, or NULL with a Python exception set. */
static inline const ijsp_instance *ijsp_instance_of(PyObject *evaluator)
{
    if (ijsp_table == NULL && ijsp_import() < 0) return NULL;
    return ijsp_table->instance_of(evaluator);
}

/* These three return -1 for a NULL instance, and before ijsp_import. */
static inline int64_t ijsp_num_jobs(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->num_jobs(instance) : -1;
}

static inline int64_t ijsp_num_tasks(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->num_tasks(instance) : -1;
}

/* In bytes. A workspace needs no alignment and keeps nothing between calls. */
static inline int64_t ijsp_workspace_size(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->workspace_size(instance) : -1;
}

/* Writes the lower and the upper bound of the cost. */
static inline int32_t ijsp_evaluate(const ijsp_instance *instance, void *workspace, int64_t size,
                                    const int32_t *sequence, int64_t length, double *costs)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->evaluate(instance, workspace, size, sequence, length, costs);
}

/* Evaluates `count` rows of `length` genes into `count` pairs. Unless it is
 * NULL, `wrong_row` gets the first wrong row, or -1. */
static inline int32_t ijsp_evaluate_batch(const ijsp_instance *instance, void *workspace,
                                          int64_t size, const int32_t *sequences, int64_t count,
                                          int64_t length, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->evaluate_batch(instance, workspace, size, sequences, count, length, costs,
                                      wrong_row);
}

/* Writes a (lower, upper) pair per task to `starts` and to `ends`. Tasks are
 * numbered job by job. */
static inline int32_t ijsp_decode(const ijsp_instance *instance, void *workspace, int64_t size,
                                  const int32_t *sequence, int64_t length, double *starts,
                                  double *ends)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->decode(instance, workspace, size, sequence, length, starts, ends);
}

/* Decodes the sequence and executes its schedule in the scenarios first to
 * first + count - 1, the same ones as ijsp.simulate with that seed. Writes
 * `count` values. */
static inline int32_t ijsp_simulate(const ijsp_instance *instance, void *workspace, int64_t size,
                                    const int32_t *sequence, int64_t length, uint64_t seed,
                                    int64_t first, int64_t count, double *costs)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->simulate(instance, workspace, size, sequence, length, seed, first, count,
                                costs);
}

/* Writes a (lower, upper) pair per job for each row. Rows and `wrong_row` are
 * as in ijsp_evaluate_batch, here and below. */
static inline int32_t ijsp_completions_batch(const ijsp_instance *instance, void *workspace,
                                             int64_t size, const int32_t *sequences, int64_t count,
                                             int64_t length, double *completions,
                                             int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->completions_batch(instance, workspace, size, sequences, count, length,
                                         completions, wrong_row);
}

/* Improves each row in place, as Evaluator.improve_batch does, and writes a
 * pair for each. `ranking` is one of IJSP_RANKING_*. */
static inline int32_t ijsp_improve_batch(const ijsp_instance *instance, void *workspace,
                                         int64_t size, int32_t *sequences, int64_t count,
                                         int64_t length, int64_t evaluations, int32_t ranking,
                                         uint64_t seed, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->improve_batch(instance, workspace, size, sequences, count, length,
                                     evaluations, ranking, seed, costs, wrong_row);
}

/* The size of a workspace that also serves the next two functions, with up to
 * so many scenarios. It is -1 unless they are from 1 to 10^9. */
static inline int64_t ijsp_scenario_workspace_size(const ijsp_instance *instance, int64_t scenarios)
{
    if (ijsp_table == NULL) return -1;
    return ijsp_table->scenario_workspace_size(instance, scenarios);
}

/* Draws the scenarios of ijsp.simulate once, and writes `scenarios` values for
 * each row. `distribution` is IJSP_UNIFORM or IJSP_TRIANGULAR. */
static inline int32_t ijsp_simulate_batch(const ijsp_instance *instance, void *workspace,
                                          int64_t size, const int32_t *sequences, int64_t count,
                                          int64_t length, int64_t scenarios, uint64_t seed,
                                          int32_t distribution, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->simulate_batch(instance, workspace, size, sequences, count, length,
                                      scenarios, seed, distribution, costs, wrong_row);
}

/* The same in your own scenarios. Each has ijsp_num_values durations and a due
 * date per job, which may be +infinity. */
static inline int32_t ijsp_execute_batch(const ijsp_instance *instance, void *workspace,
                                         int64_t size, const int32_t *sequences, int64_t count,
                                         int64_t length, int64_t scenarios, const double *durations,
                                         const double *due_dates, double *costs, int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->execute_batch(instance, workspace, size, sequences, count, length, scenarios,
                                     durations, due_dates, costs, wrong_row);
}

/* The durations of a scenario, as ijsp.sample_scenarios lays them out. Without
 * alternatives, waits and set-ups, there is one per task. -1 as for ijsp_num_jobs. */
static inline int64_t ijsp_num_values(const ijsp_instance *instance)
{
    return ijsp_table ? ijsp_table->num_values(instance) : -1;
}

/* Writes the machine that the decoder takes for each task. */
static inline int32_t ijsp_choose_machines(const ijsp_instance *instance, void *workspace,
                                           int64_t size, const int32_t *sequence, int64_t length,
                                           int32_t *machines)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->choose_machines(instance, workspace, size, sequence, length, machines);
}

/* Marks the genes in place with the given machine of each task. All functions
 * take such a sequence, and keep its tasks on those machines. A marked gene's job
 * is gene & IJSP_JOB_MASK; the marks hold while each job's genes keep their order. */
static inline int32_t ijsp_fix_machines(const ijsp_instance *instance, void *workspace,
                                        int64_t size, int32_t *sequence, int64_t length,
                                        const int32_t *machines)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->fix_machines(instance, workspace, size, sequence, length, machines);
}

/* As ijsp_evaluate_batch, and writes to `own` each schedule's own sequence, whose
 * append decoding gives that schedule. The genes of tasks with alternatives are
 * marked with their machines. `own` may be `sequences` itself. */
static inline int32_t ijsp_decode_batch(const ijsp_instance *instance, void *workspace,
                                        int64_t size, const int32_t *sequences, int64_t count,
                                        int64_t length, int32_t *own, double *costs,
                                        int64_t *wrong_row)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->decode_batch(instance, workspace, size, sequences, count, length, own, costs,
                                    wrong_row);
}

/* The next three functions take the schedule that appending gives for the
 * sequence, whatever the instance's decoder is.
 *
 * Writes a pair per task: how much longer the task may take before that bound of
 * the cost rises. It may be +infinity. The delay travels along jobs, machines,
 * precedences and crews. */
static inline int32_t ijsp_slack(const ijsp_instance *instance, void *workspace, int64_t size,
                                 const int32_t *sequence, int64_t length, double *slack)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->slack(instance, workspace, size, sequence, length, slack);
}

/* Writes the number of neighbours to `count`, and for each of them a pair of tasks
 * to `swaps` and a pair of bounds to `costs`, as Evaluator.neighbours does. Both
 * arrays need room for `length` pairs. */
static inline int32_t ijsp_neighbours(const ijsp_instance *instance, void *workspace, int64_t size,
                                      const int32_t *sequence, int64_t length, int32_t *swaps,
                                      double *costs, int64_t *count)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->neighbours(instance, workspace, size, sequence, length, swaps, costs, count);
}

/* Writes to `result` the sequence in which the two tasks at `swap` have changed
 * places on their machine; a vendor's tasks are never adjacent. In the order of
 * placing, which crews follow, the earlier task goes just after the later one,
 * with the tasks between the two that depend on it. The sequence is marked as in
 * ijsp_decode_batch, and `result` may be `sequence` itself. */
static inline int32_t ijsp_swapped(const ijsp_instance *instance, void *workspace, int64_t size,
                                   const int32_t *sequence, int64_t length, const int32_t *swap,
                                   int32_t *result)
{
    if (ijsp_table == NULL) return IJSP_ERROR_NOT_IMPORTED;
    return ijsp_table->swapped(instance, workspace, size, sequence, length, swap, result);
}

#endif
