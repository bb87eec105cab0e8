/* The seeded models against differences and the laws they obey, and the judge on known answers. */
#include "support/allocations.h"
#include "support/check.h"

#include <judge/judge.h>
#include <models/model.h>

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { FAMILIES = N3P_MODEL_FOURTH_ORDER + 1, SEEDS = 40, LARGEST = 40, MAX_N = 64, LD = 67 };

static void for_small_models(void (*check)(n3p_model *model, n3p_model_family family))
{
    for (n3p_model_family family = 0; n3p_model_family_name(family); family++) {
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            if (n3p_model_planned_size(family, seed) <= LARGEST) {
                n3p_model *model = NULL;
                assert_int_equal(n3p_model_create(&model, family, seed), N3P_OK);
                assert_in_range(n3p_model_problem(model).n, 2, MAX_N);
                check(model, family);
                n3p_model_free(model);
            }
        }
    }
}

static double size_of(const n3p_model *model, size_t j)
{
    return fabs(model->root[j]) + model->unknowns[j].negligible / model->x_unit[j];
}

/* The change in each equation if every unknown moved by its own size. */
static void row_sizes(const n3p_model *model, const double *J, double *sizes)
{
    for (size_t i = 0; i < model->system.n; i++) {
        sizes[i] = 0;
        for (size_t j = 0; j < model->system.n; j++) {
            sizes[i] += fabs(J[i + j * LD]) * size_of(model, j);
        }
    }
}

static void check_jacobians(n3p_model *model, n3p_model_family family)
{
    (void)family;
    static double J[LD * MAX_N];
    static float single[LD * MAX_N];
    const n3p_problem problem = n3p_model_problem(model);
    const size_t n = problem.n;
    double x[MAX_N];
    double above[MAX_N];
    double below[MAX_N];
    double sizes[MAX_N];
    for (size_t j = 0; j < n; j++) {
        x[j] = model->root[j] + 1e-3 * sin(7 * (double)j + 1) * size_of(model, j);
    }
    memset(J, 0, sizeof J);
    memset(single, 0, sizeof single);
    assert_int_equal(problem.residual(n, x, above, model), 0);
    assert_int_equal(problem.jacobian_f64(n, x, above, J, LD, model), 0);
    assert_int_equal(problem.jacobian(n, x, above, single, LD, model), 0);
    row_sizes(model, J, sizes);
    for (size_t j = 0; j < n; j++) {
        const double centre = x[j];
        const double step = 1e-6 * size_of(model, j);
        x[j] = centre + step;
        problem.residual(n, x, above, model);
        x[j] = centre - step;
        problem.residual(n, x, below, model);
        x[j] = centre;
        for (size_t i = 0; i < n; i++) {
            const double change = 2 * step * J[i + j * LD];
            assert_near(above[i] - below[i], change, 1e-6 * fabs(change) + 1e-13 * sizes[i]);
            assert_true(single[i + j * LD] == (float)J[i + j * LD]);
        }
    }
}

static void both_jacobians_match_differences(void **state)
{
    (void)state;
    for_small_models(check_jacobians);
}

static void check_root(n3p_model *model, n3p_model_family family)
{
    static double J[LD * MAX_N];
    const n3p_problem problem = n3p_model_problem(model);
    const double *root = n3p_model_root(model);
    double f[MAX_N];
    double sizes[MAX_N] = {0};
    memset(J, 0, sizeof J);
    problem.residual(problem.n, root, f, model);
    problem.jacobian_f64(problem.n, root, f, J, LD, model);
    row_sizes(model, J, sizes);
    for (size_t j = 0; j < problem.n; j++) {
        const double x = root[j] * model->x_unit[j];
        assert_near(f[j], 0, 1e-13 * sizes[j]);
        if (family <= N3P_MODEL_POWER_RECTANGULAR) {
            assert_near(x, j % 2 == 0, 0.45); /* near the slack's voltage */
        } else if (family == N3P_MODEL_DIODES) {
            assert_near(x, 0, 24); /* within the supplies */
        } else if (model->nonnegative) {
            assert_at_most(-x, 1e-15 * model->unknowns[j].negligible);
        }
    }
}

static void the_reference_root_is_a_physical_root(void **state)
{
    (void)state;
    for_small_models(check_root);
}

static size_t conserving_models;

static void check_conservation(n3p_model *model, n3p_model_family family)
{
    (void)family;
    if (strcmp(model->variant, "Robertson") == 0) {
        double gain = 0;
        for (size_t j = 0; j < model->system.n; j++) {
            gain += (n3p_model_root(model)[j] - n3p_model_start(model)[j]) * model->x_unit[j];
        }
        assert_near(gain, 0, 1e-11);
        conserving_models++;
    }
}

