/* A dense matrix as an operator. */
#ifndef N3P_DENSE_H
#define N3P_DENSE_H

#include "factors.h"

typedef struct {
    n3p_operator op;
    n3p_engine engine;
    n3p_measured A;
    n3p_factors factors;
} n3p_dense;

/* The model from which a handle is made. */
n3p_dense n3p_dense_model(size_t n);

/* As n3p_mplu_get_factors(), which any other kind of operator refuses. */
n3p_status n3p_copy_factors(const n3p_operator *op, double *factors, size_t ldf, size_t *rows,
                            double *row_scale, double *column_scale);

#endif
