/* One backward Euler step, y - y0 - h f(y) = 0, of reactions at the rates of mass action, in one
 * cell or in a row of cells coupled by diffusion. The start is y0, and the physical root is the one
 * that grows out of y0 as h rises from 0. */
#include "model.h"

#include <stdlib.h>

enum { MOST_NAMED_SPECIES = 8, MOST_NAMED_REACTIONS = 16, REACH = 6 };

/* Species count from 1, and 0 is none. */
typedef struct {
    double rate;
    size_t from[2], to[2];
} reaction;

typedef struct {
    const char *name;
    size_t species;
    double initial[MOST_NAMED_SPECIES];
    double negligible, shortest_step, longest_step;
    reaction reactions[MOST_NAMED_REACTIONS]; /* up to the first without a rate */
} mechanism;

static const mechanism named[] = {
    {"Robertson",
     3,
     {1},
     1e-9,
     1e-3,
     1e7,
     {{0.04, {1}, {2}}, {3e7, {2, 2}, {2, 3}}, {1e4, {2, 3}, {1, 3}}}},
    /* Chapman's cycle of O, O2 and O3, in molecules per cubic centimetre. */
    {"ozone",
     3,
     {0, 3.7e16, 1e12},
     1,
     1,
     1e7,
     {{1e-10, {2}, {1, 1}},
      {1.6e-16, {1, 2}, {3}},
      {5e-4, {3}, {1, 2}},
      {4.7e-16, {1, 3}, {2, 2}}}},
    /* Schäfer's model of a plant's response to light. */
    {"HIRES",
     8,
     {1, 0, 0, 0, 0, 0, 0, 0.0057},
     1e-9,
     0.1,
     1e3,
     {{0.0007, {0}, {1}},
      {1.71, {1}, {2}},
      {0.43, {2}, {1}},
      {8.32, {2}, {4}},
      {8.32, {3}, {1}},
      {1.71, {3}, {4}},
      {0.43, {4}, {3}},
      {0.69, {4}, {6}},
      {0.035, {5}, {3}},
      {1.71, {5}, {6}},
      {0.43, {6}, {5}},
      {280, {6, 8}, {7}},
      {0.43, {7}, {5, 8}},
      {0.69, {7}, {6, 8}},
      {0.69, {7}, {8}}}},
};

typedef struct {
    size_t species, cells, reaction_count;
    reaction *reactions;
    double step;
    double exchange; /* the diffusion coefficient over the square of a cell's width */
} reactor;

static void take_named(n3p_model *model, reactor *tank, const mechanism *chosen,
                       random_stream *random)
{
    const double spread = draw_chance(random, 0.5) ? 10 : 1;
    model->variant = chosen->name;
    tank->species = chosen->species;
    tank->step = draw_log_uniform(random, chosen->shortest_step, chosen->longest_step);
    for (const reaction *next = chosen->reactions; next->rate > 0; next++) {
        reaction *copy = &tank->reactions[tank->reaction_count++];
        *copy = *next;
        copy->rate *= draw_log_uniform(random, 1 / spread, spread);
    }
    for (size_t s = 0; s < tank->species; s++) {
        model->unknowns[s] =
            (model_unknown){.start = chosen->initial[s], .negligible = chosen->negligible};
    }
}

/* Each species forms from an earlier one, and no reaction adds to the number of molecules. */
static void draw_network(n3p_model *model, reactor *tank, size_t species, random_stream *random)
{
    model->variant = "random network";
    tank->species = species;
    tank->step = draw_log_uniform(random, 1e-3, 1e4);
    model->unknowns[0] = (model_unknown){.start = 1, .negligible = 1e-9};
    for (size_t s = 1; s < species; s++) {
        size_t earlier[4];
        for (size_t k = 0; k < 4; k++) {
            earlier[k] = 1 + draw_before(random, s, REACH);
        }
        const size_t partner = draw_chance(random, 0.3) ? s + 1 : earlier[1];
        const size_t second_product = draw_chance(random, 0.5) ? earlier[3] : 0;
        tank->reactions[tank->reaction_count++] =
            (reaction){draw_log_uniform(random, 1e-3, 1e3), {earlier[0]}, {s + 1}};
        tank->reactions[tank->reaction_count++] = (reaction){
            draw_log_uniform(random, 1, 1e9), {s + 1, partner}, {earlier[2], second_product}};
        const double start = draw_chance(random, 0.4) ? draw_log_uniform(random, 1e-6, 1) : 0;
        model->unknowns[s] = (model_unknown){.start = start, .negligible = 1e-9};
    }
}

