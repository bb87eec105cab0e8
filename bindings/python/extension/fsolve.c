/* The solve behind fsolve(), with the controls and the by-products of MINPACK's interface. */
#include "arrays.h"
#include "reports.h"
#include "session.h"

#include <lapacke.h>

#include <float.h>
#include <math.h>
#include <string.h>

/* Under a loose tolerance, a point where F merely comes close to 0 would pass for a root. */
static const double LOOSEST = 1e-4;
static const double LOOSEST_AT_A_STALL = 1e-2;

typedef struct {
    session session; /* first, so that its callbacks take a pointer to either */
    double xtol, factor;
    double noise; /* the relative error in F, or 0 if it is only rounding */
    Py_ssize_t max_calls;
    Py_ssize_t lower_bandwidth, upper_bandwidth; /* negative if there is no band */
    double *work;                                /* three vectors */
    double reach;                                /* of the next step, if the attempt is cautious */
    bool is_cautious, doubts_jacobian;
} request;

static bool has_band(const request *r)
{
    return r->lower_bandwidth >= 0 && r->upper_bandwidth >= 0 &&
           (size_t)r->lower_bandwidth + (size_t)r->upper_bandwidth + 1 < r->session.n;
}

/* Programs written for MINPACK count on its short steps to keep math.exp() from overflowing: the
 * first is limited by `factor`, and each later one is at most twice the last. */
static int note_step(const n3p_progress *progress, void *user)
{
    request *r = user;
    double size = 1;
    for (size_t j = 0; j < progress->n; j++) {
        size = fmax(size, fabs(progress->x[j]));
    }
    r->reach = progress->iteration == 0 ? r->factor * size : fmax(2 * progress->step_norm, size);
    return session_monitor(progress, &r->session);
}

static bool is_within_reach(const request *r, const double *x)
{
    const session *s = &r->session;
    for (size_t j = 0; s->has_iterate && r->is_cautious && j < s->n; j++) {
        if (fabs(x[j] - s->last_x[j]) > r->reach) {
            return false;
        }
    }
    return true;
}

static bool may_call(const request *r)
{
    return r->max_calls <= 0 || r->session.calls < (size_t)r->max_calls;
}

static bool has_unforeseen_noise(const request *r)
{
    return r->session.returned_floats && r->noise == 0;
}

static int residual(size_t n, const double *x, double *f, void *user)
{
    request *r = user;
    if (!is_within_reach(r, x)) {
        return REFUSE;
    }
    const int outcome = may_call(r) ? session_residual(n, x, f, &r->session) : STOP;
    return has_unforeseen_noise(r) ? STOP : outcome;
}

static double difference_step(const request *r, double x)
{
    const double step = sqrt(fmax(r->noise, DBL_EPSILON));
    return x == 0 ? step : step * fabs(x);
}

/* Forward differences with the steps that the stated noise calls for. Columns that share no row
 * of the band share a call. */
static int differences(size_t n, const double *x, const double *f, double *J, size_t ldj,
                       void *user)
{
    request *r = user;
    const size_t lower = has_band(r) ? (size_t)r->lower_bandwidth : n;
    const size_t upper = has_band(r) ? (size_t)r->upper_bandwidth : n;
    const size_t stride = has_band(r) ? lower + upper + 1 : n;
    double *moved = r->work;
    double *value = r->work + n;
    memcpy(moved, x, n * sizeof *x);
    for (size_t group = 0; group < stride; group++) {
        for (size_t j = group; j < n; j += stride) {
            moved[j] += difference_step(r, x[j]);
        }
        if (!may_call(r) || session_residual(n, moved, value, &r->session) != 0) {
            return STOP;
        }
        for (size_t j = group; j < n; j += stride) {
            for (size_t i = j > upper ? j - upper : 0; i < n && i <= j + lower; i++) {
                J[i + j * ldj] = (value[i] - f[i]) / (moved[j] - x[j]);
            }
            moved[j] = x[j];
        }
    }
    return 0;
}

