/* Allocating, and carving many arrays out of one allocation. */
#ifndef N3P_BASE_MEMORY_H
#define N3P_BASE_MEMORY_H

#include <stddef.h>

enum { N3P_CACHE_LINE = 64 };

/* With a NULL base it only measures, so one function can both size and lay out a block. */
typedef struct {
    char *base;
    size_t used;
} n3p_arena;

/* For memory that is known to exist, so that no part of it is checked for NULL. */
static inline n3p_arena n3p_arena_on(void *memory)
{
    if (memory == NULL) {
        __builtin_unreachable();
    }
    return (n3p_arena){memory, 0};
}

/* The caller has bounded n so that no size here overflows. */
static inline void *n3p_take(n3p_arena *arena, size_t count, size_t entry_size)
{
    void *start = arena->base == NULL ? NULL : arena->base + arena->used;
    arena->used += (count * entry_size + N3P_CACHE_LINE - 1) / N3P_CACHE_LINE * N3P_CACHE_LINE;
    return start;
}

/* Aligned memory, on huge pages where it is large; NULL if there is none or the size overflows. */
void *n3p_alloc_uncleared(size_t bytes);
void *n3p_alloc_cleared(size_t rows, size_t columns, size_t entry_size);

/* As n3p_alloc_uncleared(), for the one block of a solve that is usually its largest. */
void *n3p_alloc_main_block(size_t bytes);

/* The machine's, in bytes; INFINITY if the system does not say. */
double n3p_physical_memory(void);

/* Frees memory from either, as n3p_free() does. Accepts NULL. */
void n3p_release(void *memory);

#endif
