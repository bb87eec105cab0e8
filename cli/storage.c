#include "storage.h"

#include "linear_options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A matrix of which more than this share is filled has all but dense factors. */
static const double densest = 0.1;

/* Below this order any solve is instant. */
enum { LEAST_ORDER = 64 };

static const char *const names[] = {"", "dense", "banded", "sparse"};

/* Time is counted in operations of the dense LU. Sparse and banded LUs run slower than it, and each
 * entry of any factors is then read by some thirty solves and estimates. */
typedef struct {
    double time, bytes;
} cost;

typedef struct {
    size_t lower, upper;
} band_shape;

static cost dense_cost(double n, const n3p_linear_options *options)
{
    return (cost){2 * n * n * n / 3 + 400 * n * n,
                  n * n * (sizeof(double) + factor_bytes(options->factor_precision))};
}

static cost banded_cost(double n, band_shape band)
{
    const double lower = (double)band.lower;
    const double width = lower + (double)band.upper + 1;
    return (cost){4 * (2 * n * lower * width) + 1000 * n * (width + lower),
                  n * (2 * width + lower) * sizeof(double)};
}

static cost sparse_cost(const n3p_mplu *lu)
{
    n3p_mplu_info info;
    n3p_mplu_get_info(lu, &info);
    return (cost){10 * info.factor_flops + 5000 * info.factor_entries, 12 * info.factor_entries};
}

static band_shape band_of(const stored_matrix *A)
{
    band_shape band = {0, 0};
    for (size_t j = 0; j < A->columns; j++) {
        for (size_t k = A->starts[j]; k < A->starts[j + 1]; k++) {
            const size_t i = A->indices[k];
            band.lower = i > j + band.lower ? i - j : band.lower;
            band.upper = j > i + band.upper ? j - i : band.upper;
        }
    }
    return band;
}

/* The option that only the dense solver takes, or NULL. */
static const char *dense_option(const n3p_linear_options *o)
{
    return o->structure == N3P_POSITIVE_DEFINITE ? "--positive-definite"
           : o->factor_precision == N3P_HALF || o->factor_precision == N3P_BFLOAT16
               ? "a 16-bit --factors"
           : o->arithmetic                                          ? "--arithmetic"
           : o->solve_precision && o->solve_precision != N3P_DOUBLE ? "--solves"
                                                                    : NULL;
}

static n3p_status fail(storage *s, n3p_status status, const char *message)
{
    snprintf(s->message, sizeof s->message, "%s", message);
    return status;
}

static n3p_status out_of_memory(storage *s)
{
    return fail(s, N3P_OUT_OF_MEMORY, n3p_status_message(N3P_OUT_OF_MEMORY));
}

/* To the library this would be a malformed pattern. */
static n3p_status check_for_empty_lines(storage *s, const stored_matrix *A)
{
    const size_t n = A->rows;
    bool *filled = calloc(n, sizeof *filled);
    if (!filled)
        return out_of_memory(s);
    for (size_t k = 0; k < A->starts[n]; k++)
        filled[A->indices[k]] = true;
    size_t i = 0;
    while (i < n && filled[i] && A->starts[i] < A->starts[i + 1])
        i++;
    if (i < n)
        snprintf(s->message, sizeof s->message, "A is singular: %s %zu is all zeros",
                 filled[i] ? "column" : "row", i);
    free(filled);
    return i < n ? N3P_SINGULAR : N3P_OK;
}

static n3p_status analyse(storage *s, const stored_matrix *A, const n3p_linear_options *options)
{
    const n3p_pattern pattern = {N3P_BY_COLUMNS, A->starts, A->indices};
    const n3p_status status = n3p_mplu_create_sparse(&s->lu, A->rows, &pattern, options);
    return status == N3P_OK ? status : fail(s, status, n3p_linear_last_error());
}

static bool is_better(cost a, cost b, double memory)
{
    return a.bytes <= memory && b.bytes <= memory ? a.time < b.time : a.bytes < b.bytes;
}

