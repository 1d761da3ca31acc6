/* A user of every function in the header that release 1.2.3 shipped. */
#include "ijsp.h"

#define TASKS 3
#define VALUES 10
#define SCENARIOS 2

static PyObject *list_of(const double *values, int count)
{
    PyObject *list = PyList_New(count);
    for (int i = 0; list != NULL && i < count; i++)
        PyList_SetItem(list, i, PyFloat_FromDouble(values[i]));
    return list;
}

/* For an evaluator of two jobs and three tasks, whose first task can use machines 0 and 1. */
static PyObject *report(PyObject *self, PyObject *evaluator)
{
    const int32_t sequence[TASKS] = {0, 0, 1}, wanted[TASKS] = {1, 2, 0};
    const int32_t impossible[TASKS] = {2, 2, 0};
    const double durations[VALUES] = {3, 9, 1, 2, 1, 0, 0, 0, 0, 0}, due_dates[] = {5, 1};
    int32_t chosen[TASKS], fixed[TASKS] = {0, 0, 1}, refused[TASKS] = {0, 0, 1};
    int32_t improved[TASKS] = {0, 0, 1};
    double cost[2], batch[2], starts[2 * TASKS], ends[2 * TASKS], completions[4], best[2];
    double uniform[SCENARIOS], triangular[SCENARIOS], executed;

    const ijsp_instance *shop = ijsp_instance_of(evaluator);
    if (shop == NULL) return NULL;
    if (ijsp_num_jobs(shop) != 2 || ijsp_num_tasks(shop) != TASKS)
        return PyErr_Format(PyExc_ValueError, "expected two jobs and three tasks");
    if (ijsp_num_values(shop) != VALUES)
        return PyErr_Format(PyExc_ValueError, "expected ten values per scenario");
    int64_t least = ijsp_workspace_size(shop), size = ijsp_scenario_workspace_size(shop, SCENARIOS);
    void *memory = malloc((size_t)size);
    if (memory == NULL) return PyErr_NoMemory();

    int failed = ijsp_choose_machines(shop, memory, least, sequence, TASKS, chosen);
    int refusal = ijsp_fix_machines(shop, memory, least, refused, TASKS, impossible);
    failed |= ijsp_fix_machines(shop, memory, least, fixed, TASKS, wanted);
    failed |= ijsp_evaluate(shop, memory, least, fixed, TASKS, cost);
    failed |= ijsp_evaluate_batch(shop, memory, least, sequence, 1, TASKS, batch, NULL);
    failed |= ijsp_decode(shop, memory, least, fixed, TASKS, starts, ends);
    failed |= ijsp_completions_batch(shop, memory, least, fixed, 1, TASKS, completions, NULL);
    failed |= ijsp_simulate(shop, memory, least, fixed, TASKS, 7, 0, SCENARIOS, uniform);
    failed |= ijsp_simulate_batch(shop, memory, size, fixed, 1, TASKS, SCENARIOS, 7,
                                  IJSP_TRIANGULAR, triangular, NULL);
    failed |= ijsp_execute_batch(shop, memory, size, fixed, 1, TASKS, 1, durations, due_dates,
                                 &executed, NULL);
    failed |= ijsp_improve_batch(shop, memory, least, improved, 1, TASKS, 200, IJSP_RANKING_MP, 7,
                                 best, NULL);
    free(memory);

    return Py_BuildValue(
        "{s:i,s:i,s:[iii],s:[iii],s:N,s:N,s:N,s:N,s:N,s:N,s:N,s:d,s:[iii],s:N}", "failed", failed,
        "refused", refusal == IJSP_ERROR_MACHINE, "chosen", chosen[0], chosen[1], chosen[2],
        "fixed_jobs", fixed[0] & IJSP_JOB_MASK, fixed[1] & IJSP_JOB_MASK, fixed[2] & IJSP_JOB_MASK,
        "cost", list_of(cost, 2), "cost_if_chosen", list_of(batch, 2), "starts",
        list_of(starts, 2 * TASKS), "ends", list_of(ends, 2 * TASKS), "completions",
        list_of(completions, 4), "uniform", list_of(uniform, SCENARIOS), "triangular",
        list_of(triangular, SCENARIOS), "executed", executed, "improved", improved[0], improved[1],
        improved[2], "improved_cost", list_of(best, 2));
}

static PyMethodDef methods[] = {{"report", report, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "user", NULL, -1, methods};

PyMODINIT_FUNC PyInit_user(void) { return ijsp_import() < 0 ? NULL : PyModule_Create(&module); }
