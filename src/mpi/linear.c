/* The linear calls of mpi.h. Each has the ranks agree on its arguments, and then makes the serial
 * call on whole vectors. */
#include <newton3p/mpi.h>

#include "base/typed_vector.h"
#include "descriptor.h"
#include "linear/handle.h"
#include "operator.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

struct n3p_mpi_lu {
    n3p_spread spread;
    n3p_distribution distribution;
    n3p_mplu *serial;
    char *B, *X; /* N3P_SPREAD_COLUMNS whole columns each */
};

typedef struct {
    const void *data;
    n3p_precision type;
} array;

typedef struct {
    n3p_transpose transpose;
    n3p_precision type;
    size_t nrhs;
    const void *B;
    void *X;
    int ib, jb;
    const int *descb;
} request;

typedef enum { REFACTOR, UPDATE, SOLVE, ESTIMATE } call;

static n3p_claim calling(call what, n3p_precision type)
{
    return (n3p_claim){"the call that they make", n3p_digest(n3p_digest(0, what), type)};
}

/* ---- The handle ---- */

void n3p_mpi_lu_free(n3p_mpi_lu *lu)
{
    if (lu != NULL) {
        n3p_mplu_free(lu->serial);
        n3p_grid_free(&lu->spread.grid);
        n3p_release(lu);
    }
}

static n3p_status allocate(n3p_mpi_lu **lu, size_t n)
{
    const size_t columns = N3P_SPREAD_COLUMNS * n * sizeof(double);
    *lu = n3p_alloc_uncleared(sizeof **lu + 2 * columns);
    if (*lu == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate %.3g MB for right-hand sides",
                        (double)(2 * columns) / 1e6);
    }
    char *B = (char *)(*lu + 1);
    **lu = (n3p_mpi_lu){.spread.n = n, .B = B, .X = B + columns};
    return N3P_OK;
}

/* `status` tells what this rank has found wrong so far. */
static n3p_status create(n3p_mpi_lu **result, MPI_Comm comm, n3p_status status,
                         const n3p_description *given, const n3p_linear_options *options,
                         size_t nrhs)
{
    const size_t n = given->lengths[N3P_ROWS];
    n3p_distribution distribution = {0};
    n3p_mpi_lu *lu = NULL;
    status = status == N3P_OK ? n3p_check_distributed_order(n) : status;
    status = status == N3P_OK ? n3p_read_descriptor(comm, given, &distribution) : status;
    status = status == N3P_OK ? allocate(&lu, n) : status;
    const n3p_claim claims[] = {{"n", n}, {"ia, ja or desca", distribution.digest}};
    status = n3p_agree_on(comm, status, 2, claims);
    if (status == N3P_OK && lu != NULL) {
        status = n3p_grid_create(&lu->spread.grid, comm, distribution.cycles);
    }
    if (status != N3P_OK || lu == NULL) {
        n3p_release(lu);
        return status != N3P_OK ? status : N3P_OUT_OF_MEMORY;
    }
    lu->distribution = distribution;
    lu->spread.columns_ahead = nrhs;
    memcpy(lu->spread.cycles, distribution.cycles, sizeof distribution.cycles);
    status = n3p_create_spread_handle(&lu->serial, &lu->spread, options);
    status = n3p_agree_on(comm, status, 1,
                          &(n3p_claim){"the options", n3p_digest_linear_options(options)});
    status = status == N3P_OK ? n3p_launch_spread_handle(&lu->spread, status) : status;
    if (status != N3P_OK) {
        n3p_mpi_lu_free(lu);
        return status;
    }
    *result = lu;
    return N3P_OK;
}

static n3p_status take(n3p_mpi_lu *lu, array A, bool keeps_factors)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    const n3p_distribution *d = &lu->distribution;
    const n3p_claim claim = calling(keeps_factors ? UPDATE : REFACTOR, A.type);
    const n3p_status status =
        n3p_agree_on(lu->spread.grid.all, n3p_check_local_array("A", d, A.data), 1, &claim);
    if (status != N3P_OK) {
        return status;
    }
    const void *part =
        n3p_holds_entries(d) ? (const char *)A.data + d->start * n3p_entry_size(A.type) : NULL;
    if (A.type == N3P_SINGLE) {
        return (keeps_factors ? n3p_mplu_update_f32 : n3p_mplu_refactor_f32)(lu->serial, part,
                                                                             d->stride);
    }
    return (keeps_factors ? n3p_mplu_update_f64 : n3p_mplu_refactor_f64)(lu->serial, part,
                                                                         d->stride);
}

