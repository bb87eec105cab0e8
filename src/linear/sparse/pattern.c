/* Refusing a malformed pattern. */
#include "base/memory.h"
#include "linear/arguments.h"
#include "linear/error.h"

#include <newton3p/sparse.h>

#include <stdbool.h>

/* What the pattern is compressed by, or what its indices count. */
static const char *line_name(const n3p_pattern *pattern, bool of_indices)
{
    return (pattern->compression == N3P_BY_ROWS) != of_indices ? "row" : "column";
}

static n3p_status refuse_empty(const char *name, size_t line)
{
    return N3P_FAIL(N3P_INVALID_PATTERN,
                    "%s %zu of the pattern is empty, so the matrix is singular", name, line);
}

static n3p_status check_starts(size_t n, const n3p_pattern *pattern)
{
    const size_t *starts = pattern->starts;
    if (starts[0] != 0) {
        return N3P_FAIL(N3P_INVALID_PATTERN, "the pattern's starts[0] is %zu; it must be 0%s",
                        starts[0], starts[0] == 1 ? ", since positions count from 0" : "");
    }
    for (size_t j = 0; j < n; j++) {
        if (starts[j + 1] < starts[j]) {
            return N3P_FAIL(N3P_INVALID_PATTERN,
                            "the pattern's starts fall from %zu to %zu at the end of %s %zu",
                            starts[j], starts[j + 1], line_name(pattern, false), j);
        }
    }
    if (starts[n] > INT32_MAX) {
        return N3P_FAIL(N3P_SIZE_OVERFLOW,
                        "the pattern has %zu entries; the sparse LU's integers hold at most %d",
                        starts[n], INT32_MAX);
    }
    for (size_t j = 0; j < n; j++) {
        if (starts[j + 1] == starts[j]) {
            return refuse_empty(line_name(pattern, false), j);
        }
    }
    return N3P_OK;
}

static n3p_status check_indices(size_t n, const n3p_pattern *pattern, bool *seen)
{
    for (size_t j = 0; j < n; j++) {
        for (size_t k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            const size_t i = pattern->indices[k];
            if (i >= n) {
                return N3P_FAIL(
                    N3P_INVALID_PATTERN,
                    "the pattern's indices[%zu], in %s %zu, is %zu; %ss run from 0 to %zu", k,
                    line_name(pattern, false), j, i, line_name(pattern, true), n - 1);
            }
            seen[i] = true;
        }
    }
    for (size_t i = 0; i < n; i++) {
        if (!seen[i]) {
            return refuse_empty(line_name(pattern, true), i);
        }
    }
    return N3P_OK;
}

n3p_status n3p_check_pattern(size_t n, const n3p_pattern *pattern)
{
    if (pattern == NULL) {
        return N3P_REFUSE_NULL("pattern");
    }
    if (pattern->starts == NULL || pattern->indices == NULL) {
        return N3P_REFUSE_NULL(pattern->starts == NULL ? "pattern.starts" : "pattern.indices");
    }
    if (pattern->compression != N3P_BY_COLUMNS && pattern->compression != N3P_BY_ROWS) {
        return N3P_FAIL(N3P_INVALID_OPTION, "compression is not N3P_BY_COLUMNS or N3P_BY_ROWS");
    }
    n3p_status status = n3p_check_order(n);
    if (status == N3P_OK) {
        status = check_starts(n, pattern);
    }
    if (status != N3P_OK) {
        return status;
    }
    bool *seen = n3p_alloc_cleared(n, 1, sizeof *seen);
    if (seen == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate %zu bytes to check the pattern", n);
    }
    status = check_indices(n, pattern, seen);
    n3p_release(seen);
    return status;
}
