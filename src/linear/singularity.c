/* Coarse factors of a singular matrix are those of a nonsingular one nearby, and refinement with
 * them solves any system that has a solution. So where they leave room for doubt, they must also
 * solve the system that would have none. That escalates until a pivot gives the verdict. */
#include "base/precision.h"
#include "base/vector.h"
#include "options.h"
#include "solve.h"

/* One step of inverse iteration with the transpose of the scaled matrix. It leaves a unit vector,
 * and the length that it had. */
static n3p_status iterate_inverse(n3p_mplu *lu, double *v, double *growth)
{
    n3p_operator *op = lu->op;
    for (size_t i = 0; i < lu->n; i++) {
        v[i] /= op->scaling->column[i];
    }
    const n3p_precision arithmetic = op->precision == N3P_DOUBLE ? N3P_DOUBLE : N3P_SINGLE;
    const n3p_status status =
        op->methods->apply(op, &(n3p_application){true, arithmetic, 1, v, NULL});
    for (size_t i = 0; i < lu->n; i++) {
        v[i] /= op->scaling->row[i];
    }
    *growth = n3p_vector_norm(lu->n, v, NULL);
    n3p_vector_scale(lu->n, 1 / *growth, v);
    return status;
}

n3p_status n3p_rule_out_singularity(n3p_mplu *lu)
{
    if (!lu->traits.may_be_singular || lu->op->precision == N3P_DOUBLE ||
        !n3p_may_escalate(&lu->options)) {
        return N3P_OK;
    }
    const size_t n = lu->n;
    const n3p_scaling *scaling = lu->op->scaling;
    double *b = lu->estimate_space;
    /* The commonest null vectors are positive. */
    for (size_t i = 0; i < n; i++) {
        b[i] = n3p_vector_scatter(0, i) + 0.25;
    }
    double growth = 0;
    n3p_status status = iterate_inverse(lu, b, &growth);
    if (status == N3P_OK && lu->op->cholesky) {
        status = iterate_inverse(lu, b, &growth);
    }
    for (size_t i = 0; i < n; i++) {
        b[i] /= scaling->row[i];
    }
    /* The least eigenvalue that the factors give a singular matrix is the shift, or a roundoff. */
    const double blur = larger(scaling->shift, n3p_epsilon(lu->op->precision) * scaling->size);
    const bool cleared = lu->op->cholesky && 8 * blur * growth < 1;
    if (status != N3P_OK || cleared || n3p_vector_find_not_finite(n, b) < n) {
        return status;
    }
    const n3p_linear_options options = {.factor_precision = lu->options.factor_precision,
                                        .escalate = N3P_ON,
                                        .stopping = N3P_STOP_RELATIVE_RESIDUAL,
                                        .tolerance = 1.0 / 128,
                                        .basis_size = n3p_basis_size(&lu->options, n)};
    const n3p_request request = {N3P_NO_TRANSPOSE, N3P_DOUBLE, 1, b, n, b + n, n};
    const n3p_precision doubted = lu->op->precision;
    status = n3p_solve_request(lu, &options, &request, NULL);
    if (lu->op->precision != doubted) {
        lu->failures[0] = (n3p_stage){doubted, lu->options.method, N3P_STAGE_TOO_SLOW, 0};
        lu->failure_count = 1;
    }
    return lu->factored ? N3P_OK : status;
}
