/* A network solved with its Jacobian described in any way, and checks that name the case. */
#ifndef N3P_TESTS_NEWTON_TRIAL_H
#define N3P_TESTS_NEWTON_TRIAL_H

#include "network.h"

/* How the solver learns of the Jacobian. */
typedef enum {
    BAND_VALUES,
    COLUMN_VALUES,
    ROW_VALUES,
    BAND,
    COLUMNS,
    ROWS,
    FOUND, /* It is told only that the Jacobian is sparse. */
    ALONE,
    DENSE
} way;

typedef struct {
    network net;
    bool saturates;    /* F is asinh of the network's, so Newton's full steps diverge */
    size_t first_late; /* From here on, the list's entries act only where x[j] > threshold. */
    size_t value_calls, spoiled_call;
    int outcome; /* of the spoiled call and those after it; with 0 they write NaN */
    way way;
    n3p_jacobian_form form;
    n3p_options options;
    n3p_report report;
} trial;

trial trial_of(graph g);
int trial_residual(size_t n, const double *x, double *f, void *user);

/* Returns the problem, and puts x back at 0. */
n3p_problem describe(trial *t, way how);

n3p_status solve(trial *t, way how);
double error_of(const trial *t);

/* A test goes on after a case fails, so that it shows which of them do. Its teardown must be
 * no_case_failed(). */
#define EXPECT(t, condition) expect(t, condition, #condition)
void expect(const trial *t, bool holds, const char *condition);
void expect_solution(trial *t, way how);
int no_case_failed(void **state);

#endif
