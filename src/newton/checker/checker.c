/* n3p_check_jacobian(). */
#include "base/message.h"
#include "comparison.h"
#include "coverage.h"
#include "newton/arguments.h"

#include <string.h>

typedef struct {
    const n3p_jacobian_form *form; /* NULL if it has nothing to check */
    n3p_jacobian_check *check;
} request;

/* Frees the claim, whose making ended with `status`. */
static n3p_status judge(n3p_claim *claim, n3p_status status, const n3p_ladder *ladder,
                        n3p_jacobian_check *check)
{
    check->precision = claim->precision;
    status = status == N3P_OK ? n3p_check_coverage(claim, ladder, check) : status;
    if (status == N3P_OK && claim->callback) {
        status = n3p_compare_with_differences(claim, ladder, check);
    }
    if (status == N3P_OK) {
        n3p_explain(check->message, status, "%s",
                    claim->callback          ? "The Jacobian agrees with finite differences."
                    : claim->sparsity.starts ? "The pattern holds every entry that F shows."
                                             : "The band holds every entry that F shows.");
    }
    n3p_claim_free(claim);
    return status;
}

static n3p_status examine(n3p_subject *subject, void *context)
{
    const request *r = context;
    n3p_ladder ladder;
    n3p_claim claim;
    n3p_status status = n3p_ladder_open(&ladder, subject);
    if (status == N3P_OK && subject->problem->jacobian) {
        status = judge(&claim, n3p_claim_dense(&claim, subject, N3P_SINGLE), &ladder, r->check);
    }
    if (status == N3P_OK && subject->problem->jacobian_f64) {
        status = judge(&claim, n3p_claim_dense(&claim, subject, N3P_DOUBLE), &ladder, r->check);
    }
    if (status == N3P_OK && r->form) {
        status = judge(&claim, n3p_claim_form(&claim, subject, r->form), &ladder, r->check);
    }
    n3p_ladder_close(&ladder);
    return status;
}

static bool makes_a_claim(const n3p_jacobian_form *form)
{
    return form->kind == N3P_JACOBIAN_BANDED ||
           (form->kind == N3P_JACOBIAN_SPARSE && form->pattern.starts) ||
           (form->kind == N3P_JACOBIAN_MATRIX_FREE && form->product);
}

static n3p_status check_problem(n3p_problem problem, const double *x, const n3p_options *options,
                                n3p_jacobian_check *check)
{
    n3p_jacobian_form form;
    const n3p_status status = n3p_resolve_form(&problem, options, &form, check->message);
    if (status != N3P_OK) {
        return status;
    }
    request r = {.form = makes_a_claim(&form) ? &form : NULL, .check = check};
    if (!problem.jacobian && !problem.jacobian_f64 && !r.form) {
        return n3p_explain(check->message, N3P_NULL_ARGUMENT,
                           "The problem has no Jacobian callback, band or pattern to check.");
    }
    return n3p_examine(&problem, x, options, check->message, examine, &r);
}

n3p_status n3p_check_jacobian(const n3p_problem *problem, const double *x,
                              const n3p_options *options, n3p_jacobian_check *check)
{
    n3p_jacobian_check unread;
    check = check ? check : &unread;
    memset(check, 0, sizeof *check);
    check->status = n3p_validate_problem(problem, check->message);
    if (check->status == N3P_OK) {
        check->status = check_problem(*problem, x, options, check);
    }
    return check->status;
}
