/* The bytes of a stream, inflated if it is gzip. It never seeks, so pipes work. */
#ifndef N3P_CLI_SOURCE_H
#define N3P_CLI_SOURCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum { SOURCE_BUFFER_SIZE = 1 << 16 };

typedef struct {
    const unsigned char *next, *end; /* the bytes at hand; advance `next` to take them */
    const char *failure;             /* why the bytes ended early, or NULL */
    bool compressed;

    FILE *stream;
    struct inflater *inflater;
    unsigned char *buffer;
} byte_source;

/* If this fails, the source is empty and has a failure. Close it either way. */
void source_open(byte_source *source, FILE *stream);
void source_close(byte_source *source);

size_t source_refill(byte_source *source);

/* The number of bytes at hand: at least `wanted`, up to the buffer's size, unless they end. */
static inline size_t source_look_ahead(byte_source *source, size_t wanted)
{
    const size_t at_hand = (size_t)(source->end - source->next);
    return at_hand >= wanted ? at_hand : source_refill(source);
}

#endif
