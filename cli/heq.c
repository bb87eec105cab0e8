/* newton3p heq: one solve of the H-equation, alone or beside Newton's method in double. */
#include "commands.h"
#include "heq_solve.h"
#include "heq_summary.h"
#include "history.h"
#include "support/complain.h"
#include "support/output_file.h"

#include <math.h>
#include <stdlib.h>

enum { NO_VARIANT = -1 };

static const char description[] =
    "Solves Chandrasekhar's H-equation from H = 1, and prints the residual history, the\n"
    "precisions, the kernel and the times. Options left out keep the library's defaults,\n"
    "or those of --variant.\n";

typedef struct {
    h_equation equation;
    heq_solver solver;
    bool compare;
    const char *output_path, *plot_path;
} request;

static arguments_outcome parse(int argc, char **argv, request *r)
{
    static const choice variants[] = {{"f64", N3P_PAPER_F64},           {"f32", N3P_PAPER_F32},
                                      {"f16", N3P_PAPER_F16},           {"ir", N3P_PAPER_IR},
                                      {"gmres-ir", N3P_PAPER_GMRES_IR}, {0}};
    static const real_range not_negative = {-0x1p-1074, INFINITY, "a number that is not negative"};
    int variant = NO_VARIANT;
    n3p_options *o = &r->solver.options;
    const option own[] = {
        {"--compare", .help = "solve by Newton's method in double too, and show both",
         .flag = &r->compare},
        {"--output", "FILE", "write mu and H(mu) as CSV; '-' is standard output", "-o",
         .text = &r->output_path},
        {"--variant", .help = "start from the settings of a column of the paper's tables",
         .chosen = &variant, .choices = variants},
        {"--jacobian", .help = "the precision of the Jacobian", .chosen = &o->jacobian_precision,
         .choices = single_or_double},
        {"--reuse", .help = "precondition new Jacobians with old factors",
         .chosen = &o->reuse_factors, .choices = on_or_off},
        {"--tolerance", "X", "the relative error to leave in H (default 1e-10)",
         .real = &o->tolerance, .range = &between_0_and_1},
        {"--rtol", "X", "stop instead at ||F|| <= rtol ||F(x0)|| + atol", .real = &o->rtol,
         .range = &not_negative},
        {"--atol", "X", "see --rtol", .real = &o->atol, .range = &not_negative},
        {"--eta", "X", "the least relative residual of a linear solve (default 1e-6)",
         .real = &o->eta, .range = &between_0_and_1},
        {"--max-iterations", "N", "the most steps", .count = &o->max_iterations},
        {0}};
    const option_group problem = h_equation_options(&r->equation);
    const option_group solver = solver_options(&r->solver);
    const option_group method = method_options(&o->linear);
    const option_group common = common_options(&o->linear, &r->plot_path);
    const syntax grammar = {"newton3p heq", .description = description,
                            .options = {problem.list, solver.list, own, method.list, common.list}};

    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, NULL);
    if (outcome != ARGUMENTS_ACCEPTED || variant == NO_VARIANT)
        return outcome;
    const bool wants_error_test = o->tolerance > 0;
    *o = n3p_paper_options((n3p_paper_variant)variant);
    if (wants_error_test)
        o->rtol = o->atol = 0;
    return parse_arguments(&grammar, argc, argv, NULL);
}

/* Newton's method on LAPACK's double LU, held to the same test. */
static heq_solver in_double(const n3p_options *chosen)
{
    n3p_options options = n3p_paper_options(N3P_PAPER_F64);
    options.tolerance = chosen->tolerance;
    options.rtol = chosen->rtol;
    options.atol = chosen->atol;
    options.max_iterations = chosen->max_iterations;
    options.linear.threads = chosen->linear.threads;
    options.linear.kernel = chosen->linear.kernel;
    return (heq_solver){.options = options};
}

