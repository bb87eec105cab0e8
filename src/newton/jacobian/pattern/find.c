/* n3p_find_pattern(). */
#include "base/memory.h"
#include "base/message.h"
#include "newton/arguments.h"
#include "subject.h"

#include <newton3p/pattern.h>

#include <string.h>

static n3p_status find(n3p_subject *subject, void *context)
{
    n3p_found_pattern *found = context;
    const size_t n = subject->box.n;
    n3p_survey survey;
    n3p_sparsity s = {0};
    n3p_status status = n3p_subject_size_zeros(subject);
    status = status == N3P_OK ? n3p_survey_pattern(&subject->box, &survey) : status;
    status = status == N3P_OK ? n3p_discover_pattern(&subject->box, &survey, SIZE_MAX, &s) : status;
    found->residual_evaluations = subject->residual_calls;
    if (status != N3P_OK) {
        return status;
    }
    s = s.starts ? s : n3p_sparsity_band(n, n, n);
    found->pattern = (n3p_pattern){N3P_BY_COLUMNS, s.starts, s.rows};
    found->entries = n3p_sparsity_entries(&s);
    found->lower_bandwidth = s.lower;
    found->upper_bandwidth = s.upper;
    if (!s.starts) {
        return n3p_explain(found->message, N3P_OK, "The Jacobian is dense.");
    }
    return n3p_explain(found->message, N3P_OK,
                       "The Jacobian has %zu entries, within %zu diagonals below the main one and "
                       "%zu above.",
                       found->entries, s.lower, s.upper);
}

n3p_status n3p_find_pattern(const n3p_problem *problem, const double *x, const n3p_options *options,
                            n3p_found_pattern *found)
{
    if (!found) {
        return N3P_NULL_ARGUMENT;
    }
    memset(found, 0, sizeof *found);
    found->status = n3p_validate_problem(problem, found->message);
    if (found->status == N3P_OK && problem->n > INT32_MAX) {
        found->status = n3p_explain(found->message, N3P_SIZE_OVERFLOW,
                                    "A pattern of order n = %zu is too large.", problem->n);
    }
    if (found->status == N3P_OK) {
        found->status = n3p_examine(problem, x, options, found->message, find, found);
    }
    return found->status;
}

/* The arrays are const only to the user. */
static void release(const size_t *array)
{
    void *memory = NULL;
    memcpy(&memory, &array, sizeof memory);
    n3p_release(memory);
}

void n3p_found_pattern_free(n3p_found_pattern *found)
{
    if (found) {
        release(found->pattern.starts);
        release(found->pattern.indices);
        found->pattern = (n3p_pattern){0};
    }
}
