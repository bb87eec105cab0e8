/* NumPy's .npy format, versions 1 to 3: a header that is a Python dictionary, then raw values. */
#include "formats.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* NumPy itself refuses a header of more than 10,000 bytes. */
enum { LONGEST_HEADER = 10000 };

typedef struct {
    char kind; /* 'f', 'i', 'u' or 'b' */
    size_t size;
    bool big_endian, fortran_order;
    size_t dimensions;
    double shape[2];
} array_header;

static const char damaged[] = "the .npy header is damaged";

static uint64_t load_bits(const unsigned char *bytes, size_t size, bool big_endian)
{
    uint64_t bits = 0;
    for (size_t k = 0; k < size; k++)
        bits = bits << 8 | bytes[big_endian ? k : size - 1 - k];
    return bits;
}

/* ---- The header ---- */

static bool read_dictionary(reader *r, char text[LONGEST_HEADER + 1])
{
    enum { VERSION = 6, LENGTH = 8 };
    byte_source *s = &r->source;
    const size_t at_hand = source_look_ahead(s, LENGTH + 4 + LONGEST_HEADER);
    if (at_hand < LENGTH + 4)
        return REFUSE(r, "the file is truncated: it ends inside the .npy header");
    const int version = s->next[VERSION];
    if (version < 1 || version > 3)
        return REFUSE(r, "this is version %d of .npy, and versions 1 to 3 are known", version);
    const size_t start = LENGTH + (version == 1 ? 2 : 4);
    const size_t length = (size_t)load_bits(s->next + LENGTH, start - LENGTH, false);
    if (length > LONGEST_HEADER)
        return REFUSE(r, "the .npy header is too long to describe a plain array of numbers");
    if (start + length > at_hand)
        return REFUSE(r, "the file is truncated: it ends inside the .npy header");
    for (size_t k = 0; k < length; k++) {
        const int c = s->next[start + k];
        text[k] = (char)(c == '"' ? '\'' : c > ' ' && c <= '~' ? c : ' ');
    }
    text[length] = '\0';
    s->next += start + length;
    return true;
}

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " ");
}

/* What follows the key and its colon; empty if there is no such key. */
static const char *value_of(const char *dictionary, const char *key)
{
    const char *found = strstr(dictionary, key);
    const char *colon = found ? skip_blanks(found + strlen(key)) : "";
    return *colon == ':' ? skip_blanks(colon + 1) : "";
}

static bool parse_type(reader *r, const char *text, array_header *h)
{
    if (text[0] == '[')
        return REFUSE(r, "the array has named fields; save a plain array of numbers");
    if (text[0] != '\'' || text[1] == '\0' || !strchr("<>|", text[1]) || text[2] == '\0')
        return REFUSE(r, damaged);
    h->big_endian = text[1] == '>';
    h->kind = text[2];
    if (h->kind == 'c')
        return REFUSE(r, "the array is complex, and newton3p solves only real systems");
    if (h->kind == 'O')
        return REFUSE(r, "the array holds Python objects, as when numpy.save is given a sparse "
                         "matrix; write that with scipy.io.mmwrite");
    const char *sizes = h->kind == 'f' ? "248" : strchr("iub", h->kind) ? "1248" : "";
    if (text[3] == '\0' || !strchr(sizes, text[3]) || text[4] != '\'')
        return REFUSE(r, "the array's type is '%.*s'; save A.astype(float) instead",
                      (int)fmin((double)strcspn(text + 1, "'"), 20), text + 1);
    h->size = (size_t)(text[3] - '0');
    return true;
}

static bool parse_shape(reader *r, const char *text, array_header *h)
{
    if (*text != '(')
        return REFUSE(r, damaged);
    h->shape[0] = h->shape[1] = 1;
    for (text = skip_blanks(text + 1); isdigit((unsigned char)*text); h->dimensions++) {
        double extent = 0;
        while (isdigit((unsigned char)*text))
            extent = 10 * extent + (*text++ - '0');
        if (h->dimensions < 2)
            h->shape[h->dimensions] = extent;
        /* Python 2 wrote its long integers with an L. */
        text = skip_blanks(text + (*text == 'L'));
        if (*text != ',' && *text != ')')
            return REFUSE(r, damaged);
        text = skip_blanks(text + (*text == ','));
    }
    if (*text != ')')
        return REFUSE(r, damaged);
    return h->dimensions <= 2 ||
           REFUSE(r, "the array has %zu dimensions, and a matrix has two", h->dimensions);
}

static bool read_header(reader *r, array_header *h)
{
    char text[LONGEST_HEADER + 1];
    if (!read_dictionary(r, text) || !parse_type(r, value_of(text, "'descr'"), h))
        return false;
    const char *order = value_of(text, "'fortran_order'");
    h->fortran_order = strncmp(order, "True", 4) == 0;
    if (!h->fortran_order && strncmp(order, "False", 5) != 0)
        return REFUSE(r, damaged);
    return parse_shape(r, value_of(text, "'shape'"), h);
}

/* ---- The values ---- */

static double from_half(uint64_t bits)
{
    const int exponent = (int)(bits >> 10 & 31);
    const double fraction = (double)(bits & 1023);
    const double magnitude = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                             : exponent == 0 ? ldexp(fraction, -24)
                                             : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -magnitude : magnitude;
}

static double decode(const array_header *h, const unsigned char *bytes)
{
    const uint64_t bits = load_bits(bytes, h->size, h->big_endian);
    const uint64_t sign = (uint64_t)1 << (8 * h->size - 1);
    if (h->kind != 'f')
        return h->kind == 'i' && (bits & sign) ? -(double)(sign - (bits ^ sign)) : (double)bits;
    if (h->size == 2)
        return from_half(bits);
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    return h->size == 4 ? narrow.value : wide.value;
}

static bool refuse_value(reader *r, const array_header *h, size_t k, double value)
{
    const char *what = isnan(value) ? "nan" : "infinite";
    const size_t fast = k % r->matrix.rows;
    const size_t slow = k / r->matrix.rows;
    if (h->dimensions < 2)
        return REFUSE(r, "entry [%zu] is %s", k, what);
    return REFUSE(r, "entry [%zu, %zu] is %s", h->fortran_order ? fast : slow,
                  h->fortran_order ? slow : fast, what);
}

static bool read_values(reader *r, const array_header *h)
{
    byte_source *s = &r->source;
    const size_t count = r->matrix.rows * r->matrix.columns;
    for (size_t k = 0; k < count; k++, s->next += h->size) {
        if (source_look_ahead(s, h->size) < h->size)
            return REFUSE(r, "the file is truncated: it ends after %zu of %zu entries", k, count);
        r->matrix.entries[k] = decode(h, s->next);
        if (!isfinite(r->matrix.entries[k]))
            return refuse_value(r, h, k, r->matrix.entries[k]);
    }
    return source_look_ahead(s, 1) == 0 ||
           REFUSE(r, "there is more data after the array; save one array to a file");
}

bool read_npy(reader *r)
{
    array_header h = {0};
    if (!read_header(r, &h) || !check_shape(r, h.shape[0], h.shape[1]))
        return false;
    r->report->format = FORMAT_NPY;
    r->report->two_dimensional = h.dimensions == 2;
    snprintf(r->report->description, sizeof r->report->description, "NumPy array");
    /* C's order, read as columns, is the transpose. */
    const size_t fast = h.fortran_order ? 0 : 1;
    return create_dense(r, h.shape[fast], h.shape[1 - fast]) && read_values(r, &h) &&
           (h.fortran_order || matrix_transpose(&r->matrix) || REFUSE(r, "out of memory"));
}
