/* The seeded models of <newton3p/problems.h>, for newton3p, plain Newton and the peers. */
#include "attempt.h"

#include "support/complain.h"

#include <models/model.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FAMILIES = N3P_MODEL_FOURTH_ORDER + 1, SPARE_STEPS = 2 };

static const struct {
    const char *name;
    peer_id id;
    bool alternative, with_jacobian;
} peers[] = {
    {"cminpack, F alone", PEER_MINPACK, false, false},
    {"cminpack, F alone, scaling x", PEER_MINPACK, true, false},
    {"cminpack, double J", PEER_MINPACK, false, true},
    {"cminpack, double J, scaling x", PEER_MINPACK, true, true},
    {"KINSOL, F alone", PEER_KINSOL_LAPACK, false, false},
    {"KINSOL, F alone, new J each step", PEER_KINSOL_LAPACK, true, false},
    {"KINSOL, double J", PEER_KINSOL_LAPACK, false, true},
    {"KINSOL, double J, new J each step", PEER_KINSOL_LAPACK, true, true},
};
enum { PEERS = sizeof peers / sizeof *peers, HYBRD = 0 };

static const char *const jacobian_names[] = {"F alone", "float J", "double J"};
static const char *const ending_names[] = {"right root", "other root", "failure", "FALSE SUCCESS"};

/* How a run of ours compares with the same run of others. */
typedef enum { LOST_TO_NEWTON, LOST_TO_MINPACK, STRAYED, SLOWER, SETBACKS } setback;
static const char *const setback_names[] = {
    "lost to Newton", "lost to MINPACK", "left steady Newton's root", "slower than steady Newton"};

typedef struct {
    size_t runs, steady_runs;
    size_t ours[JACOBIAN_CHOICES][ENDINGS], newton[ENDINGS], peers[PEERS][ENDINGS];
    size_t setbacks[JACOBIAN_CHOICES][SETBACKS];
    call_counts calls;
} tally;

/* What the others made of one model. */
typedef struct {
    plain_newton_run newton;
    ending newton_end;
    double *newton_x;
    attempt peers[PEERS];
    ending minpack[2]; /* the better of its two settings, without and with J */
} rivals;

/* One model, and the tallies that it counts in: its family's, and that of all. */
typedef struct {
    trial run;
    n3p_model_family family;
    uint64_t seed;
    tally *tallies[2];
} member;

static bool gives(const selection *chosen, size_t jacobian)
{
    return chosen->jacobian == JACOBIAN_CHOICES || chosen->jacobian == jacobian;
}

static bool runs_row(const selection *chosen, size_t k)
{
    return runs_peer(chosen, peers[k].id) &&
           (peers[k].with_jacobian ? chosen->jacobian != F_ALONE : gives(chosen, F_ALONE));
}

static void require_memory(bool allocated)
{
    if (!allocated) {
        complain("out of memory");
        exit(EXIT_FAILURE);
    }
}

static void run_rivals(const selection *chosen, const member *one, rivals *others)
{
    const trial *run = &one->run;
    require_memory(judge_plain_newton(run->judge, run->model, others->newton_x, &others->newton));
    others->newton_end = others->newton.reached == RIGHT_ROOT   ? FOUND_RIGHT_ROOT
                         : others->newton.reached == OTHER_ROOT ? FOUND_OTHER_ROOT
                                                                : FAILED;
    others->minpack[0] = others->minpack[1] = FAILED;
    for (size_t k = 0; k < PEERS; k++) {
        others->peers[k] =
            runs_row(chosen, k)
                ? attempt_peer(run, peers[k].id, peers[k].alternative, peers[k].with_jacobian)
                : (attempt){.end = FAILED};
        ending *best = &others->minpack[peers[k].with_jacobian];
        if (peers[k].id == PEER_MINPACK && others->peers[k].end < *best) {
            *best = others->peers[k].end;
        }
    }
    for (size_t t = 0; t < 2; t++) {
        one->tallies[t]->runs++;
        one->tallies[t]->steady_runs += others->newton.steady;
        one->tallies[t]->newton[others->newton_end]++;
        for (size_t k = 0; k < PEERS; k++) {
            one->tallies[t]->peers[k][others->peers[k].end]++;
        }
    }
}

