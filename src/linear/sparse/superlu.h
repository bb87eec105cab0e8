/* The routines of SuperLU that this library calls. They are loaded on first use, so that other
 * programs do not need it.
 *
 * Its drivers, gstrf among them, print or exit when an allocation fails. These routines allocate
 * nothing, provided that their arrays are large enough. */
#ifndef N3P_SUPERLU_H
#define N3P_SUPERLU_H

#include <newton3p/status.h>

#include <slu_ddefs.h>
#include <slu_sdefs.h>

/* SuperLU exports this, and installs no header for it. */
int colamd(int rows, int columns, int length, int *indices, int *starts, double *knobs, int *stats);

/* clang-format off */
#define N3P_SUPERLU_ROUTINES(X)                                                                    \
    X(spanel_dfs) X(scolumn_dfs) X(scopy_to_ucol) X(spivotL) X(spruneL)                            \
    X(dpanel_dfs) X(dcolumn_dfs) X(dcopy_to_ucol) X(dpivotL) X(dpruneL)                            \
    X(colamd)
/* clang-format on */

typedef struct {
#define N3P_POINTER_TO(name) __typeof__(name) *(name);
    N3P_SUPERLU_ROUTINES(N3P_POINTER_TO)
#undef N3P_POINTER_TO
} n3p_superlu;

/* NULL if SuperLU cannot be loaded. */
const n3p_superlu *n3p_load_superlu(void);

/* The name under which it is looked for. */
const char *n3p_superlu_file(void);

#endif
