/* The library's reports as dicts, and its refusals as exceptions. */
#ifndef N3P_PYTHON_REPORTS_H
#define N3P_PYTHON_REPORTS_H

#include "api.h"

PyObject *report_fields(const n3p_report *report);
PyObject *linear_report_fields(const n3p_linear_report *report);
PyObject *check_fields(const n3p_jacobian_check *report);

/* False, with an exception set, if the status blames the caller's input or a lack of memory. Any
 * other failure is an outcome of the mathematics, which the package reports in its own way. */
bool was_accepted(n3p_status status, const char *message);

#endif