static void print_run(const member *one, const rivals *others, jacobian_choice jacobian,
                      const attempt *ours, const bool *setbacks, const n3p_report *report)
{
    printf("- %s %" PRIu64 " (%s, n = %zu), %s: %s", n3p_model_family_name(one->family), one->seed,
           one->run.model->variant, one->run.model->system.n, jacobian_names[jacobian],
           ending_names[ours->end]);
    for (size_t k = 0; k < SETBACKS; k++) {
        printf(setbacks[k] ? ", %s" : "%.0s", setback_names[k]);
    }
    printf("; %zu steps, %zu calls; x[%zu] is off by %.1e, allowed %.1e. Newton: %s",
           report->iterations, report->residual_evaluations, ours->answer.worst, ours->answer.error,
           ours->answer.allowed, ending_names[others->newton_end]);
    if (others->newton_end != FAILED) {
        printf(" in %zu steps", others->newton.steps);
    }
    printf(". %s: %s\n", n3p_status_name(report->status), report->message);
}

static void run_ours(const selection *chosen, const member *one, const rivals *others,
                     jacobian_choice jacobian)
{
    n3p_report report;
    const attempt ours = attempt_newton3p(&one->run, jacobian, chosen->trace, &report);
    const ending minpack = others->minpack[jacobian != F_ALONE];
    const bool follows = ours.end < FAILED && others->newton.steady;
    const bool same_root =
        follows && judge_is_last_root(one->run.judge, others->newton_x, JUDGE_TOLERANCE);
    const bool setbacks[SETBACKS] = {
        [LOST_TO_NEWTON] = others->newton_end < FAILED && others->newton_end < ours.end,
        [LOST_TO_MINPACK] = minpack < FAILED && minpack < ours.end,
        [STRAYED] = follows && !same_root,
        [SLOWER] = same_root && report.iterations > others->newton.steps + SPARE_STEPS};

    bool bad = ours.end != FOUND_RIGHT_ROOT;
    for (size_t t = 0; t < 2; t++) {
        one->tallies[t]->ours[jacobian][ours.end]++;
        for (size_t k = 0; k < SETBACKS; k++) {
            one->tallies[t]->setbacks[jacobian][k] += setbacks[k];
            bad |= setbacks[k];
        }
        if (jacobian == F_ALONE && ours.end == FOUND_RIGHT_ROOT &&
            others->peers[HYBRD].end == FOUND_RIGHT_ROOT) {
            count_calls(&one->tallies[t]->calls, ours.calls_to_root, report.residual_evaluations,
                        others->peers[HYBRD].calls_to_root);
        }
    }
    if (chosen->trace) {
        printf("\n");
        n3p_print_report(&report, stdout);
    }
    if (chosen->trace || (chosen->list_misses && bad)) {
        print_run(one, others, jacobian, &ours, setbacks, &report);
    }
}

static void run_member(const selection *chosen, member *one)
{
    trial *run = &one->run;
    const n3p_status status = n3p_model_create(&run->model, one->family, one->seed);
    if (status != N3P_OK) {
        complain("cannot make %s %" PRIu64 ": %s", n3p_model_family_name(one->family), one->seed,
                 n3p_status_name(status));
        exit(EXIT_FAILURE);
    }
    const size_t n = run->model->system.n;
    run->judge = judge_create(run->model);
    run->x = malloc(2 * n * sizeof *run->x);
    require_memory(run->judge && run->x);
    rivals others = {.newton_x = run->x + n};
    run_rivals(chosen, one, &others);
    for (size_t jacobian = 0; jacobian < JACOBIAN_CHOICES; jacobian++) {
        if (gives(chosen, jacobian)) {
            run_ours(chosen, one, &others, (jacobian_choice)jacobian);
        }
    }
    free(run->x);
    judge_free(run->judge);
    n3p_model_free(run->model);
}

