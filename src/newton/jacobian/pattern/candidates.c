#include "candidates.h"

#include "base/lanes.h"
#include "base/memory.h"

#include <string.h>

n3p_status n3p_candidates_create(n3p_candidates *c, size_t n, unsigned bits, size_t reach)
{
    *c = (n3p_candidates){.n = n,
                          .bits = bits,
                          .starts = n3p_alloc_uncleared((n + 1) * sizeof *c->starts),
                          .blocks = n3p_alloc_uncleared(2 * n * sizeof *c->blocks),
                          .group_of = n3p_alloc_uncleared(n * sizeof *c->group_of),
                          .hits = n3p_alloc_uncleared(n * sizeof *c->hits)};
    if (!c->starts || !c->blocks || !c->group_of || !c->hits) {
        return N3P_OUT_OF_MEMORY;
    }
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        const size_t first = (i > reach ? i - reach : 0) >> bits;
        const size_t last = (i + reach < n ? i + reach : n - 1) >> bits;
        c->starts[i] = count;
        c->blocks[count++] = (uint32_t)first;
        c->blocks[count] = (uint32_t)last;
        count += last != first;
    }
    c->starts[n] = count;
    return N3P_OK;
}

void n3p_candidates_free(n3p_candidates *c)
{
    n3p_release(c->starts);
    n3p_release(c->blocks);
    n3p_release(c->group_of);
    n3p_release(c->hits);
}

typedef struct {
    unsigned split;
    size_t groups, blocks;
    size_t *starts; /* of each group among the members */
    uint32_t *members;
    uint32_t *moved; /* bit g % 32 of moved[i + g / 32 * n]: group g moved equation i */
} test_round;

static void list_members(const n3p_candidates *c, const test_round *r)
{
    size_t *next = r->starts + 1; /* Each ends where the next group starts. */
    for (size_t b = 0; b < r->blocks; b++) {
        next[c->group_of[b] + 1]++;
    }
    for (size_t g = 1; g < r->groups; g++) {
        next[g] += next[g - 1];
    }
    for (size_t b = 0; b < r->blocks; b++) {
        r->members[next[c->group_of[b]]++] = (uint32_t)b;
    }
}

static void place_group(const n3p_candidates *c, const test_round *r, size_t group, n3p_prober *p,
                        const double *from)
{
    const unsigned bits = c->bits - r->split;
    for (size_t k = r->starts[group]; k < r->starts[group + 1]; k++) {
        const size_t first = (size_t)r->members[k] << bits;
        const size_t end = first + ((size_t)1 << bits);
        n3p_prober_place(p, from, first, end < c->n ? end : c->n);
    }
}

N3P_INLINE void record(const n3p_prober *p, uint32_t bit, uint32_t *restrict moved)
{
    for (size_t i = 0, n = p->box->n; i < n; i++) {
        moved[i] |= n3p_prober_differs(p, p->f_base, i) ? bit : 0;
    }
}

N3P_WIDE static void record_wide(const n3p_prober *p, uint32_t bit, uint32_t *restrict moved)
{
    record(p, bit, moved);
}

static n3p_status probe_groups(const n3p_candidates *c, const test_round *r, n3p_prober *p)
{
    for (size_t g = 0; g < r->groups; g++) {
        place_group(c, r, g, p, p->target);
        const n3p_status status = n3p_probe(p);
        place_group(c, r, g, p, p->base);
        if (status != N3P_OK) {
            return status;
        }
        if (n3p_runs_wide(c->n)) {
            record_wide(p, 1U << g % 32, r->moved + g / 32 * c->n);
        } else {
            record(p, 1U << g % 32, r->moved + g / 32 * c->n);
        }
    }
    return N3P_OK;
}