static void robertsons_reactions_conserve_mass(void **state)
{
    (void)state;
    for_small_models(check_conservation);
    assert_true(conserving_models >= 10);
}

static void a_seed_gives_one_model(void **state)
{
    (void)state;
    for (n3p_model_family family = 0; n3p_model_family_name(family); family++) {
        n3p_model *models[3];
        for (size_t k = 0; k < 3; k++) {
            assert_int_equal(n3p_model_create(&models[k], family, 1 + k / 2), N3P_OK);
        }
        assert_memory_equal(models[0]->root, models[1]->root, models[0]->system.n * sizeof(double));
        assert_true(models[0]->root[0] != models[2]->root[0]);
        for (size_t k = 0; k < 3; k++) {
            n3p_model_free(models[k]);
        }
    }
}

static size_t judged, sharp, newton_endings[NO_ROOT + 1];

static void check_judge(n3p_model *model, n3p_model_family family)
{
    const size_t n = model->system.n;
    model_judge *judge = judge_create(model);
    assert_non_null(judge);
    double x[MAX_N];
    memcpy(x, model->root, n * sizeof *x);
    assert_int_equal(judge_answer(judge, x).kind, RIGHT_ROOT);

    /* One wrong unknown is caught, however small it is, unless rounding accounts for it. */
    x[n - 1] += 1e-6 * size_of(model, n - 1);
    const verdict spoiled = judge_answer(judge, x);
    assert_int_equal(spoiled.worst, n - 1);
    assert_near(spoiled.error, 1.5e-6, 0.51e-6);
    assert_int_equal(spoiled.kind, spoiled.allowed < spoiled.error ? NO_ROOT : RIGHT_ROOT);
    judged++;
    sharp += spoiled.kind == NO_ROOT;
    x[0] = NAN;
    assert_int_equal(judge_answer(judge, x).kind, NO_ROOT);

    if (family == N3P_MODEL_POWER_POLAR) {
        memcpy(x, model->root, n * sizeof *x);
        x[1] += 2 * M_PI / model->x_unit[1];
        assert_int_equal(judge_answer(judge, x).kind, OTHER_ROOT);
    }

    /* What the judge asks can be had in double: Newton's method gets there on every network. */
    plain_newton_run newton;
    assert_true(judge_plain_newton(judge, model, x, &newton));
    newton_endings[newton.reached]++;
    if (family <= N3P_MODEL_POWER_RECTANGULAR) {
        assert_int_equal(newton.reached, RIGHT_ROOT);
        assert_in_range(newton.steps, 2, 10);
    }
    judge_free(judge);
}

static void the_judge_tells_roots_from_near_misses(void **state)
{
    (void)state;
    for_small_models(check_judge);
    assert_at_most(0.95 * (double)judged, sharp);
    assert_true(newton_endings[OTHER_ROOT] > 0 && newton_endings[NO_ROOT] > 0);
}

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    n3p_model *model = NULL;
    assert_int_equal(n3p_model_create(NULL, N3P_MODEL_DIODES, 0), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_model_create(&model, (n3p_model_family)FAMILIES, 0), N3P_INVALID_OPTION);
    assert_int_equal(n3p_model_create(&model, (n3p_model_family)-1, 0), N3P_INVALID_OPTION);
    assert_null(model);
    assert_null(n3p_model_problem(NULL).residual);
    assert_null(n3p_model_start(NULL));
    assert_null(n3p_model_root(NULL));
    n3p_model_free(NULL);
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    const size_t live = allocations_live();
    for (n3p_model_family family = 0; n3p_model_family_name(family); family++) {
        n3p_status status = N3P_OUT_OF_MEMORY;
        for (size_t k = 1; status == N3P_OUT_OF_MEMORY; k++) {
            n3p_model *model = NULL;
            const size_t before = allocations_made();
            allocations_fail_at(k);
            status = n3p_model_create(&model, family, 3);
            allocations_fail_at(0);
            assert_int_equal(status, allocations_made() - before < k ? N3P_OK : N3P_OUT_OF_MEMORY);
            assert_int_equal(model != NULL, status == N3P_OK);
            n3p_model_free(model);
            assert_int_equal(allocations_live(), live);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_jacobians_match_differences),
        cmocka_unit_test(the_reference_root_is_a_physical_root),
        cmocka_unit_test(robertsons_reactions_conserve_mass),
        cmocka_unit_test(a_seed_gives_one_model),
        cmocka_unit_test(the_judge_tells_roots_from_near_misses),
        cmocka_unit_test(bad_arguments_are_refused),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
