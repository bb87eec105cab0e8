/* Boundary-value problems on [0, 1], by central differences on n interior nodes:
 * -u'' + strength g = 0 and u'''' + strength g = 0. The physical root is the one that grows out of
 * the linear problem's as the strength rises from 0. */
#include "model.h"

typedef enum {
    BRATU,          /* g = -exp(u), up to the fold */
    TROESCH,        /* g = sinh(shape u) */
    BURGERS,        /* g = u u' */
    ENZYME,         /* g = u / (shape + u), which has a pole just below 0 */
    RADIATING_FIN,  /* g = u^4 - shape^4 */
    CUBIC_SPRINGS,  /* g = u^3 - shape */
    ELECTROSTATIC,  /* g = -1 / (1 - u)^2, up to pull-in */
    SOFTENING_SOIL, /* g = u / (1 + u^2) - shape, up to collapse */
} nonlinearity;

typedef struct {
    nonlinearity kind;
    size_t n;
    double strength, shape;
    double left, right; /* u at the ends */
    double guess;       /* the size of a likely error in the start */
} boundary_problem;

static double spacing(const boundary_problem *problem)
{
    return 1 / (double)(problem->n + 1);
}

/* Nodes 0 and n + 1 are the ends. */
static term at_node(equations *system, const boundary_problem *problem, size_t node)
{
    if (node == 0 || node == problem->n + 1) {
        return constant(system, node == 0 ? problem->left : problem->right);
    }
    return unknown(system, node - 1);
}

static term source(equations *system, const boundary_problem *problem, size_t node)
{
    const term u = at_node(system, problem, node);
    const double shape = problem->shape;
    switch (problem->kind) {
    case BRATU:
        return scaled(-1, exp_of(u));
    case TROESCH:
        return scaled(0.5, minus(exp_of(scaled(shape, u)), exp_of(scaled(-shape, u))));
    case BURGERS:
        return times(u, scaled(0.5 / spacing(problem), minus(at_node(system, problem, node + 1),
                                                             at_node(system, problem, node - 1))));
    case ENZYME:
        return over(u, shifted(u, shape));
    case RADIATING_FIN:
        return shifted(times(times(u, u), times(u, u)), -pow(shape, 4));
    case CUBIC_SPRINGS:
        return shifted(times(u, times(u, u)), -shape);
    case ELECTROSTATIC:
        return over(constant(system, -1), times(shifted(u, -1), shifted(u, -1)));
    case SOFTENING_SOIL:
        return shifted(over(u, shifted(times(u, u), 1)), -shape);
    }
    return u;
}

/* Half divide the differences by the power of h, and half multiply the source by it. */
static void require_balance(term differences, const boundary_problem *problem, size_t node,
                            double h_power, bool divided)
{
    equations *system = differences.system;
    const term g = times(ramp(system, problem->strength * (divided ? 1 : h_power)),
                         source(system, problem, node));
    n3p_equations_require(plus(divided ? scaled(1 / h_power, differences) : differences, g));
}

/* Starts from the straight line between the ends, and half the time adds an arch to it. */
static void set_unknowns(n3p_model *model, const boundary_problem *problem, random_stream *random)
{
    const double arch = draw_chance(random, 0.5) ? problem->guess * draw_uniform(random, -1, 1) : 0;
    for (size_t j = 0; j < problem->n; j++) {
        const double t = (double)(j + 1) * spacing(problem);
        const double line = problem->left + t * (problem->right - problem->left);
        model->unknowns[j] = (model_unknown){line + 4 * arch * t * (1 - t), line, 1e-3, 0};
    }
}