/* Sets the kind of a compressed matrix, and *least to its cost. */
static n3p_status weigh(storage *s, const stored_matrix *A, const n3p_linear_options *options,
                        double memory, cost *least)
{
    const size_t n = A->rows;
    const band_shape band = band_of(A);
    const cost banded = banded_cost((double)n, band);
    if (s->kind == STORAGE_BANDED || (!s->kind && is_better(banded, *least, memory))) {
        *least = banded;
        /* No ordering can do much better than a band that is well filled. */
        const bool settled = s->kind || (double)n * (double)(band.lower + band.upper + 1) <=
                                            4 * (double)A->starts[n];
        s->kind = STORAGE_BANDED;
        if (settled)
            return N3P_OK;
    }
    const bool forced = s->kind == STORAGE_SPARSE;
    if (!forced && !n3p_has_sparse_lu())
        return N3P_OK;
    const n3p_status status = analyse(s, A, options);
    if (status == N3P_OK && (forced || is_better(sparse_cost(s->lu), *least, memory))) {
        *least = sparse_cost(s->lu);
        s->kind = STORAGE_SPARSE;
    } else {
        n3p_mplu_free(s->lu);
        s->lu = NULL;
    }
    return forced ? status : N3P_OK;
}

static n3p_status make_band(storage *s, const stored_matrix *A, const n3p_linear_options *options)
{
    const band_shape band = band_of(A);
    s->leading = band.lower + band.upper + 1;
    s->values = s->band = calloc(A->columns, s->leading * sizeof *s->band);
    if (!s->band)
        return out_of_memory(s);
    for (size_t j = 0; j < A->columns; j++)
        for (size_t k = A->starts[j]; k < A->starts[j + 1]; k++)
            s->band[band.upper + A->indices[k] - j + j * s->leading] = A->entries[k];
    snprintf(s->description, sizeof s->description,
             "banded, with %zu diagonal%s below and %zu above", band.lower,
             band.lower == 1 ? "" : "s", band.upper);
    const n3p_status status =
        n3p_mplu_create_banded(&s->lu, A->rows, band.lower, band.upper, options);
    return status == N3P_OK ? status : fail(s, status, n3p_linear_last_error());
}

/* Why a sparse matrix is not held so, as the end of a sentence. */
static void give_reason(char *text, size_t size, const char *flag)
{
    if (flag)
        snprintf(text, size, ", for the sake of %s", flag);
    else if (!n3p_has_sparse_lu())
        snprintf(text, size, ", for want of a sparse LU (install SuperLU)");
    else
        snprintf(text, size, ", which is cheapest here");
}

n3p_status storage_choose(storage *s, stored_matrix *A, storage_kind wanted,
                          const n3p_linear_options *options, double memory)
{
    *s = (storage){.kind = wanted};
    const double n = (double)A->rows;
    const char *flag = dense_option(options);
    if (flag && wanted > STORAGE_DENSE) {
        snprintf(s->message, sizeof s->message, "%s needs --storage dense", flag);
        return N3P_INVALID_OPTION;
    }
    const bool is_sparse = wanted == STORAGE_AUTO && A->rows >= LEAST_ORDER &&
                           (double)matrix_count_nonzeros(A) <= densest * n * n;
    cost least = dense_cost(n, options);
    n3p_status status = N3P_OK;
    if (wanted > STORAGE_DENSE || (is_sparse && !flag)) {
        status = matrix_make_sparse(A) ? check_for_empty_lines(s, A) : out_of_memory(s);
        if (status == N3P_OK)
            status = weigh(s, A, options, memory, &least);
        if (status != N3P_OK)
            return status;
    }
    s->kind = s->kind ? s->kind : STORAGE_DENSE;
    char reason[64] = "";
    if (is_sparse && (s->kind == STORAGE_DENSE || least.bytes > memory))
        give_reason(reason, sizeof reason, flag);
    if (least.bytes > memory) {
        snprintf(s->message, sizeof s->message,
                 "A needs %.3g GB of memory in %s storage%s, and there is only %.3g GB",
                 least.bytes / 1e9, names[s->kind], reason, memory / 1e9);
        return N3P_OUT_OF_MEMORY;
    }
    if (s->kind == STORAGE_BANDED)
        return make_band(s, A, options);
    if (s->kind == STORAGE_SPARSE)
        snprintf(s->description, sizeof s->description, "sparse, with %zu entries",
                 A->starts[A->columns]);
    else if (matrix_make_dense(A))
        snprintf(s->description, sizeof s->description, "dense%s", reason);
    else
        return out_of_memory(s);
    s->values = A->entries;
    s->leading = A->rows;
    return N3P_OK;
}

void storage_free(storage *s)
{
    n3p_mplu_free(s->lu);
    free(s->band);
}
