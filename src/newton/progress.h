/* What lies behind the n3p_progress that a monitor is given, which has no room to grow. */
#ifndef N3P_NEWTON_PROGRESS_H
#define N3P_NEWTON_PROGRESS_H

#include <newton3p/newton.h>

typedef struct {
    n3p_progress progress;
    const n3p_report *report;
} n3p_progress_view;

#endif
