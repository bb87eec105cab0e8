/* KINSOL with any of its methods, for benchmarks that search for the best. */
#ifndef N3P_BENCH_PEERS_KINSOL_METHOD_H
#define N3P_BENCH_PEERS_KINSOL_METHOD_H

#include "peers.h"

typedef enum {
    KINSOL_DENSE_LAPACK,
    KINSOL_BAND, /* its own band LU */
    KINSOL_BAND_LAPACK,
    KINSOL_KLU,
    KINSOL_GMRES,
    KINSOL_BICGSTAB,
    KINSOL_CG,
    KINSOL_ANDERSON /* on the map x - F(x) */
} kinsol_solver;

/* Zero in any number means KINSOL's default. */
typedef struct {
    kinsol_solver solver;
    /* For a band solver, the bandwidths and perhaps the values. For KLU, a pattern by rows and the
     * values. */
    const n3p_jacobian_form *form;
    bool full_steps;       /* no line search */
    size_t setup_interval; /* steps on one Jacobian */
    size_t basis;          /* Krylov vectors or iterations, or Anderson's depth */
    size_t restarts;
    double eta;     /* a constant forcing term in place of Eisenstat and Walker's */
    double damping; /* Anderson's */
} kinsol_method;

/* As peer_solve(). It claims no root if this build lacks KINSOL or KLU. */
peer_result peer_solve_by_kinsol(const kinsol_method *method, const n3p_problem *problem, double *x,
                                 const peer_settings *settings);

bool peer_has_klu(void);

#endif
