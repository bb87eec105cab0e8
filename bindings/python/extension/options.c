#include "options.h"

#include "arrays.h"

#include <string.h>

typedef enum { REAL, COUNT, SWITCH, WORD, TEXT, VECTOR, PATTERN, LINEAR } field_type;

typedef struct {
    const char *name;
    size_t offset;
    field_type type;
    const char *const *words; /* of an enum, in the order of its values */
} field;

static const char *const precisions[] = {"auto",   "bfloat16",      "half", "single",
                                         "double", "double-double", NULL};
static const char *const arithmetics[] = {"fast", "strict", NULL};
static const char *const methods[] = {"auto",        "direct", "ir",       "gmres-ir",
                                      "bicgstab-ir", "gmres",  "bicgstab", NULL};
static const char *const structures[] = {"general", "positive-definite", NULL};
static const char *const stoppings[] = {"auto", "backward-error", "relative-residual", "correction",
                                        NULL};
static const char *const kinds[] = {"auto", "dense", "banded", "sparse", "matrix-free", NULL};
static const char *const globalizations[] = {
    "auto", "none", "line-search", "trust-region", "pseudo-transient", NULL};
static const char *const forcings[] = {"auto", "constant", "eisenstat-walker", NULL};
const char *const reuse_words[] = {"auto", "never", "broyden", "as-preconditioner", NULL};

#define OF_LINEAR(name) #name, offsetof(n3p_linear_options, name)
/* NOLINTBEGIN(bugprone-macro-parentheses): the name of a member takes none. */
#define OF_NEWTON(part, name) #name, offsetof(newton_settings, part.name)
#define OF_ANDERSON(part, name) #name, offsetof(anderson_settings, part.name)
/* NOLINTEND(bugprone-macro-parentheses) */

static const field linear_fields[] = {
    {OF_LINEAR(factor_precision), WORD, precisions},
    {OF_LINEAR(arithmetic), WORD, arithmetics},
    {OF_LINEAR(method), WORD, methods},
    {OF_LINEAR(structure), WORD, structures},
    {OF_LINEAR(escalate), SWITCH, NULL},
    {OF_LINEAR(equilibrate), SWITCH, NULL},
    {OF_LINEAR(solve_precision), WORD, precisions},
    {OF_LINEAR(residual_precision), WORD, precisions},
    {OF_LINEAR(product_precision), WORD, precisions},
    {OF_LINEAR(stopping), WORD, stoppings},
    {OF_LINEAR(tolerance), REAL, NULL},
    {OF_LINEAR(stagnation_ratio), REAL, NULL},
    {OF_LINEAR(max_iterations), COUNT, NULL},
    {OF_LINEAR(basis_size), COUNT, NULL},
    {OF_LINEAR(krylov_tolerance), REAL, NULL},
    {OF_LINEAR(threads), COUNT, NULL},
    {OF_LINEAR(kernel), TEXT, NULL},
    {0},
};

static const field newton_fields[] = {
    {OF_NEWTON(problem, lower), VECTOR, NULL},
    {OF_NEWTON(problem, upper), VECTOR, NULL},
    {"jacobian_kind", offsetof(newton_settings, form.kind), WORD, kinds},
    {OF_NEWTON(form, lower_bandwidth), COUNT, NULL},
    {OF_NEWTON(form, upper_bandwidth), COUNT, NULL},
    {OF_NEWTON(form, pattern), PATTERN, NULL},
    {OF_NEWTON(options, tolerance), REAL, NULL},
    {OF_NEWTON(options, rtol), REAL, NULL},
    {OF_NEWTON(options, atol), REAL, NULL},
    {OF_NEWTON(options, max_iterations), COUNT, NULL},
    {OF_NEWTON(options, typical_x), VECTOR, NULL},
    {OF_NEWTON(options, typical_f), VECTOR, NULL},
    {OF_NEWTON(options, globalization), WORD, globalizations},
    {OF_NEWTON(options, jacobian_precision), WORD, precisions},
    {OF_NEWTON(options, step_precision), WORD, precisions},
    {OF_NEWTON(options, forcing), WORD, forcings},
    {OF_NEWTON(options, eta), REAL, NULL},
    {OF_NEWTON(options, reuse_factors), SWITCH, NULL},
    {OF_NEWTON(options, jacobian_interval), COUNT, NULL},
    {OF_NEWTON(options, keep_factors), SWITCH, NULL},
    {OF_NEWTON(options, linear), LINEAR, NULL},
    {OF_NEWTON(options, jacobian_reuse), WORD, reuse_words},
    {OF_NEWTON(options, restarts), SWITCH, NULL},
    {OF_NEWTON(options, pseudo_time_step), REAL, NULL},
    {OF_NEWTON(options, mass), VECTOR, NULL},
    {0},
};

