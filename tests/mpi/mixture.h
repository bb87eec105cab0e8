/* A dense system with a known root: F(x) = R M atan(x - root), with M well conditioned unless it is
 * made weak. Full Newton steps diverge from more than about 1.4 away. */
#ifndef N3P_TESTS_MPI_MIXTURE_H
#define N3P_TESTS_MPI_MIXTURE_H

#include <newton3p/mpi.h>

enum { MIXTURE_ORDER = 37 };

typedef struct {
    double weakness;   /* Unless 0, the second equation differs from the first by only so much. */
    double row_spread; /* R runs over this many binades. */
    size_t entries;    /* that this rank's callbacks have written */
} mixture;

double mixture_root(size_t j);

/* Both have the single-precision callback alone. */
n3p_problem whole_mixture(mixture *m);
n3p_mpi_problem mixture_in_blocks(mixture *m);

#endif
