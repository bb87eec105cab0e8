/* Finding which unknowns each equation depends on, from F alone. What is found is true of one point
 * near x, so a coupling behind a branch that is not taken there is missed.
 *
 * Both stages return N3P_OK, N3P_OUT_OF_MEMORY, or a status from evaluate(): one of its two
 * refusals if no nearer point would do, or any other at once. */
#ifndef N3P_DISCOVERY_H
#define N3P_DISCOVERY_H

#include "sparsity.h"

typedef struct {
    size_t n;
    const double *x;
    const double *size;          /* a positive scale for each unknown */
    const double *lower, *upper; /* or NULL; x and every probe lie within them */
    /* N3P_OUTSIDE_DOMAIN and N3P_RESIDUAL_NOT_FINITE ask for another point. With N3P_OK, f is
     * finite. */
    n3p_status (*evaluate)(void *context, const double *x, double *f);
    void *context;
    const double *f; /* F(x) */
} n3p_black_box;

typedef enum {
    N3P_SHAPE_DENSE,
    N3P_SHAPE_BAND, /* narrow enough to guess and check */
    N3P_SHAPE_SPARSE
} n3p_shape;

/* What a few columns suggest. */
typedef struct {
    n3p_shape shape;
    size_t lower, upper;   /* the farthest from the diagonal that an entry was seen */
    size_t column_entries; /* in a usual column */
    size_t calls_to_find;  /* what n3p_discover_pattern() is likely to take; about n at most */
    bool may_be_noisy;     /* an equation moved with more than one of the unknowns */
} n3p_survey;

/* Takes 2 calls of F if the Jacobian is plainly dense, and otherwise 6 to 15. */
n3p_status n3p_survey_pattern(const n3p_black_box *box, n3p_survey *survey);

/* Finds the pattern, as compressed columns. The survey only guides the search, and may be from
 * another x. A row that is too long to be worth its calls comes back with entries to spare.
 *
 * It takes no more than `budget` calls of F, and stops once it sees that they will not do. Then,
 * or if the survey says dense, the status is N3P_OK and *found is all zeros. */
n3p_status n3p_discover_pattern(const n3p_black_box *box, const n3p_survey *survey, size_t budget,
                                n3p_sparsity *found);

/* The same. Rows of up to *exact_length entries have none to spare. */
n3p_status n3p_discover_pattern_and_exactness(const n3p_black_box *box, const n3p_survey *survey,
                                              size_t budget, n3p_sparsity *found,
                                              size_t *exact_length);

#endif
