#include "table.h"

#include "job.h"
#include "reference.h"
#include "solvers.h"

#include "support/stopwatch.h"

#include <speed/markdown.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A slower solve is timed once. */
static const double seconds_worth_repeating = 5;

/* The outcomes on one workload, by entrant. Those that sat out have no time. */
typedef struct {
    size_t n;
    job_outcome outcomes[MOST_ENTRANTS];
} results;

/* Of the fastest of a few calls. No solver can take less than its calls of F do. */
static double seconds_for_residual(const n3p_problem *problem, const double *x)
{
    double *f = allocate(problem->n, 1, sizeof *f);
    double best = INFINITY;
    for (int k = 0; k < 5; k++) {
        const double start = wall_seconds();
        problem->residual(problem->n, x, f, problem->user);
        best = fmin(best, wall_seconds() - start);
    }
    n3p_free(f);
    return best;
}

static void print_heading(const workload *work, const double *root, bool componentwise)
{
    const workload_spec *spec = &work->spec;
    printf("\nn = %zu", work->problem.n);
    if (spec->kind == BRUSSELATOR || spec->dimensions > 1)
        printf(", %zu nodes a side", spec->size);
    if (spec->kind != BRUSSELATOR)
        printf(", %s = %g", work->heq ? "c" : work->cubic ? "σ" : "λ", spec->parameter);
    printf("%s. One call of F takes %.3g ms. Errors are relative to %s entry of the root.\n",
           spec->shuffled ? ", numbered at random" : "",
           1e3 * seconds_for_residual(&work->problem, root),
           componentwise ? "each" : "the largest");
    begin_table("Solver | Time | ÷ first row | F calls | Jacobians | Error | Peak memory | Added "
                "by the solve | Notes");
}

static void print_row(const char *label, const job_outcome *outcome, double first_seconds)
{
    cell("%s", label);
    time_cell(&outcome->time);
    ratio_cell(outcome->time.seconds / first_seconds);
    if (isnan(outcome->peak_memory)) {
        cell("– | – | – | – | –");
    } else {
        cell("%zu | %zu", outcome->calls, outcome->jacobians);
        cell(isnan(outcome->error) ? "–" : "%.0e", outcome->error);
        cell("%.0f MB | %.0f MB", outcome->peak_memory / 1e6, outcome->added_memory / 1e6);
    }
    cell("%s", outcome->time.note);
    end_row();
}

static bool takes_part(const entrant *one, const workload_spec *spec, const choices *chosen)
{
    const bool is_ours = has_word(one->solver, "newton3p") || has_word(one->solver, "sparse-lu");
    return (is_ours || !chosen->alone) && strstr(one->label, chosen->only) &&
           (one->largest_size == 0 || spec->size <= one->largest_size) &&
           program_for(one->solver, chosen->program);
}

/* Returns whether newton3p's answers were right. */
static bool run_workload(workload_spec spec, const entrant *entrants, const choices *chosen,
                         results *found)
{
    workload work = make_workload(spec);
    found->n = work.problem.n;
    double *root = allocate(found->n, 1, sizeof *root);
    find_reference_root(&work, root);
    /* A computed root is not accurate enough to judge its smallest entries. */
    const bool componentwise = spec.kind == SKEW_CUBIC && !chosen->normwise;
    print_heading(&work, root, componentwise);
    free_workload(&work);

    for (size_t k = 0; entrants[k].label; k++)
        found->outcomes[k].time.seconds = NAN;
    /* The solvers take turns, so that a drift in the machine's speed touches them all. */
    for (size_t round = 0; round < chosen->rounds; round++) {
        for (size_t k = 0; entrants[k].label; k++) {
            job_outcome *best = &found->outcomes[k];
            if (round == 0 ? !takes_part(&entrants[k], &spec, chosen)
                           : !(best->time.seconds < seconds_worth_repeating))
                continue;
            job task = {
                .work = spec, .time_limit = chosen->time_limit, .componentwise = componentwise};
            snprintf(task.solver, sizeof task.solver, "%s", entrants[k].solver);
            const job_outcome turn =
                run_job(program_for(task.solver, chosen->program), &task, root, found->n);
            if (!(turn.time.seconds >= best->time.seconds))
                *best = turn;
        }
    }

    bool right = true;
    const job_outcome *first = NULL;
    for (size_t k = 0; entrants[k].label; k++) {
        const job_outcome *outcome = &found->outcomes[k];
        if (takes_part(&entrants[k], &spec, chosen)) {
            first = first ? first : outcome;
            print_row(entrants[k].label, outcome, first->time.seconds);
            right &= !outcome->time.wrong || !has_word(entrants[k].solver, "newton3p");
        }
    }
    n3p_free(root);
    return right;
}

static void print_growth(const entrant *entrants, const results *small, const results *large)
{
    const double growth = (double)large->n / (double)small->n;
    printf("\nGrowth from n = %zu to %zu, where n grows %.2f× and n log n %.2f×:\n", small->n,
           large->n, growth, growth * log((double)large->n) / log((double)small->n));
    begin_table("Solver | Time | Memory added by the solve");
    for (size_t k = 0; entrants[k].label; k++) {
        const double time_growth =
            large->outcomes[k].time.seconds / small->outcomes[k].time.seconds;
        if (!isnan(time_growth)) {
            cell("%s", entrants[k].label);
            ratio_cell(time_growth);
            ratio_cell(large->outcomes[k].added_memory / small->outcomes[k].added_memory);
            end_row();
        }
    }
}

/* Whether --size has made this workload the same as an earlier one. */
static bool repeats(const workload_spec *workloads, size_t index)
{
    for (size_t k = 0; k < index; k++)
        if (workloads[k].parameter == workloads[index].parameter &&
            workloads[k].shuffled == workloads[index].shuffled)
            return true;
    return false;
}

bool print_section(const section *part, const choices *chosen)
{
    char list[MOST_ENTRANTS * NOTE_SIZE];
    entrant tried[MOST_ENTRANTS + 1] = {{0}};
    char *rest = list;
    snprintf(list, sizeof list, "%s", chosen->tried ? chosen->tried : "");
    for (size_t k = 0; rest; k++) {
        require(k < MOST_ENTRANTS, "--try names too many solvers");
        rest += strspn(rest, " ");
        tried[k].label = tried[k].solver = strsep(&rest, ";");
    }
    const entrant *entrants = chosen->tried ? tried : part->entrants;

    printf("\n### %s\n", part->title);
    bool right = true;
    results found[MOST_WORKLOADS] = {{0}};
    for (size_t k = 0; part->workloads[k].size > 0; k++) {
        workload_spec spec = part->workloads[k];
        spec.size = chosen->size ? chosen->size : spec.size;
        if (chosen->size && repeats(part->workloads, k))
            continue;
        right &= run_workload(spec, entrants, chosen, &found[k]);
        if (part->shows_growth && !chosen->size && k % 2 == 1)
            print_growth(entrants, &found[k - 1], &found[k]);
    }
    return right;
}
