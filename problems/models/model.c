/* Makes a member of a family: draws it, finds its physical root, and changes its units. */
#include "model.h"
#include "polish.h"

#include <stdlib.h>

enum { LARGEST_N = 1000, MOST_DRAWS = 100 };

static const struct {
    const char *name;
    bool (*write)(n3p_model *model, size_t n, random_stream *random);
    size_t largest_n;
} families[] = {
    [N3P_MODEL_POWER_POLAR] = {"power-polar", n3p_write_power_polar, LARGEST_N},
    [N3P_MODEL_POWER_RECTANGULAR] = {"power-rectangular", n3p_write_power_rectangular, LARGEST_N},
    [N3P_MODEL_DIODES] = {"diodes", n3p_write_diodes, LARGEST_N},
    [N3P_MODEL_EQUILIBRIUM] = {"equilibrium", n3p_write_equilibrium, 100},
    [N3P_MODEL_KINETICS] = {"kinetics", n3p_write_kinetics, 100},
    [N3P_MODEL_REACTING_CELLS] = {"reacting-cells", n3p_write_reacting_cells, LARGEST_N},
    [N3P_MODEL_SECOND_ORDER] = {"second-order", n3p_write_second_order, LARGEST_N},
    [N3P_MODEL_FOURTH_ORDER] = {"fourth-order", n3p_write_fourth_order, LARGEST_N},
};

const char *n3p_model_family_name(n3p_model_family family)
{
    return (size_t)family < sizeof families / sizeof *families ? families[family].name : NULL;
}

/* ---- The callbacks ---- */

static int residual(size_t n, const double *y, double *f, void *user)
{
    n3p_model *model = user;
    for (size_t j = 0; j < n; j++) {
        model->point[j] = model->x_unit[j] * y[j];
    }
    for (size_t i = 0; i < n; i++) {
        f[i] = model->f_unit[i] * n3p_equation_value(&model->system, i, model->point);
    }
    return 0;
}

/* Writes to whichever matrix is given. */
static void fill_jacobian(n3p_model *model, const double *y, float *J32, double *J64, size_t ldj)
{
    equations *system = &model->system;
    for (size_t j = 0; j < system->n; j++) {
        model->long_point[j] = model->x_unit[j] * y[j];
    }
    for (size_t i = 0; i < system->n; i++) {
        n3p_equation_linearize(system, i, model->long_point, 1, model->gradient);
        const size_t end = band_end(i, system->upper_bandwidth, system->n);
        for (size_t j = band_begin(i, system->lower_bandwidth); j < end; j++) {
            const double entry = (double)(model->f_unit[i] * model->gradient[j] * model->x_unit[j]);
            if (J32) {
                J32[i + j * ldj] = (float)entry;
            } else if (J64) {
                J64[i + j * ldj] = entry;
            }
        }
    }
}

static int jacobian_f32(size_t n, const double *y, const double *f, float *J, size_t ldj,
                        void *user)
{
    (void)n;
    (void)f;
    fill_jacobian(user, y, J, NULL, ldj);
    return 0;
}

static int jacobian_f64(size_t n, const double *y, const double *f, double *J, size_t ldj,
                        void *user)
{
    (void)n;
    (void)f;
    fill_jacobian(user, y, NULL, J, ldj);
    return 0;
}

/* ---- Drawing ---- */

static random_stream stream_of(n3p_model_family family, uint64_t seed)
{
    return (random_stream){.seed = random_bits(random_bits(seed, 0), family)};
}

static size_t draw_size(n3p_model_family family, random_stream *random)
{
    const double rank = draw_uniform(random, 0, 1);
    const double n = rank < 0.83   ? draw_log_uniform(random, 2, 30)
                     : rank < 0.98 ? draw_log_uniform(random, 30, 200)
                                   : draw_log_uniform(random, 200, LARGEST_N);
    return (size_t)fmin(round(n), (double)families[family].largest_n);
}

size_t n3p_model_planned_size(n3p_model_family family, uint64_t seed)
{
    random_stream random = stream_of(family, seed);
    return draw_size(family, &random);
}

/* A third keep the family's units, a third change the unit of each quantity, and a third that of
 * each unknown and equation. Equation j counts as the quantity of unknown j. */
