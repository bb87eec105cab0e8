#define _GNU_SOURCE /* sched_getcpu() */
#include "base/threads.h"

#include "base/clock.h"
#include "base/environment.h"

#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#endif

size_t n3p_default_threads(void)
{
#ifdef _OPENMP
    return (size_t)omp_get_max_threads();
#else
    return 1;
#endif
}

static size_t team_size(void)
{
#ifdef _OPENMP
    return (size_t)omp_get_num_threads();
#else
    return 1;
#endif
}

#if defined(_OPENMP) && defined(__linux__)
static int current_core(void)
{
    return sched_getcpu();
}

/* Linux often wakes a worker on the core of the thread that called it, and leaves the two there
 * for longer than a short job lasts. Barring that core for an instant moves it to another. */
static void move_off(int core)
{
    cpu_set_t allowed;
    if (omp_get_thread_num() == 0 || core < 0 || current_core() != core ||
        sched_getaffinity(0, sizeof allowed, &allowed) != 0 ||
        CPU_COUNT(&allowed) < omp_get_num_threads()) {
        return;
    }
    cpu_set_t others = allowed;
    CPU_CLR((size_t)core, &others);
    if (sched_setaffinity(0, sizeof others, &others) == 0) {
        sched_setaffinity(0, sizeof allowed, &allowed);
    }
}
#else
static int current_core(void)
{
    return -1;
}

static void move_off(int core)
{
    (void)core;
}
#endif

/* Returns the longest time that a thread spent on tasks. */
static double run_in_team(size_t threads, size_t count, n3p_task *task, void *context)
{
    (void)threads; /* Only the pragma reads it, and a build without OpenMP ignores that. */
    atomic_size_t next_task = 0;
    atomic_size_t next_thread = 0;
    atomic_size_t finished = 0;
    _Atomic double busy = 0; /* A reduction would compute after the workers have left our mode. */
    const int callers_core = current_core();
#pragma omp parallel num_threads((int)threads)
    {
        move_off(callers_core);
        /* A worker belongs to the host's pool, and has whatever mode the host left it in. */
        n3p_environment host;
        n3p_environment_enter(&host);
        const double start = n3p_seconds();
        const size_t thread = next_thread++;
        for (size_t index = next_task++; index < count; index = next_task++) {
            task(context, index, thread);
        }
        const double spent = n3p_seconds() - start;
        for (double seen = busy; seen < spent;) {
            seen = atomic_compare_exchange_weak(&busy, &seen, spent) ? spent : seen;
        }
        n3p_environment_leave(&host);
        /* A worker that has yet to start may be waiting for this very core, and the barrier would
         * spin through a time slice before it let go. */
        finished++;
        n3p_wait_for(&finished, team_size());
    }
    return busy;
}

/* A forked child inherits the record of its parent's team without the threads, and GCC's runtime
 * would wait for them for ever. */
static bool has_lost_its_team(void)
{
    static _Thread_local pid_t owner;
    const pid_t process = getpid();
    owner = owner == 0 ? process : owner;
    return owner != process;
}

/* OpenMP's barriers spin. When two of a team must share a core, as they must while OpenBLAS's
 * workers spin after a call, each barrier costs a time slice, which is far more than a short job.
 * So after such a delay the calling thread does short jobs alone for a while. */
static _Thread_local double alone_until;

/* OpenBLAS's workers spin for 2^28 cycles after a call, and GCC's for up to 20 ms after a job. */
static const double OTHER_POOL_SPINS = 0.1;
static const double TEAM_SPINS = 0.02;
static _Thread_local double team_spins_until;

void n3p_run_tasks(size_t threads, n3p_job_length length, size_t count, n3p_task *task,
                   void *context)
{
    static const double time_slice = 1e-3;
    const bool may_share = threads > 1 && count > 1 && !has_lost_its_team();
    const double start = may_share ? n3p_seconds() : 0;
    if (!may_share || (length == N3P_SHORT_JOB && start < alone_until)) {
        for (size_t index = 0; index < count; index++) {
            task(context, index, 0);
        }
        return;
    }
    const double busy = run_in_team(threads, count, task, context);
    const double end = n3p_seconds();
    const double delay = end - start - busy;
    if (delay > time_slice && delay > busy) {
        alone_until = end + fmin(10 * delay, OTHER_POOL_SPINS);
    }
    team_spins_until = end + TEAM_SPINS;
}

/* OpenMP can end its workers, which loses the host's threadprivate data, but has no call that puts
 * them to sleep. The runtimes do that by themselves after a team that outnumbers the cores. */
void n3p_before_other_pool(void)
{
#ifdef _OPENMP
    if (team_spins_until > 0 && n3p_seconds() < team_spins_until && !omp_in_parallel() &&
        !has_lost_its_team()) {
        run_in_team((size_t)omp_get_num_procs() + 1, 0, NULL, NULL);
    }
#endif
    team_spins_until = 0;
}

void n3p_after_other_pool(void)
{
    alone_until = n3p_seconds() + OTHER_POOL_SPINS;
}

size_t n3p_wait_for(atomic_size_t *progress, size_t target)
{
    /* Most waits are shorter than a system call. */
    enum { POLLS_BEFORE_YIELDING = 2000 };
    for (size_t polls = 0;; polls++) {
        const size_t reached = atomic_load_explicit(progress, memory_order_acquire);
        if (reached >= target) {
            return reached;
        }
        if (polls >= POLLS_BEFORE_YIELDING) {
            sched_yield();
        }
    }
}
