#include "poisson.h"

#include "../planner.h"

#include <newton3p/linear.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct poisson_solver {
    size_t side;
    size_t width; /* nodes across each row of the mesh: 1 or side */
    double *work;
    double *reciprocal_pivots; /* of h^2 L, which has -1 beside its diagonal */
    fftw_plan sine_transform;  /* of every row; NULL in 1 dimension */
};

poisson_solver *n3p_poisson_create(size_t dimensions, size_t side)
{
    poisson_solver *solver = calloc(1, sizeof *solver);
    if (!solver) {
        return NULL;
    }
    solver->side = side;
    solver->width = dimensions == 2 ? side : 1;
    solver->work = n3p_alloc(side * solver->width, 2, sizeof *solver->work);
    if (solver->work && dimensions == 2) {
        const int length = (int)side; /* side^2 doubles were allocated, so it fits */
        const fftw_r2r_kind kind = FFTW_RODFT00;
        n3p_lock_planner();
        solver->sine_transform =
            fftw_plan_many_r2r(1, &length, length, solver->work, NULL, 1, length, solver->work,
                               NULL, 1, length, &kind, FFTW_ESTIMATE);
        n3p_unlock_planner();
    }
    if (!solver->work || (dimensions == 2 && !solver->sine_transform)) {
        n3p_poisson_free(solver);
        return NULL;
    }
    solver->reciprocal_pivots = solver->work + side * solver->width;
    n3p_poisson_factor(solver, NULL);
    return solver;
}

void n3p_poisson_free(poisson_solver *solver)
{
    if (solver) {
        n3p_destroy_plan(solver->sine_transform);
        n3p_free(solver->work);
        free(solver);
    }
}

void n3p_poisson_factor(poisson_solver *solver, const double *shift)
{
    const double h = 1 / (double)(solver->side + 1);
    for (size_t k = 0; k < solver->width; k++) {
        const double diagonal =
            solver->sine_transform ? 4 - 2 * cos((double)(k + 1) * M_PI * h) : 2;
        double last = 0;
        for (size_t row = 0; row < solver->side; row++) {
            last = 1 / (diagonal + (shift ? h * h * shift[row] : 0) - last);
            solver->reciprocal_pivots[k + row * solver->width] = last;
        }
    }
}

void n3p_poisson_solve(poisson_solver *solver, const double *r, double *z)
{
    const size_t width = solver->width;
    const size_t n = solver->side * width;
    const double h = 1 / (double)(solver->side + 1);
    const double *pivots = solver->reciprocal_pivots;
    double *work = solver->work;
    memcpy(work, r, n * sizeof *r);
    if (solver->sine_transform) {
        fftw_execute(solver->sine_transform);
    }
    for (size_t i = 0; i < n; i++) {
        work[i] = pivots[i] * (work[i] + (i >= width ? work[i - width] : 0));
    }
    for (size_t i = n - width; i-- > 0;) {
        work[i] += pivots[i] * work[i + width];
    }
    if (solver->sine_transform) {
        fftw_execute(solver->sine_transform);
    }
    /* Two of FFTW's sine transforms multiply by 2 / h. */
    const double scale = h * h * (solver->sine_transform ? h / 2 : 1);
    for (size_t i = 0; i < n; i++) {
        z[i] = scale * work[i];
    }
}
