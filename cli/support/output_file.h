/* Files that appear whole or not at all. The path "-" is standard output. */
#ifndef N3P_CLI_OUTPUT_FILE_H
#define N3P_CLI_OUTPUT_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* Returns false to abandon the file, having said why. It need not check the stream for errors. */
typedef bool file_writer(FILE *stream, const void *content);

/* Whether path is "-". NULL is not. */
bool is_standard_stream(const char *path);

/* Whether path is "-", or another name for what standard output is. NULL is not. */
bool goes_to_standard_output(const char *path);

/* These complain if both paths are one file. They accept NULL and "-". */
bool output_spares_input(const char *output, const char *input);
bool outputs_differ(const char *first, const char *second);

/* Complains if path plainly cannot be written, so that a long run need not start. Accepts NULL. */
bool output_file_check(const char *path);

/* Writes beside path and renames, so that a failure or an interrupt leaves any old file as it was.
 * Devices, pipes and open descriptors are written directly. Complains on failure. */
bool output_file_write(const char *path, file_writer *writer, const void *content);

#endif
