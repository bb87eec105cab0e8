/* Newton's method on a reusable solver, the Jacobian checker, and Anderson acceleration. */
#include "arrays.h"
#include "options.h"
#include "reports.h"
#include "session.h"

static const char capsule_name[] = "newton3p.solver";

/* It holds no function between solves, and so is never part of a cycle of references. */
typedef struct {
    n3p_solver *solver;
    size_t n;
    PyObject *options; /* the solver borrows its arrays */
    session session;
    bool is_busy;
} handle;

static void free_handle(handle *h)
{
    n3p_solver_free(h->solver);
    Py_XDECREF(h->options);
    PyMem_Free(h);
}

static void destroy(PyObject *capsule)
{
    free_handle(PyCapsule_GetPointer(capsule, capsule_name));
}

static handle *idle_handle(PyObject *capsule)
{
    handle *h = PyCapsule_GetPointer(capsule, capsule_name);
    if (h && h->is_busy) {
        PyErr_SetString(PyExc_RuntimeError, "This solver is in the middle of a solve.");
        return NULL;
    }
    return h;
}

typedef struct {
    int jacobian, preconditioner, setup;
} callbacks_given;

static void connect_callbacks(session *s, newton_settings *settings, callbacks_given has)
{
    n3p_jacobian_form *form = &settings->form;
    settings->problem.residual = session_residual;
    settings->problem.user = settings->options.monitor_user = s;
    settings->options.monitor = session_monitor;
    settings->options.jacobian_form = form;
    form->preconditioner = has.preconditioner ? session_preconditioner : NULL;
    form->preconditioner_setup = has.setup ? session_setup : NULL;
    if (has.jacobian && form->kind == N3P_JACOBIAN_MATRIX_FREE) {
        form->product = session_product;
    } else if (has.jacobian && form->pattern.starts) {
        form->values = session_values;
        s->value_count = form->pattern.starts[settings->problem.n];
    } else if (has.jacobian) {
        settings->problem.jacobian_f64 = session_jacobian;
    }
}

static PyObject *create_solver(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_ssize_t n = 0;
    PyObject *options = NULL;
    callbacks_given has;
    if (!PyArg_ParseTuple(arguments, "nO!ppp", &n, &PyDict_Type, &options, &has.jacobian,
                          &has.preconditioner, &has.setup)) {
        return NULL;
    }
    handle *h = PyMem_Malloc(sizeof *h);
    if (!h) {
        return PyErr_NoMemory();
    }
    *h = (handle){.n = (size_t)n, .options = PyDict_Copy(options)};
    newton_settings settings = {.problem.n = h->n};
    PyObject *capsule = NULL;
    if (h->options && read_newton_options(h->options, &settings)) {
        connect_callbacks(&h->session, &settings, has);
        n3p_report report;
        h->session.n = h->n;
        session_leave_python(&h->session);
        n3p_solver_create(&h->solver, &settings.problem, &settings.options, &report);
        session_enter_python(&h->session);
        if (was_accepted(report.status, report.message)) {
            capsule = PyCapsule_New(h, capsule_name, destroy);
        }
    }
    if (!capsule) {
        free_handle(h);
    }
    return capsule;
}

/* Gives (x, F(x), calls of the function, report). If a callback raised an exception of the type
 * `pause`, x and F(x) are None and the solve's counts are not lost. */
static PyObject *conclude(session *s, const n3p_report *report, PyObject *pause, bool is_map)
{
    if (s->has_raised && pause && PyErr_ExceptionMatches(pause)) {
        PyErr_Clear();
        return Py_BuildValue("OOnN", Py_None, Py_None, (Py_ssize_t)s->calls, report_fields(report));
    }
    if (s->has_raised || !was_accepted(report->status, report->message)) {
        return NULL;
    }
    if (!session_knows_residual(s)) {
        const double *x = PyArray_DATA(s->x);
        double *f = PyArray_DATA(s->f);
        session_residual(s->n, x, f, s);
        session_enter_python(s);
        for (size_t i = 0; is_map && i < s->n; i++) {
            f[i] = x[i] - f[i];
        }
    }
    return s->has_raised
               ? NULL
               : Py_BuildValue("OOnN", s->x, s->f, (Py_ssize_t)s->calls, report_fields(report));
}

