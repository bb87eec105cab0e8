/* What the files of this folder share. */
#ifndef N3P_NEWTON_JACOBIAN_STATE_H
#define N3P_NEWTON_JACOBIAN_STATE_H

#include "factors.h"
#include "jacobian.h"
#include "pattern/discovery.h"
#include "products.h"
#include "updates.h"

/* What a way of holding the Jacobian supplies. */
typedef struct {
    void (*update)(n3p_jacobian *J);
    void (*weigh)(n3p_jacobian *J);
    void (*solve)(n3p_jacobian *J, const double *shift, n3p_step *step);
    void (*multiply)(n3p_jacobian *J, const double *v, double *Jv);
    void (*multiply_transposed)(n3p_jacobian *J, const double *v, double *out); /* or NULL */
    void (*precondition)(n3p_jacobian *J, double *v);                           /* if that is */
    void (*terms)(const n3p_jacobian *J, const double *v, double *sums);        /* or NULL */
} n3p_jacobian_methods;

extern const n3p_jacobian_methods n3p_stored_methods, n3p_matrix_free_methods;

/* Dense, banded or sparse. */
typedef struct {
    n3p_entries entries;
    n3p_jacobian_factors factors;
    n3p_precision first_precision; /* of the entries, in a new solver */
    n3p_jacobian_reuse reuse;      /* never N3P_REUSE_AUTO */
    n3p_status status;             /* of the last evaluation */
    size_t evaluated_at;           /* in the walk's visits */
    size_t updated_at;             /* by a secant */
    bool awaits_sizes;             /* from the first step */
    bool is_handed_over;           /* the linear layer has these entries */
    bool is_near;                  /* they are from one step back in the final approach */
    bool is_doubted;               /* products contradict them, and there are none better */
    size_t *places;                /* of each value that a sparse callback writes */
    size_t place_count;
    double *values;
    size_t misses, checks_to_skip; /* of a found pattern that F contradicted, to no avail */
} n3p_stored;

typedef enum { N3P_BY_GMRES, N3P_BY_BICGSTAB, N3P_BY_SYMMETRY } n3p_krylov_method;

typedef struct {
    double *space; /* the Krylov method's */
    size_t basis;
    n3p_krylov_method method;
    double *magnitudes; /* |J| times the sizes of x, from below */
    size_t samples;     /* the products that they came from */
    size_t weighed_at;
    bool is_near_identity; /* as the first sample showed */
    double condition;      /* that J is taken to have */
    bool is_tight;         /* loose steps have failed */
    const char *last_method;
    size_t last_products;
    double last_reduction;
    bool fell_short;     /* the last solve, for want of products */
    const char *culprit; /* the last callback that a solve called; NULL for the residual */
} n3p_matrix_free;

/* What is known of the price of a stored Jacobian. */
typedef enum { N3P_GUESSED, N3P_SURVEYED, N3P_SHAPED, N3P_SETTLED } n3p_choice_stage;

typedef struct {
    bool is_ours; /* the caller gave no shape */
    n3p_choice_stage stage;
    n3p_survey survey;
    double zero_size,
        loudest; /* the size of unknowns at 0 in its probes, and the largest |F| there */
    bool is_known_dense;
    double price, spent; /* in products */
    bool lacks_memory;   /* for any stored Jacobian */
} n3p_choice;

/* Old factors, kept on with updates. */
typedef struct {
    n3p_updates updates;
    size_t solved_at;    /* the visit of the last step, from which a secant may start */
    double rent;         /* products spent that a new Jacobian would have saved */
    bool wants_products; /* for the next step, even under Broyden's method */
} n3p_reuse;

/* The secant over a shorter move than this is mostly rounding error. */
#define N3P_SHORTEST_SECANT 1e-7

enum { N3P_JACOBIAN_WORK = 5 };

struct n3p_jacobian {
    n3p_call *call;
    n3p_walk *walk;
    const n3p_jacobian_methods *methods; /* NULL until it is chosen */
    bool wants_new;                      /* whatever the age of the last one */
    bool is_exact;                       /* see n3p_jacobian_restart() */
    n3p_choice choice;
    n3p_matrix_free matrix_free;
    n3p_stored stored;
    n3p_reuse reuse;
    n3p_differences differences;
    n3p_products products;
    double *work; /* N3P_JACOBIAN_WORK vectors, kept across no call between files */
};

