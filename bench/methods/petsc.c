/* Does one job with PETSc's SNES, in one process. The job's words after "petsc" are its options. */
#include "job.h"

#include <cblas.h>
#include <petscsnes.h>

#include <stdlib.h>
#include <string.h>

/* Only the watched residual ends a solve. */
static const char common_options[] = "-snes_rtol 0 -snes_atol 0 -snes_stol 0 -snes_max_it 200 "
                                     "-snes_max_funcs -1 -ksp_atol 0";

static n3p_jacobian_form form;
static PetscInt *row_starts, *columns;

static PetscErrorCode residual(SNES snes, Vec x, Vec f, void *context)
{
    (void)snes;
    const n3p_problem *problem = &((attempt *)context)->work.problem;
    const double *point = NULL;
    double *values = NULL;
    PetscCall(VecGetArrayRead(x, &point));
    PetscCall(VecGetArray(f, &values));
    watched_residual(problem->n, point, values, problem->user);
    PetscCall(VecRestoreArray(f, &values));
    return VecRestoreArrayRead(x, &point);
}

static PetscErrorCode jacobian(SNES snes, Vec x, Mat J, Mat stored, void *context)
{
    (void)snes;
    attempt *run = context;
    const double *point = NULL;
    double *values = NULL;
    run->outcome.jacobians++;
    PetscCall(VecGetArrayRead(x, &point));
    PetscCall(MatSeqAIJGetArrayWrite(stored, &values));
    form.values(run->work.problem.n, point, NULL, values, run->work.problem.user);
    PetscCall(MatSeqAIJRestoreArrayWrite(stored, &values));
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
    return VecRestoreArrayRead(x, &point);
}

static PetscErrorCode test_convergence(SNES snes, PetscInt iteration, double x_norm,
                                       double step_norm, double f_norm, SNESConvergedReason *reason,
                                       void *context)
{
    (void)snes, (void)iteration, (void)x_norm, (void)step_norm, (void)f_norm, (void)context;
    *reason = root_was_reached() ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
    return 0;
}

static PetscErrorCode run_snes(attempt *run, double *values)
{
    const PetscInt n = (PetscInt)run->work.problem.n;
    SNES snes = NULL;
    Vec x = NULL;
    Mat J = NULL;
    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, run->x, &x));
    PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, n, n, row_starts, columns, values, &J));
    PetscCall(MatSetOption(J, MAT_STRUCTURALLY_SYMMETRIC, PETSC_TRUE));
    if (run->work.spec.kind == BRATU) {
        PetscCall(MatSetOption(J, MAT_SPD, PETSC_TRUE));
        PetscCall(MatSetOption(J, MAT_SPD_ETERNAL, PETSC_TRUE));
    }
    PetscCall(SNESCreate(PETSC_COMM_SELF, &snes));
    PetscCall(SNESSetFunction(snes, NULL, residual, run));
    PetscCall(SNESSetJacobian(snes, J, J, jacobian, run));
    PetscCall(SNESSetFromOptions(snes));
    PetscCall(SNESSetConvergenceTest(snes, test_convergence, NULL, NULL));
    PetscCall(SNESSolve(snes, NULL, x));

    PetscInt steps = 0;
    PetscInt linear_steps = 0;
    PetscCall(SNESGetIterationNumber(snes, &steps));
    PetscCall(SNESGetLinearSolveIterations(snes, &linear_steps));
    snprintf(run->outcome.time.note, NOTE_SIZE, "%ld steps, %ld linear steps", (long)steps,
             (long)linear_steps);
    PetscCall(SNESDestroy(&snes));
    PetscCall(MatDestroy(&J));
    return VecDestroy(&x);
}

static bool solve(attempt *run)
{
    double *values = allocate(form.pattern.starts[run->work.problem.n], 1, sizeof *values);
    const bool sound = run_snes(run, values) == 0;
    n3p_free(values);
    return sound && root_was_reached();
}

static PetscInt *narrowed(const size_t *indices, size_t count)
{
    PetscInt *copy = allocate(count, 1, sizeof *copy);
    for (size_t k = 0; k < count; k++)
        copy[k] = (PetscInt)indices[k];
    return copy;
}

int main(void)
{
    const attempt *run = accept_job();
    const size_t n = run->work.problem.n;
    form = form_of(&run->work, N3P_JACOBIAN_SPARSE);
    row_starts = narrowed(form.pattern.starts, n + 1);
    columns = narrowed(form.pattern.indices, form.pattern.starts[n]);

    /* One process needs neither Open MPI's daemon nor a network. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    PetscCall(PetscInitializeNoArguments());
    PetscCall(PetscOptionsInsertString(NULL, common_options));
    PetscCall(PetscOptionsInsertString(NULL, run->task->solver + strlen("petsc")));
    PetscBool one_thread = PETSC_FALSE;
    PetscCall(PetscOptionsHasName(NULL, NULL, "-one_blas_thread", &one_thread));
    if (one_thread)
        openblas_set_num_threads(1);
    complete_job(solve);
    return PetscFinalize();
}
