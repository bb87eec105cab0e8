/* Decides whether the first row and column of a table of numbers are labels. */
#ifndef N3P_CLI_LABELS_H
#define N3P_CLI_LABELS_H

#include "layout.h"

typedef struct {
    size_t rows, columns;
    double *values; /* row after row, without the labels that are text */
    size_t first_line;
} number_table;

typedef struct {
    bool row, column;
} label_choice;

/* heading is the line above the table, or NULL. Refuses where the file leaves it in doubt. */
bool find_labels(reader *r, const table_layout *layout, const sample_line *heading,
                 const number_table *table, label_choice *labels);

#endif
