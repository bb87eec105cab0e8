/* n3p_discover_pattern(): group testing, one bit of the unknowns' indices at a time.
 *
 * Each round halves the blocks that an equation may depend on, deals them at random into groups,
 * moves each group, and keeps the blocks whose group moved the equation. The candidates stay a
 * small multiple of the true entries, so with k of those in a row the search takes O(k log n) calls
 * of F and as much work for each row, in any numbering. A last round by colours leaves no false
 * one: in a mesh, even a few would ruin the sparse factorization. */
#include "discovery.h"

#include "base/memory.h"
#include "base/vector.h"
#include "candidates.h"
#include "colouring.h"
#include "locality.h"
#include "plan.h"

typedef struct {
    n3p_prober prober;
    n3p_candidates candidates;
    uint64_t rounds;
    size_t exact_length;
} search;

static n3p_status give_up(search *s)
{
    s->prober.is_spent = true;
    return N3P_BUDGET_SPENT;
}

static n3p_status test(search *s, unsigned split, size_t groups)
{
    s->rounds++;
    return groups > s->prober.calls_left
               ? give_up(s)
               : n3p_candidates_test(&s->candidates, &s->prober, split, groups);
}

static n3p_status test_in_turn(search *s, unsigned split, size_t groups)
{
    const size_t blocks = n3p_blocks_after_split(&s->candidates, split);
    for (size_t b = 0, g = 0; b < blocks; b++, g = g + 1 < groups ? g + 1 : 0) {
        s->candidates.group_of[b] = (uint32_t)g;
    }
    return test(s, split, groups);
}

/* The halves of a block go to different groups. */
static n3p_status test_at_random(search *s, unsigned split, double entries)
{
    const size_t blocks = n3p_blocks_after_split(&s->candidates, split);
    const size_t groups = (size_t)larger(4, N3P_GROUPS_PER_ENTRY * entries + 0.5);
    if (groups >= blocks) {
        return test_in_turn(s, split, blocks);
    }
    for (size_t b = 0, g = 0; b < blocks; b++) {
        if (split == 0 || b % 2 == 0) {
            g = (size_t)((2 * fabs(n3p_vector_scatter(s->rounds, b)) - 1) * (double)groups);
        }
        g = g + 1 < groups ? g + 1 : 0;
        s->candidates.group_of[b] = (uint32_t)g;
    }
    return test(s, split, groups);
}

/* How many true blocks would hit that many groups. If all were hit, it is only a lower estimate. */
static double entries_behind(const n3p_candidates *c, size_t hits, double candidates)
{
    const double groups = (double)c->groups;
    const double missed = larger(groups - (double)hits, 0.5);
    return smaller(log(missed / groups) / log1p(-1 / larger(groups, 2)), candidates);
}

/* The true blocks in an equation, averaged over the candidates, so that long equations count for
 * more as their lists grow. A few that every group moves are left to grow: they may be dense. */
static n3p_status estimate_entries(const n3p_candidates *c, double *entries)
{
    struct {
        size_t equations, candidates;
    } *by_hits = n3p_alloc_cleared(c->groups + 1, 1, sizeof *by_hits);
    if (!by_hits) {
        return N3P_OUT_OF_MEMORY;
    }
    for (size_t i = 0; i < c->n; i++) {
        by_hits[c->hits[i]].equations++;
        by_hits[c->hits[i]].candidates += n3p_candidates_in(c, i);
    }
    const double n = (double)c->n;
    const double few = smaller(larger(16, 0x1p24 / n), n / 16); /* whose full lists fit in memory */
    const size_t most_hits = c->groups - ((double)by_hits[c->groups].equations <= few);
    double sum = 0;
    double weight = 0;
    for (size_t hits = 1; hits <= most_hits; hits++) {
        const double candidates = (double)by_hits[hits].candidates;
        if (candidates > 0) {
            sum +=
                candidates * entries_behind(c, hits, candidates / (double)by_hits[hits].equations);
            weight += candidates;
        }
    }
    *entries = weight > 0 ? sum / weight : 1;
    n3p_release(by_hits);
    return N3P_OK;
}

/* Forecasts are rough, so only one that is well over the budget ends the search. */
static bool is_beyond_budget(const search *s, double calls)
{
    return 0.7 * calls > (double)s->prober.calls_left;
}

static n3p_status descend(search *s, bool *exact)
{
    n3p_candidates *c = &s->candidates;
    n3p_status status = N3P_OK;
    while (status == N3P_OK && c->bits > 0) {
        double entries = 0;
        status = estimate_entries(c, &entries);
        const double calls = n3p_descent_calls(entries, c->bits);
        if (status == N3P_OK && calls >= (double)c->n) {
            *exact = true;
            return test_in_turn(s, c->bits, c->n);
        }
        if (status == N3P_OK) {
            status = is_beyond_budget(s, calls) ? give_up(s) : test_at_random(s, 1, entries);
        }
    }
    return status;
}

