/* What a family writes, and what the judge reads. */
#ifndef N3P_PROBLEMS_MODELS_MODEL_H
#define N3P_PROBLEMS_MODELS_MODEL_H

#include "../random.h"
#include "equations.h"

#include <newton3p/problems.h>

enum { MODEL_LEAST_ROOM = 24, MODEL_QUANTITIES = 2 };

/* An unknown, in the family's own units. */
typedef struct {
    double start;
    double origin;     /* Newton's method finds the physical root from here while the ramps are 0 */
    double negligible; /* below this size, errors count against it and not against the unknown */
    size_t quantity;   /* below MODEL_QUANTITIES; unknowns of one quantity can share a unit */
} model_unknown;

struct n3p_model {
    /* A family writes these. It gets zeroed unknowns. */
    equations system;
    model_unknown *unknowns;
    const char *variant;
    bool nonnegative; /* a root with a negative entry is not physical */

    /* The solver sees diag(f_unit) F(diag(x_unit) y). */
    double *x_unit, *f_unit;
    double *start, *root; /* as values of y */
    double *point;
    long double *long_point, *gradient;
};

/* Each writes about n equations: at most n, or MODEL_LEAST_ROOM if that is more. They return false
 * if memory runs out. */
bool n3p_write_power_polar(n3p_model *model, size_t n, random_stream *random);
bool n3p_write_power_rectangular(n3p_model *model, size_t n, random_stream *random);
bool n3p_write_diodes(n3p_model *model, size_t n, random_stream *random);
bool n3p_write_equilibrium(n3p_model *model, size_t n, random_stream *random);
bool n3p_write_kinetics(n3p_model *model, size_t n, random_stream *random);
bool n3p_write_reacting_cells(n3p_model *model, size_t n, random_stream *random);
bool n3p_write_second_order(n3p_model *model, size_t n, random_stream *random);
bool n3p_write_fourth_order(n3p_model *model, size_t n, random_stream *random);

/* The n that the seed asks its family for, without the cost of making the model. */
size_t n3p_model_planned_size(n3p_model_family family, uint64_t seed);

#endif