static PyObject *unless_none(PyObject *object)
{
    return object == Py_None ? NULL : object;
}

static PyObject *run_solver(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *capsule = NULL;
    PyObject *x0 = NULL;
    PyObject *pause = NULL;
    session given = {0};
    if (!PyArg_ParseTuple(arguments, "OOO!OOOOOO", &capsule, &x0, &PyTuple_Type, &given.arguments,
                          &given.function, &given.jacobian, &given.preconditioner, &given.setup,
                          &given.monitor, &pause)) {
        return NULL;
    }
    handle *h = idle_handle(capsule);
    if (!h) {
        return NULL;
    }
    h->is_busy = true;
    session *s = &h->session;
    given.value_count = s->value_count;
    *s = given;
    s->product = s->jacobian;
    s->monitor = unless_none(s->monitor);
    PyObject *result = NULL;
    double *x = session_open(s, x0) ? borrow_data((PyObject *)s->x, NPY_DOUBLE, h->n, "x0") : NULL;
    if (x) {
        n3p_report report;
        session_leave_python(s);
        n3p_solver_solve(h->solver, x, &report);
        session_enter_python(s);
        result = conclude(s, &report, pause, false);
    }
    session_close(s);
    h->is_busy = false;
    return result;
}

static PyObject *check_jacobian(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *x = NULL;
    PyObject *options = NULL;
    session s = {0};
    if (!PyArg_ParseTuple(arguments, "OOO!OO!", &s.function, &x, &PyTuple_Type, &s.arguments,
                          &s.jacobian, &PyDict_Type, &options)) {
        return NULL;
    }
    s.product = s.jacobian = unless_none(s.jacobian);
    PyObject *result = NULL;
    const bool is_open = session_open(&s, x);
    newton_settings settings = {.problem.n = s.n};
    if (is_open && read_newton_options(options, &settings)) {
        connect_callbacks(&s, &settings, (callbacks_given){.jacobian = s.jacobian != NULL});
        n3p_jacobian_check check;
        session_leave_python(&s);
        n3p_check_jacobian(&settings.problem, PyArray_DATA(s.x), &settings.options, &check);
        session_enter_python(&s);
        if (!s.has_raised && was_accepted(check.status, check.message)) {
            result = check_fields(&check);
        }
    }
    session_close(&s);
    return result;
}

static PyObject *anderson(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *x0 = NULL;
    PyObject *options = NULL;
    session s = {0};
    if (!PyArg_ParseTuple(arguments, "OOO!OO!", &s.function, &x0, &PyTuple_Type, &s.arguments,
                          &s.monitor, &PyDict_Type, &options)) {
        return NULL;
    }
    s.monitor = unless_none(s.monitor);
    PyObject *result = NULL;
    if (session_open(&s, x0)) {
        anderson_settings settings = {.problem = {.n = s.n, .map = session_residual, .user = &s}};
        if (read_anderson_options(options, &settings)) {
            settings.options.monitor = session_monitor;
            settings.options.monitor_user = &s;
            n3p_report report;
            session_leave_python(&s);
            n3p_anderson(&settings.problem, PyArray_DATA(s.x), &settings.options, &report);
            session_enter_python(&s);
            result = conclude(&s, &report, NULL, true);
        }
    }
    session_close(&s);
    return result;
}

PyMethodDef nonlinear_functions[] = {{"create_solver", create_solver, METH_VARARGS, NULL},
                                     {"run_solver", run_solver, METH_VARARGS, NULL},
                                     {"check_jacobian", check_jacobian, METH_VARARGS, NULL},
                                     {"anderson", anderson, METH_VARARGS, NULL},
                                     {NULL, NULL, 0, NULL}};
