/* One solver's attempt at one model, and its verdict. */
#ifndef N3P_BENCH_ATTEMPT_H
#define N3P_BENCH_ATTEMPT_H

#include "suites.h"

#include <judge/judge.h>

/* From the best to the worst. */
typedef enum { FOUND_RIGHT_ROOT, FOUND_OTHER_ROOT, FAILED, FALSE_SUCCESS, ENDINGS } ending;

/* A model, and room for a solver's answer. */
typedef struct {
    n3p_model *model;
    model_judge *judge;
    double *x;
} trial;

typedef struct {
    ending end;
    verdict answer;
    size_t calls_to_root; /* of F, until the first at the physical root */
} attempt;

/* With NULL options, but for a monitor that prints the steps if `trace` is set. */
attempt attempt_newton3p(const trial *run, jacobian_choice jacobian, bool trace,
                         n3p_report *report);

/* A peer is judged more kindly: its stopping tests are off, and any point that it evaluates counts.
 * If it finds no root, a second solve with its tests on shows whether it claims one. */
attempt attempt_peer(const trial *run, peer_id peer, bool alternative, bool with_jacobian);

#endif
