/* The linear layer. The package hands over matrices by columns, and serializes calls on a handle.
 */
#include "arrays.h"
#include "options.h"
#include "reports.h"

static const char capsule_name[] = "newton3p.mplu";

typedef struct {
    n3p_mplu *lu;
    size_t n;
    size_t value_count; /* of a sparse matrix; 0 for a dense one */
    PyObject *matrix;   /* the handle borrows its entries */
} handle;

/* An array of floats or doubles as the library takes it. */
typedef struct {
    void *data;
    size_t rows, columns, ld;
    bool is_single;
} block;

/* A converter for PyArg_ParseTuple(). A vector is one column. */
static int read_block(PyObject *object, void *place)
{
    PyArrayObject *array = (PyArrayObject *)object;
    if (!PyArray_Check(object) || !PyArray_ISBEHAVED_RO(array) || PyArray_NDIM(array) < 1 ||
        PyArray_NDIM(array) > 2 ||
        (PyArray_TYPE(array) != NPY_FLOAT && PyArray_TYPE(array) != NPY_DOUBLE)) {
        PyErr_SetString(PyExc_TypeError, "Expected a vector or a matrix of floats or doubles.");
        return 0;
    }
    const npy_intp size = PyArray_ITEMSIZE(array);
    const npy_intp rows = PyArray_DIM(array, 0);
    const npy_intp columns = PyArray_NDIM(array) == 2 ? PyArray_DIM(array, 1) : 1;
    const npy_intp across = columns > 1 ? PyArray_STRIDE(array, 1) : rows * size;
    if ((rows > 1 && columns > 0 && PyArray_STRIDE(array, 0) != size) || across < rows * size ||
        across % size) {
        PyErr_SetString(PyExc_ValueError, "Expected an array that is stored by columns.");
        return 0;
    }
    *(block *)place = (block){PyArray_DATA(array), (size_t)rows, (size_t)columns,
                              (size_t)(across / size), PyArray_TYPE(array) == NPY_FLOAT};
    return 1;
}

static int read_handle(PyObject *capsule, void *place)
{
    *(handle **)place = PyCapsule_GetPointer(capsule, capsule_name);
    return *(handle **)place != NULL;
}

static bool has_shape(block array, size_t rows, size_t columns, bool is_single)
{
    if (array.rows != rows || array.columns != columns || array.is_single != is_single) {
        PyErr_SetString(PyExc_ValueError, "The arrays do not match.");
        return false;
    }
    return true;
}

static n3p_transpose side(int is_transposed)
{
    return is_transposed ? N3P_TRANSPOSE : N3P_NO_TRANSPOSE;
}

static PyObject *status_and_message(n3p_status status)
{
    return Py_BuildValue("is", (int)status, status == N3P_OK ? "" : n3p_linear_last_error());
}

static PyObject *solve(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    int is_transposed = 0;
    block A;
    block B;
    block X;
    PyObject *dict = NULL;
    n3p_linear_options options;
    if (!PyArg_ParseTuple(arguments, "pO&O&O&O!", &is_transposed, read_block, &A, read_block, &B,
                          read_block, &X, &PyDict_Type, &dict) ||
        !has_shape(A, B.rows, B.rows, B.is_single) ||
        !has_shape(X, B.rows, B.columns, B.is_single) || !read_linear_options(dict, &options)) {
        return NULL;
    }
    n3p_linear_report report;
    PyThreadState *suspended = PyEval_SaveThread();
    if (A.is_single) {
        n3p_solve_f32(side(is_transposed), A.rows, B.columns, A.data, A.ld, B.data, B.ld, X.data,
                      X.ld, &options, &report);
    } else {
        n3p_solve_f64(side(is_transposed), A.rows, B.columns, A.data, A.ld, B.data, B.ld, X.data,
                      X.ld, &options, &report);
    }
    PyEval_RestoreThread(suspended);
    return linear_report_fields(&report);
}

/* ---- Handles ---- */

static void free_handle(handle *h)
{
    n3p_mplu_free(h->lu);
    Py_XDECREF(h->matrix);
    PyMem_Free(h);
}

static void destroy(PyObject *capsule)
{
    free_handle(PyCapsule_GetPointer(capsule, capsule_name));
}

static PyObject *create_mplu(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_ssize_t n = 0;
    PyObject *dict = NULL;
    PyObject *arrays = NULL;
    n3p_linear_options options;
    n3p_pattern pattern = {0};
    if (!PyArg_ParseTuple(arguments, "nO!O", &n, &PyDict_Type, &dict, &arrays) ||
        (arrays != Py_None && !borrow_pattern(arrays, (size_t)n, &pattern)) ||
        !read_linear_options(dict, &options)) {
        return NULL;
    }
    handle *h = PyMem_Malloc(sizeof *h);
    if (!h) {
        return PyErr_NoMemory();
    }
    *h = (handle){.n = (size_t)n, .value_count = pattern.starts ? pattern.starts[n] : 0};
    PyThreadState *suspended = PyEval_SaveThread();
    const n3p_status status = pattern.starts
                                  ? n3p_mplu_create_sparse(&h->lu, h->n, &pattern, &options)
                                  : n3p_mplu_create(&h->lu, h->n, &options);
    PyEval_RestoreThread(suspended);
    PyObject *capsule = was_accepted(status, n3p_linear_last_error())
                            ? PyCapsule_New(h, capsule_name, destroy)
                            : NULL;
    if (!capsule) {
        free_handle(h);
    }
    return capsule;
}

