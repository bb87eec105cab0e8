/* The report, apart from any solve. */
#ifndef N3P_NEWTON_REPORT_H
#define N3P_NEWTON_REPORT_H

#include <newton3p/newton.h>

void n3p_report_clear(n3p_report *report);

#endif
