#include <newton3p/sundials.h>

#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* CVODE takes a code that it does not know for success, and it knows these. */
#if SUNDIALS_VERSION_MAJOR >= 7
enum { BAD_INPUT = SUN_ERR_ARG_INCOMPATIBLE, NO_MEMORY = SUN_ERR_MEM_FAIL };
#else
enum { BAD_INPUT = SUNLS_ILL_INPUT, NO_MEMORY = SUNLS_MEM_FAIL };
#endif

typedef struct {
    size_t n;
    n3p_linear_options options;
    n3p_mplu *lu;
    const double *A;    /* of the last setup */
    bool chooses;       /* whether the options leave the precision to us */
    n3p_mplu_info past; /* the work of earlier handles */
    int last_flag;

    /* An integrator solves many times with each factorization, and refinement makes each solve
     * dearer. These are what low precision has saved so far, and the price of double factors, as
     * times to stream a byte for each entry of A. */
    double savings, double_price;
} content;

static int conclude(content *c, n3p_status status)
{
    switch (status) {
    case N3P_OK:
        return c->last_flag = 0;
    case N3P_SINGULAR:
    case N3P_NOT_POSITIVE_DEFINITE:
        return c->last_flag = SUNLS_LUFACT_FAIL;
    case N3P_INPUT_NOT_FINITE:
    case N3P_OVERFLOW:
        return c->last_flag = SUNLS_PACKAGE_FAIL_REC;
    case N3P_STAGNATED:
    case N3P_ITERATION_LIMIT:
    case N3P_INACCURATE:
        return c->last_flag = SUNLS_CONV_FAIL;
    case N3P_OUT_OF_MEMORY:
        return c->last_flag = NO_MEMORY;
    default:
        return c->last_flag = BAD_INPUT;
    }
}

static n3p_mplu_info info_of(const content *c)
{
    n3p_mplu_info info = {0};
    n3p_mplu_get_info(c->lu, &info);
    info.factorizations += c->past.factorizations;
    info.factor_seconds += c->past.factor_seconds;
    return info;
}

static n3p_status replace_handle(content *c, const n3p_linear_options *options)
{
    n3p_mplu *lu = NULL;
    const n3p_status status = n3p_mplu_create(&lu, c->n, options);
    if (status == N3P_OK) {
        c->past = c->lu ? info_of(c) : c->past;
        n3p_mplu_free(c->lu);
        c->lu = lu;
        c->savings = c->double_price = 0;
    }
    return status;
}

/* ---- Choosing the precision ---- */

static double entry_size(n3p_precision precision)
{
    return precision == N3P_DOUBLE ? 8 : precision == N3P_SINGLE ? 4 : 2;
}

/* A step of refinement reads A and the factors. */
static double step_price(n3p_precision factors)
{
    return entry_size(N3P_DOUBLE) + entry_size(factors);
}

/* A factorization's time is about proportional to the size of its entries. Savings from long ago
 * say little about the solves to come, so few are kept. */
static void account_for_setup(content *c)
{
    const n3p_mplu_info info = info_of(c);
    const double price = info.factor_cost * step_price(info.factor_precision);
    c->double_price = price * entry_size(N3P_DOUBLE) / entry_size(info.factor_precision);
    c->savings = fmin(c->savings + c->double_price - price, 4 * c->double_price);
}

static void account_for_solve(content *c, const n3p_linear_report *report)
{
    c->savings -=
        (double)report->steps * step_price(report->factor_precision) - entry_size(N3P_DOUBLE);
}

static bool has_chosen_double(const content *c)
{
    return c->chooses && info_of(c).factor_precision == N3P_DOUBLE;
}

/* Returns whether it moved, and then there are no factors. Without the memory, it stays. */
static bool move_to_double_after_losing(content *c, double loss)
{
    if (!c->chooses || c->savings >= -loss || has_chosen_double(c)) {
        return false;
    }
    n3p_linear_options options = c->options;
    options.factor_precision = N3P_DOUBLE;
    return replace_handle(c, &options) == N3P_OK;
}

/* ---- The operations ---- */

static bool is_matrix_of_order(SUNMatrix A, size_t n)
{
    return A && A->ops->getid && SUNMatGetID(A) == SUNMATRIX_DENSE &&
           (size_t)SUNDenseMatrix_Rows(A) == n && (size_t)SUNDenseMatrix_Columns(A) == n;
}

static bool is_array_of_length(N_Vector v, size_t n)
{
    return v && v->ops->nvgetarraypointer && v->ops->nvgetlength && (size_t)N_VGetLength(v) == n;
}

