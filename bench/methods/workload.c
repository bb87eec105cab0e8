#include "workload.h"

#include <speed/measure.h>

static const uint64_t seed = 1;

workload make_workload(workload_spec spec)
{
    workload work = {.spec = spec};
    n3p_status status = N3P_INVALID_OPTION;
    switch (spec.kind) {
    case H_EQUATION:
        status = n3p_heq_create(&work.heq, spec.size, spec.parameter);
        break;
    case SKEW_CUBIC:
        status = n3p_skew_cubic_create(&work.cubic, spec.size, spec.parameter, seed);
        break;
    case BRATU:
        status = n3p_bratu_create(&work.pde, spec.dimensions, spec.size, spec.parameter,
                                  spec.shuffled ? seed : 0);
        break;
    case BRUSSELATOR:
        status = n3p_brusselator_create(&work.pde, spec.size);
        break;
    }
    require(status == N3P_OK, n3p_status_message(status));
    work.problem = work.heq     ? n3p_heq_problem(work.heq)
                   : work.cubic ? n3p_skew_cubic_problem(work.cubic)
                                : n3p_pde_problem(work.pde);
    work.problem.jacobian = NULL;
    work.problem.jacobian_f64 = NULL;
    return work;
}

void free_workload(workload *work)
{
    n3p_heq_free(work->heq);
    n3p_skew_cubic_free(work->cubic);
    n3p_pde_free(work->pde);
}

void set_start(const workload *work, double *x)
{
    const double *start = n3p_pde_start(work->pde);
    for (size_t j = 0; j < work->problem.n; j++)
        x[j] = start ? start[j] : work->heq != NULL;
}

n3p_jacobian_form form_of(const workload *work, n3p_jacobian_kind kind)
{
    n3p_jacobian_form form = {0};
    require(n3p_pde_jacobian(work->pde, kind, &form) == N3P_OK, "this method needs a mesh");
    return form;
}
