/* The clock, for reports. No choice of method may rest on it. */
#ifndef N3P_BASE_CLOCK_H
#define N3P_BASE_CLOCK_H

/* Wall-clock time from some origin. */
double n3p_seconds(void);

#endif