static PyObject *set_matrix(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    handle *h = NULL;
    PyObject *matrix = NULL;
    int keeps_factors = 0;
    block A;
    if (!PyArg_ParseTuple(arguments, "O&Op", read_handle, &h, &matrix, &keeps_factors) ||
        !read_block(matrix, &A) ||
        !(h->value_count ? has_shape(A, h->value_count, 1, A.is_single)
                         : has_shape(A, h->n, h->n, A.is_single))) {
        return NULL;
    }
    PyThreadState *suspended = PyEval_SaveThread();
    const n3p_status status =
        A.is_single
            ? (keeps_factors ? n3p_mplu_update_f32 : n3p_mplu_refactor_f32)(h->lu, A.data, A.ld)
            : (keeps_factors ? n3p_mplu_update_f64 : n3p_mplu_refactor_f64)(h->lu, A.data, A.ld);
    PyEval_RestoreThread(suspended);
    PyObject *outcome = status_and_message(status);
    if (status != N3P_OK) {
        n3p_mplu_reset(h->lu); /* It may still point to either matrix. */
    }
    PyObject *former = h->matrix;
    h->matrix = Py_NewRef(matrix);
    Py_XDECREF(former);
    return outcome;
}

/* The arguments (handle, transposed, B, X). */
typedef struct {
    n3p_mplu *lu;
    n3p_transpose transpose;
    block B, X;
} equation;

static bool read_equation(PyObject *arguments, equation *e)
{
    handle *h = NULL;
    int is_transposed = 0;
    if (!PyArg_ParseTuple(arguments, "O&pO&O&", read_handle, &h, &is_transposed, read_block, &e->B,
                          read_block, &e->X)) {
        return false;
    }
    e->lu = h->lu;
    e->transpose = side(is_transposed);
    return has_shape(e->B, h->n, e->X.columns, e->X.is_single) &&
           has_shape(e->X, h->n, e->B.columns, e->B.is_single);
}

static PyObject *solve_factored(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    equation e;
    if (!read_equation(arguments, &e)) {
        return NULL;
    }
    n3p_linear_report report;
    PyThreadState *suspended = PyEval_SaveThread();
    if (e.B.is_single) {
        n3p_mplu_solve_many_f32(e.lu, e.transpose, e.B.columns, e.B.data, e.B.ld, e.X.data, e.X.ld,
                                &report);
    } else {
        n3p_mplu_solve_many_f64(e.lu, e.transpose, e.B.columns, e.B.data, e.B.ld, e.X.data, e.X.ld,
                                &report);
    }
    PyEval_RestoreThread(suspended);
    return linear_report_fields(&report);
}

static PyObject *apply_factors(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    equation e;
    if (!read_equation(arguments, &e)) {
        return NULL;
    }
    n3p_status status = N3P_OK;
    PyThreadState *suspended = PyEval_SaveThread();
    for (size_t k = 0; status == N3P_OK && k < e.B.columns; k++) {
        status = e.B.is_single
                     ? n3p_mplu_apply_f32(e.lu, e.transpose, (float *)e.B.data + k * e.B.ld,
                                          (float *)e.X.data + k * e.X.ld)
                     : n3p_mplu_apply_f64(e.lu, e.transpose, (double *)e.B.data + k * e.B.ld,
                                          (double *)e.X.data + k * e.X.ld);
    }
    PyEval_RestoreThread(suspended);
    return status_and_message(status);
}

static PyObject *forward_error(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    equation e;
    if (!read_equation(arguments, &e)) {
        return NULL;
    }
    n3p_status status = N3P_OK;
    double worst = 0;
    PyThreadState *suspended = PyEval_SaveThread();
    for (size_t k = 0; status == N3P_OK && k < e.B.columns; k++) {
        double error = 0;
        status =
            e.B.is_single
                ? n3p_mplu_forward_error_f32(e.lu, e.transpose, (float *)e.B.data + k * e.B.ld,
                                             (float *)e.X.data + k * e.X.ld, &error)
                : n3p_mplu_forward_error_f64(e.lu, e.transpose, (double *)e.B.data + k * e.B.ld,
                                             (double *)e.X.data + k * e.X.ld, &error);
        worst = error > worst ? error : worst;
    }
    PyEval_RestoreThread(suspended);
    return Py_BuildValue("dN", worst, status_and_message(status));
}

static PyObject *condition(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    handle *h = NULL;
    int is_transposed = 0;
    if (!PyArg_ParseTuple(arguments, "O&p", read_handle, &h, &is_transposed)) {
        return NULL;
    }
    double estimate = 0;
    PyThreadState *suspended = PyEval_SaveThread();
    const n3p_status status = n3p_mplu_condition(h->lu, side(is_transposed), &estimate);
    PyEval_RestoreThread(suspended);
    return Py_BuildValue("dN", estimate, status_and_message(status));
}

static PyObject *mplu_info(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    handle *h = NULL;
    n3p_mplu_info info;
    if (!read_handle(capsule, &h)) {
        return NULL;
    }
    n3p_mplu_get_info(h->lu, &info);
    return Py_BuildValue("sn", n3p_precision_name(info.factor_precision),
                         (Py_ssize_t)info.factorizations);
}

PyMethodDef linear_functions[] = {{"solve", solve, METH_VARARGS, NULL},
                                  {"create_mplu", create_mplu, METH_VARARGS, NULL},
                                  {"set_matrix", set_matrix, METH_VARARGS, NULL},
                                  {"solve_factored", solve_factored, METH_VARARGS, NULL},
                                  {"apply_factors", apply_factors, METH_VARARGS, NULL},
                                  {"forward_error", forward_error, METH_VARARGS, NULL},
                                  {"condition", condition, METH_VARARGS, NULL},
                                  {"mplu_info", mplu_info, METH_O, NULL},
                                  {NULL, NULL, 0, NULL}};
