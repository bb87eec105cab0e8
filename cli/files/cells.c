#include "cells.h"

#include <string.h>

static bool is_separator(char c, const dialect *d)
{
    return c == d->separator || (c == '\t' && d->separator == BLANKS);
}

static const char *skip_padding(const char *text, const dialect *d)
{
    while (*text == ' ' || (*text == '\t' && d->separator != '\t'))
        text++;
    return text;
}

static bool is_error_value(const char *text)
{
    if (text[0] != '#')
        return false;
    const size_t length = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return strncmp(text, "#N/A", 4) == 0 ||
           (length >= 3 && (text[length + 1] == '!' || text[length + 1] == '?'));
}

static cell_kind kind_of(const cell *c)
{
    if (!c->fault)
        return CELL_NUMBER;
    if (c->text[0] == '\0')
        return CELL_EMPTY;
    const bool numeric =
        c->text[strspn(c->text, "0123456789.,;+-()%$' \t")] == '\0' || c->fault != not_a_number;
    return numeric || is_error_value(c->text) ? CELL_BROKEN : CELL_TEXT;
}

bool next_cell(const char **rest, const dialect *d, cell *c)
{
    if (!*rest)
        return false;
    const char *at = skip_padding(*rest, d);
    if (at[0] == '#' && at[1] == ' ')
        at += strlen(at);
    c->quoted = *at == '"';
    bool in_quotes = c->quoted;
    size_t length = 0;
    for (at += c->quoted; *at != '\0' && (in_quotes || !is_separator(*at, d)); at++) {
        /* Between quotes, two quotes stand for one. */
        if (in_quotes && *at == '"' && at[1] != '"') {
            in_quotes = false;
            continue;
        }
        at += in_quotes && *at == '"';
        if (length + 1 < sizeof c->text && (length > 0 || *at != ' '))
            c->text[length++] = *at;
    }
    *rest = *at == '\0' ? NULL : at + 1;
    const bool cut_off = length + 1 == sizeof c->text;
    while (length > 0 && (c->text[length - 1] == ' ' || c->text[length - 1] == '\t'))
        length--;
    c->text[length] = '\0';
    c->fault = cut_off ? not_a_number : parse_local_number(c->text, d->decimal, &c->number);
    c->kind = kind_of(c);
    return true;
}

bool is_comment(const char *line)
{
    line += strspn(line, " \t");
    return line[0] == '%' || (line[0] == '#' && !is_error_value(line));
}

bool is_empty_row(const char *line)
{
    return line[strspn(line, ",; \t\"")] == '\0';
}

bool is_note(const cell *c)
{
    return c->kind == CELL_EMPTY || (c->kind == CELL_TEXT && !strchr("0123456789+-.", c->text[0]));
}

line_shape shape_of(const char *line, const dialect *d)
{
    line_shape shape = {0};
    cell c;
    for (size_t place = 0; next_cell(&line, d, &c); place++) {
        if (c.kind == CELL_EMPTY)
            continue;
        if (shape.width == 0)
            shape.indent = place;
        shape.only_first_quoted =
            shape.width == 0 ? c.quoted : shape.only_first_quoted && !c.quoted;
        shape.width = place + 1;
        shape.has_broken_cell = shape.has_broken_cell || c.kind == CELL_BROKEN;
        if (c.kind == CELL_NUMBER && shape.numbers == 0) {
            shape.start = place;
            shape.is_data = !shape.has_broken_cell;
        }
        if (c.kind == CELL_NUMBER ? place != shape.start + shape.numbers++ : !is_note(&c))
            shape.is_data = false;
    }
    return shape;
}
