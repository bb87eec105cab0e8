#include "claim.h"

#include "base/memory.h"
#include "base/message.h"
#include "base/vector.h"

n3p_status n3p_claim_dense(n3p_claim *claim, n3p_subject *subject, n3p_precision precision)
{
    const n3p_problem *p = subject->problem;
    const size_t n = p->n;
    const bool single = precision == N3P_SINGLE;
    void *J = n3p_alloc_cleared(n, n, single ? sizeof(float) : sizeof(double));
    *claim = (n3p_claim){.callback = single ? "jacobian" : "jacobian_f64",
                         .advice = "write dF_i/dx_j to J[i + j * ldj]",
                         .sparsity = n3p_sparsity_band(n, n, n),
                         .precision = precision,
                         .values = J,
                         .stride = n};
    if (!J) {
        return N3P_OUT_OF_MEMORY;
    }
    n3p_subject_before_callback(subject);
    const int outcome = single ? p->jacobian(n, subject->x, subject->f, J, n, p->user)
                               : p->jacobian_f64(n, subject->x, subject->f, J, n, p->user);
    return n3p_subject_after_callback(subject, outcome, "Jacobian");
}

static n3p_status fetch_values(n3p_subject *subject, const n3p_jacobian_form *form, double *values)
{
    const n3p_problem *p = subject->problem;
    n3p_subject_before_callback(subject);
    const int outcome = form->values(p->n, subject->x, subject->f, values, p->user);
    return n3p_subject_after_callback(subject, outcome, "values");
}

static n3p_status claim_band(n3p_claim *claim, n3p_subject *subject, const n3p_jacobian_form *form)
{
    const size_t n = subject->problem->n;
    claim->advice = "write dF_i/dx_j to values[upper + i - j + j * (lower + upper + 1)]";
    claim->sparsity = n3p_sparsity_band(n, form->lower_bandwidth, form->upper_bandwidth);
    if (!form->values) {
        return N3P_OK;
    }
    claim->offset = form->upper_bandwidth;
    claim->stride = form->lower_bandwidth + form->upper_bandwidth;
    claim->values = n3p_alloc_cleared(claim->stride + 1, n, sizeof(double));
    return claim->values ? fetch_values(subject, form, claim->values) : N3P_OUT_OF_MEMORY;
}

static n3p_status claim_pattern(n3p_claim *claim, n3p_subject *subject,
                                const n3p_jacobian_form *form)
{
    const size_t n = subject->problem->n;
    const size_t count = form->pattern.starts[n];
    claim->advice = form->pattern.compression == N3P_BY_ROWS
                        ? "set the pattern's compression to N3P_BY_COLUMNS"
                        : "set the pattern's compression to N3P_BY_ROWS";
    if (!form->values) {
        return n3p_sparsity_from_pattern(&claim->sparsity, n, &form->pattern, NULL);
    }
    size_t *places = n3p_alloc_cleared(count, 1, sizeof *places);
    double *given = n3p_alloc_cleared(count, 1, sizeof *given);
    double *summed = n3p_alloc_cleared(count + n, 1, sizeof *summed);
    claim->values = summed;
    n3p_status status = N3P_OUT_OF_MEMORY;
    if (places && given && summed) {
        status = n3p_sparsity_from_pattern(&claim->sparsity, n, &form->pattern, places);
        status = status == N3P_OK ? fetch_values(subject, form, given) : status;
        for (size_t k = 0; status == N3P_OK && k < count; k++) {
            summed[places[k]] += given[k];
        }
    }
    n3p_release(places);
    n3p_release(given);
    return status;
}

n3p_status n3p_claim_form(n3p_claim *claim, n3p_subject *subject, const n3p_jacobian_form *form)
{
    const size_t n = subject->problem->n;
    if (form->kind == N3P_JACOBIAN_MATRIX_FREE) {
        *claim = (n3p_claim){.callback = "product",
                             .advice = "write the sum over j of dF_i/dx_j v[j] to Jv[i]",
                             .sparsity = n3p_sparsity_band(n, n, n),
                             .precision = N3P_DOUBLE,
                             .product = form};
        return N3P_OK;
    }
    *claim = (n3p_claim){.callback = form->values ? "values" : NULL, .precision = N3P_DOUBLE};
    return form->kind == N3P_JACOBIAN_BANDED ? claim_band(claim, subject, form)
                                             : claim_pattern(claim, subject, form);
}

void n3p_claim_free(n3p_claim *claim)
{
    n3p_sparsity_free(&claim->sparsity);
    n3p_release(claim->values);
}

double n3p_claimed_entry(const n3p_claim *claim, size_t i, size_t j)
{
    const n3p_sparsity *s = &claim->sparsity;
    if (!n3p_sparsity_holds(s, i, j)) {
        return 0;
    }
    const size_t k = s->starts ? n3p_sparsity_find(s, i, j) : claim->offset + i + j * claim->stride;
    return claim->precision == N3P_SINGLE ? ((const float *)claim->values)[k]
                                          : ((const double *)claim->values)[k];
}

n3p_status n3p_claimed_product(const n3p_claim *claim, n3p_subject *subject, const double *v,
                               double *Jv)
{
    const n3p_problem *p = subject->problem;
    n3p_subject_before_callback(subject);
    const int outcome = claim->product->product(p->n, subject->x, subject->f, v, Jv, p->user);
    const n3p_status status = n3p_subject_after_callback(subject, outcome, "product");
    const size_t i = status == N3P_OK ? n3p_vector_find_not_finite(p->n, Jv) : p->n;
    return i == p->n ? status
                     : n3p_explain(subject->message, N3P_JACOBIAN_NOT_FINITE,
                                   "The product callback wrote %g to Jv[%zu].", Jv[i], i);
}
