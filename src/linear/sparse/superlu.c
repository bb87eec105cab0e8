#include "superlu.h"

#define TEXT_OF(number) #number
#ifdef __APPLE__
#define FILE_FOR(version) "libsuperlu." TEXT_OF(version) ".dylib"
#else
#define FILE_FOR(version) "libsuperlu.so." TEXT_OF(version)
#endif

const char *n3p_superlu_file(void)
{
    return FILE_FOR(SUPERLU_MAJOR_VERSION);
}

#ifdef N3P_LINK_SUPERLU

const n3p_superlu *n3p_load_superlu(void)
{
#define ADDRESS_OF(name) name,
    static const n3p_superlu routines = {N3P_SUPERLU_ROUTINES(ADDRESS_OF)};
    return &routines;
}

#else

#include <dlfcn.h>
#include <pthread.h>
#include <stdbool.h>

/* ISO C has no cast from an object pointer to a function pointer. */
static bool find(void *library, const char *name, void *pointer)
{
    void *address = dlsym(library, name);
    if (address != NULL) {
        memcpy(pointer, &address, sizeof address);
    }
    return address != NULL;
}

static bool load(n3p_superlu *routines)
{
    void *library = dlopen(n3p_superlu_file(), RTLD_NOW | RTLD_LOCAL);
    if (library == NULL) {
        library =
            dlopen(N3P_SUPERLU_FOLDER "/" FILE_FOR(SUPERLU_MAJOR_VERSION), RTLD_NOW | RTLD_LOCAL);
    }
    if (library == NULL) {
        return false;
    }
#define FIND(name) found += find(library, #name, &routines->name);
    size_t found = 0;
    N3P_SUPERLU_ROUTINES(FIND)
    if (found < sizeof *routines / sizeof routines->colamd) {
        dlclose(library);
        return false;
    }
    return true;
}

/* A failure is not remembered, since it may have been for want of memory. */
const n3p_superlu *n3p_load_superlu(void)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static n3p_superlu routines;
    static bool loaded;
    pthread_mutex_lock(&lock);
    const bool ready = loaded = loaded || load(&routines);
    pthread_mutex_unlock(&lock);
    return ready ? &routines : NULL;
}

#endif
