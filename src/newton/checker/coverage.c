/* The pattern is found from F and compared with the claim. Rows too long to be found exactly are
 * asked directly whether they depend on anything that the claim leaves out. */
#include "coverage.h"

#include "base/memory.h"
#include "base/message.h"
#include "newton/jacobian/pattern/prober.h"

#include <stdio.h>

typedef struct {
    const n3p_sparsity *claimed;
    n3p_jacobian_check *check;
    n3p_survey survey;
    n3p_sparsity found;  /* a band of full width if it is dense */
    size_t exact_length; /* as from discovery */
    size_t *lengths;     /* of the found rows */
    bool has_long_rows;
} audit;

static n3p_status find(audit *a, const n3p_black_box *box)
{
    enum { SMALL = 2000 };
    n3p_status status = n3p_survey_pattern(box, &a->survey);
    if (a->survey.shape == N3P_SHAPE_DENSE && box->n <= SMALL) {
        a->survey.shape = N3P_SHAPE_SPARSE; /* which then goes column by column */
        a->survey.may_be_noisy = true;
    }
    if (status == N3P_OK) {
        status = n3p_discover_pattern_and_exactness(box, &a->survey, SIZE_MAX, &a->found,
                                                    &a->exact_length);
    }
    if (!a->found.starts) {
        a->found = n3p_sparsity_band(box->n, box->n, box->n);
    }
    for (size_t i = 0; !a->found.starts && i < box->n; i++) {
        a->lengths[i] = box->n;
    }
    for (size_t k = 0; a->found.starts && k < a->found.starts[box->n]; k++) {
        a->lengths[a->found.rows[k]]++;
    }
    return status;
}

static void note_miss(const audit *a, size_t i, size_t j)
{
    if (a->check->missed_entries++ == 0) {
        a->check->row = i;
        a->check->column = j;
    }
}

static void compare_exact_rows(const audit *a)
{
    bool fits_transpose = true;
    for (size_t j = 0; a->found.starts && j < a->found.n; j++) {
        for (size_t k = a->found.starts[j]; k < a->found.starts[j + 1]; k++) {
            const size_t i = a->found.rows[k];
            if (a->lengths[i] <= a->exact_length) {
                fits_transpose = fits_transpose && n3p_sparsity_holds(a->claimed, j, i);
                if (!n3p_sparsity_holds(a->claimed, i, j)) {
                    note_miss(a, i, j);
                }
            }
        }
    }
    a->check->transposed = a->check->missed_entries > 0 && fits_transpose;
}

/* Whether equation i moves with those of the unknowns first to end - 1 that the claim denies it. */
static n3p_status ask(const audit *a, n3p_prober *p, size_t i, size_t first, size_t end,
                      bool *moves)
{
    bool any = false;
    for (size_t j = first; j < end; j++) {
        if (!n3p_sparsity_holds(a->claimed, i, j)) {
            n3p_prober_place(p, p->target, j, j + 1);
            any = true;
        }
    }
    const n3p_status status = any ? n3p_probe(p) : N3P_OK;
    n3p_prober_place(p, p->base, first, end);
    *moves = any && status == N3P_OK && n3p_prober_differs(p, p->f_base, i);
    return status;
}

static n3p_status search_row(const audit *a, n3p_prober *p, size_t i)
{
    size_t first = 0;
    size_t end = p->box->n;
    bool moves = false;
    n3p_status status = ask(a, p, i, first, end, &moves);
    if (!moves) {
        return status;
    }
    while (status == N3P_OK && end - first > 1) {
        const size_t middle = first + (end - first) / 2;
        status = ask(a, p, i, first, middle, &moves);
        first = moves ? first : middle;
        end = moves ? middle : end;
    }
    status = status == N3P_OK ? ask(a, p, i, first, end, &moves) : status;
    if (moves) {
        note_miss(a, i, first);
    }
    return status;
}

static n3p_status search_long_rows(const audit *a, const n3p_black_box *box)
{
    n3p_prober p;
    n3p_status status = n3p_prober_open(&p, box, SIZE_MAX);
    status = status == N3P_OK ? n3p_prober_leave_start(&p) : status;
    status = status == N3P_OK ? n3p_prober_measure_noise(&p) : status;
    for (size_t i = 0; status == N3P_OK && a->check->missed_entries == 0 && i < box->n; i++) {
        status = a->lengths[i] > a->exact_length ? search_row(a, &p, i) : N3P_OK;
    }
    n3p_prober_close(&p);
    return status;
}

static n3p_status describe(const audit *a, const n3p_claim *claim, const n3p_ladder *ladder)
{
    n3p_jacobian_check *check = a->check;
    const n3p_status status = n3p_ladder_climb(ladder, &check->column, 1);
    if (status != N3P_OK) {
        return status;
    }
    const double step = ladder->direction[check->column];
    check->estimated = step != 0 ? ladder->estimate[check->row] / step : 0;
    check->wrong_entries = check->missed_entries;
    const bool is_band = !a->claimed->starts;
    char advice[N3P_MESSAGE_SIZE] = "";
    if (is_band && !a->has_long_rows) {
        snprintf(advice, sizeof advice, " F needs lower_bandwidth %zu and upper_bandwidth %zu.",
                 a->found.lower, a->found.upper);
    } else if (!is_band && check->transposed) {
        snprintf(advice, sizeof advice, " The pattern looks transposed: %s.", claim->advice);
    }
    return n3p_explain(check->message, N3P_JACOBIAN_MISMATCH,
                       "The %s misses entry (%zu, %zu): F[%zu] depends on x[%zu], and differences "
                       "at x give %.8g. Missed entries: %s%zu.%s",
                       is_band ? "band" : "pattern", check->row, check->column, check->row,
                       check->column, check->estimated, a->has_long_rows ? "at least " : "",
                       check->missed_entries, advice);
}

n3p_status n3p_check_coverage(const n3p_claim *claim, const n3p_ladder *ladder,
                              n3p_jacobian_check *check)
{
    const n3p_black_box *box = &ladder->subject->box;
    if (n3p_sparsity_entries(&claim->sparsity) / box->n == box->n) {
        return N3P_OK;
    }
    audit a = {.claimed = &claim->sparsity,
               .check = check,
               .lengths = n3p_alloc_cleared(box->n, 1, sizeof *a.lengths)};
    n3p_status status = a.lengths ? n3p_subject_size_zeros(ladder->subject) : N3P_OUT_OF_MEMORY;
    status = status == N3P_OK ? find(&a, box) : status;
    if (status == N3P_OK) {
        compare_exact_rows(&a);
        for (size_t i = 0; i < box->n; i++) {
            a.has_long_rows = a.has_long_rows || a.lengths[i] > a.exact_length;
        }
    }
    if (status == N3P_OK && a.has_long_rows && check->missed_entries == 0) {
        status = search_long_rows(&a, box);
    }
    if (status == N3P_OK && check->missed_entries > 0) {
        status = describe(&a, claim, ladder);
    }
    n3p_sparsity_free(&a.found);
    n3p_release(a.lengths);
    return status;
}