static const field anderson_fields[] = {
    {OF_ANDERSON(problem, lower), VECTOR, NULL},
    {OF_ANDERSON(problem, upper), VECTOR, NULL},
    {OF_ANDERSON(options, tolerance), REAL, NULL},
    {OF_ANDERSON(options, rtol), REAL, NULL},
    {OF_ANDERSON(options, atol), REAL, NULL},
    {OF_ANDERSON(options, max_iterations), COUNT, NULL},
    {OF_ANDERSON(options, typical_x), VECTOR, NULL},
    {OF_ANDERSON(options, depth), COUNT, NULL},
    {OF_ANDERSON(options, damping), REAL, NULL},
    {OF_ANDERSON(options, max_condition), REAL, NULL},
    {0},
};

static bool is_word(PyObject *object, const char *word)
{
    return PyUnicode_Check(object) && PyUnicode_CompareWithASCIIString(object, word) == 0;
}

static bool refuse(PyObject *error, const field *f, const char *expected, PyObject *value)
{
    PyErr_Clear();
    PyErr_Format(error, "%s must be %s, not %R.", f->name, expected, value);
    return false;
}

static bool read_word(const field *f, PyObject *value, unsigned *place)
{
    _Static_assert(sizeof(n3p_method) == sizeof *place, "enums are written as unsigned");
    char choices[160] = "one of";
    for (unsigned k = 0; f->words[k]; k++) {
        if (is_word(value, f->words[k])) {
            *place = k;
            return true;
        }
        const size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s '%s'", k > 0 ? "," : "", f->words[k]);
    }
    return refuse(PyExc_ValueError, f, choices, value);
}

static bool read_count(const field *f, PyObject *value, size_t *place)
{
    PyObject *integer = PyNumber_Index(value);
    if (!integer) {
        return refuse(PyExc_TypeError, f, "an integer", value);
    }
    *place = PyLong_AsSize_t(integer);
    Py_DECREF(integer);
    return !PyErr_Occurred() || refuse(PyExc_ValueError, f, "a count from 0", value);
}

static bool read_field(const field *f, PyObject *value, size_t n, void *place)
{
    switch (f->type) {
    case REAL:
        *(double *)place = PyFloat_AsDouble(value);
        return !PyErr_Occurred() || refuse(PyExc_TypeError, f, "a real number", value);
    case COUNT:
        return read_count(f, value, place);
    case SWITCH:
        if (!PyBool_Check(value) && !PyArray_IsScalar(value, Bool)) {
            return refuse(PyExc_TypeError, f, "True, False or None", value);
        }
        *(n3p_switch *)place = PyObject_IsTrue(value) ? N3P_ON : N3P_OFF;
        return true;
    case WORD:
        return read_word(f, value, place);
    case TEXT:
        *(const char **)place = PyUnicode_AsUTF8AndSize(value, NULL);
        return *(const char **)place || refuse(PyExc_TypeError, f, "a string", value);
    case VECTOR:
        *(const double **)place = borrow_data(value, NPY_DOUBLE, n, f->name);
        return *(const double **)place != NULL;
    case PATTERN:
        return borrow_pattern(value, n, place);
    case LINEAR:
        return PyDict_Check(value) ? read_linear_options(value, place)
                                   : refuse(PyExc_TypeError, f, "a dict", value);
    }
    return false;
}

static bool read_fields(PyObject *dict, const field *fields, size_t n, void *destination)
{
    PyObject *name = NULL;
    PyObject *value = NULL;
    for (Py_ssize_t position = 0; PyDict_Next(dict, &position, &name, &value);) {
        const field *f = fields;
        while (f->name && !is_word(name, f->name)) {
            f++;
        }
        if (!f->name) {
            PyErr_Format(PyExc_TypeError, "There is no option named %R.", name);
            return false;
        }
        if (value != Py_None && !read_field(f, value, n, (char *)destination + f->offset)) {
            return false;
        }
    }
    return true;
}

bool read_newton_options(PyObject *dict, newton_settings *settings)
{
    settings->options = n3p_default_options();
    return read_fields(dict, newton_fields, settings->problem.n, settings);
}

bool read_anderson_options(PyObject *dict, anderson_settings *settings)
{
    settings->options = n3p_default_anderson_options();
    return read_fields(dict, anderson_fields, settings->problem.n, settings);
}

bool read_linear_options(PyObject *dict, n3p_linear_options *options)
{
    *options = n3p_default_linear_options();
    return read_fields(dict, linear_fields, 0, options);
}
