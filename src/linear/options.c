#include "options.h"

#include "base/precision.h"
#include "error.h"

#include <stdio.h>
#include <stdlib.h>

n3p_linear_options n3p_default_linear_options(void)
{
    return (n3p_linear_options){0};
}

/* Zero is every field's default, so it is always allowed. */
static bool is_choice(unsigned value, unsigned first, unsigned last)
{
    return value == 0 || (value >= first && value <= last);
}

static const char *field_out_of_range(const n3p_linear_options *options)
{
#define REQUIRE(field, first, last)                                                                \
    if (!is_choice((unsigned)options->field, first, last)) {                                       \
        return #field;                                                                             \
    }
    REQUIRE(factor_precision, N3P_BFLOAT16, N3P_DOUBLE)
    REQUIRE(arithmetic, N3P_ARITHMETIC_FAST, N3P_ARITHMETIC_STRICT)
    REQUIRE(method, N3P_METHOD_DIRECT, N3P_METHOD_BICGSTAB)
    REQUIRE(structure, N3P_GENERAL, N3P_POSITIVE_DEFINITE)
    REQUIRE(escalate, N3P_OFF, N3P_ON)
    REQUIRE(equilibrate, N3P_OFF, N3P_ON)
    REQUIRE(solve_precision, N3P_BFLOAT16, N3P_DOUBLE_DOUBLE)
    REQUIRE(residual_precision, N3P_SINGLE, N3P_DOUBLE_DOUBLE)
    REQUIRE(product_precision, N3P_SINGLE, N3P_DOUBLE_DOUBLE)
    REQUIRE(stopping, N3P_STOP_BACKWARD_ERROR, N3P_STOP_CORRECTION)
#undef REQUIRE
    return NULL;
}

static n3p_status find_kernels(const n3p_linear_options *options, const n3p_kernels **kernels)
{
    const char *name = options->kernel != NULL ? options->kernel : getenv("N3P_KERNEL");
    *kernels = n3p_find_kernels(name != NULL && name[0] != '\0' ? name : NULL);
    if (*kernels != NULL) {
        return N3P_OK;
    }
    char offered[64] = "";
    for (size_t i = 0; n3p_kernel_name(i) != NULL; i++) {
        const size_t used = strlen(offered);
        snprintf(offered + used, sizeof offered - used, "%s%s", i > 0 ? ", " : "",
                 n3p_kernel_name(i));
    }
    return N3P_FAIL(N3P_KERNEL_UNAVAILABLE, "%s asks for \"%.40s\", but this CPU runs only %s",
                    options->kernel != NULL ? "the kernel option" : "N3P_KERNEL", name, offered);
}

n3p_status n3p_check_tolerance(double tolerance)
{
    if (tolerance >= 0 && isfinite(tolerance)) {
        return N3P_OK;
    }
    return N3P_FAIL(N3P_INVALID_OPTION, "tolerance is %g; it must be finite and not negative",
                    tolerance);
}

n3p_status n3p_check_options(const n3p_linear_options *options, const n3p_kernels **kernels)
{
    const char *field = field_out_of_range(options);
    if (field != NULL) {
        return N3P_FAIL(N3P_INVALID_OPTION, "%s is not one of the values it can take", field);
    }
    if (options->solve_precision != N3P_PRECISION_AUTO &&
        options->solve_precision < options->factor_precision) {
        return N3P_FAIL(N3P_INVALID_OPTION, "solve_precision is %s, coarser than the %s factors",
                        n3p_precision_name(options->solve_precision),
                        n3p_precision_name(options->factor_precision));
    }
    if (!(options->stagnation_ratio >= 0 && options->stagnation_ratio <= 1)) {
        return N3P_FAIL(N3P_INVALID_OPTION, "stagnation_ratio is %g; it must lie in (0, 1]",
                        options->stagnation_ratio);
    }
    if (!(options->krylov_tolerance >= 0 && options->krylov_tolerance < 1)) {
        return N3P_FAIL(N3P_INVALID_OPTION, "krylov_tolerance is %g; it must lie in (0, 1)",
                        options->krylov_tolerance);
    }
    static const n3p_linear_options defaults;
    if (memcmp(options->reserved, defaults.reserved, sizeof defaults.reserved) != 0) {
        return N3P_FAIL(N3P_INVALID_OPTION, "the reserved options are not zero; start from "
                                            "n3p_default_linear_options()");
    }
    const n3p_status status = n3p_check_tolerance(options->tolerance);
    return status == N3P_OK ? find_kernels(options, kernels) : status;
}

