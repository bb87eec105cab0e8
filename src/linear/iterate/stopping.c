#include "stopping.h"

#include "base/precision.h"
#include "base/vector.h"
#include "linear/options.h"

/* Relative errors in x, in units of eps, that no further step is spent on: that of a refined x,
 * and that of the first solve with factors in the working precision. */
static const double NEGLIGIBLE = 4;
static const double NEGLIGIBLE_AT_FIRST = 32;

static double roundoff(const n3p_system *system)
{
    return n3p_epsilon(system->working) / 2;
}

static n3p_demand demand_of(const n3p_system *system, n3p_stopping kind)
{
    const n3p_linear_options *options = system->options;
    if (kind == N3P_STOP_RELATIVE_RESIDUAL || system->op->methods->opaque ||
        (options->stopping != N3P_STOP_AUTO && options->tolerance > 0)) {
        return N3P_ASKS_NOTHING_MORE;
    }
    const bool escalates = n3p_may_escalate(options);
    const bool library_method = options->method == N3P_METHOD_AUTO;
    if (kind == N3P_STOP_CORRECTION || options->tolerance > 0 || !(escalates || library_method)) {
        return N3P_ASKS_NO_ROW_UNSOLVED;
    }
    return escalates && library_method && options->residual_precision == N3P_PRECISION_AUTO
               ? N3P_ASKS_ACCURACY
               : N3P_ASKS_EVERY_EQUATION;
}

n3p_test n3p_test_for(const n3p_system *system, size_t columns)
{
    const n3p_linear_options *options = system->options;
    const double epsilon = n3p_epsilon(system->working);
    n3p_test test = {.kind = options->stopping,
                     .tolerance = options->tolerance,
                     .backward_tolerance = sqrt((double)system->n) * epsilon};
    if (test.kind == N3P_STOP_AUTO) {
        test.kind = options->residual_precision > system->working ? N3P_STOP_CORRECTION
                                                                  : N3P_STOP_BACKWARD_ERROR;
    }
    test.demand = demand_of(system, test.kind);
    const bool direct_block = system->direct && columns >= N3P_BLAS_COLUMNS;
    const bool even_pivots = system->traits.spread > 0 && system->traits.spread < 256;
    test.checks_equations =
        test.demand >= N3P_ASKS_EVERY_EQUATION && !(direct_block && even_pivots);
    test.follows_error = test.demand == N3P_ASKS_ACCURACY && test.checks_equations &&
                         !(direct_block && system->n >= N3P_EXACT_RESIDUALS_BELOW);
    if (test.tolerance > 0) {
        return test;
    }
    if (test.kind != N3P_STOP_BACKWARD_ERROR) {
        test.tolerance = test.kind == N3P_STOP_CORRECTION ? epsilon : 10 * epsilon;
        return test;
    }
    /* dsgesv's bound is within the reach of rounding errors unless the residual can be exact. */
    const bool can_meet_half = test.demand == N3P_ASKS_ACCURACY &&
                               system->op->methods->finest_arithmetic > system->working;
    test.tolerance = test.backward_tolerance / (can_meet_half ? 2 : 1);
    return test;
}

/* a / b, where an exact answer counts as no error whatever it is compared with. */
static double ratio(double a, double b)
{
    return a == 0 ? 0 : a / b;
}

/* The backward error of the equilibrated system. In a badly scaled one the plain backward error
 * sees only the largest rows, and the first coarse solve could pass. */
static double scaled_backward_error(const n3p_system *system, const n3p_grade *grade,
                                    const double *x)
{
    const n3p_scaling *scaling = system->op->scaling;
    if (scaling->kind == N3P_SCALING_UNIFORM) {
        return grade->backward_error;
    }
    const double *scales = n3p_unknown_scales(system);
    double largest = 0;
    for (size_t i = 0; i < system->n; i++) {
        largest = larger(largest, fabs(x[i]) / scales[i]);
    }
    return ratio(grade->scaled_residual / scaling->norm, largest);
}

/* Coarse factors can miss that A is singular, and pass a backward error test with a huge x that
 * leaves b nearly whole. */
static double excess_over_b(const n3p_system *system, const n3p_grade *grade, double b_norm)
{
    const bool coarse = system->op->precision < system->working || system->op->methods->opaque;
    return coarse ? ratio(grade->residual, b_norm / 100) : 0;
}

/* Oettli and Prager, "Compatibility of Approximate Solution of Linear Equations with Given Error
 * Bounds for Coefficients and Right-Hand Sides". Terms that underflow count as the least that do
 * not. */
static double componentwise_error(size_t n, const n3p_iterate *it)
{
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        largest = larger(largest, fabs(it->r[i]) / (it->terms[i] + fabs(it->b[i]) + 0x1p-1022));
    }
    return largest;
}

