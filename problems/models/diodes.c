/* The operating point of a circuit of resistors, diodes and supplies: the currents out of each node
 * sum to 0. Every element's current rises with its voltage, so there is one root. */
#include "model.h"

#include <stdlib.h>

enum { REACH = 5, ELEMENTS_PER_NODE = 4 };
static const size_t ground = SIZE_MAX;

/* Carries conductance (v - supply) + saturation (exp(v / thermal) - 1) from anode to cathode. */
typedef struct {
    size_t anode, cathode;
    double conductance, supply, saturation, thermal;
} element;

typedef struct {
    element *elements;
    size_t count;
    double leakage; /* across each diode, as circuit simulators add */
} circuit;

static void add_resistor(circuit *net, size_t a, size_t b, double supply, random_stream *random)
{
    const double ohms = draw_log_uniform(random, 1, supply != 0 ? 1e4 : 1e6);
    net->elements[net->count++] = (element){a, b, .conductance = 1 / ohms, .supply = supply};
}

static void add_diode(circuit *net, size_t a, size_t b, random_stream *random)
{
    const bool forward = draw_chance(random, 0.7);
    element diode = {forward ? a : b, forward ? b : a, .conductance = net->leakage};
    diode.saturation = draw_log_uniform(random, 1e-16, 1e-8);
    diode.thermal = 0.02585 * draw_uniform(random, 1, 2);
    net->elements[net->count++] = diode;
}

static void add_either(circuit *net, size_t a, size_t b, double diode_share, random_stream *random)
{
    if (draw_chance(random, diode_share)) {
        add_diode(net, a, b, random);
    } else {
        add_resistor(net, a, b, 0, random);
    }
}

/* Draws the elements at the nodes from `first` on. The last node always has a diode. */
static void draw_circuit(circuit *net, size_t first, size_t n, double volts, random_stream *random)
{
    const double diode_share = draw_uniform(random, 0.2, 0.6);
    for (size_t k = first; k < n; k++) {
        if (k > first) {
            add_either(net, first + draw_before(random, k - first, REACH), k, diode_share, random);
        }
        if (k > first + 1 && draw_chance(random, 0.3)) {
            add_either(net, first + draw_before(random, k - first, REACH), k, diode_share, random);
        }
        if (k + 1 == n || draw_chance(random, 0.5)) {
            add_either(net, k, ground, k + 1 == n ? 1 : diode_share, random);
        }
        if (k == 0 || (k > first && draw_chance(random, 0.1))) {
            const double supply = k == 0 ? volts : volts * draw_uniform(random, -1, 1);
            add_resistor(net, k, ground, supply, random);
        }
    }
}

static term potential(equations *system, size_t node)
{
    return node == ground ? constant(system, 0) : unknown(system, node);
}

static term current_through(equations *system, const element *part)
{
    const term v = minus(potential(system, part->anode), potential(system, part->cathode));
    const term ohmic =
        scaled(part->conductance, part->supply != 0 ? minus(v, ramp(system, part->supply)) : v);
    if (part->saturation == 0) {
        return ohmic;
    }
    return plus(ohmic, scaled(part->saturation, shifted(exp_of(scaled(1 / part->thermal, v)), -1)));
}

static term current_out_of(equations *system, const circuit *net, size_t node)
{
    term sum = constant(system, 0);
    for (const element *part = net->elements; part < net->elements + net->count; part++) {
        if (part->anode == node) {
            sum = plus(sum, current_through(system, part));
        } else if (part->cathode == node) {
            sum = minus(sum, current_through(system, part));
        }
    }
    return sum;
}

bool n3p_write_diodes(n3p_model *model, size_t n, random_stream *random)
{
    circuit net = {.elements = calloc(ELEMENTS_PER_NODE * n, sizeof *net.elements),
                   .leakage = draw_log_uniform(random, 1e-12, 1e-7)};
    if (!net.elements) {
        return false;
    }
    equations *system = &model->system;
    const double volts = draw_log_uniform(random, 0.7, 24);
    const double scatter = draw_chance(random, 0.3) ? draw_uniform(random, 0.1, 0.8) : 0;
    /* Modified nodal analysis: unknown 0 is the current of an ideal supply that holds node 1. */
    const bool ideal_supply = n >= 3 && draw_chance(random, 0.5);
    const size_t first = ideal_supply ? 2 : 0;
    model->variant = ideal_supply ? "modified nodal analysis" : "nodal analysis";

    draw_circuit(&net, first, n, volts, random);
    if (ideal_supply) {
        add_resistor(&net, 1, first, 0, random);
        n3p_equations_require(minus(unknown(system, 1), ramp(system, volts)));
        n3p_equations_require(minus(current_out_of(system, &net, 1), unknown(system, 0)));
        model->unknowns[0] = (model_unknown){.negligible = 1e-9, .quantity = 1};
        model->unknowns[1] = (model_unknown){.negligible = 1e-3};
    }
    for (size_t k = first; k < n; k++) {
        n3p_equations_require(current_out_of(system, &net, k));
        model->unknowns[k] =
            (model_unknown){.start = draw_uniform(random, 0, scatter), .negligible = 1e-3};
    }
    free(net.elements);
    return true;
}