static bool solve(h_equation *equation, const heq_solver *solver, solve_result *result)
{
    if (!h_equation_solve(equation, result->label, solver, &result->report))
        return false;
    long double sum = 0;
    for (size_t i = 0; i < equation->n; i++)
        sum += equation->H[i];
    /* (2 / c) (1 - sqrt(1 - c)), in a form that does not cancel for small c. */
    const double exact = 2 / (1 + sqrt(1 - equation->c));
    result->mean_error = fabs((double)(sum / (long double)equation->n) - exact);
    return true;
}

static const char *label_of(const heq_solver *solver, const n3p_report *report)
{
    if (solver->kind != SOLVER_NEWTON)
        return solver_name(solver);
    const bool three =
        report->jacobian_precision == N3P_SINGLE && report->factor_precision < N3P_SINGLE;
    return three ? "three precisions" : "as chosen";
}

static void print_speed(FILE *out, const solve_result results[2])
{
    fprintf(out, "\nSpeed against Newton's method in double: %.1f times.\n",
            results[1].report.total_seconds / results[0].report.total_seconds);
    if (getenv("OPENBLAS_CORETYPE"))
        fputs("OPENBLAS_CORETYPE is set, which can hold the double solve to a slow kernel.\n", out);
}

static bool write_solution(FILE *stream, const void *content)
{
    const h_equation *equation = content;
    const double *mu = n3p_heq_mu(equation->heq);
    fputs("mu,H\n", stream);
    for (size_t i = 0; i < equation->n; i++)
        fprintf(stream, "%.17g,%.17g\n", mu[i], equation->H[i]);
    return true;
}

static exit_status run(request *r)
{
    const size_t count = r->compare ? 2 : 1;
    solve_result results[2] = {{.label = "H-equation"}, {.label = "double"}};
    if (!solve(&r->equation, &r->solver, &results[0]))
        return REFUSED;
    results[0].label = r->compare ? label_of(&r->solver, &results[0].report) : "residual";
    /* Before the second solve overwrites H. */
    bool written = !r->output_path || results[0].report.status != N3P_OK ||
                   output_file_write(r->output_path, write_solution, &r->equation);
    const heq_solver in_full = in_double(&r->solver.options);
    if (r->compare && !solve(&r->equation, &in_full, &results[1]))
        return REFUSED;

    FILE *out = goes_to_standard_output(r->output_path) ? stderr : stdout;
    plot_panel histories = newton_histories(r->equation.title);
    if (r->solver.kind != SOLVER_NEWTON)
        histories.x_label = "iteration";
    for (size_t k = 0; k < count; k++)
        add_newton_history(&histories, results[k].label, &results[k].report);
    fprintf(out, "%s: %s\n\n", histories.title, histories.y_label);
    print_histories(out, &histories);
    fputc('\n', out);
    print_heq_summary(out, results, count);

    exit_status status = DONE;
    for (size_t k = 0; k < count; k++) {
        if (results[k].report.status == N3P_OK)
            continue;
        complain("%s%s: %s", k == 1 ? "in double, " : "", n3p_status_name(results[k].report.status),
                 results[k].report.message);
        status = NOT_SOLVED;
    }
    if (r->output_path && results[0].report.status != N3P_OK)
        complain("H was not written to %s", r->output_path);
    if (r->compare && status == DONE)
        print_speed(out, results);
    if (r->plot_path)
        written = plot_write(r->plot_path, &histories, 1) && written;
    return written ? status : REFUSED;
}

exit_status heq_command(int argc, char **argv)
{
    request r = {.equation = default_h_equation(), .solver.options = n3p_default_options()};
    const arguments_outcome outcome = parse(argc, argv, &r);
    if (outcome != ARGUMENTS_ACCEPTED)
        return exit_after_arguments(outcome);
    if (!solver_settle(&r.solver))
        return REFUSED;
    const heq_solver largest = r.compare ? in_double(&r.solver.options) : r.solver;
    if (!linear_options_check(&r.solver.options.linear) || !output_file_check(r.output_path) ||
        !outputs_differ(r.output_path, r.plot_path) || !plot_check(r.plot_path) ||
        !h_equation_open(&r.equation, &largest))
        return REFUSED;
    const exit_status status = run(&r);
    h_equation_close(&r.equation);
    return status;
}
