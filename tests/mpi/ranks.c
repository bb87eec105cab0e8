#include "ranks.h"

#include "mpi/scalapack.h"

#include <stdlib.h>
#include <string.h>

int numroc_(const int *n, const int *block, const int *me, const int *source, const int *ranks);
int indxg2p_(const int *i, const int *block, const int *me, const int *source, const int *ranks);
int indxg2l_(const int *i, const int *block, const int *me, const int *source, const int *ranks);

int rank_in(MPI_Comm comm)
{
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    return rank;
}

int size_of(MPI_Comm comm)
{
    int size = 0;
    MPI_Comm_size(comm, &size);
    return size;
}

bool is_last_rank(void)
{
    return rank_in(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1;
}

grid make_grid(MPI_Comm comm, int rows)
{
    const int handle = Csys2blacs_handle(comm);
    grid g = {.comm = comm, .context = handle};
    Cblacs_gridinit(&g.context, "Column", rows, size_of(comm) / rows);
    Cfree_blacs_system_handle(handle);
    Cblacs_gridinfo(g.context, &g.rows, &g.columns, &g.row, &g.column);
    return g;
}

void free_grid(grid *g)
{
    Cblacs_gridexit(g->context);
}

int squarest_rows(void)
{
    const int size = size_of(MPI_COMM_WORLD);
    int rows = 1;
    while (size % rows != 0 || rows * rows < size) {
        rows++;
    }
    return rows;
}

double *entry_of(const dealt *m, size_t i, size_t j)
{
    const int *d = m->descriptor;
    const grid *g = &m->on;
    const int row = m->first_row + (int)i;
    const int column = m->first_column + (int)j;
    if (indxg2p_(&row, &d[DESC_ROW_BLOCK], &g->row, &d[DESC_ROW_SOURCE], &g->rows) != g->row ||
        indxg2p_(&column, &d[DESC_COLUMN_BLOCK], &g->column, &d[DESC_COLUMN_SOURCE], &g->columns) !=
            g->column) {
        return NULL;
    }
    const int k = indxg2l_(&row, &d[DESC_ROW_BLOCK], &g->row, &d[DESC_ROW_SOURCE], &g->rows);
    const int l =
        indxg2l_(&column, &d[DESC_COLUMN_BLOCK], &g->column, &d[DESC_COLUMN_SOURCE], &g->columns);
    return m->local + (k - 1) + (size_t)(l - 1) * (size_t)d[DESC_STRIDE];
}

dealt deal(const grid *g, blocking how, size_t rows, size_t columns, const double *whole)
{
    dealt m = {*g,
               rows,
               columns,
               how.skipped_rows + 1,
               how.skipped_columns + 1,
               {BLOCK_CYCLIC, g->context, (int)rows + 2 * how.skipped_rows,
                (int)columns + 2 * how.skipped_columns, how.row_block, how.column_block,
                how.starts_last ? g->rows - 1 : 0, how.starts_last ? g->columns - 1 : 0},
               0,
               NULL};
    int *d = m.descriptor;
    d[DESC_STRIDE] =
        1 + numroc_(&d[DESC_ROWS], &how.row_block, &g->row, &d[DESC_ROW_SOURCE], &g->rows);
    m.length =
        (size_t)d[DESC_STRIDE] * (size_t)numroc_(&d[DESC_COLUMNS], &how.column_block, &g->column,
                                                 &d[DESC_COLUMN_SOURCE], &g->columns);
    m.local = m.length > 0 ? malloc(m.length * sizeof *m.local) : NULL;
    for (size_t k = 0; k < m.length; k++) {
        m.local[k] = NAN;
    }
    for (size_t k = 0; k < rows * columns && m.local != NULL; k++) {
        double *entry = entry_of(&m, k % rows, k / rows);
        if (entry != NULL) {
            *entry = whole[k];
        }
    }
    return m;
}

double *collect(const dealt *m)
{
    const size_t count = m->rows * m->columns;
    double *whole = calloc(count + 1, sizeof *whole);
    size_t numbers = 0;
    for (size_t k = 0; k < count && m->local != NULL; k++) {
        const double *entry = entry_of(m, k % m->rows, k / m->rows);
        whole[k] = entry != NULL ? *entry : 0;
        numbers += entry != NULL && !isnan(*entry);
    }
    for (size_t k = 0; k < m->length && m->local != NULL; k++) {
        numbers -= isnan(m->local[k]) ? 0U : 1U;
    }
    assert_int_equal(numbers, 0);
    MPI_Allreduce(MPI_IN_PLACE, whole, (int)count, MPI_UINT64_T, MPI_BOR, m->on.comm);
    return whole;
}

n3p_status solve_dealt(const dealt *A, n3p_transpose transpose, const dealt *B, dealt *X,
                       const n3p_linear_options *options, n3p_linear_report *report)
{
    const n3p_status status =
        n3p_mpi_solve_f64(A->on.comm, transpose, A->rows, B->columns, A->local, A->first_row,
                          A->first_column, A->descriptor, B->local, X->local, B->first_row,
                          B->first_column, B->descriptor, options, report);
    assert_int_equal(status, report->status);
    assert_same_linear_report(A->on.comm, report);
    return status;
}

void assert_same_on_all(MPI_Comm comm, const void *bytes, size_t size)
{
    void *first = memcpy(malloc(size), bytes, size);
    MPI_Bcast(first, (int)size, MPI_BYTE, 0, comm);
    assert_memory_equal(bytes, first, size);
    free(first);
}

void assert_same_linear_report(MPI_Comm comm, const n3p_linear_report *report)
{
    struct {
        double numbers[8];
        char message[N3P_MESSAGE_SIZE];
    } all = {{report->status, report->factor_precision, report->method, report->residual_norm,
              report->backward_error, (double)report->iterations, (double)report->steps,
              (double)report->stage_count},
             ""};
    memcpy(all.message, report->message, strlen(report->message));
    assert_same_on_all(comm, &all, sizeof all);
}

void assert_same_report(MPI_Comm comm, const n3p_report *report)
{
    struct {
        double numbers[9];
        char message[N3P_MESSAGE_SIZE];
    } all = {{report->status, report->factor_precision, report->residual_norm,
              (double)report->iterations, (double)report->residual_evaluations,
              (double)report->jacobian_evaluations, (double)report->factorizations,
              (double)report->linear_steps, (double)report->escalations},
             ""};
    memcpy(all.message, report->message, strlen(report->message));
    assert_same_on_all(comm, &all, sizeof all);
}

void assert_mentions(const char *message, const char *words)
{
    if (strstr(message, words) == NULL) {
        fail_msg("\"%s\" is not in \"%s\"", words, message);
    }
}
