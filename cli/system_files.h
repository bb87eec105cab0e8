/* The linear system that `solve` reads from files. */
#ifndef N3P_CLI_SYSTEM_FILES_H
#define N3P_CLI_SYSTEM_FILES_H

#include "files/matrix_file.h"

#include <newton3p/status.h>

typedef struct {
    const char *matrix_path;
    const char *rhs_path; /* NULL makes b the matrix times all ones */
    bool transpose;
    matrix_demands demands; /* of A; system_read() sets the memory */

    stored_matrix A, B, X;
    read_report matrix_file, rhs_file;
} system_files;

/* Reads A and B and makes room for X, or complains. Call system_free() either way. */
bool system_read(system_files *system);
void system_free(system_files *system);

/* The path, or "standard input". */
const char *input_name(const char *path);

/* Rewrites a message of the library, which counts from 0, to count as A's file does. */
void count_as_the_file_does(const system_files *system, char message[N3P_MESSAGE_SIZE]);

/* Writes X in the format that the path's extension asks for. Complains on failure. */
bool system_write_solution(const system_files *system, const char *path);

#endif
