/* The library's allocator, offered for users' matrices. */
#include "base/memory.h"

#include <newton3p/linear.h>

void *n3p_alloc(size_t rows, size_t columns, size_t entry_size)
{
    return n3p_alloc_cleared(rows, columns, entry_size);
}

void n3p_free(void *memory)
{
    n3p_release(memory);
}
