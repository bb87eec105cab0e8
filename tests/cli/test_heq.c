/* The subcommands `table` and `heq`. */
#include "shell.h"

#include <newton3p/problems.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { N = 128, COLUMNS = 5 };

/* Kelley's Table 2, which barely depends on N. */
static const double published[] = {1, 2.289e-01, 3.934e-02, 2.737e-03, 1.767e-05};

static void solve_columns(n3p_arithmetic arithmetic, n3p_report reports[COLUMNS])
{
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(&heq, N, 0.99), N3P_OK);
    const n3p_problem problem = n3p_heq_problem(heq);
    for (size_t k = 0; k < COLUMNS; k++) {
        double x[N];
        for (size_t i = 0; i < N; i++)
            x[i] = 1;
        n3p_options options = n3p_paper_options((n3p_paper_variant)k);
        options.linear.arithmetic = arithmetic;
        newton3p(&problem, x, &options, &reports[k]);
    }
    n3p_heq_free(heq);
}

static void assert_csv_is_the_librarys(const char *command, n3p_arithmetic arithmetic)
{
    n3p_report reports[COLUMNS];
    solve_columns(arithmetic, reports);
    size_t rows = 0;
    for (size_t k = 0; k < COLUMNS; k++)
        rows = reports[k].history_length > rows ? reports[k].history_length : rows;

    char expected[2048] = "iteration,F64,F32,F16,IR,GMRES-IR\n";
    char *end = expected + strlen(expected);
    for (size_t row = 0; row < rows; row++) {
        end += snprintf(end, 8, "%zu", row);
        for (const n3p_report *r = reports; r < reports + COLUMNS; r++) {
            *end++ = ',';
            if (row < r->history_length)
                end += snprintf(end, 16, "%.3e", r->residual_history[row] / r->residual_history[0]);
        }
        *end++ = '\n';
    }
    assert_string_equal(succeed(command), expected);
}

static void the_csv_holds_the_five_histories(void **state)
{
    (void)state;
    assert_csv_is_the_librarys("newton3p table --n 128 --format csv", N3P_ARITHMETIC_STRICT);
    assert_csv_is_the_librarys("newton3p table --n=128 --format=CSV --arithmetic fast",
                               N3P_ARITHMETIC_FAST);
}

static void the_text_table_shows_the_published_history(void **state)
{
    (void)state;
    const char *out = succeed("newton3p table --n 128");
    for (size_t k = 0; k < COUNT_OF(published); k++) {
        char label[16];
        snprintf(label, sizeof label, "%9zu", k);
        assert_near(figure(out, label, 0), published[k], 0.005 * published[k]);
    }
}

static void a_stalled_column_is_a_result(void **state)
{
    (void)state;
    const char *out = succeed("newton3p table --n 64 --c 1 --format json");
    assert_contains(out, "\"name\": \"F64\",\n      \"status\": \"N3P_ITERATION_LIMIT\"");
    assert_contains(succeed("newton3p table --n 64 --c 1"), "converged         no");
}

static void json_and_latex_are_well_formed(void **state)
{
    (void)state;
    const char *out = succeed("newton3p table --n 128 --format latex");
    assert_contains(out, "\\begin{tabular}{rlllll}\n\\hline\n"
                         "iteration & F64 & F32 & F16 & IR & GMRES-IR \\\\\n\\hline\n"
                         "0 & 1.000e+00 & 1.000e+00 & 1.000e+00 & 1.000e+00 & 1.000e+00 \\\\\n");
    assert_contains(out, "\\\\\n\\hline\n\\end{tabular}\n");

    if (shell("command -v python3")->status != 0)
        skip();
    assert_string_equal(
        succeed("newton3p table --n 128 --format json | python3 -c '"
                "import json, sys; t = json.load(sys.stdin); c = t[\"columns\"][4];"
                "print(t[\"n\"], t[\"c\"], c[\"name\"], round(c[\"history\"][1], 3))'"),
        "128 0.99 GMRES-IR 0.229\n");
}

static void the_written_H_solves_the_equation(void **state)
{
    (void)state;
    assert_contains(succeed("newton3p heq --n 128 --c 0.9 -o H.csv"), "kernel");
    const char *text = succeed("cat H.csv");
    assert_memory_equal(text, "mu,H\n", 5);
    double mu[N];
    double H[N];
    char *end = strchr(text, '\n');
    for (size_t i = 0; i < N; i++) {
        mu[i] = strtod(end + 1, &end);
        H[i] = strtod(end + 1, &end);
        assert_near(mu[i], ((double)i + 0.5) / N, 1e-16);
    }
    assert_string_equal(end, "\n");
    for (size_t i = 0; i < N; i++) {
        double sum = 0;
        for (size_t j = 0; j < N; j++)
            sum += mu[i] * H[j] / (mu[i] + mu[j]);
        assert_near(H[i] * (1 - 0.9 / (2 * N) * sum), 1, 1e-10);
    }

    const outcome *piped = shell("newton3p heq --n 128 --c 0.9 -o - | cmp - H.csv");
    assert_int_equal(piped->status, 0);
    assert_contains(piped->err, "converged");
}

