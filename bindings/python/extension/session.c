#include "session.h"

#include "arrays.h"

#include <string.h>

/* Below this order a factorization takes microseconds, while winning the interpreter back from a
 * busy thread takes five milliseconds for every callback. */
enum { LEAST_ORDER_TO_SHARE = 64 };

bool session_open(session *s, PyObject *x0)
{
    PyArrayObject *start = double_array(x0, "x0");
    if (!start) {
        return false;
    }
    const npy_intp n = PyArray_SIZE(start);
    const bool is_flat = s->follows_fsolve || PyArray_NDIM(start) == 0;
    const int dimensions = is_flat ? 1 : PyArray_NDIM(start);
    const npy_intp *shape = is_flat ? &n : PyArray_DIMS(start);
    s->n = (size_t)n;
    s->x = (PyArrayObject *)new_array(dimensions, shape, PyArray_DATA(start));
    s->f = s->x ? (PyArrayObject *)PyArray_ZEROS(dimensions, shape, NPY_DOUBLE, 0) : NULL;
    Py_DECREF(start);
    if (s->f && !(s->last_x = PyMem_Malloc(s->n * sizeof(double)))) {
        PyErr_NoMemory();
    }
    return s->last_x != NULL;
}

void session_close(session *s)
{
    Py_CLEAR(s->x);
    Py_CLEAR(s->f);
    PyMem_Free(s->last_x);
    s->last_x = NULL;
}

void session_leave_python(session *s)
{
    if (s->n >= LEAST_ORDER_TO_SHARE) {
        s->suspended = PyEval_SaveThread();
    }
}

void session_enter_python(session *s)
{
    if (s->suspended) {
        PyEval_RestoreThread(s->suspended);
        s->suspended = NULL;
    }
}

bool session_knows_residual(const session *s)
{
    return s->has_iterate && memcmp(s->last_x, PyArray_DATA(s->x), s->n * sizeof(double)) == 0;
}

/* ---- Calling ---- */

/* A function that is compiled, such as a ufunc, would never notice Ctrl-C by itself. */
static bool begin(session *s)
{
    session_enter_python(s);
    return !s->has_raised && PyErr_CheckSignals() == 0;
}

static int end(session *s, bool succeeded)
{
    s->has_raised = !succeeded;
    session_leave_python(s);
    return succeeded ? 0 : STOP;
}

static PyObject *shaped_as_x(const session *s, const double *values)
{
    return values ? new_array(PyArray_NDIM(s->x), PyArray_DIMS(s->x), values) : Py_NewRef(Py_None);
}

/* function(*vectors, *rest), where `rest` may be NULL. */
static PyObject *call(const session *s, PyObject *function, const double *const *vectors,
                      Py_ssize_t count, PyObject *rest)
{
    const Py_ssize_t total = count + (rest ? PyTuple_Size(rest) : 0);
    PyObject *arguments = PyTuple_New(total);
    for (Py_ssize_t k = 0; arguments && k < total; k++) {
        PyObject *item =
            k < count ? shaped_as_x(s, vectors[k]) : Py_XNewRef(PyTuple_GetItem(rest, k - count));
        if (!item || PyTuple_SetItem(arguments, k, item) < 0) {
            Py_CLEAR(arguments);
        }
    }
    PyObject *result = arguments ? PyObject_Call(function, arguments, NULL) : NULL;
    Py_XDECREF(arguments);
    return result;
}

/* ---- Reading what was returned ---- */

static void refuse_shape(const session *s, PyArrayObject *array, const char *name,
                         const char *wanted)
{
    PyObject *shape = PyArray_IntTupleFromIntp(PyArray_NDIM(array), PyArray_DIMS(array));
    if (shape) {
        PyErr_Format(s->follows_fsolve ? PyExc_TypeError : PyExc_ValueError,
                     "%s has shape %R, and should be %s for the %zu unknowns in x0.", name, shape,
                     wanted, s->n);
        Py_DECREF(shape);
    }
}

/* Small systems are often written as lists, which NumPy takes as long to read as F takes to run. */
static bool read_list_of_floats(PyObject *list, size_t count, double *values)
{
    if (!PyList_CheckExact(list) || (size_t)PyList_Size(list) != count) {
        return false;
    }
    for (size_t k = 0; k < count; k++) {
        PyObject *item = PyList_GetItem(list, (Py_ssize_t)k);
        if (!PyFloat_Check(item)) {
            return false;
        }
        values[k] = PyFloat_AsDouble(item);
    }
    return true;
}

