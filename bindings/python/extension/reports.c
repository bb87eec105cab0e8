#include "reports.h"

#include "options.h"

/* Takes the reference to the value, which may be NULL. A failure drops the dict. */
static void put(PyObject **dict, const char *name, PyObject *value)
{
    if (!value || PyDict_SetItemString(*dict, name, value) < 0) {
        Py_CLEAR(*dict);
    }
    Py_XDECREF(value);
}

/* These make no call once an exception is set. */
#define PUT(name, value) (dict ? put(&dict, name, value) : (void)0)
#define PUT_REAL(name) PUT(#name, PyFloat_FromDouble(report->name))
#define PUT_COUNT(name) PUT(#name, PyLong_FromSize_t(report->name))
#define PUT_TEXT(name, text) PUT(#name, PyUnicode_FromString(text))
#define PUT_NAME(name, namer) PUT_TEXT(name, namer(report->name))
#define PUT_TUPLE(name, length, item) PUT(#name, tuple_of(report->length, report->name, item))

static PyObject *real_item(const void *items, size_t k)
{
    return PyFloat_FromDouble(((const double *)items)[k]);
}

static PyObject *count_item(const void *items, size_t k)
{
    return PyLong_FromSize_t(((const size_t *)items)[k]);
}

static PyObject *stage_item(const void *items, size_t k)
{
    const n3p_stage *stage = (const n3p_stage *)items + k;
    return Py_BuildValue("sssn", n3p_precision_name(stage->factor_precision),
                         n3p_method_name(stage->method), n3p_stage_end_name(stage->end),
                         (Py_ssize_t)stage->steps);
}

static PyObject *tuple_of(size_t length, const void *items, PyObject *(*item)(const void *, size_t))
{
    PyObject *tuple = PyTuple_New((Py_ssize_t)length);
    for (size_t k = 0; tuple && k < length; k++) {
        PyObject *value = item(items, k);
        if (!value || PyTuple_SetItem(tuple, (Py_ssize_t)k, value) < 0) {
            Py_CLEAR(tuple);
        }
    }
    return tuple;
}

PyObject *report_fields(const n3p_report *report)
{
    PyObject *dict = PyDict_New();
    PUT_COUNT(status);
    PUT_TEXT(message, report->message);
    PUT_REAL(initial_residual_norm);
    PUT_REAL(residual_norm);
    PUT_REAL(step_norm);
    PUT_COUNT(iterations);
    PUT_COUNT(trust_region_steps);
    PUT_COUNT(restarts);
    PUT_COUNT(residual_evaluations);
    PUT_COUNT(jacobian_evaluations);
    PUT_COUNT(products);
    PUT_COUNT(factorizations);
    PUT_COUNT(linear_steps);
    PUT_COUNT(escalations);
    PUT_NAME(first_jacobian_kind, n3p_jacobian_kind_name);
    PUT_NAME(jacobian_kind, n3p_jacobian_kind_name);
    PUT_TEXT(jacobian_reuse, reuse_words[report->jacobian_reuse]);
    PUT_NAME(first_jacobian_precision, n3p_precision_name);
    PUT_NAME(jacobian_precision, n3p_precision_name);
    PUT_NAME(first_factor_precision, n3p_precision_name);
    PUT_NAME(factor_precision, n3p_precision_name);
    PUT_TEXT(kernel, report->kernel ? report->kernel : "");
    PUT_REAL(residual_seconds);
    PUT_REAL(jacobian_seconds);
    PUT_REAL(factor_seconds);
    PUT_REAL(solve_seconds);
    PUT_REAL(total_seconds);
    PUT_TUPLE(residual_history, history_length, real_item);
    PUT_TUPLE(linear_history, history_length, count_item);
    return dict;
}

PyObject *linear_report_fields(const n3p_linear_report *report)
{
    PyObject *dict = PyDict_New();
    PUT_COUNT(status);
    PUT_TEXT(message, report->message);
    PUT_NAME(factor_precision, n3p_precision_name);
    PUT_NAME(method, n3p_method_name);
    PUT_TEXT(kernel, report->kernel ? report->kernel : "");
    PUT_REAL(residual_norm);
    PUT_REAL(relative_residual);
    PUT_REAL(backward_error);
    PUT_REAL(componentwise_error);
    PUT_COUNT(iterations);
    PUT_COUNT(krylov_iterations);
    PUT_COUNT(steps);
    PUT_TUPLE(residual_history, history_length, real_item);
    PUT_TUPLE(krylov_history, history_length, count_item);
    PUT_TUPLE(stages, stage_count, stage_item);
    return dict;
}

PyObject *check_fields(const n3p_jacobian_check *report)
{
    PyObject *dict = PyDict_New();
    PUT_COUNT(status);
    PUT_TEXT(message, report->message);
    PUT_COUNT(row);
    PUT_COUNT(column);
    PUT_REAL(given);
    PUT_REAL(estimated);
    PUT_COUNT(wrong_entries);
    PUT_COUNT(missed_entries);
    PUT("transposed", PyBool_FromLong(report->transposed));
    return dict;
}

bool was_accepted(n3p_status status, const char *message)
{
    if (status == N3P_OK || status > N3P_OUT_OF_MEMORY) {
        return true;
    }
    PyErr_SetString(status == N3P_OUT_OF_MEMORY ? PyExc_MemoryError
                    : status == N3P_UNSUPPORTED ? PyExc_NotImplementedError
                                                : PyExc_ValueError,
                    message);
    return false;
}