/* Whether to spend calls on telling equation i's true candidates from the false. */
static bool is_worth_sifting(const search *s, size_t i)
{
    enum { SHORT_LIST = 32, MOST_CALLS = 1024 };
    const n3p_candidates *c = &s->candidates;
    const double length = (double)n3p_candidates_in(c, i);
    if (length <= SHORT_LIST) {
        return true;
    }
    if ((double)c->hits[i] < 0.6 * (double)c->groups) {
        return true; /* It is no denser than the equations that the rounds were made for. */
    }
    const double entries = entries_behind(c, c->hits[i], length);
    const double calls = smaller(length, entries * (2 * log2(length / entries) + 1));
    return length <= 0.9 * (double)c->n && calls <= MOST_CALLS &&
           2 * calls <= (double)s->prober.calls_left;
}

/* The longest list that is worth sifting, and the true entries in lists of about that length. */
static size_t longest_to_sift(const search *s, double *entries)
{
    const n3p_candidates *c = &s->candidates;
    size_t longest = 0;
    for (size_t i = 0; i < c->n; i++) {
        if (n3p_candidates_in(c, i) > longest && is_worth_sifting(s, i)) {
            longest = n3p_candidates_in(c, i);
        }
    }
    size_t hits = 0;
    for (size_t i = 0; i < c->n; i++) {
        const size_t length = n3p_candidates_in(c, i);
        if (c->hits[i] > hits && length <= longest && 2 * length > longest) {
            hits = c->hits[i];
        }
    }
    *entries = entries_behind(c, hits, (double)longest);
    return longest;
}

static n3p_status test_by_colours(search *s, size_t longest)
{
    n3p_sparsity pattern;
    n3p_colouring colouring = {0};
    n3p_status status = n3p_candidates_pattern(&s->candidates, longest, &pattern);
    status = status == N3P_OK ? n3p_colour_every_row(&colouring, &pattern) : status;
    const size_t groups = colouring.count;
    for (size_t g = 0; g < groups; g++) {
        for (size_t k = colouring.starts[g]; k < colouring.starts[g + 1]; k++) {
            s->candidates.group_of[colouring.columns[k]] = (uint32_t)g;
        }
    }
    n3p_colouring_free(&colouring);
    n3p_sparsity_free(&pattern);
    return status == N3P_OK ? test(s, 0, groups) : status;
}

/* Random rounds shorten the lists for as long as that saves more colours than it costs. */
static n3p_status sift(search *s)
{
    for (;;) {
        double entries = 0;
        const size_t longest = longest_to_sift(s, &entries);
        if ((double)longest <= 4 + 4 * entries) {
            s->exact_length = longest;
            return test_by_colours(s, longest);
        }
        const n3p_status status = test_at_random(s, 0, entries);
        if (status != N3P_OK) {
            return status;
        }
    }
}

static n3p_status run(search *s, const n3p_survey *survey, n3p_sparsity *found)
{
    const size_t n = s->prober.box->n;
    size_t reach = survey->lower > survey->upper ? survey->lower : survey->upper;
    n3p_status status = n3p_prober_leave_start(&s->prober);
    if (status == N3P_OK && survey->may_be_noisy) {
        status = n3p_prober_measure_noise(&s->prober);
    }
    status = status == N3P_OK ? n3p_establish_reach(&s->prober, &reach) : status;
    const bool local = n3p_is_local(n, reach);
    const unsigned bits = n3p_bits_to_hold(local ? 2 * reach : n);
    const n3p_opening opening = n3p_plan_opening(n, survey->column_entries, local ? 2 : 1, bits);
    if (status == N3P_OK) {
        status = is_beyond_budget(s, opening.calls)
                     ? give_up(s)
                     : n3p_candidates_create(&s->candidates, n, bits, reach);
    }
    bool exact = opening.split == bits;
    status = status == N3P_OK ? test_in_turn(s, opening.split, opening.groups) : status;
    status = status == N3P_OK ? descend(s, &exact) : status;
    status = status == N3P_OK && !exact ? sift(s) : status;
    return status == N3P_OK ? n3p_candidates_pattern(&s->candidates, n, found) : status;
}

n3p_status n3p_discover_pattern_and_exactness(const n3p_black_box *box, const n3p_survey *survey,
                                              size_t budget, n3p_sparsity *found,
                                              size_t *exact_length)
{
    *exact_length = 0;
    *found = (n3p_sparsity){0};
    if (survey->shape == N3P_SHAPE_DENSE || box->n > INT32_MAX) {
        return N3P_OK;
    }
    search s = {.exact_length = box->n};
    n3p_status status = n3p_prober_open(&s.prober, box, budget);
    status = status == N3P_OK ? run(&s, survey, found) : status;
    n3p_candidates_free(&s.candidates);
    n3p_prober_close(&s.prober);
    *exact_length = found->n > 0 ? s.exact_length : 0;
    return s.prober.is_spent ? N3P_OK : status;
}

n3p_status n3p_discover_pattern(const n3p_black_box *box, const n3p_survey *survey, size_t budget,
                                n3p_sparsity *found)
{
    size_t unread = 0;
    return n3p_discover_pattern_and_exactness(box, survey, budget, found, &unread);
}
