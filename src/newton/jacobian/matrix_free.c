/* A Jacobian known only by its products, and Newton-Krylov steps. */
#include "state.h"

#include "base/vector.h"
#include "linear/iterate/krylov.h"

#include <math.h>
#include <string.h>

/* Products show only the directions that F excites, so J is taken to have weaker ones: twice
 * the largest condition number that a step has shown, and at least one of these. A fine mesh can
 * hide a smooth error of any size behind an imbalance of 1e-12. */
static const double least_condition = 1e2;
static const double least_mesh_condition = 1e4;

/* A step that leaves more of the linear residual than this says nothing of the error in x. */
static const double loosest_accuracy = 0.1;

enum {
    DEFAULT_BASIS = 60,
    DEFAULT_CYCLES = 50,
    COSTLY_SOLVE = 10 /* products, beside which one more for the sizes is cheap */
};

/* ---- Life ---- */

void n3p_matrix_free_lay_out(n3p_matrix_free *m, n3p_arena *arena, size_t n)
{
    m->magnitudes = n3p_take(arena, n, sizeof(double));
}

bool n3p_matrix_free_reserve(n3p_jacobian *J)
{
    n3p_matrix_free *m = &J->matrix_free;
    const size_t n = J->call->n;
    const size_t wanted = J->call->options.linear.basis_size;
    if (m->space) {
        return true;
    }
    m->basis = wanted > 0 ? wanted : DEFAULT_BASIS;
    m->basis = m->basis < n ? m->basis : n;
    if ((double)m->basis * (double)n < 0x1p55) {
        m->space = n3p_alloc_uncleared(n3p_krylov_space(n, m->basis) * sizeof(double));
    }
    return m->space != NULL;
}

void n3p_matrix_free_start(n3p_matrix_free *m)
{
    m->samples = m->last_products = 0;
    m->condition = 0;
    m->last_reduction = 0;
    m->is_tight = m->fell_short = false;
}

/* ---- The sizes of the terms ---- */

/* How far w is from a multiple of v, as the sine of their angle. */
static double sine_between(size_t n, const double *v, const double *w)
{
    const double cosine =
        n3p_vector_dot(n, v, w) / n3p_vector_norm(n, v, NULL) / n3p_vector_norm(n, w, NULL);
    return isfinite(cosine) ? sqrt(larger(0, 1 - cosine * cosine)) : 1;
}

/* A product with random signs is a lower bound on |J| |v|, and seldom a far one. */
static bool sample_terms(n3p_jacobian *J, const double *sizes, double *v, double *Jv)
{
    n3p_matrix_free *m = &J->matrix_free;
    const size_t n = J->call->n;
    for (size_t j = 0; j < n; j++) {
        v[j] = sizes[j] * n3p_vector_scatter(m->samples, j);
    }
    m->samples++;
    if (n3p_product(&J->products, v, Jv) != N3P_OK) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        m->magnitudes[i] = larger(m->magnitudes[i], fabs(Jv[i]));
    }
    return true;
}

/* Rows of a J that is nearly a multiple of the identity do not cancel, so one sample will do. */
static void take_first_samples(n3p_jacobian *J, const double *sizes)
{
    n3p_matrix_free *m = &J->matrix_free;
    const size_t n = J->call->n;
    double *v = J->work;
    double *Jv = v + n;
    n3p_vector_fill(n, m->magnitudes, 0);
    m->is_near_identity = sample_terms(J, sizes, v, Jv) && sine_between(n, v, Jv) < 0.1;
    if (!m->is_near_identity) {
        sample_terms(J, sizes, v, Jv);
    }
}

/* Earlier samples still count, at a discount for the way that x has come since. */
static void estimate_terms(void *context, const double *sizes, double *sums)
{
    n3p_jacobian *J = context;
    n3p_matrix_free *m = &J->matrix_free;
    const size_t n = J->call->n;
    const double travel = J->walk->sizes.trends.travel;
    n3p_products_begin(&J->products, NULL);
    if (m->samples == 0) {
        take_first_samples(J, sizes);
    } else {
        n3p_vector_scale(n, larger(0.25, 1 / (1 + travel)), m->magnitudes);
        sample_terms(J, sizes, J->work, J->work + n);
    }
    memcpy(sums, m->magnitudes, n * sizeof *sums);
}

