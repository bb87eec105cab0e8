/* Decimal numbers as programs and spreadsheets write them. */
#ifndef N3P_CLI_NUMBER_H
#define N3P_CLI_NUMBER_H

#include "matrix_file.h"

/* The fault of a word that is nothing like a number. */
extern const char not_a_number[];

/* Reads a number as C or Fortran writes it. Returns NULL, or what is wrong with it in words that
 * follow it in a message. */
const char *parse_number(const char *word, double *value);

typedef struct {
    double value;
    decimal_mark mark; /* the one it was read with, if that mattered */
    bool doubtful;     /* like 1,234, whose mark could separate thousands instead */
} local_number;

/* The same with either decimal mark, and with thousands set apart, as in 1.234,5. Unless the mark
 * is declared, a doubtful number is read as a fraction. */
const char *parse_local_number(const char *word, decimal_mark declared, local_number *number);

#endif
