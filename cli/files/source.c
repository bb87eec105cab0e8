#include "source.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const char no_memory[] = "out of memory";

static size_t read_stream(byte_source *s, unsigned char *bytes, size_t size)
{
    const size_t count = feof(s->stream) ? 0 : fread(bytes, 1, size, s->stream);
    if (ferror(s->stream))
        s->failure = strerror(errno);
    return count;
}

#ifdef N3P_WITH_ZLIB

#include <zlib.h>

struct inflater {
    z_stream z;
    bool between_members;
    unsigned char input[SOURCE_BUFFER_SIZE];
};

/* Takes over the bytes at hand as its first input. */
static void start_inflating(byte_source *s)
{
    enum { GZIP_WRAPPER = 16 };
    struct inflater *inflater = calloc(1, sizeof *inflater);
    if (!inflater || inflateInit2(&inflater->z, GZIP_WRAPPER + MAX_WBITS) != Z_OK) {
        free(inflater);
        s->failure = no_memory;
        return;
    }
    inflater->z.next_in = inflater->input;
    inflater->z.avail_in = (uInt)(s->end - s->next);
    memcpy(inflater->input, s->next, inflater->z.avail_in);
    s->inflater = inflater;
}

/* A gzip file is a series of members (RFC 1952), which a tape or an archiver may pad with zeros. */
static size_t inflate_stream(byte_source *s, unsigned char *bytes, size_t size)
{
    struct inflater *inflater = s->inflater;
    z_stream *z = &inflater->z;
    z->next_out = bytes;
    z->avail_out = (uInt)size;
    while (z->avail_out > 0 && !s->failure) {
        if (z->avail_in == 0) {
            z->next_in = inflater->input;
            z->avail_in = (uInt)read_stream(s, inflater->input, sizeof inflater->input);
        }
        if (inflater->between_members && z->avail_in == 0)
            break;
        if (inflater->between_members && *z->next_in == 0) {
            z->next_in++;
            z->avail_in--;
            continue;
        }
        const int outcome = inflate(z, Z_NO_FLUSH);
        inflater->between_members = outcome == Z_STREAM_END;
        if (outcome == Z_STREAM_END)
            inflateReset(z);
        else if (outcome != Z_OK && !s->failure)
            s->failure = outcome == Z_MEM_ERROR   ? no_memory
                         : outcome == Z_BUF_ERROR ? "the gzip data is cut short"
                                                  : "the gzip data is damaged";
    }
    return size - z->avail_out;
}

static void stop_inflating(byte_source *s)
{
    inflateEnd(&s->inflater->z);
    free(s->inflater);
}

#else

static void start_inflating(byte_source *s)
{
    s->failure = "this is gzip, and newton3p was built without zlib; unpack it with gunzip";
}

#endif

size_t source_refill(byte_source *s)
{
    size_t count = (size_t)(s->end - s->next);
    if (s->failure)
        return count;
    memmove(s->buffer, s->next, count);
    size_t (*fill)(byte_source *, unsigned char *, size_t) = read_stream;
#ifdef N3P_WITH_ZLIB
    if (s->inflater)
        fill = inflate_stream;
#endif
    count += fill(s, s->buffer + count, SOURCE_BUFFER_SIZE - count);
    s->next = s->buffer;
    s->end = s->buffer + count;
    return count;
}

void source_open(byte_source *s, FILE *stream)
{
    *s = (byte_source){.stream = stream, .buffer = malloc(SOURCE_BUFFER_SIZE)};
    s->next = s->end = s->buffer ? s->buffer : (const unsigned char *)"";
    if (!s->buffer)
        s->failure = no_memory;
    s->compressed = source_look_ahead(s, 2) >= 2 && s->next[0] == 0x1F && s->next[1] == 0x8B;
    if (s->compressed) {
        start_inflating(s);
        s->next = s->end;
    }
}

void source_close(byte_source *s)
{
#ifdef N3P_WITH_ZLIB
    if (s->inflater)
        stop_inflating(s);
#endif
    free(s->buffer);
}
