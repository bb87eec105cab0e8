/* The SUNLinearSolver's operations, called directly. */
#include "linear/matrices.h"
#include "sundials/allen_cahn.h"
#include "support/allocations.h"
#include "support/check.h"

#include <newton3p/sundials.h>

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_band.h>

#include <stdlib.h>
#include <string.h>

enum { LARGE = 300 }; /* where the first factors are not double */

typedef struct {
    size_t n;
    SUNContext context;
    SUNMatrix A;
    N_Vector x, b;
    SUNLinearSolver solver;
    double *entries;
} fixture;

/* b makes x all ones. */
static fixture open_system(size_t n)
{
    const sunindextype order = (sunindextype)n;
    fixture s = {.n = n, .context = new_context()};
    s.A = SUNDenseMatrix(order, order, s.context);
    s.x = N_VNew_Serial(order, s.context);
    s.b = N_VClone(s.x);
    s.entries = SUNDenseMatrix_Data(s.A);
    double *A = dominant_matrix(n, n);
    memcpy(s.entries, A, n * n * sizeof *A);
    free(A);
    N_VConst(1, s.x);
    SUNMatMatvec(s.A, s.x, s.b);
    s.solver = n3p_sunlinsol_dense(s.x, s.A, s.context);
    assert_non_null(s.solver);
    assert_int_equal(SUNLinSolInitialize(s.solver), 0);
    return s;
}

static void close_system(fixture *s)
{
    assert_int_equal(SUNLinSolFree(s->solver), 0);
    SUNMatDestroy(s->A);
    N_VDestroy(s->x);
    N_VDestroy(s->b);
    SUNContext_Free(&s->context);
}

static int solve(const fixture *s)
{
    N_VConst(0, s->x);
    const int flag = SUNLinSolSolve(s->solver, s->A, s->x, s->b, 0);
    assert_int_equal(SUNLinSolLastFlag(s->solver), flag);
    return flag;
}

static double error_of(const fixture *s)
{
    N_VAddConst(s->x, -1, s->x);
    return max_norm(s->n, N_VGetArrayPointer(s->x));
}

static void assert_solves(const fixture *s, size_t setups, size_t solves_each)
{
    for (size_t k = 0; k < setups * solves_each; k++) {
        if (k % solves_each == 0) {
            assert_int_equal(SUNLinSolSetup(s->solver, s->A), 0);
        }
        assert_int_equal(solve(s), 0);
        assert_at_most(error_of(s), 1e-13);
    }
}

static n3p_mplu_info info_of(const fixture *s)
{
    n3p_mplu_info info;
    assert_int_equal(n3p_sunlinsol_get_info(s->solver, &info), N3P_OK);
    return info;
}

static void it_is_a_direct_solver_that_leaves_its_input_alone(void **state)
{
    (void)state;
    static const size_t sizes[] = {1, 2, 30, 120, LARGE};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        fixture s = open_system(sizes[k]);
        assert_int_equal(SUNLinSolGetType(s.solver), SUNLINEARSOLVER_DIRECT);
        assert_int_equal(SUNLinSolGetID(s.solver), SUNLINEARSOLVER_CUSTOM);
        assert_solves(&s, 2, 2);
        double *A = dominant_matrix(s.n, s.n);
        assert_memory_equal(s.entries, A, s.n * s.n * sizeof *A);
        free(A);
        N_VScale(1, s.b, s.x);
        assert_int_equal(SUNLinSolSolve(s.solver, s.A, s.x, s.x, 0), 0);
        assert_at_most(error_of(&s), 1e-13);
        close_system(&s);
    }
}

static void the_precision_follows_the_solves_for_each_setup(void **state)
{
    (void)state;
    fixture s = open_system(2 * LARGE);
    assert_solves(&s, 12, 1);
    assert_true(info_of(&s).factor_precision < N3P_DOUBLE);
    assert_int_equal(info_of(&s).factorizations, 12);
    /* The move waits for a setup, and so costs no factorization. */
    size_t setups = 12;
    for (; setups < 40 && info_of(&s).factor_precision < N3P_DOUBLE; setups++) {
        assert_solves(&s, 1, 1 + setups / 2);
    }
    assert_int_equal(info_of(&s).factor_precision, N3P_DOUBLE);
    assert_int_equal(info_of(&s).factorizations, setups);
    close_system(&s);

    s = open_system(LARGE);
    assert_solves(&s, 1, 60);
    assert_int_equal(info_of(&s).factor_precision, N3P_DOUBLE);
    assert_int_equal(info_of(&s).factorizations, 2);
    close_system(&s);
}

static void options_are_obeyed(void **state)
{
    (void)state;
    fixture s = open_system(LARGE);
    n3p_linear_options options = {.factor_precision = N3P_SINGLE};
    assert_int_equal(n3p_sunlinsol_set_options(s.solver, &options), N3P_OK);
    assert_solves(&s, 2, 60);
    assert_int_equal(info_of(&s).factor_precision, N3P_SINGLE);

    options.tolerance = -1;
    assert_int_equal(n3p_sunlinsol_set_options(s.solver, &options), N3P_INVALID_OPTION);
    assert_int_equal(solve(&s), 0);

    options = (n3p_linear_options){.factor_precision = N3P_HALF, .method = N3P_METHOD_DIRECT};
    assert_int_equal(n3p_sunlinsol_set_options(s.solver, &options), N3P_OK);
    assert_int_equal(SUNLinSolSetup(s.solver, s.A), 0);
    assert_int_equal(solve(&s), SUNLS_CONV_FAIL);

    options = (n3p_linear_options){.stopping = N3P_STOP_RELATIVE_RESIDUAL, .tolerance = 1e-2};
    assert_int_equal(n3p_sunlinsol_set_options(s.solver, &options), N3P_OK);
    assert_int_equal(SUNLinSolSetup(s.solver, s.A), 0);
    assert_int_equal(solve(&s), 0);
    const double error = error_of(&s);
    assert_true(error > 1e-10 && error < 0.1);
    close_system(&s);
}

