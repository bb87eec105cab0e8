/* Compares the public headers with released_layout.inc. It needs no library, so that
 * released_programs.sh can also build it on the release's own headers, which proves the list. */
#include <newton3p/newton3p.h>
#include <newton3p/problems.h>

#include <stdio.h>
#include <stdlib.h>

enum { SKIPPED = 77 };

#define TYPE(name, size, alignment)                                                                \
    {"the size of " #name, sizeof(name), size},                                                    \
        {"the alignment of " #name, _Alignof(name), alignment},
#define FIELD(type, name, offset, size)                                                            \
    {"the offset of " #type "." #name, offsetof(type, name), offset},                              \
        {"the size of " #type "." #name, sizeof(((type *)NULL)->name), size},
#define VALUE(name, value) {#name, name, value},

static const struct {
    const char *what;
    size_t now, released;
} facts[] = {
#include "released_layout.inc"
};

int main(void)
{
    if (sizeof(void *) != 8) {
        puts("skipped: the list is for 64-bit machines");
        return SKIPPED;
    }
    int status = EXIT_SUCCESS;
    for (size_t k = 0; k < sizeof facts / sizeof *facts; k++) {
        if (facts[k].now != facts[k].released) {
            printf("%s is %zu, and was released as %zu\n", facts[k].what, facts[k].now,
                   facts[k].released);
            status = EXIT_FAILURE;
        }
    }
    return status;
}