static inline bool n3p_is_stored(const n3p_jacobian *J)
{
    return J->methods == &n3p_stored_methods;
}

/* ---- forcing.c ---- */

/* The eta for a solve with factors. */
double n3p_forcing_term(const n3p_walk *walk);

/* The eta for a solve without, when F has yet to fall by the factor `rest`. */
double n3p_krylov_forcing_term(const n3p_walk *walk, double rest, bool is_tight);

/* ---- choice.c ---- */

typedef enum { N3P_IF_CHEAPER, N3P_IF_MODERATE, N3P_AT_ANY_PRICE } n3p_urgency;

/* Sets the methods, at the first step. */
void n3p_choose(n3p_jacobian *J);

/* The most products that a Krylov solve to eta is worth. */
double n3p_rental_budget(const n3p_jacobian *J, double eta, double rest);

/* Moves to a stored Jacobian if it may. Returns whether the step should be sought again. */
bool n3p_buy(n3p_jacobian *J, n3p_urgency urgency);

/* Goes back to products for want of memory, if the choice is ours. */
bool n3p_give_back(n3p_jacobian *J);

/* ---- structure.c: after a failure the stored Jacobian can only be dropped ---- */

n3p_status n3p_shape_dense(n3p_jacobian *J);
n3p_status n3p_shape_as_given(n3p_jacobian *J);
n3p_status n3p_shape_as_found(n3p_jacobian *J, const n3p_survey *survey);
void n3p_drop_stored(n3p_jacobian *J);
bool n3p_stored_fits_memory(const n3p_jacobian *J);

/* An F that cannot be surveyed counts as dense. */
void n3p_survey_f(n3p_jacobian *J, n3p_survey *survey);

/* Holds new entries against one difference in a patternless direction, row by row. */
bool n3p_pattern_misses_something(n3p_jacobian *J);

/* Checks new entries on a found pattern. Returns whether it has grown, and needs them again. */
bool n3p_widen_pattern(n3p_jacobian *J, n3p_status *status);

/* Moves to a dense Jacobian if F contradicts the pattern. */
bool n3p_abandon_pattern(n3p_jacobian *J);

/* ---- matrix_free.c ---- */

void n3p_matrix_free_lay_out(n3p_matrix_free *m, n3p_arena *arena, size_t n);
bool n3p_matrix_free_reserve(n3p_jacobian *J);
void n3p_matrix_free_start(n3p_matrix_free *m);

/* ---- evaluation.c ---- */

bool n3p_uses_differences(const n3p_jacobian *J);

/* Allocates what entries in this precision need, and switches to it. */
bool n3p_provide_entries(n3p_jacobian *J, n3p_precision precision);

/* Fills the entries at the current point, or says why not. */
n3p_status n3p_evaluate_entries(n3p_jacobian *J);

/* ---- weighing.c ---- */

void n3p_weigh_by_entries(n3p_jacobian *J);

/* Raises the sizes in a tail to what the first step shows. */
void n3p_weigh_by_step(n3p_jacobian *J, const double *s);

/* Rescales the entries if the equations differ widely in size. */
void n3p_balance(n3p_jacobian *J);

/* How far x moves for a patternless imbalance of 1. A start that upsets the strong directions of J
 * hides its weak ones from the step. */
double n3p_weakness(n3p_jacobian *J);

/* ---- renewal.c ---- */

void n3p_renew(n3p_jacobian *J);

static inline bool n3p_is_fresh(const n3p_jacobian *J)
{
    return J->stored.evaluated_at == J->walk->visits;
}

/* Small factorizations cost nothing beside calls of F. */
static inline bool n3p_is_factoring_free(const n3p_jacobian *J)
{
    return J->call->n < 100;
}

/* Whether its factors go on serving, with updates, until new ones are cheaper. */
bool n3p_is_kept_on(const n3p_jacobian *J);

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
