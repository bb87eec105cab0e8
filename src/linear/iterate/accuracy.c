#include "accuracy.h"

#include "base/precision.h"
#include "base/vector.h"
#include "linear/options.h"

/* Relative errors in x, in units of eps, that no further step is spent on: that of a refined x,
 * and that of the first solve with factors in the working precision. */
static const double NEGLIGIBLE = 4;
static const double NEGLIGIBLE_AT_FIRST = 24;

static double roundoff(const n3p_system *system)
{
    return n3p_epsilon(system->working) / 2;
}

/* Oettli and Prager, "Compatibility of Approximate Solution of Linear Equations with Given Error
 * Bounds for Coefficients and Right-Hand Sides". Terms that underflow count as the least that do
 * not. */
double n3p_componentwise_error(size_t n, const n3p_iterate *it)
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
    const double gain = solution / b_norm * system->norm.value / system->norm.scale;
    return smaller(larger(spread, gain), 0x1p100);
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
    /* A Krylov method leaves for last the directions to which x is most sensitive. */
    grade->sensitivity = larger(ratio(change, was), it->cut > 0 ? before->sensitivity : 0);
    /* A correction also inherits the errors of its residual, and of a Krylov method's products. */
    const bool could_be_exact = system->op->methods->finest_arithmetic > system->working;
    const double inherited = before->exact || !could_be_exact ? 0 : roundoff(system);
    const double expected = was * grade->contraction + inherited + 0x1p-53 * change;
    /* What shows above the rounding errors is no matter of guessing. */
    const double rounding = roundoff(system) * (it->exact ? 1 : 4);
    grade->unseen = larger(smaller(expected, larger(seen, roundoff(system))), seen - rounding);
}

void n3p_judge_by_default(const n3p_system *system, const n3p_test *test, const n3p_iterate *it,
                          const n3p_grade *before, double normwise, n3p_grade *grade)
{
    follow_error(system, it, before, grade);
    const bool first = before->solution == 0;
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
    const bool decided = grade->verdict == N3P_FAILS ||
                         (grade->verdict == N3P_DOUBTFUL && grade->componentwise <= inaccurate);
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

void n3p_weigh_equations(const n3p_system *system, const n3p_iterate *it, double solution,
                         double *weights)
{
    const size_t n = system->n;
    const n3p_scaling *scaling = system->op->scaling;
    const double *scales = n3p_equation_scales(system);
    /* The scaled terms of an equation whose unknowns are as large as any, and scaled the least. */
    const double level =
        scaling->norm * (solution / n3p_vector_max_norm(n, n3p_unknown_scales(system), NULL));
    for (size_t i = 0; i < n; i++) {
        const double excess = scales[i] * (it->terms[i] + fabs(it->b[i])) / level;
        weights[i] = scales[i] / smaller(larger(excess, 1), 0x1p100);
    }
}
