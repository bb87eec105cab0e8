/* Verdicts on answers to the models, which owe nothing to any solver's own test.
 *
 * An answer is polished by Newton's method in long double. It is a root if no unknown moves by more
 * than JUDGE_TOLERANCE of its size, plus twice what rounding F to double can move it. */
#ifndef N3P_PROBLEMS_JUDGE_H
#define N3P_PROBLEMS_JUDGE_H

#include <newton3p/problems.h>

#include <stdbool.h>

#define JUDGE_TOLERANCE 1e-7

typedef enum { RIGHT_ROOT, OTHER_ROOT, NO_ROOT } verdict_kind;

typedef struct {
    verdict_kind kind;
    /* The unknown that is furthest beyond what it is allowed, with both relative to its size. They
     * refer to the root that polishing found, or to the physical one if it found none. */
    size_t worst;
    double error, allowed;
} verdict;

typedef struct model_judge model_judge;

/* Borrows the model. NULL if memory runs out. */
model_judge *judge_create(n3p_model *model);
void judge_free(model_judge *judge);

verdict judge_answer(model_judge *judge, const double *x);

/* Whether x is the physical root, or the root of the last verdict, to this tolerance in place of
 * JUDGE_TOLERANCE. They cost O(n). */
bool judge_is_right(const model_judge *judge, const double *x, double tolerance);
bool judge_is_last_root(const model_judge *judge, const double *x, double tolerance);

/* The largest error in x, relative to the size of its unknown in the physical root. */
double judge_error(const model_judge *judge, const double *x);

/* Undamped Newton in double from the model's start, on its double Jacobian and LAPACK's LU. */
typedef struct {
    verdict_kind reached;
    /* If it reached a root: */
    size_t steps; /* until its error is 1e-10, and one more to see that */
    bool steady;  /* each step was shorter than the last, in the model's own units */
} plain_newton_run;

/* Leaves its last point in x, and returns false if memory runs out. */
bool judge_plain_newton(model_judge *judge, n3p_model *model, double *x, plain_newton_run *run);

#endif