static size_t count_hits(n3p_candidates *c, const test_round *r)
{
    size_t total = 0;
    memset(c->hits, 0, c->n * sizeof *c->hits);
    for (size_t g = 0; g < r->groups; g += 32) {
        for (size_t i = 0; i < c->n; i++) {
            const uint32_t hits = (uint32_t)__builtin_popcount(r->moved[i + g / 32 * c->n]);
            c->hits[i] += hits;
            total += hits;
        }
    }
    c->groups = r->groups;
    return total;
}

/* Whether a part survives is a coin toss, so it is written either way, and no branch asks. */
N3P_INLINE void keep_survivors(n3p_candidates *c, const test_round *r, unsigned split,
                               uint32_t *restrict kept)
{
    const size_t n = c->n;
    const size_t blocks = r->blocks;
    size_t count = 0;
    for (size_t i = 0, k = 0; i < n; i++) {
        const uint32_t *moved = r->moved + i;
        for (const size_t end = c->starts[i + 1]; k < end; k++) {
            const size_t first = (size_t)c->blocks[k] << split;
            for (size_t part = 0; part < (size_t)1 << split && first + part < blocks; part++) {
                const uint32_t g = c->group_of[first + part];
                kept[count] = (uint32_t)(first + part);
                count += moved[g / 32 * n] >> g % 32 & 1U;
            }
        }
        c->starts[i + 1] = count;
    }
}

static n3p_status strike_out(n3p_candidates *c, const test_round *r)
{
    const size_t hits = count_hits(c, r);
    const size_t most = r->split > 1 ? hits : c->starts[c->n] << r->split;
    uint32_t *kept = n3p_alloc_uncleared((most + 1) * sizeof *kept);
    if (!kept) {
        return N3P_OUT_OF_MEMORY;
    }
    if (r->split == 1) {
        keep_survivors(c, r, 1, kept); /* the usual case, unrolled */
    } else {
        keep_survivors(c, r, r->split, kept);
    }
    n3p_release(c->blocks);
    c->blocks = kept;
    c->bits -= r->split;
    return N3P_OK;
}

n3p_status n3p_candidates_test(n3p_candidates *c, n3p_prober *p, unsigned split, size_t groups)
{
    const size_t blocks = n3p_blocks_after_split(c, split);
    const test_round r = {.split = split,
                          .groups = groups,
                          .blocks = blocks,
                          .starts = n3p_alloc_cleared(groups + 2, 1, sizeof *r.starts),
                          .members = n3p_alloc_uncleared(blocks * sizeof *r.members),
                          .moved = n3p_alloc_cleared(c->n, (groups + 31) / 32, sizeof *r.moved)};
    n3p_status status = N3P_OUT_OF_MEMORY;
    if (r.starts && r.members && r.moved) {
        list_members(c, &r);
        status = probe_groups(c, &r, p);
        status = status == N3P_OK ? strike_out(c, &r) : status;
    }
    n3p_release(r.starts);
    n3p_release(r.members);
    n3p_release(r.moved);
    return status;
}

n3p_status n3p_candidates_pattern(const n3p_candidates *c, size_t longest, n3p_sparsity *pattern)
{
    const size_t n = c->n;
    size_t *starts = n3p_alloc_uncleared((n + 1 + c->starts[n]) * sizeof *starts);
    if (!starts) {
        *pattern = (n3p_sparsity){0};
        return N3P_OUT_OF_MEMORY;
    }
    size_t *indices = starts + n + 1;
    starts[0] = 0;
    for (size_t i = 0; i < n; i++) {
        const size_t count = n3p_candidates_in(c, i) <= longest ? n3p_candidates_in(c, i) : 0;
        for (size_t k = 0; k < count; k++) {
            indices[starts[i] + k] = c->blocks[c->starts[i] + k];
        }
        starts[i + 1] = starts[i] + count;
    }
    const n3p_pattern by_rows = {N3P_BY_ROWS, starts, indices};
    const n3p_status status = n3p_sparsity_from_pattern(pattern, n, &by_rows, NULL);
    n3p_release(starts);
    return status;
}