static n3p_status create_and_factor(n3p_mpi_lu **lu, MPI_Comm comm, array A,
                                    const n3p_description *given, const n3p_linear_options *options)
{
    n3p_mpi_lu *made = NULL;
    n3p_status status = n3p_check_communicator(comm);
    if (status == N3P_OK) {
        status =
            create(&made, comm, lu == NULL ? N3P_REFUSE_NULL("lu") : N3P_OK, given, options, 1);
    }
    status = status == N3P_OK ? take(made, A, false) : status;
    if (status != N3P_OK || lu == NULL) {
        n3p_mpi_lu_free(made);
        made = NULL;
    }
    if (lu != NULL) {
        *lu = made;
    }
    return status;
}

/* ---- Right-hand sides ---- */

static n3p_status check_request(const n3p_mpi_lu *lu, const request *r, n3p_distribution *d)
{
    if (r->transpose != N3P_NO_TRANSPOSE && r->transpose != N3P_TRANSPOSE) {
        return N3P_FAIL(N3P_INVALID_OPTION, "transpose is not N3P_NO_TRANSPOSE or N3P_TRANSPOSE");
    }
    const n3p_description given = {'b', {lu->spread.n, r->nrhs}, {r->ib, r->jb}, r->descb};
    n3p_status status = n3p_read_descriptor(lu->spread.grid.all, &given, d);
    if (status == N3P_OK && (d->place != lu->distribution.place ||
                             d->cycles[N3P_ROWS].ranks != lu->spread.cycles[N3P_ROWS].ranks)) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION, "descb has another process grid than desca");
    }
    status = status == N3P_OK ? n3p_check_local_array("B", d, r->B) : status;
    status = status == N3P_OK ? n3p_check_local_array("X", d, r->X) : status;
    for (size_t k = 0; status == N3P_OK && k < d->counts[N3P_COLUMNS] && n3p_holds_entries(d);
         k++) {
        const size_t i =
            n3p_find_non_finite(d->counts[N3P_ROWS], r->type, r->B, d->start + k * d->stride);
        if (i < d->counts[N3P_ROWS]) {
            const n3p_cycle *cycles = d->cycles;
            status = N3P_FAIL(N3P_INPUT_NOT_FINITE, "B(%zu, %zu) is NaN or infinite",
                              n3p_index_of(cycles[N3P_ROWS], cycles[N3P_ROWS].me, i),
                              n3p_index_of(cycles[N3P_COLUMNS], cycles[N3P_COLUMNS].me, k));
        }
    }
    return status;
}

static n3p_status agree_on_request(const n3p_mpi_lu *lu, const request *r, n3p_distribution *d)
{
    const n3p_status status = check_request(lu, r, d);
    const n3p_claim claims[] = {calling(SOLVE, r->type),
                                {"transpose", r->transpose},
                                {"nrhs", r->nrhs},
                                {"ib, jb or descb", status == N3P_OK ? d->digest : 0}};
    const n3p_status agreed = n3p_agree_on(lu->spread.grid.all, status, 4, claims);
    return agreed != N3P_OK ? agreed : status;
}

/* Copies this rank's entries of columns [first, first + count) from B to the whole columns, or from
 * the whole solutions to X. */
static void copy_columns(const n3p_mpi_lu *lu, const request *r, const n3p_distribution *d,
                         size_t first, size_t count, bool is_solution)
{
    const n3p_cycle rows = d->cycles[N3P_ROWS];
    const n3p_cycle columns = d->cycles[N3P_COLUMNS];
    const size_t size = n3p_entry_size(r->type);
    const size_t end = n3p_share_of(columns, columns.me, first + count);
    for (size_t k = n3p_share_of(columns, columns.me, first); k < end; k++) {
        const size_t j = n3p_index_of(columns, columns.me, k) - first;
        for (size_t i = 0; i < d->counts[N3P_ROWS]; i++) {
            const size_t local = (d->start + i + k * d->stride) * size;
            const size_t whole = (n3p_index_of(rows, rows.me, i) + j * lu->spread.n) * size;
            if (is_solution) {
                memcpy((char *)r->X + local, lu->X + whole, size);
            } else {
                memcpy(lu->B + whole, (const char *)r->B + local, size);
            }
        }
    }
}

