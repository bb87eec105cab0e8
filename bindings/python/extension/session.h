/* One nonlinear solve as Python sees it: the library's callbacks, which call Python's. */
#ifndef N3P_PYTHON_SESSION_H
#define N3P_PYTHON_SESSION_H

#include "api.h"

enum { STOP = -1, REFUSE = 1 }; /* what a callback returns, beside 0 */

/* The objects are borrowed. Once a callback has raised, none runs again, and the exception waits
 * in the thread's state while the library returns. */
typedef struct {
    PyObject *function, *jacobian; /* called with x and then the tuple `arguments` */
    PyObject *arguments;
    PyObject *product, *preconditioner, *setup, *monitor;
    size_t value_count;   /* of a sparse Jacobian */
    bool gives_transpose; /* of a dense one */
    bool follows_fsolve;  /* F is flat, and a wrong shape is a TypeError */
    PyArrayObject *x;     /* owned: the start, then the answer */
    PyArrayObject *f;     /* owned: F at last_x */
    double *last_x;       /* owned: the last iterate */
    bool has_iterate;
    size_t n;
    size_t calls, jacobian_calls;
    bool returned_floats; /* F came in single precision */
    bool returned_scalar;
    bool has_raised;
    PyThreadState *suspended; /* while other threads have the interpreter */
} session;

/* Takes a copy of x0, flat if the session follows fsolve. Close the session even if this fails. */
bool session_open(session *s, PyObject *x0);
void session_close(session *s);

/* Around a call of the library, or other long work: other threads may run between the two. */
void session_leave_python(session *s);
void session_enter_python(session *s);

/* Whether s->f is F at s->x, as it is unless the solve returned an earlier point. */
bool session_knows_residual(const session *s);

/* The library's callbacks, each with the session as its user pointer. */
int session_residual(size_t n, const double *x, double *f, void *user);
int session_jacobian(size_t n, const double *x, const double *f, double *J, size_t ldj, void *user);
int session_values(size_t n, const double *x, const double *f, double *values, void *user);
int session_product(size_t n, const double *x, const double *f, const double *v, double *Jv,
                    void *user);
int session_setup(size_t n, const double *x, const double *f, const double *shift, void *user);
int session_preconditioner(size_t n, const double *r, double *z, void *user);
int session_monitor(const n3p_progress *progress, void *user);

#endif
