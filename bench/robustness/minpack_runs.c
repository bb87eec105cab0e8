/* MINPACK's 55 runs for newton3p and its peers, as they are and in other units. */
#include "rescaled.h"
#include "suites.h"

#include <peers/peers.h>

#include <float.h>
#include <stdio.h>

enum { SEEDS = 10, SOLVERS = 7, OURS = 0, MINPACK = 1 };

/* A claim of success with more than this left of F, in the original units, is false. */
static const double false_root_norm = 1e-4;

typedef struct {
    const char *name;
    peer_id peer; /* PEER_COUNT stands for newton3p */
    bool alternative;
} contender;

static const contender solvers[SOLVERS] = {
    {"newton3p", PEER_COUNT, false},
    {"cminpack", PEER_MINPACK, false},
    {"cminpack, scaling x", PEER_MINPACK, true},
    {"GSL", PEER_GSL, false},
    {"GSL, scaling x", PEER_GSL, true},
    {"KINSOL", PEER_KINSOL_LAPACK, false},
    {"KINSOL, new J each step", PEER_KINSOL_LAPACK, true},
};

typedef struct {
    bool solved, false_root;
    size_t residuals, jacobians; /* until the first point that solves the run */
    size_t residuals_in_all;
} outcome;

typedef struct {
    size_t solved, false_roots, residuals, jacobians;
} totals;

static bool is_present(contender solver, const selection *chosen)
{
    return solver.peer == PEER_COUNT || runs_peer(chosen, solver.peer);
}

/* newton3p must stop by itself and return the root. A peer is judged more kindly: its stopping
 * tests are turned off, and any point it evaluates counts. A second solve, with the tests on,
 * shows whether it claims a false root. */
static outcome attempt(contender solver, size_t index, unsigned seed, bool with_jacobian)
{
    rescaled_run run;
    rescaled_run_make(&run, index, seed, with_jacobian);
    peer_settings settings = {.alternative = solver.alternative};
    n3p_report report = {0};
    const bool claims_root =
        solver.peer == PEER_COUNT
            ? newton3p(&run.problem, run.x, NULL, &report) == N3P_OK
            : peer_solve(solver.peer, &run.problem, run.x, &settings).claims_root;
    const double norm = rescaled_run_norm(&run);
    outcome result = {.solved = claims_root && norm <= SOLVED_NORM,
                      .false_root = claims_root && !(norm <= false_root_norm),
                      .residuals_in_all = report.residual_evaluations};
    if (solver.peer != PEER_COUNT && !result.solved) {
        settings.residual_tolerance = DBL_MIN;
        rescaled_run_make(&run, index, seed, with_jacobian);
        peer_solve(solver.peer, &run.problem, run.x, &settings);
        result.solved = run.reached;
    }
    result.residuals = run.residuals;
    result.jacobians = run.jacobians;
    return result;
}

/* Returns whether every solver solved the run; only then do its evaluations count. */
static bool add_run(totals *sums, call_counts *calls, size_t index, unsigned seed,
                    bool with_jacobian, const selection *chosen)
{
    outcome outcomes[SOLVERS] = {{.solved = false}};
    bool common = true;
    for (size_t k = 0; k < SOLVERS; k++) {
        if (is_present(solvers[k], chosen)) {
            outcomes[k] = attempt(solvers[k], index, seed, with_jacobian);
            common &= outcomes[k].solved;
        }
    }
    if (outcomes[OURS].solved && outcomes[MINPACK].solved) {
        count_calls(calls, outcomes[OURS].residuals, outcomes[OURS].residuals_in_all,
                    outcomes[MINPACK].residuals);
    }
    n3p_mgh_run run;
    n3p_mgh_get(index, &run);
    for (size_t k = 0; k < SOLVERS; k++) {
        sums[k].solved += outcomes[k].solved;
        sums[k].false_roots += outcomes[k].false_root;
        sums[k].residuals += common ? outcomes[k].residuals : 0;
        sums[k].jacobians += common ? outcomes[k].jacobians : 0;
        if (chosen->list_misses && is_present(solvers[k], chosen) && !outcomes[k].solved) {
            printf("- %s misses %s, n = %zu, from %g x0, seed %u\n", solvers[k].name, run.name,
                   run.problem.n, run.start_factor, seed);
        }
    }
    return common;
}

/* Returns whether newton3p solved the most, with no false root. */
static bool compare(bool rescaled, bool with_jacobian, const selection *chosen)
{
    const unsigned seeds = rescaled ? SEEDS : 1;
    totals sums[SOLVERS] = {{0}};
    call_counts calls = {0};
    size_t common = 0;
    printf("### %s, %s\n\n", rescaled ? "Rescaled" : "As published",
           with_jacobian ? "analytic Jacobians" : "finite differences");
    for (unsigned seed = 1; seed <= seeds; seed++) {
        for (size_t index = 0; index < N3P_MGH_RUNS; index++) {
            common += add_run(sums, &calls, index, rescaled ? seed : 0, with_jacobian, chosen);
        }
    }
    printf("%s| Solver | Solved, of %u | False roots | F calls, on the %zu that all solve | J "
           "calls |\n"
           "|---|--:|--:|--:|--:|\n",
           chosen->list_misses ? "\n" : "", seeds * N3P_MGH_RUNS, common);
    bool leads = sums[0].false_roots == 0;
    for (size_t k = 0; k < SOLVERS; k++) {
        if (is_present(solvers[k], chosen)) {
            printf("| %s | %zu | %zu | %zu | %zu |\n", solvers[k].name, sums[k].solved,
                   sums[k].false_roots, sums[k].residuals, sums[k].jacobians);
            leads &= k == 0 || sums[0].solved > sums[k].solved;
        }
    }
    printf("\n");
    if (!with_jacobian && calls.runs > 0) {
        begin_calls_table();
        print_calls("all", &calls);
        printf("\n");
    }
    return leads;
}

bool compare_on_minpack_runs(const selection *chosen)
{
    bool leads = true;
    for (int rescaled = 0; rescaled < 2; rescaled++) {
        leads &= compare(rescaled, true, chosen);
        leads &= compare(rescaled, false, chosen);
    }
    return leads;
}
