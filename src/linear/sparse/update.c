#include "update.h"

#include "base/lanes.h"

/* As many sums as stay in registers. */
enum { ROWS = 8 };

/* The hardware cannot follow so many columns at once, so each is fetched this many bytes ahead. */
enum { AHEAD = 128 };

#define REAL float
#define TYPED(name) name##_f32
#include "update.inc"

#define REAL double
#define TYPED(name) name##_f64
#include "update.inc"

N3P_WIDE static void update_wide(const n3p_update *update)
{
    update->single ? update_f32(update) : update_f64(update);
}

void n3p_update_columns(const n3p_update *update)
{
    if (n3p_runs_wide(update->height * update->width)) {
        update_wide(update);
    } else {
        update->single ? update_f32(update) : update_f64(update);
    }
}
