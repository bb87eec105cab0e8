#define _GNU_SOURCE /* pthread_getattr_np() */
#include "base/stack.h"

#include "base/environment.h"

#include <pthread.h>
#include <signal.h>
#include <stdint.h>

/* Debian's sgetrf reaches 4.3 MB, and the usual stack is 8 MB. */
enum { ENOUGH = 6 << 20, SUPPLIED = 12 << 20 };

typedef struct {
    bool known;
    uintptr_t low, high; /* equal if the system does not say */
} extent;

static extent find_stack(void)
{
    void *low = NULL;
    size_t size = 0;
#ifdef __linux__
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &low, &size);
        pthread_attr_destroy(&attributes);
    }
#endif
    return (extent){true, (uintptr_t)low, (uintptr_t)low + size};
}

/* A coroutine runs outside its thread's stack, on one whose size nobody can tell. */
static bool has_room(void)
{
    static _Thread_local extent stack;
    if (!stack.known) {
        stack = find_stack();
    }
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    return here < stack.high && here >= stack.low + ENOUGH;
}

typedef struct {
    void (*call)(void *context);
    void *context;
} errand;

static void *run_errand(void *argument)
{
    const errand *e = argument;
    n3p_environment inherited;
    n3p_environment_enter(&inherited);
    e->call(e->context);
    n3p_environment_leave(&inherited);
    return NULL;
}

/* The new thread inherits a mask that keeps the host's signal handlers off it. */
static bool start(pthread_t *thread, errand *e)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    sigset_t all;
    sigset_t held;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &held);
    const bool started = pthread_attr_setstacksize(&attributes, SUPPLIED) == 0 &&
                         pthread_create(thread, &attributes, run_errand, e) == 0;
    pthread_sigmask(SIG_SETMASK, &held, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

bool n3p_call_with_large_stack(void (*call)(void *context), void *context)
{
    if (has_room()) {
        call(context);
        return true;
    }
    /* A cancellation while it waits would free the arrays that the other thread is writing. */
    int cancel_state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    errand e = {call, context};
    pthread_t thread;
    const bool started = start(&thread, &e);
    if (started) {
        pthread_join(thread, NULL);
    }
    pthread_setcancelstate(cancel_state, &cancel_state);
    return started;
}
