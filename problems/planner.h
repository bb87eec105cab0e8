/* Only the execution of FFTW's plans is thread-safe, so making and destroying one takes a lock. */
#ifndef N3P_PROBLEMS_PLANNER_H
#define N3P_PROBLEMS_PLANNER_H

#include <fftw3.h>

void n3p_lock_planner(void);
void n3p_unlock_planner(void);

/* Takes the lock itself. Accepts NULL. */
void n3p_destroy_plan(fftw_plan plan);

#endif
