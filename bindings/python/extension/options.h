/* Fills the library's option structs from a dict with the names of their fields. An unknown name
 * is a TypeError, and None leaves the default. Vectors and the kernel's name are borrowed from the
 * dict, which must not change while they are in use. */
#ifndef N3P_PYTHON_OPTIONS_H
#define N3P_PYTHON_OPTIONS_H

#include "api.h"

#include <newton3p/anderson.h>

/* What a Newton solve reads. The options point to the form only once it is complete. */
typedef struct {
    n3p_problem problem;
    n3p_options options;
    n3p_jacobian_form form;
} newton_settings;

typedef struct {
    n3p_fixed_point_problem problem;
    n3p_anderson_options options;
} anderson_settings;

/* The problem's n must be set. */
bool read_newton_options(PyObject *dict, newton_settings *settings);
bool read_anderson_options(PyObject *dict, anderson_settings *settings);
bool read_linear_options(PyObject *dict, n3p_linear_options *options);

/* The words for jacobian_reuse, in the order of its values. */
extern const char *const reuse_words[];

#endif