double n3p_least_sensitivity(const n3p_system *system, double solution, double b_norm)
{
    const double spread = system->traits.spread > 0 ? system->traits.spread : 0x1p26;
    /* Cholesky's factorization does not pivot, so its pivots hide more. */
    const double hinted = system->op->cholesky ? spread * spread : spread;
    const double gain = solution / b_norm * system->norm.value / system->norm.scale;
    return smaller(larger(hinted, gain), 0x1p100);
}

/* The level below which the unseen error no longer counts beside a direct solver's. Where that
 * makes few errors, or only one direction matters, luck can leave its x far better than its
 * residual suggests. */
static double unseen_goal(const n3p_system *system)
{
    const double roundoffs = system->traits.roundoffs;
    return roundoff(system) *
           (roundoffs >= 4 ? larger(roundoffs / 4, 1.5) : larger(roundoffs / 8, 1.0 / 256));
}

bool n3p_needs_exact_residual(const n3p_system *system, const n3p_test *test, double sensitivity)
{
    return test->follows_error && unseen_goal(system) < roundoff(system) &&
           sensitivity > 2 * NEGLIGIBLE;
}

static void follow_error(const n3p_system *system, const n3p_iterate *it, const n3p_grade *before,
                         n3p_grade *grade)
{
    const double seen = isnan(grade->componentwise) ? grade->backward_error : grade->componentwise;
    const double change = ratio(it->correction, grade->solution);
    if (before->solution == 0 || isinf(it->correction)) {
        grade->unseen = seen > 0 ? larger(seen, roundoff(system)) : 0;
        grade->sensitivity = n3p_least_sensitivity(system, grade->solution, it->b_norm);
        return;
    }
    const double was =
        isnan(before->componentwise) ? before->backward_error : before->componentwise;
    grade->contraction =
        it->cut > 0 ? it->cut : smaller(ratio(it->correction, before->correction), 1);
    grade->sensitivity = ratio(change, was);
    /* A correction also inherits the errors of its residual, and of a Krylov method's products. */
    const bool could_be_exact = system->op->methods->finest_arithmetic > system->working;
    const double inherited = before->exact || !could_be_exact ? 0 : roundoff(system);
    grade->unseen = smaller(was * grade->contraction + inherited + 0x1p-53 * change,
                            larger(seen, roundoff(system)));
}

static void judge_by_default(const n3p_system *system, const n3p_test *test, double normwise,
                             bool first, n3p_grade *grade)
{
    const double u = roundoff(system);
    const double bound = sqrt((double)system->n) * u;
    /* The margin lets it pass with the residual rounded in any other way, too. */
    const double margin = grade->exact || system->direct ? 0.5 : 0.4;
    const double aim = larger(margin * bound, u);
    grade->still_to_cut = smaller(aim / grade->backward_error, 1 / normwise);
    const bool normwise_passes = normwise <= 1 && grade->backward_error <= test->tolerance;

    double goal = larger(bound, 4 * u);
    /* Where x and b are zero, rounding errors are all the terms that an equation has (Arioli,
     * Demmel and Duff, "Solving Sparse Linear Systems with Sparse Backward Error"). Such equations
     * are solved once corrections no longer change x. */
    const bool settled = grade->correction <= 4 * NEGLIGIBLE * u * grade->solution;
    const bool equations_pass = !test->checks_equations || grade->componentwise <= goal || settled;
    bool accurate = true;
    if (test->follows_error) {
        const double negligible = first && system->direct ? NEGLIGIBLE_AT_FIRST : NEGLIGIBLE;
        const double unseen = larger(unseen_goal(system), 2 * u * negligible / grade->sensitivity);
        accurate = grade->unseen <= unseen || settled ||
                   (system->direct && (!first || unseen_goal(system) > u));
        goal = smaller(goal, grade->exact ? unseen : larger(unseen, u));
    }
    if (!isnan(grade->componentwise)) {
        /* No correction need be solved to below the last digit of x. */
        const double enough = first ? 0 : u / 4 / (grade->sensitivity * grade->unseen);
        grade->still_to_cut =
            smaller(grade->still_to_cut, larger(goal / grade->componentwise, enough));
    }
    if (normwise_passes && equations_pass) {
        grade->verdict = accurate && grade->backward_error <= aim ? N3P_PASSES_WELL : N3P_PASSES;
    } else {
        grade->verdict = grade->backward_error <= test->tolerance ? N3P_DOUBTFUL : N3P_FAILS;
    }
}

