/* What the files of this folder share. */
#ifndef N3P_NEWTON_JACOBIAN_STATE_H
#define N3P_NEWTON_JACOBIAN_STATE_H

#include "factors.h"
#include "jacobian.h"
#include "products.h"
#include "updates.h"

/* What a way of holding the Jacobian supplies. */
typedef struct {
    void (*update)(n3p_jacobian *J);
    void (*solve)(n3p_jacobian *J, const double *shift, n3p_step *step);
    void (*multiply)(n3p_jacobian *J, const double *v, double *Jv);
    void (*multiply_transposed)(n3p_jacobian *J, const double *v, double *out); /* or NULL */
    void (*precondition)(n3p_jacobian *J, double *v);
    void (*terms)(void *J, const double *v, double *sums);
    double (*influence)(void *J, size_t j, const double *weights); /* or NULL */
} n3p_jacobian_methods;

extern const n3p_jacobian_methods n3p_stored_methods;

/* Dense, banded or sparse. */
typedef struct {
    n3p_entries entries;
    n3p_jacobian_factors factors;
    n3p_precision first_precision; /* of the entries, in a new solver */
    n3p_jacobian_reuse reuse;      /* never N3P_REUSE_AUTO */
    n3p_status status;             /* of the last evaluation */
    size_t evaluated_at;           /* in the walk's visits */
    bool is_handed_over;           /* the linear layer has these entries */
    bool is_near;                  /* they are from one step back in the final approach */
    bool is_doubted;               /* products contradict them, and there are none better */
    size_t *places;                /* of each value that a sparse callback writes */
    size_t place_count;
    double *values;
} n3p_stored;

/* Old factors, kept on with updates. */
typedef struct {
    n3p_updates updates;
    size_t solved_at;    /* the visit of the last step, from which a secant may start */
    double rent;         /* products spent that a new Jacobian would have saved */
    bool wants_products; /* for the next step, even under Broyden's method */
} n3p_reuse;

enum { N3P_JACOBIAN_WORK = 5 };

struct n3p_jacobian {
    n3p_call *call;
    n3p_walk *walk;
    const n3p_jacobian_methods *methods;
    bool wants_new; /* whatever the age of the last one */
    bool is_exact;  /* see n3p_jacobian_restart() */
    n3p_stored stored;
    n3p_reuse reuse;
    n3p_differences differences;
    n3p_products products;
    double *work; /* N3P_JACOBIAN_WORK vectors, kept across no call between files */
};

/* ---- forcing.c ---- */

/* The eta for a solve with factors. */
double n3p_forcing_term(const n3p_walk *walk);

/* ---- evaluation.c ---- */

bool n3p_uses_differences(const n3p_jacobian *J);

/* Allocates what entries in this precision need, and switches to it. */
bool n3p_provide_entries(n3p_jacobian *J, n3p_precision precision);

/* Fills the entries at the current point, or says why not. */
n3p_status n3p_evaluate_entries(n3p_jacobian *J);

/* ---- stored.c ---- */

static inline bool n3p_is_fresh(const n3p_jacobian *J)
{
    return J->stored.evaluated_at == J->walk->visits;
}

/* ---- reuse.c: each returns false if products did not settle the step ---- */

/* The cost of new entries and factors, in products. */
double n3p_price_of_jacobian(const n3p_jacobian *J);

/* Finds the step with old factors. On entry step->s is the last one. */
bool n3p_step_on_old_factors(n3p_jacobian *J, const double *shift, n3p_step *step);

/* The error in a step from new entries, relative to it, by one product. `correction` gets the
 * first estimate of that error. NaN if F has no value beside x. */
double n3p_measure_step(n3p_jacobian *J, const double *shift, const double *s, double *correction);

/* Adds that correction to s, and refines by more products if it is large. */
bool n3p_correct_step(n3p_jacobian *J, double *s, double *correction);

/* ---- improvement.c: each returns whether a better Jacobian is coming ---- */

/* The linear layer refused the entries with this status. */
bool n3p_improve_for_status(n3p_jacobian *J, n3p_status status);

/* Products show this relative error in a step from new entries: INFINITY if they cannot mend it. */
bool n3p_improve_for_defect(n3p_jacobian *J, double defect);

#endif
