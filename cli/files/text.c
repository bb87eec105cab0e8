#include "text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    END_OF_FILE_MARK = 0x1A,
    NO_BREAK_SPACE = 0xA0,
    THIN_SPACE = 0x2009,
    NARROW_NO_BREAK_SPACE = 0x202F,
    MINUS_SIGN = 0x2212,
    BYTE_ORDER_MARK = 0xFEFF
};

/* Without a mark, UTF-16 shows in the zero half of the first character, which is ASCII. */
static text_encoding encoding_of(byte_source *s)
{
    if (source_look_ahead(s, 2) < 2)
        return ENCODING_BYTES;
    if (memcmp(s->next, "\xFF\xFE", 2) == 0 || (s->next[0] != 0 && s->next[1] == 0))
        return ENCODING_UTF16_LITTLE;
    if (memcmp(s->next, "\xFE\xFF", 2) == 0 || (s->next[0] == 0 && s->next[1] != 0))
        return ENCODING_UTF16_BIG;
    return ENCODING_BYTES;
}

void text_open(text_reader *t, reader *file)
{
    *t = (text_reader){.file = file,
                       .encoding = encoding_of(&file->source),
                       .longest = (size_t)fmin(fmax(file->demands->memory / 32, 0x1p16), 0x1p30)};
}

void text_close(text_reader *t)
{
    free(t->buffer);
}

/* Bytes that are not UTF-8, as in a label in an old code page, stand for themselves. */
static int next_from_bytes(byte_source *s, size_t at_hand)
{
    const int lead = *s->next++;
    const size_t more = lead < 0xE0 ? 1 : 2;
    if (lead < 0xC2 || lead > 0xEF || at_hand <= more)
        return lead;
    int character = lead < 0xE0 ? lead & 0x1F : lead & 0x0F;
    for (size_t k = 0; k < more; k++) {
        if ((s->next[k] & 0xC0) != 0x80)
            return lead;
        character = character << 6 | (s->next[k] & 0x3F);
    }
    s->next += more;
    return character < 0x80 ? lead : character;
}

static int next_character(const text_reader *t)
{
    byte_source *s = &t->file->source;
    const size_t at_hand = source_look_ahead(s, 3);
    if (at_hand == 0)
        return EOF;
    if (t->encoding == ENCODING_BYTES)
        return next_from_bytes(s, at_hand);
    const int first = *s->next++;
    if (at_hand == 1)
        return '?';
    const int second = *s->next++;
    return t->encoding == ENCODING_UTF16_LITTLE ? second << 8 | first : first << 8 | second;
}

static char as_ascii(int c)
{
    if ((c >= ' ' && c <= '~') || c == '\t')
        return (char)c;
    const bool blank = c == '\f' || c == '\v' || c == END_OF_FILE_MARK || c == NO_BREAK_SPACE ||
                       c == THIN_SPACE || c == NARROW_NO_BREAK_SPACE || c == BYTE_ORDER_MARK;
    return (char)(blank ? ' ' : c == MINUS_SIGN ? '-' : '?');
}

static bool make_room(text_reader *t)
{
    if (t->length >= t->longest) {
        t->file->line = t->lines_ended + 1;
        return REFUSE(t->file, "the line is longer than the %zu characters that memory allows",
                      t->longest);
    }
    char *buffer = reserve(t->file, t->buffer, &t->capacity, t->length + 256, 1);
    if (buffer)
        t->buffer = buffer;
    return buffer != NULL;
}

/* Reads up to a line end, or else sets *file_ended. */
static bool read_characters(text_reader *t, bool *file_ended)
{
    t->length = 0;
    for (int c = next_character(t); c != EOF; c = next_character(t)) {
        const bool ends_crlf = c == '\n' && t->after_carriage_return;
        t->after_carriage_return = c == '\r';
        if (ends_crlf)
            continue;
        if (c == '\n' || c == '\r')
            return true;
        if (c == '\0') {
            t->file->line = t->lines_ended + 1;
            return REFUSE(t->file, "this is binary data, not Matrix Market, .npy or a table of "
                                   "numbers as text");
        }
        if (t->length + 1 >= t->capacity && !make_room(t))
            return false;
        t->buffer[t->length++] = as_ascii(c);
    }
    *file_ended = true;
    return true;
}

bool text_next_line(text_reader *t)
{
    t->line = NULL;
    for (bool file_ended = false; !file_ended;) {
        if (!read_characters(t, &file_ended))
            return false;
        t->lines_ended++;
        if (t->length == 0)
            continue;
        t->buffer[t->length] = '\0';
        const char *first = t->buffer + strspn(t->buffer, " \t");
        if (*first != '\0' && strncmp(first, "```", 3) != 0) {
            t->line = t->buffer;
            t->cut_short = file_ended && !strchr(" \t\"", t->line[t->length - 1]);
            t->file->line = t->lines_ended;
            break;
        }
    }
    return true;
}

void text_check_line_end(const text_reader *t)
{
    if (t->cut_short)
        warn(t->file, "the last line has no line end, so its last number may be cut short");
}