static int setup(SUNLinearSolver solver, SUNMatrix A)
{
    content *c = solver->content;
    if (!is_matrix_of_order(A, c->n)) {
        return conclude(c, N3P_INVALID_SIZE);
    }
    c->A = SUNDenseMatrix_Data(A);
    move_to_double_after_losing(c, 0);
    const n3p_status status = n3p_mplu_refactor_f64(c->lu, c->A, c->n);
    if (status == N3P_OK) {
        account_for_setup(c);
    }
    return conclude(c, status);
}

static n3p_status solve_arrays(content *c, const double *b, double *x)
{
    if (move_to_double_after_losing(c, c->double_price)) {
        const n3p_status status = n3p_mplu_refactor_f64(c->lu, c->A, c->n);
        if (status != N3P_OK) {
            return status;
        }
    }
    if (has_chosen_double(c)) {
        return n3p_mplu_apply_f64(c->lu, N3P_NO_TRANSPOSE, b, x);
    }
    n3p_linear_report report;
    const n3p_status status = n3p_mplu_solve_f64(c->lu, b, x, &report);
    if (status == N3P_OK) {
        account_for_solve(c, &report);
    }
    return status;
}

/* A direct solver is given no tolerance, and the matrix of its setup. */
static int solve(SUNLinearSolver solver, SUNMatrix A, N_Vector x, N_Vector b, sunrealtype tolerance)
{
    (void)A;
    (void)tolerance;
    content *c = solver->content;
    if (!is_array_of_length(x, c->n) || !is_array_of_length(b, c->n)) {
        return conclude(c, N3P_INVALID_SIZE);
    }
    return conclude(c, solve_arrays(c, N_VGetArrayPointer(b), N_VGetArrayPointer(x)));
}

static SUNLinearSolver_Type get_type(SUNLinearSolver solver)
{
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static SUNLinearSolver_ID get_id(SUNLinearSolver solver)
{
    (void)solver;
    return SUNLINEARSOLVER_CUSTOM;
}

/* KINSOL calls this before every solve of its own, which may go on with the last factors. */
static int initialize(SUNLinearSolver solver)
{
    return conclude(solver->content, N3P_OK);
}

static sunindextype last_flag(SUNLinearSolver solver)
{
    const content *c = solver->content;
    return c->last_flag;
}

static int destroy(SUNLinearSolver solver)
{
    content *c = solver->content;
    if (c) {
        n3p_mplu_free(c->lu);
    }
    free(c);
    solver->content = NULL;
    SUNLinSolFreeEmpty(solver);
    return 0;
}

/* ---- The public calls ---- */

SUNLinearSolver n3p_sunlinsol_dense(N_Vector y, SUNMatrix A, SUNContext context)
{
    const size_t n = y && y->ops->nvgetlength ? (size_t)N_VGetLength(y) : 0;
    if (!context || !is_array_of_length(y, n) || !is_matrix_of_order(A, n)) {
        return NULL;
    }
    SUNLinearSolver solver = SUNLinSolNewEmpty(context);
    if (!solver) {
        return NULL;
    }
    solver->ops->gettype = get_type;
    solver->ops->getid = get_id;
    solver->ops->initialize = initialize;
    solver->ops->setup = setup;
    solver->ops->solve = solve;
    solver->ops->lastflag = last_flag;
    solver->ops->free = destroy;
    content *c = calloc(1, sizeof *c);
    solver->content = c;
    if (c) {
        c->n = n;
    }
    if (!c || n3p_sunlinsol_set_options(solver, NULL) != N3P_OK) {
        destroy(solver);
        return NULL;
    }
    return solver;
}

static n3p_status check_ownership(SUNLinearSolver solver)
{
    if (!solver) {
        return N3P_NULL_ARGUMENT;
    }
    return solver->ops->solve == solve ? N3P_OK : N3P_UNSUPPORTED;
}

n3p_status n3p_sunlinsol_set_options(SUNLinearSolver solver, const n3p_linear_options *options)
{
    const n3p_linear_options given = options ? *options : n3p_default_linear_options();
    n3p_status status = check_ownership(solver);
    status = status == N3P_OK ? replace_handle(solver->content, &given) : status;
    if (status == N3P_OK) {
        content *c = solver->content;
        c->options = given;
        c->options.kernel = info_of(c).kernel; /* The caller's string may not last. */
        c->chooses = given.factor_precision == N3P_PRECISION_AUTO &&
                     given.solve_precision == N3P_PRECISION_AUTO &&
                     given.residual_precision == N3P_PRECISION_AUTO &&
                     given.product_precision == N3P_PRECISION_AUTO &&
                     given.method == N3P_METHOD_AUTO && given.stopping != N3P_STOP_CORRECTION;
    }
    return status;
}

n3p_status n3p_sunlinsol_get_info(SUNLinearSolver solver, n3p_mplu_info *info)
{
    const n3p_status status = info ? check_ownership(solver) : N3P_NULL_ARGUMENT;
    if (status == N3P_OK) {
        *info = info_of(solver->content);
    }
    return status;
}
