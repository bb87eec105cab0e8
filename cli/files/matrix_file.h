/* Reads and writes real matrices: Matrix Market, NumPy's .npy and delimited text. The reader tells
 * the format, and gzip, by content. */
#ifndef N3P_CLI_MATRIX_FILE_H
#define N3P_CLI_MATRIX_FILE_H

#include "matrix.h"

#include <stdio.h>

typedef enum { FORMAT_MATRIX_MARKET, FORMAT_NPY, FORMAT_DELIMITED } file_format;
typedef enum { DECIMAL_UNKNOWN = 0, DECIMAL_POINT = '.', DECIMAL_COMMA = ',' } decimal_mark;

/* What a first row or column of numbers is, where it could be either labels or data. */
typedef enum { DOUBT_REFUSED = 0, DOUBT_MEANS_LABELS, DOUBT_MEANS_DATA } label_doubt;

/* What the caller can use. A size that differs is refused as soon as it shows. */
typedef struct {
    size_t rows;            /* those of a right-hand side; 0 asks for a square matrix */
    double bytes_per_entry; /* the memory that an entry of a dense matrix will cost in all */
    double memory;          /* the bytes there are */
    bool may_stay_sparse;

    /* For delimited text. */
    label_doubt labels;
    decimal_mark decimal;        /* as the user declared it */
    decimal_mark likely_decimal; /* as a related file had it */
} matrix_demands;

typedef struct {
    size_t line; /* from 1; 0 if the cause is not in any line */
    char text[400];
} file_message;

enum { MAX_WARNINGS = 2 };

typedef struct {
    file_message error;
    size_t warning_count;
    file_message warnings[MAX_WARNINGS];
    file_format format;
    char description[160]; /* the format, and what was left out as labels */
    decimal_mark decimal;  /* of delimited text, if it showed */
    bool two_dimensional;  /* a NumPy array with two indices */
} read_report;

/* Reads a whole stream. A right-hand side saved as one row comes back as a column. On failure
 * report->error says why, and *matrix holds nothing to free. */
bool matrix_file_read(FILE *stream, const matrix_demands *demands, stored_matrix *matrix,
                      read_report *report);

/* By its extension: .npy, .csv, or else Matrix Market. */
file_format format_for_path(const char *path);

/* Writes a dense matrix so that it reads back exactly. In .npy, one column becomes a vector unless
 * two_dimensional is set. */
void matrix_file_write(FILE *stream, file_format format, const stored_matrix *matrix,
                       bool two_dimensional);

#endif