static boundary_problem draw_second_order(n3p_model *model, size_t n, random_stream *random)
{
    boundary_problem problem = {.n = n, .guess = 0.5};
    problem.kind = (nonlinearity)draw_below(random, RADIATING_FIN + 1);
    if (problem.kind == BRATU) {
        model->variant = "Bratu";
        problem.strength = 3.51 - draw_log_uniform(random, 0.01, 3);
        problem.guess = 1;
    } else if (problem.kind == TROESCH) {
        model->variant = "Troesch";
        problem.strength = problem.shape = draw_uniform(random, 1, 15);
        problem.right = 1;
    } else if (problem.kind == BURGERS) {
        model->variant = "Burgers";
        /* Beyond 2 / h, central differences oscillate. */
        problem.strength = draw_log_uniform(random, 2, 2 / spacing(&problem));
        problem.left = 1;
        problem.right = draw_uniform(random, -0.8, 0.5);
    } else if (problem.kind == ENZYME) {
        model->variant = "enzyme";
        model->nonnegative = true;
        problem.strength = draw_log_uniform(random, 1, 100);
        problem.shape = draw_log_uniform(random, 0.01, 1);
        problem.left = problem.right = 1;
    } else {
        model->variant = "radiating fin";
        model->nonnegative = true;
        problem.strength = draw_log_uniform(random, 1, 1e5);
        problem.right = problem.shape = draw_uniform(random, 0.1, 0.5);
        problem.left = 1;
    }
    return problem;
}

bool n3p_write_second_order(n3p_model *model, size_t n, random_stream *random)
{
    equations *system = &model->system;
    const boundary_problem problem = draw_second_order(model, n, random);
    const bool divided = draw_chance(random, 0.5);
    for (size_t node = 1; node <= n; node++) {
        term differences = scaled(2, at_node(system, &problem, node));
        differences = minus(differences, at_node(system, &problem, node - 1));
        differences = minus(differences, at_node(system, &problem, node + 1));
        require_balance(differences, &problem, node, pow(spacing(&problem), 2), divided);
    }
    set_unknowns(model, &problem, random);
    return true;
}

static boundary_problem draw_fourth_order(n3p_model *model, size_t n, bool clamped,
                                          random_stream *random)
{
    boundary_problem problem = {.n = n, .guess = 0.3};
    if (draw_chance(random, 0.5)) {
        model->variant = "cubic springs";
        problem.kind = CUBIC_SPRINGS;
        problem.strength = draw_log_uniform(random, 100, 1e5);
        problem.shape = draw_log_uniform(random, 0.1, 10);
    } else if (draw_chance(random, 0.5)) {
        model->variant = "electrostatic";
        problem.kind = ELECTROSTATIC;
        problem.strength = (clamped ? 70 : 13.8) * (1 - draw_log_uniform(random, 0.01, 0.8));
    } else {
        model->variant = "softening soil";
        problem.kind = SOFTENING_SOIL;
        problem.strength = draw_log_uniform(random, 100, 1e5);
        problem.shape = draw_uniform(random, 0.1, 0.48);
    }
    return problem;
}

bool n3p_write_fourth_order(n3p_model *model, size_t n, random_stream *random)
{
    static const double stencil[] = {1, -4, 6, -4, 1};
    equations *system = &model->system;
    const bool clamped = draw_chance(random, 0.6);
    const boundary_problem problem = draw_fourth_order(model, n, clamped, random);
    const bool divided = draw_chance(random, 0.5);
    for (size_t node = 1; node <= n; node++) {
        /* The node beyond an end mirrors the one within: evenly if clamped, oddly if pinned. */
        const double mirrored = node == 1 || node == n ? (clamped ? 1 : -1) : 0;
        term differences = constant(system, 0);
        for (size_t k = 0; k < 5; k++) {
            if (node + k > 2 && node + k <= n + 2) {
                const double weight = stencil[k] + (k == 2 ? mirrored : 0);
                differences =
                    plus(differences, scaled(weight, at_node(system, &problem, node + k - 2)));
            }
        }
        require_balance(differences, &problem, node, pow(spacing(&problem), 4), divided);
    }
    set_unknowns(model, &problem, random);
    return true;
}
