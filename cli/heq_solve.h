/* Solves of the H-equation, for the subcommands `table` and `heq`. */
#ifndef N3P_CLI_HEQ_SOLVE_H
#define N3P_CLI_HEQ_SOLVE_H

#include "heq_solvers.h"

#include <newton3p/problems.h>

typedef struct {
    size_t n;
    double c;
    char title[80];
    n3p_heq *heq;
    double *H; /* the last solve's answer */
} h_equation;

/* The paper's n and c, and the options that change them. */
h_equation default_h_equation(void);
option_group h_equation_options(h_equation *target);

/* Makes the equation, if a solve by that solver fits in memory. Complains on failure. */
bool h_equation_open(h_equation *equation, const heq_solver *largest);
void h_equation_close(h_equation *equation);

/* Solves from all ones, showing progress under the label. Returns false, with a complaint, if the
 * library refused. */
bool h_equation_solve(h_equation *equation, const char *label, const heq_solver *solver,
                      n3p_report *report);

#endif