static void bad_matrices_are_recoverable(void **state)
{
    (void)state;
    for (size_t n = 3; n <= LARGE; n *= 100) {
        fixture s = open_system(n);
        double *column = s.entries + n;
        double saved[LARGE];
        memcpy(saved, column, n * sizeof *column);
        memset(column, 0, n * sizeof *column);
        assert_int_equal(SUNLinSolSetup(s.solver, s.A), SUNLS_LUFACT_FAIL);
        assert_int_equal(SUNLinSolLastFlag(s.solver), SUNLS_LUFACT_FAIL);
        assert_true(solve(&s) != 0);
        column[2] = NAN;
        assert_int_equal(SUNLinSolSetup(s.solver, s.A), SUNLS_PACKAGE_FAIL_REC);
        assert_non_null(strstr(n3p_linear_last_error(), "(2, 1)"));
        memcpy(column, saved, n * sizeof *column);
        assert_solves(&s, 1, 1);
        N_VGetArrayPointer(s.b)[1] = INFINITY;
        assert_int_equal(solve(&s), SUNLS_PACKAGE_FAIL_REC);
        close_system(&s);
    }
}

static void misuse_is_refused(void **state)
{
    (void)state;
    fixture s = open_system(4);
    N_Vector shorter = N_VNew_Serial(3, s.context);
    SUNMatrix wrong[] = {SUNDenseMatrix(4, 5, s.context), SUNDenseMatrix(3, 3, s.context),
                         SUNBandMatrix(4, 1, 1, s.context), NULL};
    assert_true(solve(&s) < 0); /* before a setup */
    for (size_t k = 0; k < COUNT_OF(wrong); k++) {
        assert_null(n3p_sunlinsol_dense(s.x, wrong[k], s.context));
        assert_true(SUNLinSolSetup(s.solver, wrong[k]) < 0);
        SUNMatDestroy(wrong[k]);
    }
    assert_null(n3p_sunlinsol_dense(NULL, s.A, s.context));
    assert_null(n3p_sunlinsol_dense(s.x, s.A, NULL));
    assert_solves(&s, 1, 1);
    assert_true(SUNLinSolSolve(s.solver, s.A, shorter, s.b, 0) < 0);
    assert_true(SUNLinSolSolve(s.solver, s.A, s.x, shorter, 0) < 0);

    SUNLinearSolver foreign = SUNLinSol_Dense(s.x, s.A, s.context);
    n3p_mplu_info info;
    assert_int_equal(n3p_sunlinsol_set_options(foreign, NULL), N3P_UNSUPPORTED);
    assert_int_equal(n3p_sunlinsol_get_info(foreign, &info), N3P_UNSUPPORTED);
    assert_int_equal(n3p_sunlinsol_set_options(NULL, NULL), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_sunlinsol_get_info(s.solver, NULL), N3P_NULL_ARGUMENT);
    SUNLinSolFree(foreign);
    N_VDestroy(shorter);
    close_system(&s);
}

/* Through the move to double factors. */
static void a_failed_allocation_is_fatal_or_harmless(void **state)
{
    (void)state;
    fixture s = open_system(LARGE);
    SUNLinSolFree(s.solver);
    const size_t live = allocations_live();
    size_t refusals = 0;
    /* The first allocations may be SUNDIALS' own, which version 7 does not check. */
    const size_t start = allocations_made();
    SUNLinSolFreeEmpty(SUNLinSolNewEmpty(s.context));
    const size_t first = allocations_made() - start + 1;
    for (size_t failing = first, made = first; failing <= made; failing++) {
        const size_t before = allocations_made();
        allocations_fail_at(failing);
        s.solver = n3p_sunlinsol_dense(s.x, s.A, s.context);
        int flag = s.solver ? SUNLinSolSetup(s.solver, s.A) : -1;
        for (size_t k = 0; flag == 0 && k < 40; k++) {
            flag = solve(&s);
            assert_true(flag != 0 || error_of(&s) < 1e-13);
        }
        allocations_fail_at(0);
        assert_true(flag <= 0);
        refusals += flag < 0;
        made = allocations_made() - before + (flag < 0);
        SUNLinSolFree(s.solver);
        assert_int_equal(allocations_live(), live);
    }
    assert_true(refusals >= 2);
    s.solver = NULL;
    close_system(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_a_direct_solver_that_leaves_its_input_alone),
        cmocka_unit_test(the_precision_follows_the_solves_for_each_setup),
        cmocka_unit_test(options_are_obeyed),
        cmocka_unit_test(bad_matrices_are_recoverable),
        cmocka_unit_test(misuse_is_refused),
        cmocka_unit_test(a_failed_allocation_is_fatal_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
