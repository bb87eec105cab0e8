#include "arrays.h"

#include <math.h>
#include <string.h>

static PyArrayObject *convert(PyArrayObject *array, int type, int requirements)
{
    return (PyArrayObject *)PyArray_FromArray(array, PyArray_DescrFromType(type),
                                              requirements | NPY_ARRAY_ALIGNED |
                                                  NPY_ARRAY_FORCECAST | NPY_ARRAY_ENSUREARRAY);
}

/* A cast from objects to doubles would drop imaginary parts and make NaN of None. */
static PyArrayObject *from_objects(PyArrayObject *objects, const char *name)
{
    PyArrayObject *numbers = convert(objects, NPY_CDOUBLE, NPY_ARRAY_C_CONTIGUOUS);
    if (!numbers) {
        return NULL;
    }
    PyObject *reals = PyArray_SimpleNew(PyArray_NDIM(numbers), PyArray_DIMS(numbers), NPY_DOUBLE);
    const double *parts = PyArray_DATA(numbers);
    const npy_intp count = PyArray_SIZE(numbers);
    for (npy_intp k = 0; reals && k < count; k++) {
        ((double *)PyArray_DATA((PyArrayObject *)reals))[k] = parts[2 * k];
        if (parts[2 * k + 1] != 0) {
            Py_CLEAR(reals);
            PyErr_Format(PyExc_TypeError, "%s must be real, but holds None or a complex number.",
                         name);
        }
    }
    Py_DECREF(numbers);
    return (PyArrayObject *)reals;
}

/* What lies under a mask is arbitrary, and often 0, which would pass for a root. */
static PyObject *without_mask(PyObject *object)
{
    if (PyArray_CheckExact(object) || !PyArray_Check(object) ||
        !PyArray_ISFLOAT((PyArrayObject *)object) || !PyObject_HasAttrString(object, "filled")) {
        return PyArray_FROM_O(object);
    }
    PyObject *filled = PyObject_CallMethod(object, "filled", "d", (double)NAN);
    PyObject *array = filled ? PyArray_FROM_O(filled) : NULL;
    Py_XDECREF(filled);
    return array;
}

PyArrayObject *real_array(PyObject *object, const char *name)
{
    PyArrayObject *given = (PyArrayObject *)without_mask(object);
    if (!given) {
        return NULL;
    }
    PyArrayObject *array = NULL;
    if (PyArray_ISFLOAT(given) || PyArray_ISINTEGER(given) || PyArray_ISBOOL(given)) {
        array = convert(given, PyArray_TYPE(given) == NPY_FLOAT ? NPY_FLOAT : NPY_DOUBLE, 0);
    } else if (PyArray_ISOBJECT(given)) {
        array = from_objects(given, name);
    } else {
        PyErr_Format(PyExc_TypeError, "%s must be real, but its type is %S.", name,
                     (PyObject *)PyArray_DESCR(given));
    }
    Py_DECREF(given);
    return array;
}

PyArrayObject *double_array(PyObject *object, const char *name)
{
    PyArrayObject *real = real_array(object, name);
    if (!real || (PyArray_TYPE(real) == NPY_DOUBLE && PyArray_IS_C_CONTIGUOUS(real))) {
        return real;
    }
    PyArrayObject *array = convert(real, NPY_DOUBLE, NPY_ARRAY_C_CONTIGUOUS);
    Py_DECREF(real);
    return array;
}

PyObject *new_array(int dimensions, const npy_intp *shape, const double *values)
{
    PyArrayObject *array = (PyArrayObject *)PyArray_SimpleNew(dimensions, shape, NPY_DOUBLE);
    if (array) {
        memcpy(PyArray_DATA(array), values, (size_t)PyArray_SIZE(array) * sizeof *values);
    }
    return (PyObject *)array;
}

PyObject *new_vector(size_t n, const double *values)
{
    const npy_intp length = (npy_intp)n;
    return new_array(1, &length, values);
}

void *borrow_data(PyObject *object, int type, size_t count, const char *name)
{
    PyArrayObject *array = (PyArrayObject *)object;
    if (!PyArray_Check(object) || !PyArray_EquivTypenums(PyArray_TYPE(array), type) ||
        !PyArray_ISCARRAY_RO(array)) {
        PyErr_Format(PyExc_TypeError, "%s is not a contiguous array of the right type.", name);
        return NULL;
    }
    if ((size_t)PyArray_SIZE(array) != count) {
        PyErr_Format(PyExc_ValueError, "%s has %zd entries, and should have %zu.", name,
                     (Py_ssize_t)PyArray_SIZE(array), count);
        return NULL;
    }
    return PyArray_DATA(array);
}

bool borrow_pattern(PyObject *object, size_t n, n3p_pattern *pattern)
{
    int by_rows = 0;
    PyObject *starts = NULL;
    PyObject *indices = NULL;
    if (!PyArg_ParseTuple(object, "pOO", &by_rows, &starts, &indices)) {
        return false;
    }
    pattern->compression = by_rows ? N3P_BY_ROWS : N3P_BY_COLUMNS;
    pattern->starts = borrow_data(starts, NPY_UINTP, n + 1, "The pattern's indptr");
    pattern->indices =
        pattern->starts ? borrow_data(indices, NPY_UINTP, pattern->starts[n], "The pattern") : NULL;
    return pattern->indices != NULL;
}

void copy_to_columns(PyArrayObject *matrix, bool transpose, size_t n, double *columns, size_t ld)
{
    const char *data = PyArray_DATA(matrix);
    const npy_intp down = n > 1 ? PyArray_STRIDE(matrix, transpose ? 1 : 0) : 0;
    const npy_intp across = n > 1 ? PyArray_STRIDE(matrix, transpose ? 0 : 1) : 0;
    /* A strip of a row-major matrix stays in the cache from one column to the next. */
    const size_t strip = down == sizeof(double) ? n : 64;
    for (size_t first = 0; first < n; first += strip) {
        const size_t end = first + strip < n ? first + strip : n;
        for (size_t j = 0; j < n; j++) {
            const char *column = data + (npy_intp)j * across;
            for (size_t i = first; i < end; i++) {
                memcpy(&columns[i + j * ld], column + (npy_intp)i * down, sizeof(double));
            }
        }
    }
}

static PyObject *as_real(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *object = NULL;
    const char *name = NULL;
    return PyArg_ParseTuple(arguments, "Os", &object, &name) ? (PyObject *)real_array(object, name)
                                                             : NULL;
}

PyMethodDef array_functions[] = {{"as_real", as_real, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};
