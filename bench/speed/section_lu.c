/* The half-precision LU against LAPACK's, on each kernel. */
#include "linear_contenders.h"
#include "machine.h"
#include "markdown.h"
#include "sections.h"

#include <stdio.h>
#include <string.h>

enum { HALF, DGETRF, SGETRF };

static void print_table(const char *kernel, const size_t *sizes)
{
    begin_table("n | half LU | dgetrf | sgetrf | Their OpenBLAS | Speed against dgetrf | "
                "Against sgetrf");
    for (const size_t *n = sizes; *n; n++) {
        linear_system system = make_system((matrix_recipe){MATRIX_SHUFFLED, 0}, *n);
        our_linear_run ours = {.system = &system, .options = n3p_default_linear_options()};
        ours.options.kernel = kernel;
        timing t[LINEAR_RIVALS];
        measure_beside_lapack(our_refactor(&ours), &system, LAPACK_DGETRF, LAPACK_SGETRF, t);
        n3p_mplu_free(ours.lu);
        free_system(&system);

        cell("%zu", *n);
        for (size_t k = 0; k < LINEAR_RIVALS; k++)
            time_cell(&t[k]);
        cell("%s, %s", build_of(&t[DGETRF]), build_of(&t[SGETRF]));
        ratio_cell(t[DGETRF].seconds / t[HALF].seconds);
        ratio_cell(t[SGETRF].seconds / t[HALF].seconds);
        end_row();
    }
}

void section_lu(const size_t *sizes)
{
    puts("A refactor from a double matrix, scaling and conversion included. LAPACK factors in\n"
         "place, and making its copy is not timed.");
    print_table(NULL, sizes);
}

void section_avx2(const size_t *sizes)
{
    if (!has_kernel("avx2") || strcmp(n3p_kernel_name(0), "avx2") == 0) {
        puts(has_kernel("avx2") ? "That is this CPU's best kernel." : "This CPU has no AVX2.");
        return;
    }
    printf("OpenBLAS runs its %s kernel here.\n", openblas_kernel());
    print_table("avx2", sizes);
}

void section_portable(const size_t *sizes)
{
    printf("OpenBLAS keeps its %s kernel.\n", openblas_kernel());
    print_table("portable", sizes);
}
