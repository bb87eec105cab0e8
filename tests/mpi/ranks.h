/* What the MPI tests share: process grids, and matrices dealt out by ScaLAPACK's own tools. A
 * failed assertion ends its process, and so the run. */
#ifndef N3P_TESTS_MPI_RANKS_H
#define N3P_TESTS_MPI_RANKS_H

#include "support/check.h"

#include <newton3p/mpi.h>

#include <stdbool.h>

int run_linear_tests(void);
int run_linear_fault_tests(void);
int run_newton_tests(void);
int run_newton_fault_tests(void);

int rank_in(MPI_Comm comm);
int size_of(MPI_Comm comm);

/* The rank on which faults are planted. */
bool is_last_rank(void);

typedef struct {
    MPI_Comm comm;
    int context, rows, columns, row, column;
} grid;

/* Ranks fill it column by column, which is not how the library fills its own. */
grid make_grid(MPI_Comm comm, int rows);
void free_grid(grid *g);

/* Rows for a grid of all ranks: as near a square as they allow, and no wider than tall. */
int squarest_rows(void);

typedef struct {
    int row_block, column_block;
    int skipped_rows, skipped_columns; /* of the array, before the matrix */
    bool starts_last;                  /* on the last process row and column */
} blocking;

typedef struct {
    grid on;
    size_t rows, columns;
    int first_row, first_column, descriptor[9];
    size_t length;
    double *local; /* NaN outside the matrix */
} dealt;

dealt deal(const grid *g, blocking how, size_t rows, size_t columns, const double *whole);

/* This rank's copy of an entry, or NULL. */
double *entry_of(const dealt *m, size_t i, size_t j);

/* The whole matrix, to be freed. Asserts that the rest of the array is still NaN. */
double *collect(const dealt *m);

/* X = inverse(A) B, or the same with its transpose. */
n3p_status solve_dealt(const dealt *A, n3p_transpose transpose, const dealt *B, dealt *X,
                       const n3p_linear_options *options, n3p_linear_report *report);

void assert_same_on_all(MPI_Comm comm, const void *bytes, size_t size);
void assert_same_linear_report(MPI_Comm comm, const n3p_linear_report *report);
void assert_same_report(MPI_Comm comm, const n3p_report *report);
void assert_mentions(const char *message, const char *words);

#endif