/* ---- The tables ---- */

static const char *row_name(size_t row)
{
    return row < FAMILIES ? n3p_model_family_name((n3p_model_family)row) : "all";
}

static void print_endings(const size_t *counts)
{
    printf(" %zu | %zu | %zu | %zu |", counts[FOUND_RIGHT_ROOT], counts[FOUND_OTHER_ROOT],
           counts[FALSE_SUCCESS], counts[FAILED]);
}

static void print_solvers(const selection *chosen, const tally *all)
{
    printf("\n### The families, seeds %" PRIu64 " to %" PRIu64 "\n\n"
           "| Solver | Right roots, of %zu | Other roots | False successes | Failures |\n"
           "|---|--:|--:|--:|--:|",
           chosen->first_seed, chosen->last_seed, all->runs);
    for (size_t jacobian = 0; jacobian < JACOBIAN_CHOICES; jacobian++) {
        if (gives(chosen, jacobian)) {
            printf("\n| newton3p, %s |", jacobian_names[jacobian]);
            print_endings(all->ours[jacobian]);
        }
    }
    printf("\n| plain Newton, double J |");
    print_endings(all->newton);
    for (size_t k = 0; k < PEERS; k++) {
        if (runs_row(chosen, k)) {
            printf("\n| %s |", peers[k].name);
            print_endings(all->peers[k]);
        }
    }
    printf("\n\n");
}

static void print_families(const tally *tallies, size_t jacobian)
{
    printf("| newton3p, %s | Right | Other | False | Failed | Lost to Newton | Lost to MINPACK | "
           "Newton is steady | and we reach another root | or take over %d steps more |\n"
           "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n",
           jacobian_names[jacobian], SPARE_STEPS);
    for (size_t row = 0; row <= FAMILIES; row++) {
        const size_t *setbacks = tallies[row].setbacks[jacobian];
        if (tallies[row].runs > 0) {
            printf("| %s |", row_name(row));
            print_endings(tallies[row].ours[jacobian]);
            printf(" %zu | %zu | %zu | %zu | %zu |\n", setbacks[LOST_TO_NEWTON],
                   setbacks[LOST_TO_MINPACK], tallies[row].steady_runs, setbacks[STRAYED],
                   setbacks[SLOWER]);
        }
    }
    printf("\n");
}

static void print_tables(const selection *chosen, const tally *tallies)
{
    print_solvers(chosen, &tallies[FAMILIES]);
    for (size_t jacobian = 0; jacobian < JACOBIAN_CHOICES; jacobian++) {
        if (gives(chosen, jacobian)) {
            print_families(tallies, jacobian);
        }
    }
    if (tallies[FAMILIES].calls.runs > 0) {
        begin_calls_table();
        for (size_t row = 0; row <= FAMILIES; row++) {
            print_calls(row_name(row), &tallies[row].calls);
        }
    }
}

bool compare_on_families(const selection *chosen)
{
    tally tallies[FAMILIES + 1] = {{0}};
    for (size_t row = 0; row < FAMILIES; row++) {
        if (strncmp(row_name(row), chosen->family, strlen(chosen->family)) != 0) {
            continue;
        }
        for (uint64_t seed = chosen->first_seed; seed <= chosen->last_seed; seed++) {
            member one = {.family = (n3p_model_family)row,
                          .seed = seed,
                          .tallies = {&tallies[row], &tallies[FAMILIES]}};
            if (n3p_model_planned_size(one.family, seed) <= chosen->largest_n) {
                run_member(chosen, &one);
            }
        }
    }
    if (!chosen->trace) {
        print_tables(chosen, tallies);
    }
    size_t false_successes = 0;
    for (size_t jacobian = 0; jacobian < JACOBIAN_CHOICES; jacobian++) {
        false_successes += tallies[FAMILIES].ours[jacobian][FALSE_SUCCESS];
    }
    return false_successes == 0;
}
