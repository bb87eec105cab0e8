#include "openblas.h"

#include "measure.h"

#include <cblas.h>

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static openblas_build builds[MAX_BUILDS] = {
    {"", openblas_get_config, openblas_get_corename, openblas_get_num_threads, LAPACKE_dgetrf_work,
     LAPACKE_sgetrf_work, LAPACKE_dgetrs_work, LAPACKE_dgesv_work, LAPACKE_dsgesv_work}};

/* That library prefixes its names, so it can share a process with another OpenBLAS. */
static void bind_function(void *library, const char *name, void *function_pointer)
{
    char prefixed[64];
    snprintf(prefixed, sizeof prefixed, "scipy_%s", name);
    void *address = dlsym(library, prefixed);
    require(address != NULL, "N3P_BENCH_OPENBLAS does not name the library of scipy-openblas32");
    memcpy(function_pointer, &address, sizeof address);
}

static void load(const char *path, openblas_build *build)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    require(library != NULL, dlerror());
    bind_function(library, "openblas_get_config", &build->config);
    bind_function(library, "openblas_get_corename", &build->kernel);
    bind_function(library, "openblas_get_num_threads", &build->threads);
    bind_function(library, "LAPACKE_dgetrf_work", &build->dgetrf);
    bind_function(library, "LAPACKE_sgetrf_work", &build->sgetrf);
    bind_function(library, "LAPACKE_dgetrs_work", &build->dgetrs);
    bind_function(library, "LAPACKE_dgesv_work", &build->dgesv);
    bind_function(library, "LAPACKE_dsgesv_work", &build->dsgesv);
}

const openblas_build *openblas_at(size_t index)
{
    static size_t count;
    if (count == 0) {
        const char *path = getenv("N3P_BENCH_OPENBLAS");
        count = 1;
        if (path && *path)
            load(path, &builds[count++]);
        for (size_t k = 0; k < count; k++)
            sscanf(builds[k].config(), "OpenBLAS %31s", builds[k].version);
    }
    return index < count ? &builds[index] : NULL;
}
