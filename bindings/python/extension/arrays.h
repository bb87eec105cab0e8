/* Between Python's objects and the library's arrays. */
#ifndef N3P_PYTHON_ARRAYS_H
#define N3P_PYTHON_ARRAYS_H

#include "api.h"

/* An aligned array of the machine's own doubles, or of floats if the object holds those. It is the
 * object itself if that will do. `name` is for the TypeError that complex numbers and text get. */
PyArrayObject *real_array(PyObject *object, const char *name);

/* The same, always of doubles and in C order. */
PyArrayObject *double_array(PyObject *object, const char *name);

/* A copy of the values that owns its memory, so that whoever receives it may keep or change it. */
PyObject *new_array(int dimensions, const npy_intp *shape, const double *values);
PyObject *new_vector(size_t n, const double *values);

/* The data of a contiguous array of `count` entries of a NumPy type. It lasts as the object does.
 */
void *borrow_data(PyObject *object, int type, size_t count, const char *name);

/* Reads a tuple (by_rows, starts, indices), whose arrays the pattern then borrows. */
bool borrow_pattern(PyObject *object, size_t n, n3p_pattern *pattern);

/* Writes an n by n array of doubles, with any strides, or its transpose in column-major order. */
void copy_to_columns(PyArrayObject *matrix, bool transpose, size_t n, double *columns, size_t ld);

#endif