/* These take the reference to the result, which may be NULL. */
static bool read_values(session *s, PyObject *result, size_t count, double *values,
                        const char *name)
{
    if (!result || read_list_of_floats(result, count, values)) {
        Py_XDECREF(result);
        return result != NULL;
    }
    PyArrayObject *array = real_array(result, name);
    Py_DECREF(result);
    if (array && (PyArray_TYPE(array) != NPY_DOUBLE || !PyArray_IS_C_CONTIGUOUS(array))) {
        s->returned_floats |= PyArray_TYPE(array) == NPY_FLOAT;
        PyArrayObject *given = array;
        array = double_array((PyObject *)given, name);
        Py_DECREF(given);
    }
    if (!array) {
        return false;
    }
    const bool fits =
        (size_t)PyArray_SIZE(array) == count && (!s->follows_fsolve || PyArray_NDIM(array) <= 1);
    if (fits) {
        s->returned_scalar = PyArray_NDIM(array) == 0;
        memcpy(values, PyArray_DATA(array), count * sizeof *values);
    } else {
        refuse_shape(s, array, name, "a vector with one entry each");
    }
    Py_DECREF(array);
    return fits;
}

static PyArrayObject *read_matrix(const session *s, PyObject *result)
{
    static const char name[] = "The Jacobian";
    PyArrayObject *matrix = result ? real_array(result, name) : NULL;
    Py_XDECREF(result);
    if (matrix && PyArray_TYPE(matrix) != NPY_DOUBLE) {
        PyArrayObject *given = matrix;
        matrix = double_array((PyObject *)given, name);
        Py_DECREF(given);
    }
    const npy_intp n = (npy_intp)s->n;
    if (!matrix || (n == 1 && PyArray_SIZE(matrix) == 1) ||
        (PyArray_NDIM(matrix) == 2 && PyArray_DIM(matrix, 0) == n && PyArray_DIM(matrix, 1) == n)) {
        return matrix;
    }
    refuse_shape(s, matrix, name, "square, with a row and a column each");
    Py_DECREF(matrix);
    return NULL;
}

static bool ignore(PyObject *result)
{
    Py_XDECREF(result);
    return result != NULL;
}

/* ---- The callbacks ---- */

int session_residual(size_t n, const double *x, double *f, void *user)
{
    session *s = user;
    s->calls++;
    return end(s, begin(s) && read_values(s, call(s, s->function, &x, 1, s->arguments), n, f,
                                          "The function's value"));
}

int session_jacobian(size_t n, const double *x, const double *Py_UNUSED(f), double *J, size_t ldj,
                     void *user)
{
    session *s = user;
    s->jacobian_calls++;
    PyArrayObject *matrix =
        begin(s) ? read_matrix(s, call(s, s->jacobian, &x, 1, s->arguments)) : NULL;
    if (matrix) {
        copy_to_columns(matrix, s->gives_transpose, n, J, ldj);
        Py_DECREF(matrix);
    }
    return end(s, matrix != NULL);
}

int session_values(size_t Py_UNUSED(n), const double *x, const double *Py_UNUSED(f), double *values,
                   void *user)
{
    session *s = user;
    s->jacobian_calls++;
    return end(s, begin(s) && read_values(s, call(s, s->jacobian, &x, 1, s->arguments),
                                          s->value_count, values, "The Jacobian"));
}

int session_product(size_t n, const double *x, const double *Py_UNUSED(f), const double *v,
                    double *Jv, void *user)
{
    session *s = user;
    const double *const vectors[] = {x, v};
    return end(s, begin(s) && read_values(s, call(s, s->product, vectors, 2, s->arguments), n, Jv,
                                          "The Jacobian's product"));
}

int session_setup(size_t Py_UNUSED(n), const double *x, const double *f, const double *shift,
                  void *user)
{
    session *s = user;
    const double *const vectors[] = {x, f, shift};
    return end(s, begin(s) && ignore(call(s, s->setup, vectors, 3, NULL)));
}

int session_preconditioner(size_t n, const double *r, double *z, void *user)
{
    session *s = user;
    return end(s, begin(s) && read_values(s, call(s, s->preconditioner, &r, 1, NULL), n, z,
                                          "The preconditioner's value"));
}

int session_monitor(const n3p_progress *progress, void *user)
{
    session *s = user;
    memcpy(s->last_x, progress->x, s->n * sizeof(double));
    memcpy(PyArray_DATA(s->f), progress->f, s->n * sizeof(double));
    s->has_iterate = true;
    if (!s->monitor || progress->iteration == 0) {
        return 0;
    }
    if (!begin(s)) {
        return end(s, false);
    }
    const double *const vectors[] = {progress->x, progress->f};
    const bool returned = ignore(call(s, s->monitor, vectors, 2, NULL));
    if (!returned && PyErr_ExceptionMatches(PyExc_StopIteration)) {
        PyErr_Clear();
        end(s, true);
        return STOP;
    }
    return end(s, returned);
}
