/* All the MPI tests, in one program, since starting ranks takes as long as most of them. */
#include "ranks.h"

#include <stdio.h>
#include <stdlib.h>

static bool refuses_without_mpi(void)
{
    n3p_mpi_lu *lu = NULL;
    return n3p_mpi_lu_f64(&lu, MPI_COMM_WORLD, 1, NULL, 1, 1, NULL, NULL) ==
               N3P_INVALID_DISTRIBUTION &&
           n3p_mpi_newton(MPI_COMM_WORLD, NULL, NULL, NULL, NULL) == N3P_INVALID_DISTRIBUTION;
}

int main(int argc, char **argv)
{
    int failures = !refuses_without_mpi();
    MPI_Init(&argc, &argv);
    /* A rank that went on to the next test would leave the others waiting. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    if (rank_in(MPI_COMM_WORLD) > 0 && freopen("/dev/null", "w", stdout) == NULL) {
        failures++;
    }
    if (argc > 1) {
        cmocka_set_test_filter(argv[1]);
    }
    failures += run_linear_tests() + run_linear_fault_tests();
    failures += run_newton_tests() + run_newton_fault_tests();
    MPI_Finalize();
    return failures + !refuses_without_mpi();
}
