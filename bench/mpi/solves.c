/* One solve with a Gaussian matrix, beside pdgesv. */
#include "team.h"

#include <math.h>
#include <stdlib.h>

/* A function of its place, so that every layout holds the same matrix: SplitMix64, then Box and
 * Muller. */
static double gaussian(uint64_t place)
{
    uint64_t z = (place + 1) * UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    z ^= z >> 31;
    const double radius = sqrt(-2 * log(((double)(z >> 32) + 0.5) * 0x1p-32));
    return radius * cosf((float)(z & UINT32_MAX) * (float)(2 * M_PI * 0x1p-32));
}

static void fill(const team *t, system_parts *s)
{
    size_t *rows = malloc(((size_t)s->rows + 1) * sizeof *rows);
    require(rows, "there is not enough memory");
    for (int i = 0; i < s->rows; i++) {
        rows[i] = global_row(t, s, i);
        s->b[i] = gaussian(t->n * t->n + rows[i]);
    }
    for (int j = 0; j < s->columns; j++) {
        double *column = s->A + (size_t)j * (size_t)s->stride;
        const size_t first = global_column(t, s, j) * t->n;
        for (int i = 0; i < s->rows; i++)
            column[i] = gaussian(first + rows[i]);
    }
    free(rows);
}

static double time_pdgesv(const team *t, int block)
{
    system_parts s = make_system(t, block);
    double best = INFINITY;
    for (size_t round = 0; round < t->rounds; round++) {
        fill(t, &s);
        const double start = meeting_time();
        call_pdgesv(&s);
        best = fmin(best, meeting_time() - start);
    }
    free_system(&s);
    return best;
}

static void time_ours(const team *t, const system_parts *s, const char *name,
                      const n3p_linear_options *options, double peer)
{
    double *x = n3p_alloc((size_t)s->stride, 1, sizeof *x);
    n3p_linear_report report = {0};
    double best = INFINITY;
    for (size_t round = 0; round < t->rounds; round++) {
        const double start = meeting_time();
        n3p_mpi_solve_f64(MPI_COMM_WORLD, N3P_NO_TRANSPOSE, t->n, 1, s->A, 1, 1, s->desca, s->b, x,
                          1, 1, s->descb, options, &report);
        best = fmin(best, meeting_time() - start);
        require(report.status == N3P_OK, report.message);
    }
    print_row(t, name, best, peer, "%s factors, %zu steps, backward error %.0e",
              n3p_precision_name(report.factor_precision), report.steps, report.backward_error);
    n3p_free(x);
}

int time_solves(const team *t)
{
    static const struct {
        const char *name;
        n3p_linear_options options;
    } ours[] = {{"solve, newton3p", {0}},
                {"solve, single factors", {.factor_precision = N3P_SINGLE}}};
    int block = t->blocks[0];
    double peer = INFINITY;
    for (int k = 0; k < t->block_count && is_wanted(t, "solve, pdgesv"); k++) {
        const double seconds = time_pdgesv(t, t->blocks[k]);
        block = seconds < peer ? t->blocks[k] : block;
        peer = fmin(peer, seconds);
    }
    if (isfinite(peer))
        print_row(t, "solve, pdgesv", peer, NAN, "blocks of %d", block);
    if (!is_wanted(t, ours[0].name) && !is_wanted(t, ours[1].name))
        return block;
    system_parts s = make_system(t, block);
    fill(t, &s);
    for (size_t k = 0; k < sizeof ours / sizeof *ours; k++)
        if (is_wanted(t, ours[k].name))
            time_ours(t, &s, ours[k].name, &ours[k].options, peer);
    free_system(&s);
    return block;
}
