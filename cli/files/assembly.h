/* Builds r->matrix from entries that come in any order: duplicates are summed, and a declared
 * symmetry is completed. The matrix stays sparse if it is, and the demands allow. */
#ifndef N3P_CLI_ASSEMBLY_H
#define N3P_CLI_ASSEMBLY_H

#include "reader.h"

typedef enum { GENERAL, SYMMETRIC, SKEW_SYMMETRIC } symmetry_kind;

typedef struct {
    reader *file;
    symmetry_kind symmetry;
    bool sparse;
    struct listed_entry *list;
    size_t count, capacity;
} assembly;

/* Expects at most `stored` entries. Call assembly_end() whatever happens. */
bool assembly_begin(assembly *a, reader *file, symmetry_kind symmetry, double rows, double columns,
                    double stored);
bool assembly_add(assembly *a, size_t i, size_t j, double value);
bool assembly_finish(assembly *a);
void assembly_end(assembly *a);

#endif
