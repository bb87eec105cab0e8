#include "heq_solvers.h"

#include "support/complain.h"
#include "support/memory_limit.h"

#include <float.h>

static const choice solvers[] = {{"newton", SOLVER_NEWTON},
                                 {"auto", SOLVER_AUTO},
                                 {"newton-gmres", SOLVER_NEWTON_GMRES},
                                 {"newton-bicgstab", SOLVER_NEWTON_BICGSTAB},
                                 {"broyden", SOLVER_BROYDEN},
                                 {"preconditioned", SOLVER_PRECONDITIONED},
                                 {"pseudo-transient", SOLVER_PSEUDO_TRANSIENT},
                                 {"anderson", SOLVER_ANDERSON},
                                 {0}};

option_group solver_options(heq_solver *target)
{
    static const choice terms[] = {{"auto", N3P_FORCING_AUTO},
                                   {"constant", N3P_FORCING_CONSTANT},
                                   {"eisenstat-walker", N3P_FORCING_EISENSTAT_WALKER},
                                   {0}};
    static const real_range share = {0, 1, "a number above 0 and at most 1"};
    static const real_range positive = {0, DBL_MAX, "a positive number"};
    return (option_group){{
        {"--solver", .help = "the nonlinear method; auto chooses from F alone (default newton)",
         .chosen = &target->kind, .choices = solvers},
        {"--differences", .help = "do without the formula for the Jacobian",
         .flag = &target->differences},
        {"--forcing", .help = "how closely each linear system is solved",
         .chosen = &target->options.forcing, .choices = terms},
        {"--time-step", "X", "the length of the first pseudo-transient step",
         .real = &target->options.pseudo_time_step, .range = &positive},
        {"--depth", "N", "the most steps that Anderson's method mixes (default 10)",
         .count = &target->depth},
        {"--damping", "X", "the share of G's step that it takes (default 1)",
         .real = &target->damping, .range = &share},
    }};
}

const char *solver_name(const heq_solver *solver)
{
    const choice *entry = solvers;
    while (entry->value != (int)solver->kind)
        entry++;
    return entry->name;
}

static bool is_krylov(const heq_solver *s)
{
    return s->kind == SOLVER_NEWTON_GMRES || s->kind == SOLVER_NEWTON_BICGSTAB;
}

static bool tunes_factors(const n3p_options *o)
{
    const n3p_linear_options *l = &o->linear;
    return o->jacobian_precision || o->reuse_factors || l->factor_precision || l->arithmetic ||
           l->method || l->solve_precision || l->equilibrate || l->escalate;
}

static const char *unused_options(const heq_solver *s)
{
    const n3p_options *o = &s->options;
    const bool anderson = s->kind == SOLVER_ANDERSON;
    if (!anderson && (s->depth > 0 || s->damping > 0))
        return "--depth and --damping, which are for anderson";
    if (s->kind != SOLVER_PSEUDO_TRANSIENT && o->pseudo_time_step > 0)
        return "--time-step, which is for pseudo-transient";
    if ((anderson || is_krylov(s)) && tunes_factors(o))
        return "--variant, --method and the options of a stored Jacobian and its factors";
    if (anderson && (o->eta > 0 || o->forcing || o->linear.basis_size > 0))
        return "--eta, --forcing and --basis";
    return NULL;
}

bool solver_settle(heq_solver *s)
{
    static const n3p_jacobian_form matrix_free = {.kind = N3P_JACOBIAN_MATRIX_FREE};
    const char *unused = unused_options(s);
    if (unused) {
        complain("--solver %s has no use for %s", solver_name(s), unused);
        return false;
    }
    n3p_options *o = &s->options;
    if (is_krylov(s)) {
        o->jacobian_form = &matrix_free;
        o->linear.method = s->kind == SOLVER_NEWTON_GMRES ? N3P_METHOD_GMRES : N3P_METHOD_BICGSTAB;
    } else if (s->kind == SOLVER_BROYDEN) {
        o->jacobian_reuse = N3P_REUSE_BROYDEN;
    } else if (s->kind == SOLVER_PRECONDITIONED) {
        o->jacobian_reuse = N3P_REUSE_AS_PRECONDITIONER;
    } else if (s->kind == SOLVER_PSEUDO_TRANSIENT) {
        o->globalization = N3P_GLOBALIZATION_PSEUDO_TRANSIENT;
    }
    static const n3p_jacobian_form dense = {.kind = N3P_JACOBIAN_DENSE};
    if (s->kind == SOLVER_NEWTON || o->jacobian_reuse != N3P_REUSE_AUTO)
        o->jacobian_form = &dense;
    else
        s->differences = true;
    return true;
}

bool solver_fits(const heq_solver *s, size_t n)
{
    /* The equation's own arrays and the fewest that any method holds. */
    enum { LEAST_VECTORS = 40 };
    const n3p_options *o = &s->options;
    const bool stores_jacobian = o->jacobian_form ? o->jacobian_form->kind == N3P_JACOBIAN_DENSE
                                                  : !s->differences || tunes_factors(o);
    if (!stores_jacobian)
        return problem_fits(n, (double)n * LEAST_VECTORS * sizeof(double), "");
    const double entry_bytes =
        (o->jacobian_precision == N3P_DOUBLE ? 8 : 4) + factor_bytes(o->linear.factor_precision);
    return problem_fits(n, (double)n * (double)n * entry_bytes,
                        "; 'heq --solver auto' needs no dense Jacobian");
}