static void judge_as_told(const n3p_test *test, double b_norm, n3p_grade *grade)
{
    /* An excess is an error over its tolerance. */
    double excess = grade->backward_error / test->tolerance;
    if (test->kind == N3P_STOP_RELATIVE_RESIDUAL) {
        excess = ratio(grade->residual, b_norm) / test->tolerance;
    } else if (test->kind == N3P_STOP_CORRECTION && grade->residual > 0) {
        excess = larger(grade->correction / grade->solution / test->tolerance,
                        grade->backward_error / test->backward_tolerance);
    }
    grade->still_to_cut = 1 / excess;
    grade->verdict = excess <= 1 ? N3P_PASSES_WELL : N3P_FAILS;
}

n3p_grade n3p_grade_iterate(const n3p_system *system, const n3p_test *test, const n3p_iterate *it,
                            const n3p_grade *before)
{
    const size_t n = system->n;
    n3p_grade grade = {
        .residual = n3p_vector_max_norm(n, it->r, NULL),
        .solution = n3p_vector_max_norm(n, it->x, NULL),
        .correction = it->correction,
        .componentwise = it->terms != NULL ? componentwise_error(n, it) : NAN,
        .exact = it->exact,
    };
    grade.scaled_residual = n3p_vector_max_norm(n, it->r, n3p_equation_scales(system));
    if (!isfinite(grade.solution) || !isfinite(grade.residual)) {
        grade.residual = grade.backward_error = INFINITY;
        return grade;
    }
    /* Dividing in this order keeps ||A|| ||x|| from overflowing. A quotient that underflows must
     * not pass for an exact answer. */
    const double residual_over_A = grade.residual / system->norm.value * system->norm.scale;
    grade.backward_error =
        grade.residual == 0 ? 0 : larger(residual_over_A, 0x1p-1074) / grade.solution;
    const double scaled = scaled_backward_error(system, &grade, it->x);
    const double unsolved = excess_over_b(system, &grade, it->b_norm);
    if (test->demand >= N3P_ASKS_EVERY_EQUATION) {
        follow_error(system, it, before, &grade);
        const double normwise = n3p_may_escalate(system->options)
                                    ? larger(scaled / test->backward_tolerance, unsolved)
                                    : 0;
        judge_by_default(system, test, normwise, before->solution == 0, &grade);
    } else {
        judge_as_told(test, it->b_norm, &grade);
    }
    /* A preconditioner has no pivots to show that A is singular. */
    if (system->op->methods->opaque && system->options->tolerance == 0 && unsolved > 1) {
        grade.verdict = N3P_FAILS;
        grade.still_to_cut = smaller(grade.still_to_cut, 1 / unsolved);
    }
    const bool may_do_better =
        test->kind == N3P_STOP_CORRECTION || grade.verdict != N3P_FAILS ||
        (test->demand >= N3P_ASKS_EVERY_EQUATION && n3p_may_escalate(system->options));
    grade.at_floor = !may_do_better && unsolved <= 1 &&
                     larger(grade.backward_error, scaled) <= 4 * roundoff(system);
    return grade;
}

/* |r| is at most |A| |error|, so |r(i)| over the sum of row i is a lower bound on the error. */
n3p_status n3p_check_rows(const n3p_system *system, const n3p_test *test, const n3p_iterate *it,
                          n3p_grade *grade)
{
    const size_t n = system->n;
    const double given = system->options->tolerance;
    const double inaccurate = larger(sqrt(n3p_epsilon(system->working)), 100 * given);
    const bool by_default = test->demand >= N3P_ASKS_EVERY_EQUATION;
    const double doubtful =
        given > 0 || by_default
            ? larger(given, larger(test->backward_tolerance, 4 * roundoff(system)))
            : inaccurate;
    /* Finer factors will follow a doubtful answer in any case. */
    const bool decided = grade->verdict == N3P_FAILS ||
                         (grade->verdict == N3P_DOUBTFUL && n3p_may_escalate(system->options));
    if (test->demand == N3P_ASKS_NOTHING_MORE || system->direct || decided ||
        grade->componentwise <= doubtful) {
        return N3P_OK;
    }
    double *ones = system->krylov_space;
    n3p_vector_fill(2 * n, ones, grade->solution);
    const n3p_status status =
        n3p_subtract_from_residuals(system, N3P_DOUBLE, 1, ones, ones + n, ones + 2 * n);
    grade->unsolved = status == N3P_OK ? n3p_vector_ratio(n, it->r, ones + 2 * n) : 0;
    if (grade->unsolved > doubtful) {
        grade->verdict = grade->unsolved > inaccurate ? N3P_FAILS : N3P_DOUBTFUL;
        grade->still_to_cut = smaller(grade->still_to_cut, doubtful / grade->unsolved);
    }
    return status;
}
