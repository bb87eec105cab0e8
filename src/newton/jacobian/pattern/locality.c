/* Each call moves the unknowns that have one bit of their index's Gray code set. An equation whose
 * neighbourhood all stayed must stay, and one whose neighbourhood all moved must be as it is when
 * everything moves. Adjacent blocks differ in one bit alone, so an equation that straddles two sits
 * out one call, and the others tell those two from every other block. */
#include "locality.h"

#include "base/memory.h"
#include "plan.h"

#include <string.h>

/* Bit b of the Gray code flips at the odd multiples of 2^b. */
static size_t end_of_run(size_t n, size_t first, unsigned bit)
{
    const size_t end = first + ((size_t)1 << (first == 0 ? bit : bit + 1));
    return end < n ? end : n;
}

static n3p_status probe_bit(n3p_prober *p, unsigned bit)
{
    const size_t n = p->box->n;
    bool moves = false;
    for (size_t first = 0; first < n; first = end_of_run(n, first, bit), moves = !moves) {
        n3p_prober_place(p, moves ? p->target : p->base, first, end_of_run(n, first, bit));
    }
    return n3p_probe(p);
}

/* An equation that felt the other side reaches at least as far as the nearest of it. */
static size_t widened(const n3p_prober *p, const double *f_all_moved, unsigned bit, size_t reach)
{
    const size_t n = p->box->n;
    bool moved = false;
    for (size_t first = 0, end = 0; first < n; first = end, moved = !moved) {
        const double *expected = moved ? f_all_moved : p->f_base;
        end = end_of_run(n, first, bit);
        for (size_t i = first > 0 ? first + reach : 0; i + (end < n ? reach : 0) < end; i++) {
            if (n3p_prober_differs(p, expected, i)) {
                const size_t behind = first > 0 ? i - first + 1 : n;
                const size_t ahead = end < n ? end - i : n;
                const size_t nearest = behind < ahead ? behind : ahead;
                reach = nearest > reach ? nearest : reach;
            }
        }
    }
    return reach;
}

n3p_status n3p_establish_reach(n3p_prober *p, size_t *reach)
{
    const size_t n = p->box->n;
    double *f_all_moved = n3p_alloc_uncleared(n * sizeof *f_all_moved);
    n3p_status status = f_all_moved ? N3P_OK : N3P_OUT_OF_MEMORY;
    size_t retreats = SIZE_MAX; /* when f_all_moved was made */
    unsigned bits = n3p_bits_to_hold(n);
    while (status == N3P_OK && n3p_is_local(n, *reach) && bits > n3p_bits_to_hold(2 * *reach)) {
        if (retreats != p->retreats) {
            n3p_prober_place(p, p->target, 0, n);
            status = n3p_probe(p);
            memcpy(f_all_moved, p->f, n * sizeof *f_all_moved);
            retreats = p->retreats;
            continue;
        }
        status = probe_bit(p, bits - 1);
        if (status == N3P_OK && retreats == p->retreats) {
            *reach = widened(p, f_all_moved, --bits, *reach);
        }
    }
    n3p_prober_place(p, p->base, 0, n);
    n3p_release(f_all_moved);
    return status;
}