static term rate_of_change(equations *system, const reactor *tank, size_t cell, size_t s)
{
    const size_t first = cell * tank->species;
    term sum = constant(system, 0);
    for (const reaction *next = tank->reactions; next < tank->reactions + tank->reaction_count;
         next++) {
        const int gain = (next->to[0] == s + 1) + (next->to[1] == s + 1) -
                         (next->from[0] == s + 1) - (next->from[1] == s + 1);
        if (gain != 0) {
            term rate = constant(system, gain * next->rate);
            for (size_t k = 0; k < 2 && next->from[k] > 0; k++) {
                rate = times(rate, unknown(system, first + next->from[k] - 1));
            }
            sum = plus(sum, rate);
        }
    }
    if (tank->cells == 1) {
        return sum;
    }
    /* Nothing flows through the ends. */
    const size_t j = first + s;
    const term left = unknown(system, cell > 0 ? j - tank->species : j);
    const term right = unknown(system, cell + 1 < tank->cells ? j + tank->species : j);
    const term curvature = plus(minus(left, scaled(2, unknown(system, j))), right);
    return plus(sum, scaled(tank->exchange, curvature));
}

/* Fills the other cells from the first, with a wave in each species. */
static void spread_over_cells(n3p_model *model, reactor *tank, size_t n, random_stream *random)
{
    tank->cells = n / tank->species > 2 ? n / tank->species : 2;
    const double cells = (double)tank->cells;
    tank->exchange = draw_log_uniform(random, 1e-4, 10) * cells * cells / tank->step;
    for (size_t s = 0; s < tank->species; s++) {
        const model_unknown mean = model->unknowns[s];
        const double amplitude = draw_uniform(random, 0, 1);
        const double frequency = draw_uniform(random, 1, 10);
        for (size_t cell = 0; cell < tank->cells; cell++) {
            model_unknown *here = &model->unknowns[cell * tank->species + s];
            *here = mean;
            here->start *= 1 + amplitude * cos(frequency * (double)cell / cells);
        }
    }
}

static bool write_step(n3p_model *model, size_t n, bool in_cells, random_stream *random)
{
    reactor tank = {.cells = 1,
                    .reactions = calloc(2 * n + MOST_NAMED_REACTIONS, sizeof *tank.reactions)};
    if (!tank.reactions) {
        return false;
    }
    if ((in_cells || n <= 12) && draw_chance(random, 0.75)) {
        const size_t which = draw_chance(random, 0.6) ? 0 : 1 + draw_below(random, 2);
        take_named(model, &tank, &named[which], random);
    } else {
        draw_network(model, &tank, in_cells ? 2 + draw_below(random, 5) : n, random);
    }
    if (in_cells) {
        spread_over_cells(model, &tank, n, random);
    }
    equations *system = &model->system;
    model->nonnegative = true;
    for (size_t j = 0; j < tank.cells * tank.species; j++) {
        model_unknown *y = &model->unknowns[j];
        y->origin = y->start;
        const term change = rate_of_change(system, &tank, j / tank.species, j % tank.species);
        n3p_equations_require(
            minus(shifted(unknown(system, j), -y->start), times(ramp(system, tank.step), change)));
    }
    free(tank.reactions);
    return true;
}

bool n3p_write_kinetics(n3p_model *model, size_t n, random_stream *random)
{
    return write_step(model, n, false, random);
}

bool n3p_write_reacting_cells(n3p_model *model, size_t n, random_stream *random)
{
    return write_step(model, n, true, random);
}
