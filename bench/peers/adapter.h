/* What the adapters share: counted calls to the problem, and one stopping test for all. */
#ifndef N3P_BENCH_PEERS_ADAPTER_H
#define N3P_BENCH_PEERS_ADAPTER_H

#include "kinsol_method.h"
#include "peers.h"

typedef struct {
    const n3p_problem *problem;
    peer_settings settings;
    const kinsol_method *kinsol; /* for peer_kinsol() */
    peer_result result;
    double *root; /* the point that met residual_tolerance */
    bool found;
} peer_run;

/* The problem's callbacks and their return values. peer_residual() also returns -1, for "stop",
 * once residual_tolerance is met. */
int peer_residual(peer_run *run, const double *x, double *f);
int peer_jacobian(peer_run *run, const double *x, const double *f, double *J, size_t ldj);

/* Each returns whether the peer itself reported success. */
bool peer_newton_dgesv(peer_run *run, double *x);
bool peer_kinsol(peer_run *run, double *x);
bool peer_kinsol_lapack(peer_run *run, double *x);
bool peer_kinsol_gmres(peer_run *run, double *x);
bool peer_minpack(peer_run *run, double *x);
bool peer_gsl(peer_run *run, double *x);

#endif
