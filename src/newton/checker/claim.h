/* What the user says that the Jacobian is at x, in whichever form. */
#ifndef N3P_CHECKER_CLAIM_H
#define N3P_CHECKER_CLAIM_H

#include "newton/jacobian/pattern/subject.h"

typedef struct {
    const char *callback;  /* its name; NULL for a band or pattern without one */
    const char *advice;    /* what to do if it is transposed */
    n3p_sparsity sparsity; /* a band of full width if it is dense or a product */
    n3p_precision precision;
    /* Entry (i, j) of a band is values[offset + i + j * stride]; others are in sparsity's order. */
    void *values;
    size_t offset, stride;
    const n3p_jacobian_form *product; /* in place of values */
} n3p_claim;

/* These call the callback for values, if there is one. Free the claim whatever the status. */
n3p_status n3p_claim_dense(n3p_claim *claim, n3p_subject *subject, n3p_precision precision);
n3p_status n3p_claim_form(n3p_claim *claim, n3p_subject *subject, const n3p_jacobian_form *form);

void n3p_claim_free(n3p_claim *claim);

/* Needs values. Zero outside the sparsity. */
double n3p_claimed_entry(const n3p_claim *claim, size_t i, size_t j);

/* Needs a product, and fails unless that is finite. */
n3p_status n3p_claimed_product(const n3p_claim *claim, n3p_subject *subject, const double *v,
                               double *Jv);

#endif