static void weigh(n3p_jacobian *J)
{
    n3p_walk *walk = J->walk;
    const n3p_magnitudes magnitudes = {.context = J, .terms = estimate_terms};
    n3p_sizes_weigh(&walk->sizes, &walk->current, walk->last_change, &magnitudes);
    J->matrix_free.weighed_at = walk->visits;
    /* An unknown that merely passes near 0 must not shorten every difference. No columns show its
     * scale, but a Krylov method pairs it with its equation anyway. */
    const double ratio = n3p_vector_max_norm(walk->n, walk->sizes.x, NULL) /
                         n3p_vector_max_norm(walk->n, walk->sizes.f, NULL);
    J->products.least_size_per_term =
        isfinite(ratio) && !J->call->options.typical_x ? 1e-3 * ratio : 0;
}

static void update(n3p_jacobian *J)
{
    const n3p_matrix_free *m = &J->matrix_free;
    const bool is_cheap = m->last_products >= COSTLY_SOLVE && m->weighed_at != J->walk->visits;
    if (m->samples == 0 || is_cheap || n3p_weights_are_old(J->walk)) {
        weigh(J);
    }
    J->wants_new = false;
}

/* ---- The user's preconditioner ---- */

static n3p_status set_up_preconditioner(n3p_jacobian *J, const double *shift)
{
    n3p_call *call = J->call;
    const n3p_point *at = &J->walk->current;
    if (!call->form.preconditioner_setup) {
        return N3P_OK;
    }
    J->matrix_free.culprit = "preconditioner_setup";
    n3p_before_callback(call);
    const int outcome =
        call->form.preconditioner_setup(call->n, at->x, at->f, shift, call->problem.user);
    return n3p_after_callback(call, outcome, "preconditioner_setup");
}

static n3p_status apply_preconditioner(n3p_jacobian *J, const double *r, double *z)
{
    n3p_call *call = J->call;
    if (call->finished) {
        return N3P_STOPPED_BY_CALLBACK;
    }
    J->matrix_free.culprit = "preconditioner";
    n3p_before_callback(call);
    const int outcome = call->form.preconditioner(call->n, r, z, call->problem.user);
    const n3p_status status = n3p_after_callback(call, outcome, "preconditioner");
    return status == N3P_OK && n3p_vector_find_not_finite(call->n, z) < call->n
               ? N3P_JACOBIAN_NOT_FINITE
               : status;
}

/* ---- The linear system ----
 *
 * The Krylov method must lower the merit, so it sees W J inverse(W), where W holds the weights of
 * the equations. That has J's own eigenvalues, whose clusters are what it lives on. */

typedef struct {
    n3p_jacobian *J;
    const double *weights; /* NULL if they are all alike */
} weighted_system;

static const double *unweigh(const weighted_system *system, const double *v, double *out)
{
    for (size_t i = 0; system->weights && i < system->J->call->n; i++) {
        out[i] = v[i] / system->weights[i];
    }
    return system->weights ? out : v;
}

static void reweigh(const weighted_system *system, double *v)
{
    for (size_t i = 0; system->weights && i < system->J->call->n; i++) {
        v[i] *= system->weights[i];
    }
}

static n3p_status weighted_product(void *context, const double *v, double *out)
{
    const weighted_system *system = context;
    n3p_jacobian *J = system->J;
    J->matrix_free.culprit = J->call->form.product ? "product" : NULL;
    const n3p_status status = n3p_product(&J->products, unweigh(system, v, J->work), out);
    reweigh(system, out);
    return status;
}

static n3p_status weighted_preconditioner(void *context, const double *r, double *z)
{
    const weighted_system *system = context;
    const n3p_status status =
        apply_preconditioner(system->J, unweigh(system, r, system->J->work), z);
    reweigh(system, z);
    return status;
}

static const double *unlike_weights(const n3p_walk *walk)
{
    const double *weights = walk->sizes.weights;
    bool are_alike = true;
    for (size_t i = 0; i < walk->n; i++) {
        are_alike &= weights[i] == weights[0];
    }
    return are_alike ? NULL : weights;
}

static double safe_imbalance(const n3p_jacobian *J)
{
    const bool is_no_mesh = J->matrix_free.is_near_identity || J->choice.is_known_dense;
    return J->call->options.tolerance /
           larger(J->matrix_free.condition, is_no_mesh ? least_condition : least_mesh_condition);
}

/* The factor by which F has yet to fall. */
static double way_to_go(const n3p_jacobian *J, double imbalance)
{
    const n3p_move *last = &J->walk->last;
    if (n3p_uses_residual_test(J->call)) {
        return n3p_residual_goal(J->call) / J->walk->current.norm;
    }
    /* The test multiplies the error that it sees by 4, and this guess at it may be low too. */
    const double error =
        last->kind == N3P_MOVE_NEWTON ? 8 * last->correction * last->contraction : 0;
    return smaller(safe_imbalance(J) / imbalance, J->call->options.tolerance / error);
}

