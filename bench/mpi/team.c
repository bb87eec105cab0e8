#include "team.h"

#include "mpi/cycle.h"
#include "mpi/scalapack.h"
#include "support/complain.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static n3p_cycle cycle_of(int block, int ranks, int me)
{
    return (n3p_cycle){(size_t)block, (size_t)ranks, 0, (size_t)me};
}

system_parts make_system(const team *t, int block)
{
    const int n = (int)t->n;
    const int rows = (int)n3p_held(cycle_of(block, t->rows, t->row), t->n);
    const int columns = (int)n3p_held(cycle_of(block, t->columns, t->column), t->n);
    /* A power of two would slow pdgesv's row swaps. */
    const int stride = rows + 8;
    const size_t entries = (size_t)stride * (size_t)(columns + 1);
    system_parts s = {n,
                      block,
                      rows,
                      columns,
                      stride,
                      {BLOCK_CYCLIC, t->context, n, n, block, block, 0, 0, stride},
                      {BLOCK_CYCLIC, t->context, n, 1, block, block, 0, 0, stride},
                      n3p_alloc(entries, 1, sizeof(double)),
                      NULL,
                      n3p_alloc((size_t)rows + (size_t)block, 1, sizeof(int))};
    require(s.A && s.pivots, "there is not enough memory");
    memset(s.A, 0, entries * sizeof *s.A);
    s.b = s.A + entries - stride;
    return s;
}

void free_system(system_parts *s)
{
    n3p_free(s->A);
    n3p_free(s->pivots);
}

size_t global_row(const team *t, const system_parts *s, int i)
{
    return n3p_index_of(cycle_of(s->block, t->rows, t->row), (size_t)t->row, (size_t)i);
}

size_t global_column(const team *t, const system_parts *s, int j)
{
    return n3p_index_of(cycle_of(s->block, t->columns, t->column), (size_t)t->column, (size_t)j);
}

void call_pdgesv(system_parts *s)
{
    const int one = 1;
    int info = 0;
    pdgesv_(&s->n, &one, s->A, &one, &one, s->desca, s->pivots, s->b, &one, &one, s->descb, &info);
    require(info == 0, "pdgesv failed");
}

bool is_wanted(const team *t, const char *name)
{
    return !t->only || strstr(name, t->only);
}

double meeting_time(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    double now = MPI_Wtime();
    MPI_Bcast(&now, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return now;
}

void require(bool condition, const char *what)
{
    if (!condition) {
        complain("%s", what);
        exit(EXIT_FAILURE);
    }
}

void print_row(const team *t, const char *name, double seconds, double peer, const char *format,
               ...)
{
    if (t->row != 0 || t->column != 0)
        return;
    printf("| %s | %zu | %.3g s | ", name, t->n, seconds);
    if (isfinite(peer))
        printf("%.2f× ", peer / seconds);
    fputs("| ", stdout);
    va_list values;
    va_start(values, format);
    vprintf(format, values);
    va_end(values);
    puts(" |");
    fflush(stdout);
}
