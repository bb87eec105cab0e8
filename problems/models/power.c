/* AC power flow, per unit: at each bus, V conj(current into the network) + load = 0. Bus 0 is the
 * slack, at V = 1. A generator holds its |V| in place of balancing its reactive power. The voltages
 * are drawn first and the loads derived from them, so the root of normal operation is known. */
#include "model.h"

#include <complex.h>
#include <stdlib.h>

enum { REACH = 8 }; /* a bus links to those this near in number */

typedef struct {
    size_t parent;
    double complex impedance; /* of the link to the parent */
    double complex current;   /* in that link, before any loop is closed */
    double complex voltage, load;
    bool generates;
} bus;

typedef struct {
    size_t from, to;
    double complex admittance;
} link;

typedef struct {
    size_t bus_count, link_count;
    bus *buses;
    link *links;
    bool polar;
    /* Whether currents come from rows of the admittance matrix, as in most programs, and not from
     * differences across links. Its large entries cancel, so F has far more rounding error. */
    bool by_matrix;
} network;

typedef struct {
    term real, imaginary;
} complex_term;

/* ---- The network ---- */

static double complex draw_impedance(random_stream *random, double size, bool transmission)
{
    return size * cexp(I * (transmission ? draw_uniform(random, 1.2, 1.5)
                                         : draw_uniform(random, 0.4, 1.2)));
}

/* Sets the voltages that the currents give, and returns the largest drop. */
static double sweep_voltages(network *grid)
{
    double largest = 0;
    grid->buses[0].voltage = 1;
    for (size_t k = 1; k < grid->bus_count; k++) {
        bus *here = &grid->buses[k];
        here->voltage = grid->buses[here->parent].voltage - here->impedance * here->current;
        largest = fmax(largest, cabs(1 - here->voltage));
    }
    return largest;
}

static void draw_tree(network *grid, bool transmission, random_stream *random)
{
    /* Switches and short cables. The first bus keeps an ordinary link, which sets the load. */
    const double stiffest = draw_chance(random, 0.8) ? draw_log_uniform(random, 1e4, 1e10) : 1e2;
    const double stiff_share = fmax(0.1, 1.5 / (double)grid->bus_count);
    for (size_t k = grid->bus_count; k-- > 1;) {
        bus *here = &grid->buses[k];
        const bool stiff = k > 1 && draw_chance(random, stiff_share);
        const double size = stiff ? draw_log_uniform(random, 1, 30) / stiffest
                                  : draw_log_uniform(random, 3e-3, 0.2);
        here->parent = draw_before(random, k, REACH);
        here->impedance = draw_impedance(random, size, transmission);
        here->generates = transmission && !stiff && draw_chance(random, 0.2);
        const double demand = draw_log_uniform(random, 0.01, 1) * (here->generates ? -1 : 1);
        here->current += demand * cexp(-I * draw_uniform(random, 0, 0.6));
        grid->buses[here->parent].current += here->current;
    }
    const double drop = draw_uniform(random, 0.03, transmission ? 0.4 : 0.25);
    const double scale = drop / sweep_voltages(grid);
    for (size_t k = 1; k < grid->bus_count; k++) {
        grid->buses[k].current *= scale;
    }
    sweep_voltages(grid);
}

static void add_link(network *grid, size_t from, size_t to, double complex impedance)
{
    bus *a = &grid->buses[from];
    bus *b = &grid->buses[to];
    const double complex current = (a->voltage - b->voltage) / impedance;
    a->load -= a->voltage * conj(current);
    b->load += b->voltage * conj(current);
    grid->links[grid->link_count++] = (link){from, to, 1 / impedance};
}

static void draw_network(network *grid, random_stream *random)
{
    const bool transmission = draw_chance(random, 0.5);
    draw_tree(grid, transmission, random);
    for (size_t k = 1; k < grid->bus_count; k++) {
        add_link(grid, grid->buses[k].parent, k, grid->buses[k].impedance);
        const size_t other = draw_before(random, k, REACH);
        if (transmission && other != grid->buses[k].parent && draw_chance(random, 0.4)) {
            const double size = draw_log_uniform(random, 0.05, 0.5);
            add_link(grid, other, k, draw_impedance(random, size, true));
        }
    }
}

/* ---- The equations ---- */

/* A bus's two unknowns: |V| and its angle, or V's real and imaginary parts. */
static term coordinate(equations *system, size_t k, size_t which)
{
    return k == 0 ? constant(system, which == 0) : unknown(system, 2 * (k - 1) + which);
}

