/* Chemical equilibrium. The first species are components, and each of the others is a complex of a
 * few of them. A component's total is conserved, and a complex obeys the law of mass action. There
 * is one positive root: it is drawn first, and the totals and constants are derived from it. */
#include "model.h"

#include <stdlib.h>

enum { MOST_PARTS = 4 };
static const double least_concentration = 1e-18;
/* A complex that outweighs one of its components by more than this would leave that component
 * undetermined by totals that are rounded to double. */
static const double most_excess = 1e6;

typedef enum { POLYNOMIAL, LOGARITHMIC_LAWS, LOGARITHMIC_UNKNOWNS } formulation;

typedef struct {
    size_t part_count, parts[MOST_PARTS]; /* components, which may repeat */
    double concentration;
} species;

typedef struct {
    size_t components, n;
    species *all;
    formulation form;
} mixture;

static void draw_species(mixture *mix, random_stream *random)
{
    mix->all[0] = (species){1, {0}, draw_log_uniform(random, 0.01, 1)};
    for (size_t k = 1; k < mix->components; k++) {
        mix->all[k] = (species){1, {k}, draw_log_uniform(random, 1e-14, 1)};
    }
    for (species *made = mix->all + mix->components; made < mix->all + mix->n; made++) {
        double most = 1;
        made->part_count = 2 + draw_below(random, MOST_PARTS - 1);
        for (size_t p = 0; p < made->part_count; p++) {
            made->parts[p] = draw_below(random, mix->components);
            most = fmin(most, most_excess * mix->all[made->parts[p]].concentration);
        }
        made->concentration = draw_log_uniform(random, least_concentration, most);
    }
}

static double count_of(const species *whole, size_t component)
{
    double count = 0;
    for (size_t p = 0; p < whole->part_count; p++) {
        count += whole->parts[p] == component;
    }
    return count;
}

static double total_of(const mixture *mix, size_t component)
{
    double total = 0;
    for (size_t k = 0; k < mix->n; k++) {
        total += count_of(&mix->all[k], component) * mix->all[k].concentration;
    }
    return total;
}

static term concentration(equations *system, const mixture *mix, size_t k)
{
    return mix->form == LOGARITHMIC_UNKNOWNS ? exp_of(unknown(system, k)) : unknown(system, k);
}

static term logarithm(equations *system, const mixture *mix, size_t k)
{
    return mix->form == LOGARITHMIC_UNKNOWNS ? unknown(system, k) : log_of(unknown(system, k));
}

static term conservation(equations *system, const mixture *mix, size_t component)
{
    term sum = constant(system, 0);
    for (size_t k = 0; k < mix->n; k++) {
        const double count = count_of(&mix->all[k], component);
        if (count > 0) {
            sum = plus(sum, scaled(count, concentration(system, mix, k)));
        }
    }
    return shifted(sum, -total_of(mix, component));
}

static term mass_action(equations *system, const mixture *mix, size_t k)
{
    const species *whole = &mix->all[k];
    double formation = whole->concentration;
    for (size_t p = 0; p < whole->part_count; p++) {
        formation /= mix->all[whole->parts[p]].concentration;
    }
    if (mix->form == POLYNOMIAL) {
        term product = constant(system, formation);
        for (size_t p = 0; p < whole->part_count; p++) {
            product = times(product, unknown(system, whole->parts[p]));
        }
        return minus(unknown(system, k), product);
    }
    term sum = shifted(logarithm(system, mix, k), -log(formation));
    for (size_t p = 0; p < whole->part_count; p++) {
        sum = minus(sum, logarithm(system, mix, whole->parts[p]));
    }
    return sum;
}

/* Starts from guesses that are off by up to a factor, or with nothing reacted but a trace. */
static void set_unknowns(n3p_model *model, const mixture *mix, random_stream *random)
{
    const bool unreacted = draw_chance(random, 0.3);
    const double factor = draw_log_uniform(random, 2, 1e3);
    for (size_t k = 0; k < mix->n; k++) {
        const species *one = &mix->all[k];
        double start = one->concentration * draw_log_uniform(random, 1 / factor, factor);
        if (unreacted) {
            start = total_of(mix, one->parts[0]) * (k < mix->components ? 1 : 1e-6);
        }
        model->unknowns[k] =
            mix->form == LOGARITHMIC_UNKNOWNS
                ? (model_unknown){log(start), log(one->concentration), .negligible = 1}
                : (model_unknown){start, one->concentration, .negligible = 0};
    }
}

bool n3p_write_equilibrium(n3p_model *model, size_t n, random_stream *random)
{
    static const char *const variants[] = {"polynomial", "logarithmic laws",
                                           "logarithmic unknowns"};
    mixture mix = {.n = n, .all = calloc(n, sizeof *mix.all)};
    if (!mix.all) {
        return false;
    }
    mix.components = (size_t)ceil((double)n * draw_uniform(random, 0.15, 0.5));
    mix.form = draw_chance(random, 0.5)   ? POLYNOMIAL
               : draw_chance(random, 0.5) ? LOGARITHMIC_LAWS
                                          : LOGARITHMIC_UNKNOWNS;
    model->variant = variants[mix.form];
    model->nonnegative = mix.form != LOGARITHMIC_UNKNOWNS;
    draw_species(&mix, random);
    for (size_t k = 0; k < n; k++) {
        n3p_equations_require(k < mix.components ? conservation(&model->system, &mix, k)
                                                 : mass_action(&model->system, &mix, k));
    }
    set_unknowns(model, &mix, random);
    free(mix.all);
    return true;
}
