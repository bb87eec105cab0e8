#define _GNU_SOURCE /* NOLINT: for feenableexcept() */
#include "host.h"

#include <fenv.h>

static int traps;

void become_fussy(void)
{
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    feraiseexcept(FE_INEXACT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    traps = fegetexcept();
}

bool is_fussy(void)
{
    /* fegetround() reads only the x87 unit. */
    volatile double one = 1;
    return fegetround() == FE_UPWARD && fegetexcept() == traps &&
           fetestexcept(FE_ALL_EXCEPT) == FE_INEXACT && one + 0x1p-80 > 1;
}

bool relax(void)
{
    const bool was_fussy = is_fussy();
    fesetenv(FE_DFL_ENV);
    return was_fussy;
}
