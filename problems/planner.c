#include "planner.h"

#include <pthread.h>

static pthread_mutex_t planner_lock = PTHREAD_MUTEX_INITIALIZER;

void n3p_lock_planner(void)
{
    pthread_mutex_lock(&planner_lock);
}

void n3p_unlock_planner(void)
{
    pthread_mutex_unlock(&planner_lock);
}

void n3p_destroy_plan(fftw_plan plan)
{
    if (plan) {
        n3p_lock_planner();
        fftw_destroy_plan(plan);
        n3p_unlock_planner();
    }
}