/* V at bus k. The polar form measures its angle from that at the bus `here`. */
static complex_term voltage(equations *system, const network *grid, size_t k, size_t here)
{
    const term first = coordinate(system, k, 0);
    if (!grid->polar) {
        return (complex_term){first, coordinate(system, k, 1)};
    }
    if (k == here) {
        return (complex_term){first, constant(system, 0)};
    }
    const term angle = minus(coordinate(system, k, 1), coordinate(system, here, 1));
    return (complex_term){times(first, cos_of(angle)), times(first, sin_of(angle))};
}

static complex_term plus_product(complex_term sum, double complex y, complex_term v)
{
    const term real = minus(scaled(creal(y), v.real), scaled(cimag(y), v.imaginary));
    const term imaginary = plus(scaled(creal(y), v.imaginary), scaled(cimag(y), v.real));
    return (complex_term){plus(sum.real, real), plus(sum.imaginary, imaginary)};
}

static term power_balance(equations *system, const network *grid, size_t k, bool reactive)
{
    const complex_term own = voltage(system, grid, k, k);
    const term zero = constant(system, 0);
    complex_term current = {zero, zero};
    double complex diagonal = 0;
    for (const link *next = grid->links; next < grid->links + grid->link_count; next++) {
        if (next->from != k && next->to != k) {
            continue;
        }
        complex_term other = voltage(system, grid, next->from + next->to - k, k);
        if (!grid->by_matrix) {
            other.real = minus(other.real, own.real);
            other.imaginary = minus(other.imaginary, own.imaginary);
        }
        current = plus_product(current, -next->admittance, other);
        diagonal += next->admittance;
    }
    if (grid->by_matrix) {
        current = plus_product(current, diagonal, own);
    }
    const double complex load = grid->buses[k].load;
    if (reactive) {
        return shifted(
            minus(times(own.imaginary, current.real), times(own.real, current.imaginary)),
            cimag(load));
    }
    return shifted(plus(times(own.real, current.real), times(own.imaginary, current.imaginary)),
                   creal(load));
}

static term held_magnitude(equations *system, const network *grid, size_t k)
{
    const double held = cabs(grid->buses[k].voltage);
    const complex_term v = voltage(system, grid, k, k);
    if (grid->polar) {
        return shifted(v.real, -held);
    }
    return shifted(plus(times(v.real, v.real), times(v.imaginary, v.imaginary)), -held * held);
}

/* The flat start, a flat start at another level, or the solution for a lighter or heavier load. */
static void set_unknowns(n3p_model *model, const network *grid, random_stream *random)
{
    const double level = draw_chance(random, 0.3) ? draw_uniform(random, 0.9, 1.1) : 1;
    const double loading = draw_chance(random, 0.25) ? draw_uniform(random, 0.5, 1.3) : 0;
    for (size_t k = 1; k < grid->bus_count; k++) {
        const double complex root = grid->buses[k].voltage;
        const double complex start = loading > 0 ? 1 + loading * (root - 1) : level;
        model_unknown *pair = &model->unknowns[2 * (k - 1)];
        if (grid->polar) {
            pair[0] = (model_unknown){cabs(start), cabs(root), 0.01, 0};
            pair[1] = (model_unknown){carg(start), carg(root), 0.01, 1};
        } else {
            pair[0] = (model_unknown){creal(start), creal(root), 0.01, 0};
            pair[1] = (model_unknown){cimag(start), cimag(root), 0.01, 0};
        }
    }
}

static bool write_power(n3p_model *model, size_t n, bool polar, random_stream *random)
{
    network grid = {.bus_count = n / 2 + 1, .polar = polar, .by_matrix = draw_chance(random, 0.5)};
    grid.buses = calloc(grid.bus_count, sizeof *grid.buses);
    grid.links = calloc(2 * grid.bus_count, sizeof *grid.links);
    const bool allocated = grid.buses && grid.links;
    if (allocated) {
        equations *system = &model->system;
        model->variant = grid.by_matrix ? "admittance matrix" : "link currents";
        draw_network(&grid, random);
        for (size_t k = 1; k < grid.bus_count; k++) {
            n3p_equations_require(power_balance(system, &grid, k, false));
            n3p_equations_require(grid.buses[k].generates ? held_magnitude(system, &grid, k)
                                                          : power_balance(system, &grid, k, true));
        }
        set_unknowns(model, &grid, random);
    }
    free(grid.buses);
    free(grid.links);
    return allocated;
}

bool n3p_write_power_polar(n3p_model *model, size_t n, random_stream *random)
{
    return write_power(model, n, true, random);
}

bool n3p_write_power_rectangular(n3p_model *model, size_t n, random_stream *random)
{
    return write_power(model, n, false, random);
}
