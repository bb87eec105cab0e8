#include "workloads.h"

#include "linear_contenders.h"
#include "nonlinear_contenders.h"

/* cminpack and GSL factor by unblocked QR, which takes minutes at n = 4096. */
enum { LARGEST_FOR_QR = 1000, MAX_REMEMBERED = 128 };

const char *workload_name(workload work)
{
    static const char *const names[] = {
        [WORK_GMAT] = "I - G",
        [WORK_GAUSSIAN] = "Gaussian",
        [WORK_HEQ] = "H-equation, c = 0.99",
        [WORK_HEQ_HARD] = "H-equation, c = 0.9999",
        [WORK_SKEW_CUBIC] = "skew-cubic",
    };
    return names[work];
}

comparison compare_linear(matrix_recipe recipe, size_t n)
{
    linear_system system = make_system(recipe, n);
    our_linear_run ours = {.system = &system, .options = n3p_default_linear_options()};
    comparison result = {.count = LINEAR_RIVALS};
    measure_beside_lapack(our_solve(&ours), &system, LAPACK_DGESV, LAPACK_DSGESV, result.timings);
    free_system(&system);
    return result;
}

_Static_assert(1 + PEER_NEWTON_DGESV == IN_DOUBLE && 1 + PEER_KINSOL_LAPACK == BEST_KNOWN &&
                   1 + PEER_KINSOL_GMRES == MATRIX_FREE && 1 + PEER_COUNT == MAX_RIVALS,
               "the places in a comparison follow peer_id");

static comparison compare_nonlinear(nonlinear_system system)
{
    nonlinear_run runs[MAX_RIVALS] = {{.system = &system, .options = n3p_default_options()}};
    contender contenders[MAX_RIVALS] = {our_newton(&runs[OURS])};
    for (peer_id peer = 0; peer < PEER_COUNT; peer++) {
        runs[1 + peer] = (nonlinear_run){.system = &system, .peer = peer};
        contenders[1 + peer] = peer_newton(&runs[1 + peer]);
        const bool uses_qr = peer == PEER_MINPACK || peer == PEER_GSL;
        if (!peer_available(peer) || (uses_qr && system.problem.n > LARGEST_FOR_QR))
            contenders[1 + peer].run = NULL;
    }
    comparison result = {.count = MAX_RIVALS};
    measure(contenders, result.count, result.timings);
    free_nonlinear_system(&system);
    return result;
}

static comparison compare_afresh(workload work, size_t n)
{
    switch (work) {
    case WORK_GMAT:
        return compare_linear((matrix_recipe){MATRIX_GMAT, 0}, n);
    case WORK_GAUSSIAN:
        return compare_linear((matrix_recipe){MATRIX_GAUSSIAN, 0}, n);
    case WORK_HEQ:
        return compare_nonlinear(make_heq(n, 0.99));
    case WORK_HEQ_HARD:
        return compare_nonlinear(make_heq(n, 0.9999));
    case WORK_SKEW_CUBIC:
        return compare_nonlinear(make_skew_cubic(n));
    }
    return (comparison){0};
}

comparison compare(workload work, size_t n)
{
    static struct {
        workload work;
        size_t n;
        comparison result;
    } remembered[MAX_REMEMBERED];
    static size_t count;

    for (size_t k = 0; k < count; k++)
        if (remembered[k].work == work && remembered[k].n == n)
            return remembered[k].result;
    const comparison result = compare_afresh(work, n);
    if (count < MAX_REMEMBERED) {
        remembered[count].work = work;
        remembered[count].n = n;
        remembered[count++].result = result;
    }
    return result;
}
