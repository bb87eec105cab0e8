/* Running the body of a public call in the library's floating-point environment. */
#ifndef N3P_GUEST_H
#define N3P_GUEST_H

#include "handle.h"

static inline void n3p_lend_host(n3p_mplu *lu, n3p_environment *host)
{
    if (lu != NULL) {
        lu->op->host = host;
    }
}

static inline bool n3p_is_nested(const n3p_mplu *lu)
{
    return lu != NULL && lu->nested;
}

/* Returns the status of `call`. `lu` is the handle whose callbacks it may run, or NULL. The
 * arithmetic must be in another file, from which the compiler cannot move it out. */
#define N3P_RETURN_AS_GUEST(lu, call)                                                              \
    do {                                                                                           \
        if (n3p_is_nested(lu)) {                                                                   \
            return (call);                                                                         \
        }                                                                                          \
        n3p_environment host_;                                                                     \
        n3p_environment_enter(&host_);                                                             \
        n3p_lend_host(lu, &host_);                                                                 \
        const n3p_status status_ = (call);                                                         \
        n3p_lend_host(lu, NULL);                                                                   \
        n3p_environment_leave(&host_);                                                             \
        return status_;                                                                            \
    } while (0)

#endif