static void attempt(request *r, double tolerance, double *x, n3p_report *report)
{
    session *s = &r->session;
    n3p_problem problem = {.n = s->n, .residual = residual, .user = r};
    const n3p_jacobian_form band = {.kind = N3P_JACOBIAN_BANDED,
                                    .lower_bandwidth = (size_t)r->lower_bandwidth,
                                    .upper_bandwidth = (size_t)r->upper_bandwidth};
    n3p_options options = n3p_default_options();
    options.tolerance = tolerance > DBL_EPSILON ? tolerance : DBL_EPSILON;
    options.globalization =
        r->is_cautious ? N3P_GLOBALIZATION_TRUST_REGION : N3P_GLOBALIZATION_AUTO;
    options.monitor = note_step;
    options.monitor_user = r;
    if (s->jacobian && !r->doubts_jacobian) {
        problem.jacobian_f64 = session_jacobian;
    } else if (r->noise > 0) {
        problem.jacobian_f64 = differences;
    } else if (has_band(r) && !s->jacobian) {
        options.jacobian_form = &band;
    }
    if (problem.jacobian_f64) {
        /* As in MINPACK, these mend a Jacobian that is only roughly right. */
        options.jacobian_reuse = N3P_REUSE_BROYDEN;
    }
    s->has_iterate = false;
    newton3p(&problem, x, &options, report);
}

/* A trust region comes first, since it most often leads to the root that MINPACK's does. */
static void solve(request *r, n3p_report *report)
{
    session *s = &r->session;
    double *x = PyArray_DATA(s->x);
    double *start = r->work + 2 * s->n;
    memcpy(start, x, s->n * sizeof *x);
    const double tolerance = r->xtol > LOOSEST ? LOOSEST : r->xtol;
    r->is_cautious = true;
    attempt(r, tolerance, x, report);
    if (has_unforeseen_noise(r) && !s->has_raised) {
        r->noise = FLT_EPSILON;
        attempt(r, tolerance, x, report);
    }
    const double within_noise = fmin(fmax(r->xtol, 16 * r->noise), LOOSEST_AT_A_STALL);
    if (report->status == N3P_STAGNATED && within_noise > tolerance) {
        attempt(r, within_noise, x, report);
    }
    if (report->status == N3P_OK || report->status == N3P_STOPPED_BY_CALLBACK ||
        report->iterations + report->jacobian_evaluations == 0) {
        return;
    }
    r->doubts_jacobian = report->status == N3P_STAGNATED;
    r->is_cautious = false;
    n3p_report second;
    attempt(r, tolerance, start, &second);
    if (second.status == N3P_OK || second.residual_norm < report->residual_norm) {
        memcpy(x, start, s->n * sizeof *x);
        *report = second;
    }
}

/* Overwrites J with Q, and gives R by rows and Q' f, where J = Q R. */
static bool factor_qr(size_t n, double *J, const double *f, double *R, double *Qtf)
{
    enum { BLOCK = 32 };
    const lapack_int order = (lapack_int)n;
    double *tau = malloc((BLOCK + 1) * n * sizeof *tau);
    if (!tau) {
        return false;
    }
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, order, order, J, order, tau, tau + n, BLOCK * order);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i; j < n; j++) {
            *R++ = J[i + j * n];
        }
    }
    LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, order, order, order, J, order, tau, tau + n,
                        BLOCK * order);
    for (size_t j = 0; j < n; j++) {
        Qtf[j] = 0;
        for (size_t i = 0; i < n; i++) {
            Qtf[j] += J[i + j * n] * f[i];
        }
    }
    free(tau);
    return true;
}

static bool fill_details(request *r, double *Q, double *R, double *Qtf)
{
    session *s = &r->session;
    const double *x = PyArray_DATA(s->x);
    double *f = PyArray_DATA(s->f);
    r->max_calls = 0;
    session_leave_python(s);
    const bool has_jacobian =
        (session_knows_residual(s) || session_residual(s->n, x, f, s) == 0) &&
        (s->jacobian ? session_jacobian : differences)(s->n, x, f, Q, s->n, r) == 0;
    const bool is_factored = has_jacobian && (s->n == 0 || factor_qr(s->n, Q, f, R, Qtf));
    session_enter_python(s);
    if (has_jacobian && !is_factored) {
        PyErr_NoMemory();
    }
    return is_factored;
}

