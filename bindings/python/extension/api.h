/* Python's and NumPy's C interfaces. Python.h must come before any standard header. */
#ifndef N3P_PYTHON_API_H
#define N3P_PYTHON_API_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

/* Left to itself, the NumPy that builds the extension would choose the oldest that can load it. */
#define NPY_TARGET_VERSION NPY_1_23_API_VERSION
#define NPY_NO_DEPRECATED_API NPY_1_23_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL n3p_numpy_api
#ifndef N3P_IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

#include <newton3p/newton3p.h>

#include <stdbool.h>

/* Throughout the extension, a function that returns NULL or false has set an exception, and an
 * object that it returns is a new reference. newton3p/_core.pyi describes these functions. */
extern PyMethodDef array_functions[], fsolve_functions[], linear_functions[], nonlinear_functions[];

#endif
