#include "lapack_solver.h"

#include "speed/measure.h"

#include <newton3p/linear.h>

#include <sunmatrix/sunmatrix_dense.h>

typedef struct {
    const openblas_build *openblas;
    lapack_int n, *pivots;
} content;

static SUNLinearSolver_Type get_type(SUNLinearSolver solver)
{
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static int setup(SUNLinearSolver solver, SUNMatrix A)
{
    const content *c = solver->content;
    const lapack_int info =
        c->openblas->dgetrf(LAPACK_COL_MAJOR, c->n, c->n, SUNDenseMatrix_Data(A), c->n, c->pivots);
    return info == 0 ? 0 : SUNLS_LUFACT_FAIL;
}

static int solve(SUNLinearSolver solver, SUNMatrix A, N_Vector x, N_Vector b, sunrealtype tolerance)
{
    (void)tolerance;
    const content *c = solver->content;
    N_VScale(1, b, x);
    return c->openblas->dgetrs(LAPACK_COL_MAJOR, 'N', c->n, 1, SUNDenseMatrix_Data(A), c->n,
                               c->pivots, N_VGetArrayPointer(x), c->n);
}

static int destroy(SUNLinearSolver solver)
{
    content *c = solver->content;
    n3p_free(c->pivots);
    n3p_free(c);
    SUNLinSolFreeEmpty(solver);
    return 0;
}

SUNLinearSolver lapack_solver(const openblas_build *openblas, SUNMatrix A, SUNContext context)
{
    SUNLinearSolver solver = SUNLinSolNewEmpty(context);
    if (!solver)
        return NULL;
    const lapack_int n = (lapack_int)SUNDenseMatrix_Rows(A);
    content *c = allocate(1, 1, sizeof *c);
    *c = (content){openblas, n, allocate((size_t)n, 1, sizeof(lapack_int))};
    solver->content = c;
    solver->ops->gettype = get_type;
    solver->ops->setup = setup;
    solver->ops->solve = solve;
    solver->ops->free = destroy;
    return solver;
}