/* The dict of full_output. Read by rows, the columns of Q are MINPACK's fjac. */
static PyObject *details(request *r)
{
    const session *s = &r->session;
    const npy_intp shape[] = {(npy_intp)s->n, (npy_intp)s->n};
    PyArrayObject *Q = (PyArrayObject *)PyArray_ZEROS(2, shape, NPY_DOUBLE, 0);
    const npy_intp packed = Q ? shape[0] * (shape[0] + 1) / 2 : 0;
    PyArrayObject *R = Q ? (PyArrayObject *)PyArray_SimpleNew(1, &packed, NPY_DOUBLE) : NULL;
    PyArrayObject *Qtf = R ? (PyArrayObject *)PyArray_SimpleNew(1, shape, NPY_DOUBLE) : NULL;
    PyObject *dict = NULL;
    if (Qtf && fill_details(r, PyArray_DATA(Q), PyArray_DATA(R), PyArray_DATA(Qtf))) {
        PyObject *f = s->returned_scalar ? PySequence_GetItem((PyObject *)s->f, 0)
                                         : Py_NewRef((PyObject *)s->f);
        const Py_ssize_t calls = (Py_ssize_t)s->calls;
        dict = s->jacobian ? Py_BuildValue("{snsnsOsOsOsN}", "nfev", calls, "njev",
                                           (Py_ssize_t)s->jacobian_calls, "fjac", Q, "r", R, "qtf",
                                           Qtf, "fvec", f)
                           : Py_BuildValue("{snsOsOsOsN}", "nfev", calls, "fjac", Q, "r", R, "qtf",
                                           Qtf, "fvec", f);
    }
    Py_XDECREF((PyObject *)Q);
    Py_XDECREF((PyObject *)R);
    Py_XDECREF((PyObject *)Qtf);
    return dict;
}

static PyObject *answer(request *r, bool may_solve, bool wants_details)
{
    session *s = &r->session;
    n3p_report report = {.status = N3P_INVALID_OPTION};
    if (may_solve) {
        session_leave_python(s);
        solve(r, &report);
        session_enter_python(s);
    }
    if (s->has_raised ||
        (report.status == N3P_OUT_OF_MEMORY && !was_accepted(report.status, report.message))) {
        return NULL;
    }
    PyObject *dict = wants_details ? details(r) : Py_NewRef(Py_None);
    return dict ? Py_BuildValue("ONis", s->x, dict, (int)report.status, report.message) : NULL;
}

static PyObject *fsolve(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    request r = {.session.follows_fsolve = true};
    session *s = &r.session;
    PyObject *x0 = NULL;
    int wants_details = 0;
    int gives_transpose = 0;
    int may_solve = 0;
    if (!PyArg_ParseTuple(arguments, "OOO!Oppdnnnddp", &s->function, &x0, &PyTuple_Type,
                          &s->arguments, &s->jacobian, &wants_details, &gives_transpose, &r.xtol,
                          &r.max_calls, &r.lower_bandwidth, &r.upper_bandwidth, &r.noise, &r.factor,
                          &may_solve)) {
        return NULL;
    }
    s->jacobian = s->jacobian == Py_None ? NULL : s->jacobian;
    s->gives_transpose = gives_transpose;
    PyObject *result = NULL;
    if (session_open(s, x0)) {
        r.work = PyMem_Malloc(3 * s->n * sizeof *r.work);
        result = r.work ? answer(&r, may_solve, wants_details) : PyErr_NoMemory();
    }
    PyMem_Free(r.work);
    session_close(s);
    return result;
}

PyMethodDef fsolve_functions[] = {{"fsolve", fsolve, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};