static const struct {
    const char *name;
    n3p_krylov_result (*run)(const n3p_krylov *krylov, double *vector);
} methods[] = {[N3P_BY_GMRES] = {"GMRES", n3p_gmres},
               [N3P_BY_BICGSTAB] = {"BiCGSTAB", n3p_bicgstab},
               [N3P_BY_SYMMETRY] = {"the conjugate residual method", n3p_conjugate_residual}};

static n3p_krylov_result run_krylov(n3p_jacobian *J, double eta, double rest, double *s)
{
    n3p_matrix_free *m = &J->matrix_free;
    const n3p_call *call = J->call;
    const size_t cycles = call->options.linear.max_iterations;
    const double most = (double)m->basis * (double)(cycles > 0 ? cycles : DEFAULT_CYCLES);
    weighted_system system = {J, unlike_weights(J->walk)};
    const n3p_krylov krylov = {
        .n = call->n,
        .multiply = weighted_product,
        .precondition = call->form.preconditioner ? weighted_preconditioner : NULL,
        .context = &system,
        .tolerance = eta,
        .budget = (size_t)smaller(smaller(most, 1e9), n3p_rental_budget(J, eta, rest)),
        .exits_early = true,
        .basis = m->basis,
        .space = m->space};
    for (size_t i = 0; i < call->n; i++) {
        s[i] = -J->walk->current.f[i];
    }
    reweigh(&system, s);
    const n3p_krylov_result result = methods[m->method].run(&krylov, s);
    unweigh(&system, s, s);
    call->report->linear_steps += result.products;
    J->choice.spent += (double)result.products;
    m->last_method = methods[m->method].name;
    return result;
}

static void solve(n3p_jacobian *J, const double *shift, n3p_step *step)
{
    n3p_matrix_free *m = &J->matrix_free;
    const n3p_walk *walk = J->walk;
    step->source = N3P_FROM_PRODUCTS;
    step->status = set_up_preconditioner(J, shift);
    if (step->status != N3P_OK) {
        return;
    }
    const double imbalance = n3p_imbalance(walk, walk->current.f);
    const double rest = way_to_go(J, imbalance);
    const double eta = n3p_krylov_forcing_term(walk, rest, m->is_tight || J->is_exact);
    n3p_products_begin(&J->products, shift);
    n3p_krylov_result result = run_krylov(J, eta, rest, step->s);
    if (m->method == N3P_BY_SYMMETRY && result.end == N3P_KRYLOV_BREAKDOWN) {
        m->method = N3P_BY_BICGSTAB;
        result = run_krylov(J, eta, rest, step->s);
    }
    m->last_products = result.products;
    m->last_reduction = result.reduction;
    m->fell_short = result.reduction > larger(eta, loosest_accuracy) && walk->n > m->basis;
    if (J->call->finished || (result.end != N3P_KRYLOV_CONVERGED && n3p_buy(J, N3P_IF_CHEAPER))) {
        return;
    }
    step->exists = result.reduction < 1 && n3p_vector_find_not_finite(walk->n, step->s) == walk->n;
    if (!step->exists && result.end == N3P_KRYLOV_FAILED) {
        step->status = result.status;
    }
    step->is_accurate = step->exists && result.reduction <= larger(eta, loosest_accuracy);
    step->is_trusted = step->is_accurate;
    step->is_all_there_is = J->choice.stage == N3P_SETTLED;
    if (step->exists && imbalance > 0) {
        m->condition =
            larger(m->condition, 2 * n3p_products_length(&J->products, step->s) / imbalance);
    }
    step->safe_imbalance = safe_imbalance(J);
}

/* ---- For the trust region ---- */

static void multiply(n3p_jacobian *J, const double *v, double *Jv)
{
    const size_t n = J->call->n;
    memcpy(J->work, v, n * sizeof *v);
    J->products.shift = NULL;
    if (n3p_product(&J->products, J->work, Jv) != N3P_OK) {
        n3p_vector_fill(n, Jv, NAN);
    }
}

static void precondition(n3p_jacobian *J, double *v)
{
    if (J->call->form.preconditioner && apply_preconditioner(J, v, J->work) == N3P_OK) {
        memcpy(v, J->work, J->call->n * sizeof *v);
    }
}

const n3p_jacobian_methods n3p_matrix_free_methods = {.update = update,
                                                      .weigh = weigh,
                                                      .solve = solve,
                                                      .multiply = multiply,
                                                      .precondition = precondition};
