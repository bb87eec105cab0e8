/* How to hold the Jacobian of an F that comes alone. It is the problem of renting or buying skis:
 * Krylov steps are the rent, and a stored Jacobian is bought once their rate says that they would
 * cost a good part of its price. Prices are counts of products, never times, so that runs repeat.
 * Learning a price has a cost too, so it goes by stages: a guess, a survey, and the pattern. */
#include "state.h"

#include "base/vector.h"

#include <math.h>

/* The part of the price that may be spent on rent. */
static const double rent_limit = 0.45;

/* Before any survey: about the least that a stored Jacobian costs, but for a band. */
static const double first_price = 400;

/* A sparse LU does about this many operations in the time that a product takes for one unknown. */
static const double flops_per_unknown = 50;

/* A price that is so many times the rent paid, or the first price, is worth a difficult step. */
static const double worth_of_trouble = 10;

/* ---- Prices ---- */

/* The largest separator of a mesh is about its bandwidth, and the work goes with its cube. A
 * numbering that is not local hides it, and then a surface is assumed. */
static double guess_factoring_price(size_t n, const n3p_survey *survey)
{
    const double order = (double)n;
    const double reach = (double)(survey->lower > survey->upper ? survey->lower : survey->upper);
    const double separator = reach <= 2 * cbrt(order * order) ? reach : sqrt(order);
    return 3 * sqrt(order) + 8 * separator * separator * separator / (flops_per_unknown * order);
}

static double price_by_survey(const n3p_jacobian *J)
{
    const n3p_survey *survey = &J->choice.survey;
    if (survey->shape == N3P_SHAPE_DENSE) {
        return (double)J->call->n;
    }
    /* Factors that cost less than finding the pattern are bought at once: they give Newton's own
     * steps, which a stiff system needs. */
    const double factoring = guess_factoring_price(J->call->n, survey);
    return survey->shape == N3P_SHAPE_BAND || factoring < first_price
               ? 0
               : (double)survey->calls_to_find + factoring;
}

static double price_by_pattern(const n3p_jacobian *J)
{
    const double n = (double)J->call->n;
    return J->stored.entries.layout == N3P_JACOBIAN_DENSE
               ? n
               : J->stored.factors.info.factor_flops / (flops_per_unknown * n);
}

double n3p_rental_budget(const n3p_jacobian *J, double eta, double rest)
{
    const n3p_choice *choice = &J->choice;
    if (choice->stage == N3P_SETTLED) {
        return INFINITY;
    }
    /* Each digit may cost its share of what is left. */
    const double share = rest < eta ? log(eta) / log(larger(rest, 1e-14)) : 1;
    return larger(4, (rent_limit * choice->price - choice->spent) * smaller(share, 1));
}

/* ---- Buying ---- */

static void settle_on_products(n3p_jacobian *J)
{
    n3p_drop_stored(J);
    J->choice.stage = N3P_SETTLED;
    J->choice.lacks_memory = true;
    J->methods = &n3p_matrix_free_methods;
    if (!n3p_matrix_free_reserve(J)) {
        n3p_conclude(J->call, N3P_OUT_OF_MEMORY,
                     "There is not enough memory for a Jacobian or for a Krylov basis.");
    }
}

static void settle_on_entries(n3p_jacobian *J)
{
    J->choice.stage = N3P_SETTLED;
    J->methods = &n3p_stored_methods;
    J->products.least_size_per_term = 0;
    if (J->call->report->iterations == 0) {
        n3p_sizes_start(&J->walk->sizes, J->walk->current.x);
    }
    J->walk->sizes.trends.travel = INFINITY; /* The entries will weigh the equations better. */
}

static void survey(n3p_jacobian *J)
{
    n3p_choice *choice = &J->choice;
    n3p_survey_f(J, &choice->survey);
    choice->stage = N3P_SURVEYED;
    choice->price = price_by_survey(J);
    choice->is_known_dense = choice->survey.shape == N3P_SHAPE_DENSE;
    /* Beside a cheap F, orthogonalizing would be most of the work. */
    J->matrix_free.method = choice->is_known_dense ? N3P_BY_GMRES : N3P_BY_SYMMETRY;
}

static void make_room(n3p_jacobian *J)
{
    n3p_choice *choice = &J->choice;
    if (n3p_shape_as_found(J, &choice->survey) == N3P_OK && n3p_stored_fits_memory(J)) {
        choice->stage = N3P_SHAPED;
        choice->price = price_by_pattern(J);
    } else if (J->call->form.kind == N3P_JACOBIAN_SPARSE) {
        n3p_conclude(J->call, N3P_OUT_OF_MEMORY,
                     "There is not enough memory for the sparse Jacobian and its factors.");
    } else {
        settle_on_products(J);
    }
}

bool n3p_buy(n3p_jacobian *J, n3p_urgency urgency)
{
    n3p_choice *choice = &J->choice;
    const double limit = urgency == N3P_IF_CHEAPER ? 2 * larger(choice->price, first_price / 2)
                         : urgency == N3P_IF_MODERATE
                             ? worth_of_trouble * (first_price + choice->spent)
                             : INFINITY;
    if (choice->stage == N3P_SETTLED) {
        return false;
    }
    if (choice->stage == N3P_GUESSED) {
        survey(J);
    }
    if (choice->stage == N3P_SURVEYED && choice->price <= limit && !J->call->finished) {
        make_room(J);
    }
    if (choice->stage == N3P_SHAPED && choice->price <= limit) {
        settle_on_entries(J);
    }
    /* If the price has risen, so has the budget, and a solve that ran out of it starts again. */
    J->wants_new = urgency == N3P_IF_CHEAPER || J->methods == &n3p_stored_methods;
    return J->wants_new;
}

bool n3p_give_back(n3p_jacobian *J)
{
    if (!J->choice.is_ours || J->call->form.kind != N3P_JACOBIAN_AUTO) {
        return false;
    }
    settle_on_products(J);
    J->wants_new = true;
    return true;
}

/* ---- The first step ---- */

void n3p_choose(n3p_jacobian *J)
{
    const n3p_call *call = J->call;
    n3p_choice *choice = &J->choice;
    choice->stage = N3P_GUESSED;
    choice->price = smaller(first_price, (double)call->n);
    choice->spent = 0;
    choice->lacks_memory = choice->is_known_dense = false;
    J->matrix_free.method = N3P_BY_GMRES;
    /* Whoever asks to keep factors or to reuse a Jacobian wants one stored. */
    const bool may_rent = call->form.kind == N3P_JACOBIAN_AUTO &&
                          call->options.keep_factors != N3P_ON &&
                          call->options.jacobian_reuse == N3P_REUSE_AUTO;
    J->methods = &n3p_matrix_free_methods;
    if (may_rent) {
        J->methods->update(J);
        if (!J->matrix_free.is_near_identity && !call->finished) {
            survey(J);
        }
    }
    if (!call->finished && (!may_rent || choice->price == 0 || !n3p_matrix_free_reserve(J))) {
        n3p_buy(J, N3P_AT_ANY_PRICE);
    }
}
