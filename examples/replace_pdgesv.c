/* Replacing a pdgesv call. This solves one system both ways. Run it on any number of ranks:
 *     mpirun -np 4 ./replace_pdgesv */
#include <newton3p/mpi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* ScaLAPACK has no header. */
void Cblacs_get(int context, int what, int *value);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridinfo(int context, int *rows, int *columns, int *row, int *column);
void Cblacs_gridexit(int context);
int numroc_(const int *n, const int *block, const int *me, const int *source, const int *ranks);
void pdgesv_(const int *n, const int *nrhs, double *A, const int *ia, const int *ja,
             const int *desca, int *pivots, double *B, const int *ib, const int *jb,
             const int *descb, int *info);

enum { N = 1000, BLOCK = 64 };

static int global_index(int local, int me, int ranks)
{
    return (local / BLOCK * ranks + me) * BLOCK + local % BLOCK;
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    int ranks, shape[2] = {0, 0}, context, row, column;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Dims_create(ranks, 2, shape);
    Cblacs_get(0, 0, &context);
    Cblacs_gridinit(&context, "Row", shape[1], shape[0]);
    Cblacs_gridinfo(context, &shape[0], &shape[1], &row, &column);

    const int n = N, block = BLOCK, zero = 0, one = 1;
    const int rows = numroc_(&n, &block, &row, &zero, &shape[0]);
    const int columns = numroc_(&n, &block, &column, &zero, &shape[1]);
    const int desca[9] = {1, context, N, N, BLOCK, BLOCK, 0, 0, rows > 1 ? rows : 1};
    const int descb[9] = {1, context, N, 1, BLOCK, BLOCK, 0, 0, rows > 1 ? rows : 1};
    static double A[N * N], b[N], x[N];
    for (int i = 0; i < rows; i++) {
        const int global_row = global_index(i, row, shape[0]);
        b[i] = cos(global_row);
        for (int j = 0; j < columns; j++)
            A[i + j * rows] = 1 / (global_row - global_index(j, column, shape[1]) + 0.25);
    }

    /* The new call needs no pivots and only reads A. Pass b for x to solve in place. */
    n3p_linear_report report;
    const n3p_status status = n3p_mpi_solve_f64(MPI_COMM_WORLD, N3P_NO_TRANSPOSE, N, 1, A, 1, 1,
                                                desca, b, x, 1, 1, descb, NULL, &report);

    /* The old call overwrites A with its factors and b with the solution. */
    static int pivots[N + BLOCK];
    int info;
    pdgesv_(&n, &one, A, &one, &one, desca, pivots, b, &one, &one, descb, &info);

    double difference = 0;
    for (int i = 0; i < rows && column == 0; i++)
        difference = fmax(difference, fabs(x[i] - b[i]));
    MPI_Allreduce(MPI_IN_PLACE, &difference, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (row == 0 && column == 0)
        printf("%s; %s factors, backward error %.1e, difference from pdgesv %.1e\n", report.message,
               n3p_precision_name(report.factor_precision), report.backward_error, difference);
    Cblacs_gridexit(context);
    MPI_Finalize();
    return status == N3P_OK && info == 0 && difference < 1e-12 ? EXIT_SUCCESS : EXIT_FAILURE;
}
