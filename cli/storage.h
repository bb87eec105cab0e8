/* Chooses how `solve` holds A: dense, as a band or by its entries, whichever is cheapest. */
#ifndef N3P_CLI_STORAGE_H
#define N3P_CLI_STORAGE_H

#include "files/matrix.h"

#include <newton3p/sparse.h>

typedef enum { STORAGE_AUTO = 0, STORAGE_DENSE, STORAGE_BANDED, STORAGE_SPARSE } storage_kind;

typedef struct {
    storage_kind kind;
    n3p_mplu *lu;         /* a banded or sparse handle that awaits its values; NULL if dense */
    const double *values; /* in the matrix, or in `band` */
    size_t leading;       /* their leading dimension */
    double *band;
    char description[128]; /* for the report */
    char message[N3P_MESSAGE_SIZE];
} storage;

/* Settles the kind, and converts A to suit. A status other than N3P_OK comes with a message, which
 * counts from 0. Call storage_free() either way. */
n3p_status storage_choose(storage *s, stored_matrix *A, storage_kind wanted,
                          const n3p_linear_options *options, double memory);

void storage_free(storage *s);

#endif