static n3p_status solve_columns(n3p_mpi_lu *lu, const request *r, const n3p_distribution *d,
                                size_t first, size_t count, n3p_linear_report *report)
{
    const size_t n = lu->spread.n;
    const bool is_single = r->type == N3P_SINGLE;
    memset(lu->B, 0, n * count * n3p_entry_size(r->type));
    copy_columns(lu, r, d, first, count, false);
    MPI_Allreduce(MPI_IN_PLACE, lu->B, (int)(n * count), is_single ? MPI_FLOAT : MPI_DOUBLE,
                  MPI_SUM, lu->spread.grid.all);
    lu->spread.columns_ahead = r->nrhs - first;
    const n3p_status status =
        is_single ? n3p_mplu_solve_many_f32(lu->serial, r->transpose, count, (void *)lu->B, n,
                                            (void *)lu->X, n, report)
                  : n3p_mplu_solve_many_f64(lu->serial, r->transpose, count, (void *)lu->B, n,
                                            (void *)lu->X, n, report);
    lu->spread.columns_ahead = 0;
    return status;
}

static void merge(n3p_linear_report *report, const n3p_linear_report *later, size_t first)
{
    report->steps += later->steps;
    report->krylov_iterations += later->krylov_iterations;
    report->factor_precision = later->factor_precision;
    report->method = later->method;
    report->residual_norm = larger(report->residual_norm, later->residual_norm);
    report->relative_residual = larger(report->relative_residual, later->relative_residual);
    report->backward_error = larger(report->backward_error, later->backward_error);
    if (!isnan(report->componentwise_error)) {
        report->componentwise_error =
            larger(report->componentwise_error, later->componentwise_error);
    }
    if (report->status == N3P_OK && later->status != N3P_OK) {
        report->status = later->status;
        snprintf(report->message, sizeof report->message, "in the columns from %zu on: %.270s",
                 first, later->message);
    }
}

/* As on one machine, a failure spares the other columns unless the solve is in place. */
static n3p_status solve_all(n3p_mpi_lu *lu, const request *r, const n3p_distribution *d,
                            n3p_linear_report *report)
{
    const bool in_place = n3p_least(&lu->spread.grid, !n3p_holds_entries(d) || r->X != r->B) == 0;
    size_t first = 0;
    do {
        const size_t count = n3p_min(N3P_SPREAD_COLUMNS, r->nrhs - first);
        n3p_linear_report later;
        n3p_linear_report *log = first == 0 ? report : &later;
        const n3p_status status = solve_columns(lu, r, d, first, count, log);
        if (first > 0) {
            merge(report, &later, first);
        }
        if (status != N3P_OK && (in_place || log->history_length == 0)) {
            break;
        }
        copy_columns(lu, r, d, first, count, true);
        first += count;
    } while (first < r->nrhs);
    return report->status == N3P_OK ? N3P_OK : N3P_FAIL(report->status, "%s", report->message);
}

static n3p_status refuse(n3p_status status, n3p_linear_report *report)
{
    if (report != NULL) {
        *report = (n3p_linear_report){.status = status, .kernel = ""};
        snprintf(report->message, sizeof report->message, "%s", n3p_linear_last_error());
    }
    return status;
}

static n3p_status solve(n3p_mpi_lu *lu, const request *r, n3p_linear_report *report)
{
    if (lu == NULL) {
        return refuse(N3P_REFUSE_NULL("lu"), report);
    }
    n3p_distribution d;
    n3p_linear_report spare;
    n3p_environment host;
    n3p_environment_enter(&host);
    n3p_status status = agree_on_request(lu, r, &d);
    status = status == N3P_OK ? solve_all(lu, r, &d, report != NULL ? report : &spare)
                              : refuse(status, report);
    n3p_environment_leave(&host);
    return status;
}

static void list_failed_factorizations(const n3p_mplu *serial, n3p_linear_report *report)
{
    report->kernel = serial->options.kernel;
    report->factor_precision = serial->op->precision;
    report->method = serial->options.method;
    report->stage_count = serial->failure_count;
    memcpy(report->stages, serial->failures, serial->failure_count * sizeof *report->stages);
}

/* The request is checked before the work of factoring. */
static n3p_status solve_once(MPI_Comm comm, array A, const n3p_description *given, const request *r,
                             const n3p_linear_options *options, n3p_linear_report *report)
{
    n3p_mpi_lu *lu = NULL;
    n3p_distribution d;
    n3p_status status = n3p_check_communicator(comm);
    status = status == N3P_OK ? create(&lu, comm, status, given, options, r->nrhs) : status;
    status = status == N3P_OK ? agree_on_request(lu, r, &d) : status;
    status = status == N3P_OK ? take(lu, A, false) : status;
    status = status == N3P_OK ? solve(lu, r, report) : refuse(status, report);
    if (lu != NULL && report != NULL && report->stage_count == 0 && lu->serial->failure_count > 0) {
        list_failed_factorizations(lu->serial, report);
    }
    n3p_mpi_lu_free(lu);
    return status;
}

