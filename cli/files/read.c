/* Tells a file's format from its content. */
#include "formats.h"

#include <string.h>

enum { HEAD_SIZE = 512 };

static bool read_text(reader *r)
{
    text_reader text;
    text_open(&text, r);
    const bool complete = text_next_line(&text) && (text.line || REFUSE(r, "the file is empty")) &&
                          (is_matrix_market_banner(text.line) ? read_matrix_market(r, &text)
                                                              : read_delimited(r, &text));
    text_close(&text);
    return complete;
}

static bool read_any_format(reader *r)
{
    const size_t size = source_look_ahead(&r->source, HEAD_SIZE);
    const unsigned char *head = r->source.next;
    if (size >= strlen(NPY_MAGIC) && memcmp(head, NPY_MAGIC, strlen(NPY_MAGIC)) == 0)
        return read_npy(r);
    const char *advice = foreign_format(head, size < HEAD_SIZE ? size : HEAD_SIZE);
    return advice ? REFUSE(r, "%s", advice) : read_text(r);
}

bool matrix_file_read(FILE *stream, const matrix_demands *demands, stored_matrix *matrix,
                      read_report *report)
{
    *report = (read_report){0};
    reader r = {.demands = demands, .report = report};
    source_open(&r.source, stream);
    bool complete = read_any_format(&r);
    /* Whatever a reader made of bytes that ended early, their end is the cause. */
    if (r.source.failure) {
        r.line = 0;
        complete = REFUSE(&r, "%s", r.source.failure);
    }
    source_close(&r.source);
    if (!complete)
        matrix_free(&r.matrix);
    else if (demands->rows > r.matrix.rows)
        matrix_transpose(&r.matrix);
    *matrix = r.matrix;
    return complete;
}
