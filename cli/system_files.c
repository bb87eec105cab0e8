#include "system_files.h"

#include "commands.h"
#include "progress.h"
#include "support/memory_limit.h"
#include "support/output_file.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *input_name(const char *path)
{
    return is_standard_stream(path) ? "standard input" : path;
}

static void tell(const char *path, const char *kind, const file_message *message)
{
    if (message->line > 0)
        complain("%s:%zu: %s%s", input_name(path), message->line, kind, message->text);
    else
        complain("%s: %s%s", input_name(path), kind, message->text);
}

static bool read_matrix(const char *path, const matrix_demands *demands, stored_matrix *matrix,
                        read_report *report)
{
    FILE *stream = is_standard_stream(path) ? stdin : fopen(path, "rb");
    if (!stream) {
        complain("%s: %s", path, strerror(errno));
        return false;
    }
    if (stream != stdin)
        progress_show("reading %s", demands->rows == 0 ? "A" : "b");
    const bool complete = matrix_file_read(stream, demands, matrix, report);
    progress_clear();
    if (stream != stdin)
        fclose(stream);
    if (!complete)
        tell(path, "", &report->error);
    for (size_t k = 0; complete && k < report->warning_count; k++)
        tell(path, "warning: ", &report->warnings[k]);
    return complete;
}

static bool out_of_memory(void)
{
    complain("out of memory");
    return false;
}

static size_t first_index(const system_files *s)
{
    return s->matrix_file.format == FORMAT_NPY ? 0 : 1;
}

/* The sums are kept in long double, so that the error shown is the solver's and not b's. */
static bool multiply_by_ones(system_files *s)
{
    const stored_matrix *A = &s->A;
    const size_t n = A->rows;
    long double *sums = matrix_create(&s->B, n, 1) ? calloc(n, sizeof *sums) : NULL;
    if (!sums)
        return out_of_memory();
    for (size_t j = 0; j < n; j++) {
        const size_t start = A->starts ? A->starts[j] : j * n;
        const size_t end = A->starts ? A->starts[j + 1] : start + n;
        for (size_t k = start; k < end; k++)
            sums[s->transpose ? j : A->starts ? A->indices[k] : k - start] += A->entries[k];
    }
    size_t i = 0;
    while (i < n && isfinite(s->B.entries[i] = (double)sums[i]))
        i++;
    free(sums);
    if (i < n)
        complain("A times all ones overflows in %s %zu; give a right-hand side",
                 s->transpose ? "column" : "row", i + first_index(s));
    return i == n;
}

static bool read_right_hand_side(system_files *s)
{
    const size_t n = s->A.rows;
    const double taken = s->A.starts ? (double)s->A.starts[n] * (sizeof(double) + sizeof(size_t))
                                     : (double)n * (double)n * s->demands.bytes_per_entry;
    const matrix_demands demands = {.rows = n,
                                    .bytes_per_entry = 2 * sizeof(double),
                                    .memory = s->demands.memory - taken,
                                    .labels = s->demands.labels,
                                    .decimal = s->demands.decimal,
                                    .likely_decimal = s->matrix_file.decimal};
    return read_matrix(s->rhs_path, &demands, &s->B, &s->rhs_file);
}

bool system_read(system_files *s)
{
    s->demands.memory = memory_limit();
    return read_matrix(s->matrix_path, &s->demands, &s->A, &s->matrix_file) &&
           (s->rhs_path ? read_right_hand_side(s) : multiply_by_ones(s)) &&
           (matrix_create(&s->X, s->B.rows, s->B.columns) || out_of_memory());
}

void system_free(system_files *s)
{
    matrix_free(&s->A);
    matrix_free(&s->B);
    matrix_free(&s->X);
}

static bool follows_a_name_of_an_index(const char *message, const char *number)
{
    static const char *const names[] = {"row ", "column ", "pivot ", "equation ", "-hand side "};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        const size_t length = strlen(names[k]);
        if ((size_t)(number - message) >= length && strncmp(number - length, names[k], length) == 0)
            return true;
    }
    return false;
}

void count_as_the_file_does(const system_files *s, char message[N3P_MESSAGE_SIZE])
{
    char old[N3P_MESSAGE_SIZE];
    memcpy(old, message, sizeof old);
    size_t length = 0;
    for (char *c = old; *c && length + 1 < N3P_MESSAGE_SIZE; length = strlen(message)) {
        const size_t room = N3P_MESSAGE_SIZE - length;
        if (isdigit((unsigned char)*c) && follows_a_name_of_an_index(old, c))
            snprintf(message + length, room, "%llu", strtoull(c, &c, 10) + first_index(s));
        else
            snprintf(message + length, room, "%c", *c++);
    }
}

typedef struct {
    const system_files *system;
    file_format format;
} solution_file;

static bool write_solution(FILE *stream, const void *content)
{
    const solution_file *file = content;
    matrix_file_write(stream, file->format, &file->system->X,
                      file->system->rhs_file.two_dimensional);
    return true;
}

bool system_write_solution(const system_files *s, const char *path)
{
    static const char *const misleading[] = {".gz", ".mat", ".npz", ".xls", ".xlsx", ".json"};
    const char *extension = strrchr(path, '.');
    for (size_t k = 0; extension && k < COUNT_OF(misleading); k++)
        if (strcasecmp(extension, misleading[k]) == 0)
            complain("warning: %s gets plain Matrix Market text; the other formats are .npy and "
                     ".csv",
                     path);
    return output_file_write(path, write_solution, &(solution_file){s, format_for_path(path)});
}
