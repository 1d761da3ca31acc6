/* A user of every function of version 1 of the C interface. It is valid C and C++. */
#include "ijsp.h"

/* For an evaluator of two jobs with two tasks each. */
static PyObject *report(PyObject *self, PyObject *evaluator)
{
    const int32_t rows[] = {0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 0, 1};
    double single[2], batch[6], starts[8], ends[8], executed[2];
    int64_t wrong_row;
    int failed, refused;
    const ijsp_instance *instance = ijsp_instance_of(evaluator);
    if (instance == NULL) return NULL;
    int64_t size = ijsp_workspace_size(instance), length = ijsp_num_tasks(instance);
    void *workspace = malloc((size_t)size);
    PyThreadState *thread = PyEval_SaveThread();
    refused = ijsp_evaluate_batch(instance, workspace, size, rows, 3, length, batch, &wrong_row);
    failed = ijsp_evaluate(instance, workspace, size, rows, length, single) |
             ijsp_evaluate_batch(instance, workspace, size, rows, 2, length, batch, NULL) |
             ijsp_decode(instance, workspace, size, rows, length, starts, ends) |
             ijsp_simulate(instance, workspace, size, rows, length, 7, 3, 2, executed);
    PyEval_RestoreThread(thread);
    free(workspace);
    return Py_BuildValue("{s:[iii],s:[ii],s:[dd],s:[dd],s:[dddd],s:[dd]}", "codes", failed, refused,
                         (int)wrong_row, "size", (int)ijsp_num_jobs(instance), (int)length,
                         "single", single[0], single[1], "second", batch[2], batch[3], "last_task",
                         starts[6], starts[7], ends[6], ends[7], "executed", executed[0],
                         executed[1]);
}

static PyMethodDef methods[] = {{"report", report, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "user", NULL, -1, methods};

PyMODINIT_FUNC PyInit_user(void)
{
    if (ijsp_evaluate(NULL, NULL, 0, NULL, 0, NULL) != IJSP_ERROR_NOT_IMPORTED) return NULL;
    return ijsp_import() < 0 ? NULL : PyModule_Create(&module);
}
