#include "reference.h"

#include <pde/pde.h>
#include <speed/measure.h>

#include <fftw3.h>
#include <math.h>
#include <string.h>

enum { MOST_SWEEPS = 500, MOST_DIMENSIONS = 3 };
static const double settled = 1e-13;

typedef struct {
    const workload *work;
    size_t n;
    double *next;
    fftw_plan transform; /* of `next`, in place, and its own inverse but for a factor */
    double *eigenvalues; /* of minus the second difference along one axis, times h^2 */
} iteration;

/* x = G(x) is slow only along x itself, and the root's known mean fixes that component. */
static void sweep_h_equation(const iteration *it, const double *x)
{
    n3p_heq_map(it->n, x, it->next, it->work->heq);
    long double sum = 0;
    for (size_t j = 0; j < it->n; j++)
        sum += it->next[j];
    const double mean = 2 / (1 + sqrt(1 - it->work->spec.parameter));
    for (size_t j = 0; j < it->n; j++)
        it->next[j] *= mean * (double)it->n / (double)sum;
}

/* The eigenvalue of minus the Laplacian, times h^2, for entry k of a transform. */
static double eigenvalue(const iteration *it, size_t k)
{
    const n3p_pde *pde = it->work->pde;
    double sum = 0;
    for (size_t axis = 0; axis < pde->dimensions; axis++, k /= pde->side)
        sum += it->eigenvalues[k % pde->side];
    return sum;
}

/* u = inverse(-Laplacian) lambda exp(u), by sine transforms. */
static void sweep_bratu(const iteration *it, const double *u)
{
    const n3p_pde *pde = it->work->pde;
    const double factor = pde->h * pde->h * pde->lambda * pow(pde->h / 2, (double)pde->dimensions);
    for (size_t j = 0; j < it->n; j++)
        it->next[j] = factor * exp(u[j]);
    fftw_execute(it->transform);
    for (size_t k = 0; k < it->n; k++)
        it->next[k] /= eigenvalue(it, k);
    fftw_execute(it->transform);
}

/* A chord step on the Jacobian at the mean state, which Hartley transforms make 2 by 2. */
static void sweep_brusselator(const iteration *it, const double *x)
{
    const n3p_pde *pde = it->work->pde;
    const size_t nodes = it->n / 2;
    double u = 1;
    for (size_t i = 0; i < nodes; i++)
        u += pde->source[i] / (double)nodes;
    const double growth_by_u = 2 * 3.4;
    const double growth_by_v = u * u;
    it->work->problem.residual(it->n, x, it->next, it->work->pde);
    fftw_execute(it->transform);
    for (size_t k = 0; k < nodes; k++) {
        const double diffusion = -10 * eigenvalue(it, k) / (pde->h * pde->h);
        const double J[2][2] = {{diffusion + growth_by_u - 4.4, growth_by_v},
                                {3.4 - growth_by_u, diffusion - growth_by_v}};
        const double divisor = (J[0][0] * J[1][1] - J[0][1] * J[1][0]) * (double)nodes;
        const double f[2] = {it->next[k], it->next[nodes + k]};
        it->next[k] = (J[1][1] * f[0] - J[0][1] * f[1]) / divisor;
        it->next[nodes + k] = (J[0][0] * f[1] - J[1][0] * f[0]) / divisor;
    }
    fftw_execute(it->transform);
    for (size_t j = 0; j < it->n; j++)
        it->next[j] = x[j] - it->next[j];
}

static void plan_transform(iteration *it)
{
    const n3p_pde *pde = it->work->pde;
    const bool periodic = it->work->spec.kind == BRUSSELATOR;
    const int fields = (int)pde->equations->fields;
    const int nodes = (int)it->n / fields;
    int sides[MOST_DIMENSIONS];
    fftw_r2r_kind kinds[MOST_DIMENSIONS];
    for (size_t axis = 0; axis < MOST_DIMENSIONS; axis++) {
        sides[axis] = (int)pde->side;
        kinds[axis] = periodic ? FFTW_DHT : FFTW_RODFT00;
    }
    it->transform = fftw_plan_many_r2r((int)pde->dimensions, sides, fields, it->next, NULL, 1,
                                       nodes, it->next, NULL, 1, nodes, kinds, FFTW_ESTIMATE);
    require(it->transform != NULL, "could not plan a transform");
    it->eigenvalues = allocate(pde->side, 1, sizeof *it->eigenvalues);
    for (size_t k = 0; k < pde->side; k++) {
        const double angle =
            periodic ? (double)k / (double)pde->side : (double)(k + 1) * pde->h / 2;
        it->eigenvalues[k] = 4 * pow(sin(M_PI * angle), 2);
    }
}

static void iterate(const iteration *it, void (*sweep)(const iteration *, const double *),
                    double *x)
{
    for (size_t sweeps = 0; sweeps < MOST_SWEEPS; sweeps++) {
        sweep(it, x);
        bool moved = false;
        for (size_t j = 0; j < it->n; j++) {
            moved |= !(fabs(it->next[j] - x[j]) <= settled);
            x[j] = it->next[j];
        }
        if (!moved)
            return;
    }
    require(false, "could not find the reference root");
}

void find_reference_root(const workload *work, double *root)
{
    iteration it = {.work = work, .n = work->problem.n};
    if (work->cubic) {
        memcpy(root, n3p_skew_cubic_root(work->cubic), it.n * sizeof *root);
        return;
    }
    it.next = allocate(it.n, 1, sizeof *it.next);
    set_start(work, root);
    for (size_t j = 0; work->spec.kind == BRUSSELATOR && j < it.n; j++)
        root[j] = j < it.n / 2 ? 1 : 3.4; /* the root without a source */
    if (work->pde) {
        plan_transform(&it);
        iterate(&it, work->spec.kind == BRATU ? sweep_bratu : sweep_brusselator, root);
    } else {
        iterate(&it, sweep_h_equation, root);
    }
    for (size_t k = 0; work->pde && work->pde->node && k < it.n; k++)
        root[k] = it.next[work->pde->node[k]];
    if (it.transform)
        fftw_destroy_plan(it.transform);
    n3p_free(it.eigenvalues);
    n3p_free(it.next);
}