/* ---- The typed calls ---- */

n3p_status n3p_mpi_solve_f64(MPI_Comm comm, n3p_transpose transpose, size_t n, size_t nrhs,
                             const double *A, int ia, int ja, const int *desca, const double *B,
                             double *X, int ib, int jb, const int *descb,
                             const n3p_linear_options *options, n3p_linear_report *report)
{
    return solve_once(
        comm, (array){A, N3P_DOUBLE}, &(n3p_description){'a', {n, n}, {ia, ja}, desca},
        &(request){transpose, N3P_DOUBLE, nrhs, B, X, ib, jb, descb}, options, report);
}

n3p_status n3p_mpi_solve_f32(MPI_Comm comm, n3p_transpose transpose, size_t n, size_t nrhs,
                             const float *A, int ia, int ja, const int *desca, const float *B,
                             float *X, int ib, int jb, const int *descb,
                             const n3p_linear_options *options, n3p_linear_report *report)
{
    return solve_once(
        comm, (array){A, N3P_SINGLE}, &(n3p_description){'a', {n, n}, {ia, ja}, desca},
        &(request){transpose, N3P_SINGLE, nrhs, B, X, ib, jb, descb}, options, report);
}

n3p_status n3p_mpi_lu_f64(n3p_mpi_lu **lu, MPI_Comm comm, size_t n, const double *A, int ia, int ja,
                          const int *desca, const n3p_linear_options *options)
{
    return create_and_factor(lu, comm, (array){A, N3P_DOUBLE},
                             &(n3p_description){'a', {n, n}, {ia, ja}, desca}, options);
}

n3p_status n3p_mpi_lu_f32(n3p_mpi_lu **lu, MPI_Comm comm, size_t n, const float *A, int ia, int ja,
                          const int *desca, const n3p_linear_options *options)
{
    return create_and_factor(lu, comm, (array){A, N3P_SINGLE},
                             &(n3p_description){'a', {n, n}, {ia, ja}, desca}, options);
}

n3p_status n3p_mpi_lu_refactor_f64(n3p_mpi_lu *lu, const double *A)
{
    return take(lu, (array){A, N3P_DOUBLE}, false);
}

n3p_status n3p_mpi_lu_refactor_f32(n3p_mpi_lu *lu, const float *A)
{
    return take(lu, (array){A, N3P_SINGLE}, false);
}

n3p_status n3p_mpi_lu_update_f64(n3p_mpi_lu *lu, const double *A)
{
    return take(lu, (array){A, N3P_DOUBLE}, true);
}

n3p_status n3p_mpi_lu_update_f32(n3p_mpi_lu *lu, const float *A)
{
    return take(lu, (array){A, N3P_SINGLE}, true);
}

n3p_status n3p_mpi_lu_solve_f64(n3p_mpi_lu *lu, n3p_transpose transpose, size_t nrhs,
                                const double *B, double *X, int ib, int jb, const int *descb,
                                n3p_linear_report *report)
{
    return solve(lu, &(request){transpose, N3P_DOUBLE, nrhs, B, X, ib, jb, descb}, report);
}

n3p_status n3p_mpi_lu_solve_f32(n3p_mpi_lu *lu, n3p_transpose transpose, size_t nrhs,
                                const float *B, float *X, int ib, int jb, const int *descb,
                                n3p_linear_report *report)
{
    return solve(lu, &(request){transpose, N3P_SINGLE, nrhs, B, X, ib, jb, descb}, report);
}

n3p_status n3p_mpi_lu_condition(n3p_mpi_lu *lu, n3p_transpose transpose, double *condition)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    const n3p_claim claims[] = {calling(ESTIMATE, N3P_DOUBLE), {"transpose", transpose}};
    const n3p_status status = n3p_agree_on(
        lu->spread.grid.all, condition == NULL ? N3P_REFUSE_NULL("condition") : N3P_OK, 2, claims);
    return status == N3P_OK ? n3p_mplu_condition(lu->serial, transpose, condition) : status;
}

n3p_status n3p_mpi_lu_get_info(const n3p_mpi_lu *lu, n3p_mplu_info *info)
{
    return n3p_mplu_get_info(lu != NULL ? lu->serial : NULL, info);
}