n3p_status n3p_check_support(const n3p_linear_options *options, const n3p_operator_methods *kind)
{
    const n3p_precision factors = options->factor_precision;
    if (factors != N3P_PRECISION_AUTO && factors < kind->coarsest_factors) {
        return N3P_FAIL(
            N3P_UNSUPPORTED, "factor_precision is %s, but a %s handle needs at least %s",
            n3p_precision_name(factors), kind->name, n3p_precision_name(kind->coarsest_factors));
    }
    const n3p_precision finest =
        n3p_finer(options->solve_precision,
                  n3p_finer(options->residual_precision, options->product_precision));
    if (finest > kind->finest_arithmetic) {
        return N3P_FAIL(N3P_UNSUPPORTED, "a %s handle has no %s arithmetic", kind->name,
                        n3p_precision_name(finest));
    }
    return N3P_OK;
}

n3p_status n3p_check_precisions(const n3p_linear_options *options, n3p_precision data)
{
    const bool residual = options->residual_precision == N3P_SINGLE;
    if (data == N3P_DOUBLE && (residual || options->product_precision == N3P_SINGLE)) {
        return N3P_FAIL(N3P_INVALID_OPTION, "%s is single, coarser than the double data",
                        residual ? "residual_precision" : "product_precision");
    }
    return N3P_OK;
}

static bool library_chooses_factors(const n3p_linear_options *options)
{
    return options->factor_precision == N3P_PRECISION_AUTO;
}

bool n3p_may_escalate(const n3p_linear_options *options)
{
    if (options->escalate != N3P_SWITCH_AUTO) {
        return options->escalate == N3P_ON;
    }
    return library_chooses_factors(options) && options->method == N3P_METHOD_AUTO;
}

n3p_fit n3p_fit_for(const n3p_linear_options *options, n3p_precision factors)
{
    const bool fast = n3p_is_16_bit(factors) && options->arithmetic == N3P_ARITHMETIC_FAST;
    const bool by_default = n3p_is_16_bit(factors)
                                ? fast || options->structure == N3P_POSITIVE_DEFINITE
                                : factors == N3P_SINGLE && options->factor_precision != factors;
    if (options->equilibrate == N3P_ON || (options->equilibrate != N3P_OFF && by_default)) {
        return N3P_FIT_ROWS_AND_COLUMNS;
    }
    /* One power of two changes no rounding. It keeps double from overflowing, and gives fast
     * bfloat16, whose kernels square the entries, the whole range of its format. */
    return factors == N3P_DOUBLE || (fast && factors == N3P_BFLOAT16) ? N3P_FIT_NORM
                                                                      : N3P_FIT_NOTHING;
}

n3p_precision n3p_solve_arithmetic(const n3p_linear_options *options, n3p_precision factors,
                                   n3p_precision working)
{
    if (options->solve_precision != N3P_PRECISION_AUTO) {
        return n3p_finer(options->solve_precision, factors);
    }
    /* Left preconditioning needs an operator that is linear to the working precision. */
    const bool free_to_choose =
        library_chooses_factors(options) && !n3p_is_left_preconditioned(options->method);
    return n3p_finer(free_to_choose ? N3P_SINGLE : working, factors);
}

n3p_precision n3p_residual_arithmetic(const n3p_linear_options *options, size_t n,
                                      n3p_precision data)
{
    if (options->residual_precision != N3P_PRECISION_AUTO) {
        return options->residual_precision;
    }
    if (!library_chooses_factors(options)) {
        return data;
    }
    return data == N3P_DOUBLE && n < N3P_EXACT_RESIDUALS_BELOW ? N3P_DOUBLE_DOUBLE : N3P_DOUBLE;
}

n3p_precision n3p_product_arithmetic(const n3p_linear_options *options, n3p_precision data)
{
    if (options->product_precision != N3P_PRECISION_AUTO) {
        return options->product_precision;
    }
    return library_chooses_factors(options) ? N3P_DOUBLE : data;
}

size_t n3p_basis_size(const n3p_linear_options *options, size_t n)
{
    const size_t by_default = n3p_is_left_preconditioned(options->method) ? 10 : 60;
    const size_t size = options->basis_size > 0 ? options->basis_size : by_default;
    /* BiCGSTAB keeps no basis, and in floating point may need more than n iterations. */
    const bool bicgstab =
        options->method == N3P_METHOD_BICGSTAB || options->method == N3P_METHOD_BICGSTAB_IR;
    return bicgstab ? size : n3p_min(size, n);
}
