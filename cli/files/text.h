/* Splits text into lines, however it was saved: UTF-8, UTF-16 or an old code page, with or without
 * a byte-order mark, and with LF, CRLF or CR line ends. */
#ifndef N3P_CLI_TEXT_H
#define N3P_CLI_TEXT_H

#include "reader.h"

typedef enum { ENCODING_BYTES, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG } text_encoding;

typedef struct {
    /* NULL at the end of the file. It holds tabs and printable ASCII: other blanks become spaces,
     * a typographic minus becomes '-', and the rest become '?'. The caller may write in it. */
    char *line;
    size_t length;
    bool cut_short; /* the file ended inside a word of this line */
    size_t longest; /* the most characters to a line that memory allows */

    reader *file;
    text_encoding encoding;
    size_t lines_ended;
    bool after_carriage_return;
    char *buffer;
    size_t capacity;
} text_reader;

void text_open(text_reader *text, reader *file);
void text_close(text_reader *text);

/* Moves to the next line that holds anything, and sets the reader's line number. The fences of a
 * Markdown code block count as empty lines. */
bool text_next_line(text_reader *text);

/* Warns if the current line, which holds data, was cut short. */
void text_check_line_end(const text_reader *text);

#endif