static void compare_shows_both_histories_and_times(void **state)
{
    (void)state;
    const char *out = succeed("newton3p heq --compare --n 300 --jacobian single --factors half");
    assert_contains(out, "iteration  three precisions     double\n");
    for (size_t side = 0; side < 2; side++) {
        assert_near(figure(out, "        2", side), published[2], 0.005 * published[2]);
        assert_at_most(figure(out, "error in mean(H)", side), 1e-9);
        assert_true(figure(out, "seconds", side) > 0);
    }
    assert_contains(out, "half            double\n");
    assert_contains(out, "Speed against Newton's method in double");
}

static void options_are_laid_over_the_variant_in_any_order(void **state)
{
    (void)state;
    const char *out = succeed("newton3p heq --n 128 --variant ir");
    assert_near(figure(out, "iterations", 0), 5, 0);
    assert_near(figure(out, "factorizations", 0), 5, 0);
    out = succeed("newton3p heq --rtol 1e-2 --variant ir --n 128 --kernel portable");
    assert_near(figure(out, "iterations", 0), 3, 0);
    assert_contains(out, "portable");
    out = succeed("newton3p heq --n 128 --variant f64 --tolerance 1e-14");
    assert_at_most(figure(out, "error in mean(H)", 0), 1e-13);
}

static void an_unconverged_solve_exits_1_and_writes_nothing(void **state)
{
    (void)state;
    const outcome *result = shell("newton3p heq --n 64 --max-iterations 2 -o H.csv");
    assert_int_equal(result->status, 1);
    assert_contains(result->out, "not converged");
    assert_contains(result->err, "N3P_ITERATION_LIMIT");
    assert_contains(result->err, "H was not written to H.csv");
    assert_false(file_exists("H.csv"));
}

static void the_smallest_equation_is_solved(void **state)
{
    (void)state;
    assert_at_most(figure(succeed("newton3p heq --n 1 --compare"), "error in mean(H)", 0), 1e-9);
    assert_contains(succeed("newton3p table --n 1 --format csv"), "0,1.000e+00,");
}

static const char *solve_by(const char *solver, const char *more)
{
    char command[128];
    snprintf(command, sizeof command, "newton3p heq --solver %s %s", solver, more);
    const char *out = succeed(command);
    assert_at_most(figure(out, "error in mean(H)", 0), 1e-9);
    return out;
}

static void solvers_that_keep_a_jacobian_factor_it_seldom(void **state)
{
    (void)state;
    const char *out = solve_by("newton", "--n 300 --reuse off");
    const double newtons = figure(out, "factorizations", 0);
    const double steps = figure(out, "iterations", 0);
    assert_at_most(figure(out, "calls of F", 0), 20);
    assert_at_most(300, figure(solve_by("newton", "--n 300 --differences"), "calls of F", 0));

    out = solve_by("broyden", "--n 300 --reuse off");
    assert_true(figure(out, "factorizations", 0) < newtons);
    assert_true(figure(out, "iterations", 0) > steps);
    out = solve_by("preconditioned", "--n 300 --reuse off");
    assert_true(figure(out, "factorizations", 0) < newtons);
    out = solve_by("pseudo-transient", "--n 300 --time-step 0.1");
    assert_true(figure(out, "iterations", 0) > steps);
}

/* A dense Jacobian of this order would take 17 GB. */
static void solvers_without_a_matrix_take_a_large_n(void **state)
{
    (void)state;
    static const char *const solvers[] = {"auto", "newton-gmres", "newton-bicgstab",
                                          "pseudo-transient", "anderson"};
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        const char *out = solve_by(solvers[k], "--n 65536");
        assert_near(figure(out, "factorizations", 0), 0, 0);
        assert_at_most(figure(out, "calls of F", 0), 150);
    }
    assert_refused("newton3p heq --n 10000000", "--solver auto");
    assert_refused("newton3p heq --n 10000000 --solver broyden", "GB of memory");
    assert_refused("newton3p heq --n 1000000000000 --solver anderson", "GB of memory");
}

static void anderson_takes_its_options_and_refuses_the_others(void **state)
{
    (void)state;
    const char *out = succeed("newton3p heq --solver anderson --n 512 --depth 1 --rtol 1e-8 "
                              "--atol 1e-8 --compare");
    assert_near(figure(out, "calls of F", 0), 11, 0);
    assert_contains(out, "iteration   anderson     double\n");
    out = solve_by("anderson", "--n 64 --depth 1 --damping 0.1");
    assert_at_most(0.8, figure(out, "        1", 0));
    assert_refused("newton3p heq --depth 3", "are for anderson");
    assert_refused("newton3p heq --time-step 3", "is for pseudo-transient");
    assert_refused("newton3p heq --solver anderson --eta 0.1", "no use for --eta");
    assert_refused("newton3p heq --solver newton-gmres --factors half", "its factors");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_folder(the_csv_holds_the_five_histories),
        test_in_folder(the_text_table_shows_the_published_history),
        test_in_folder(a_stalled_column_is_a_result),
        test_in_folder(json_and_latex_are_well_formed),
        test_in_folder(the_written_H_solves_the_equation),
        test_in_folder(compare_shows_both_histories_and_times),
        test_in_folder(options_are_laid_over_the_variant_in_any_order),
        test_in_folder(an_unconverged_solve_exits_1_and_writes_nothing),
        test_in_folder(the_smallest_equation_is_solved),
        test_in_folder(solvers_that_keep_a_jacobian_factor_it_seldom),
        test_in_folder(solvers_without_a_matrix_take_a_large_n),
        test_in_folder(anderson_takes_its_options_and_refuses_the_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
