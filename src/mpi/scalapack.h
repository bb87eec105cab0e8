/* The routines of the BLACS, the PBLAS and ScaLAPACK that this project calls. They come with no
 * header. Indices count from 1. */
#ifndef N3P_MPI_SCALAPACK_H
#define N3P_MPI_SCALAPACK_H

#include <mpi.h>

/* The entries of an array descriptor, and the one type that describes a dense matrix. */
enum {
    DESC_TYPE,
    DESC_CONTEXT,
    DESC_ROWS,
    DESC_COLUMNS,
    DESC_ROW_BLOCK,
    DESC_COLUMN_BLOCK,
    DESC_ROW_SOURCE,
    DESC_COLUMN_SOURCE,
    DESC_STRIDE,
    DESC_LENGTH
};
enum { BLOCK_CYCLIC = 1 };

int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridinfo(int context, int *rows, int *columns, int *row, int *column);
void Cblacs_gridexit(int context);

void Csgesd2d(int context, int m, int n, const float *A, int lda, int row, int column);
void Csgerv2d(int context, int m, int n, float *A, int lda, int row, int column);
void Cigebs2d(int context, const char *scope, const char *topology, int m, int n, const int *A,
              int lda);
void Cigebr2d(int context, const char *scope, const char *topology, int m, int n, int *A, int lda,
              int row, int column);

void psamax_(const int *n, float *largest, int *index, const float *X, const int *ix, const int *jx,
             const int *descx, const int *incx);
void psswap_(const int *n, float *X, const int *ix, const int *jx, const int *descx,
             const int *incx, float *Y, const int *iy, const int *jy, const int *descy,
             const int *incy);
void psscal_(const int *n, const float *alpha, float *X, const int *ix, const int *jx,
             const int *descx, const int *incx);
void psger_(const int *m, const int *n, const float *alpha, const float *X, const int *ix,
            const int *jx, const int *descx, const int *incx, const float *Y, const int *iy,
            const int *jy, const int *descy, const int *incy, float *A, const int *ia,
            const int *ja, const int *desca);

void psgetrf_(const int *m, const int *n, float *A, const int *ia, const int *ja, const int *desca,
              int *pivots, int *info);
void pdgetrf_(const int *m, const int *n, double *A, const int *ia, const int *ja, const int *desca,
              int *pivots, int *info);
void pdgesv_(const int *n, const int *nrhs, double *A, const int *ia, const int *ja,
             const int *desca, int *pivots, double *B, const int *ib, const int *jb,
             const int *descb, int *info);

#endif
