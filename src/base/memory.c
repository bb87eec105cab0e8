/* Aligned memory, on huge pages where it is large. */
#include "base/memory.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

enum { HUGE_PAGE = 2 << 20 };

static void *allocate(size_t bytes, size_t spare, bool zeroed)
{
    if (bytes > PTRDIFF_MAX / 2) {
        return NULL;
    }
    /* One fault on a huge page is cheaper than 256 on small ones. */
    const size_t alignment = bytes >= HUGE_PAGE / 2 ? HUGE_PAGE : N3P_CACHE_LINE;
    bytes = (bytes + alignment - 1) & ~(alignment - 1);
    const size_t padded = bytes + spare + alignment + sizeof(char *);
    char *block = zeroed ? calloc(padded, 1) : malloc(padded);
    if (block == NULL) {
        return NULL;
    }
    char *start = block + sizeof block;
    start += -(uintptr_t)start & (alignment - 1);
    memcpy(start - sizeof block, &block, sizeof block);
#ifdef MADV_HUGEPAGE
    if (alignment == HUGE_PAGE) {
        madvise(start, bytes, MADV_HUGEPAGE); /* Only advice: a refusal costs speed alone. */
    }
#endif
    return start;
}

void *n3p_alloc_uncleared(size_t bytes)
{
    return allocate(bytes, 0, false);
}

/* After a free, glibc returns the top of its heap to the system if that exceeds 128 KB and twice
 * the largest block seen. Each solve would then fault all its pages in again. Room that is never
 * touched keeps a solve's other blocks within that limit. */
void *n3p_alloc_main_block(size_t bytes)
{
    enum { LEAST = 32 << 10, SPARE = 512 << 10 };
    return allocate(bytes, bytes >= LEAST && bytes < HUGE_PAGE / 2 ? SPARE : 0, false);
}

void *n3p_alloc_cleared(size_t rows, size_t columns, size_t entry_size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(rows, columns, &bytes) ||
        __builtin_mul_overflow(bytes, entry_size, &bytes)) {
        return NULL;
    }
    return allocate(bytes, 0, true);
}

double n3p_physical_memory(void)
{
#ifdef _SC_PHYS_PAGES
    const long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0) {
        return (double)pages * (double)sysconf(_SC_PAGESIZE);
    }
#endif
    return INFINITY;
}

void n3p_release(void *memory)
{
    if (memory != NULL) {
        char *block = NULL;
        memcpy(&block, (char *)memory - sizeof block, sizeof block);
        free(block);
    }
}