static void draw_units(n3p_model *model, random_stream *random)
{
    enum { OWN, BY_QUANTITY, BY_ENTRY, CHOICES };
    const size_t choice = draw_below(random, CHOICES);
    double x_units[MODEL_QUANTITIES];
    double f_units[MODEL_QUANTITIES];
    for (size_t k = 0; k < MODEL_QUANTITIES; k++) {
        x_units[k] = choice == BY_QUANTITY ? draw_log_uniform(random, 1e-6, 1e6) : 1;
        f_units[k] = choice == BY_QUANTITY ? draw_log_uniform(random, 1e-6, 1e6) : 1;
    }
    for (size_t j = 0; j < model->system.n; j++) {
        const size_t k = model->unknowns[j].quantity;
        model->x_unit[j] = choice == BY_ENTRY ? draw_log_uniform(random, 1e-3, 1e3) : x_units[k];
        model->f_unit[j] = choice == BY_ENTRY ? draw_log_uniform(random, 1e-3, 1e3) : f_units[k];
    }
}

static bool allocate(n3p_model *model, size_t room)
{
    model->unknowns = calloc(room, sizeof *model->unknowns);
    model->x_unit = calloc(5 * room, sizeof *model->x_unit);
    model->long_point = calloc(2 * room, sizeof *model->long_point);
    if (!model->unknowns || !model->x_unit || !model->long_point) {
        return false;
    }
    model->f_unit = model->x_unit + room;
    model->start = model->f_unit + room;
    model->root = model->start + room;
    model->point = model->root + room;
    model->gradient = model->long_point + room;
    return n3p_equations_open(&model->system, room);
}

/* N3P_STAGNATED if this draw has no physical root. */
static n3p_status draw_model(n3p_model *model, n3p_model_family family, size_t n,
                             random_stream *random)
{
    if (!allocate(model, n + MODEL_LEAST_ROOM) || !families[family].write(model, n, random) ||
        !n3p_equations_close(&model->system)) {
        return N3P_OUT_OF_MEMORY;
    }
    polisher *work = n3p_polisher_create(model);
    if (!work) {
        return N3P_OUT_OF_MEMORY;
    }
    const bool found = n3p_trace_root(work, model->long_point);
    n3p_polisher_free(work);
    if (!found) {
        return N3P_STAGNATED;
    }
    draw_units(model, random);
    for (size_t j = 0; j < model->system.n; j++) {
        model->start[j] = model->unknowns[j].start / model->x_unit[j];
        model->root[j] = (double)(model->long_point[j] / model->x_unit[j]);
    }
    return N3P_OK;
}

n3p_status n3p_model_create(n3p_model **model, n3p_model_family family, uint64_t seed)
{
    if (!model) {
        return N3P_NULL_ARGUMENT;
    }
    *model = NULL;
    if (!n3p_model_family_name(family)) {
        return N3P_INVALID_OPTION;
    }
    random_stream random = stream_of(family, seed);
    const size_t n = draw_size(family, &random);
    n3p_status status = N3P_STAGNATED;
    for (size_t draws = 0; status == N3P_STAGNATED && draws < MOST_DRAWS; draws++) {
        n3p_model *made = calloc(1, sizeof *made);
        status = made ? draw_model(made, family, n, &random) : N3P_OUT_OF_MEMORY;
        if (status == N3P_OK) {
            *model = made;
        } else {
            n3p_model_free(made);
        }
    }
    return status;
}

n3p_problem n3p_model_problem(n3p_model *model)
{
    if (!model) {
        return (n3p_problem){0};
    }
    return (n3p_problem){.n = model->system.n,
                         .residual = residual,
                         .jacobian = jacobian_f32,
                         .jacobian_f64 = jacobian_f64,
                         .user = model};
}

const double *n3p_model_start(const n3p_model *model)
{
    return model ? model->start : NULL;
}

const double *n3p_model_root(const n3p_model *model)
{
    return model ? model->root : NULL;
}

void n3p_model_free(n3p_model *model)
{
    if (model) {
        n3p_equations_free(&model->system);
        free(model->unknowns);
        free(model->x_unit);
        free(model->long_point);
        free(model);
    }
}
