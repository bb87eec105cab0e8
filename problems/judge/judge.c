#include "judge.h"

#include "../models/polish.h"

#include <float.h>
#include <stdlib.h>

/* In the model's own units. */
typedef struct {
    double *x, *rounding_reach;
} known_root;

struct model_judge {
    const n3p_model *model;
    polisher *polisher;
    long double *point;
    known_root physical, other;
    const known_root *last;
};

static bool polish_from(model_judge *judge, const double *y)
{
    for (size_t j = 0; j < judge->model->system.n; j++) {
        judge->point[j] = (long double)judge->model->x_unit[j] * y[j];
    }
    return n3p_polish(judge->polisher, judge->point);
}

static void keep_polished(model_judge *judge, const known_root *root)
{
    for (size_t j = 0; j < judge->model->system.n; j++) {
        root->x[j] = (double)judge->point[j];
    }
    n3p_rounding_reach(judge->polisher, root->rounding_reach);
}

model_judge *judge_create(n3p_model *model)
{
    const size_t n = model->system.n;
    model_judge *judge = calloc(1, sizeof *judge);
    if (!judge) {
        return NULL;
    }
    judge->model = model;
    judge->polisher = n3p_polisher_create(model);
    judge->point = calloc(n, sizeof *judge->point);
    double *vectors = judge->physical.x = calloc(4 * n, sizeof *vectors);
    if (!judge->polisher || !judge->point || !vectors || !polish_from(judge, model->root)) {
        judge_free(judge);
        return NULL;
    }
    judge->physical.rounding_reach = vectors + n;
    judge->other = (known_root){vectors + 2 * n, vectors + 3 * n};
    judge->last = &judge->physical;
    keep_polished(judge, &judge->physical);
    return judge;
}

void judge_free(model_judge *judge)
{
    if (judge) {
        n3p_polisher_free(judge->polisher);
        free(judge->point);
        free(judge->physical.x);
        free(judge);
    }
}

/* Sets the error and the allowance of unknown j. */
static verdict measure(const n3p_model *model, const known_root *root, const double *y, size_t j,
                       double tolerance)
{
    const double size = fmax(fmax(fabs(root->x[j]), model->unknowns[j].negligible), DBL_MIN);
    const double error = fabs(model->x_unit[j] * y[j] - root->x[j]) / size;
    return (verdict){.worst = j,
                     .error = isnan(error) ? INFINITY : error,
                     .allowed = tolerance + 2 * root->rounding_reach[j] / size};
}

static bool is_near(const n3p_model *model, const known_root *root, const double *y,
                    double tolerance)
{
    for (size_t j = 0; j < model->system.n; j++) {
        const verdict entry = measure(model, root, y, j, tolerance);
        if (!(entry.error <= entry.allowed)) {
            return false;
        }
    }
    return true;
}

bool judge_is_right(const model_judge *judge, const double *x, double tolerance)
{
    return is_near(judge->model, &judge->physical, x, tolerance);
}

bool judge_is_last_root(const model_judge *judge, const double *x, double tolerance)
{
    return is_near(judge->model, judge->last, x, tolerance);
}

double judge_error(const model_judge *judge, const double *x)
{
    double largest = 0;
    for (size_t j = 0; j < judge->model->system.n; j++) {
        largest = fmax(largest, measure(judge->model, &judge->physical, x, j, 0).error);
    }
    return largest;
}

verdict judge_answer(model_judge *judge, const double *x)
{
    const n3p_model *model = judge->model;
    judge->last = &judge->physical;
    if (!judge_is_right(judge, x, JUDGE_TOLERANCE) && polish_from(judge, x)) {
        keep_polished(judge, &judge->other);
        if (!is_near(model, &judge->other, model->root, JUDGE_TOLERANCE)) {
            judge->last = &judge->other;
        }
    }
    verdict worst = measure(model, judge->last, x, 0, JUDGE_TOLERANCE);
    for (size_t j = 1; j < model->system.n; j++) {
        const verdict entry = measure(model, judge->last, x, j, JUDGE_TOLERANCE);
        worst = entry.error / entry.allowed > worst.error / worst.allowed ? entry : worst;
    }
    worst.kind = !(worst.error <= worst.allowed)   ? NO_ROOT
                 : judge->last == &judge->physical ? RIGHT_ROOT
                                                   : OTHER_ROOT;
    return worst;
}
