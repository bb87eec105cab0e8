#include "machine.h"

#include "markdown.h"
#include "openblas.h"

#include <newton3p/linear.h>

#include <cblas.h>

#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { LINE_SIZE = 256 };

/* Set once this program has chosen OpenBLAS's kernel, and for its children. */
static const char chosen_mark[] = "N3P_BENCH_KERNEL_CHOSEN";
static const char child_mark[] = "N3P_BENCH_CHILD";
static const char kernel_variable[] = "OPENBLAS_CORETYPE";

const char *openblas_kernel(void)
{
    return openblas_get_corename();
}

bool has_kernel(const char *name)
{
    for (size_t k = 0; n3p_kernel_name(k); k++)
        if (strcmp(n3p_kernel_name(k), name) == 0)
            return true;
    return false;
}

/* An OpenBLAS that is older than the CPU can fall back to a kernel for narrower vectors. */
static const char *better_openblas_kernel(void)
{
    const char *kernel = openblas_kernel();
    if (strstr("SkylakeX Cooperlake SapphireRapids", kernel))
        return NULL;
    if (has_kernel("avx512-vnni"))
        return "SkylakeX";
    return has_kernel("avx2") && !strstr("Haswell Zen", kernel) ? "Haswell" : NULL;
}

void restart_on_best_openblas(char **argv)
{
    if (getenv(chosen_mark) || is_child())
        return;
    static const char *const brakes[] = {kernel_variable, "OPENBLAS_L2_SIZE",
                                         "OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS"};
    bool braked = false;
    for (size_t k = 0; k < COUNT_OF(brakes); k++) {
        braked = braked || getenv(brakes[k]) != NULL;
        unsetenv(brakes[k]);
    }
    if (!braked) {
        const char *better = better_openblas_kernel();
        if (!better)
            return;
        setenv(kernel_variable, better, 1);
        setenv(chosen_mark, "1", 1);
    }
    execvp(argv[0], argv);
    require(false, "could not restart with OpenBLAS on its best kernel");
}

bool is_child(void)
{
    return getenv(child_mark) != NULL;
}

bool run_child(char **argv, const char *kernel, int output)
{
    /* Our own OpenBLAS has read the variable already, so only children see it change. */
    setenv(kernel_variable, kernel ? kernel : openblas_kernel(), 1);
    setenv(child_mark, "1", 1);
    fflush(stdout);
    pid_t child = 0;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    const int error = posix_spawnp(&child, argv[0], &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    unsetenv(child_mark);
    require(error == 0, "could not start a child process");
    int status = 0;
    return waitpid(child, &status, 0) == child && status == 0;
}

/* The value on the first "key: value" line with that key, or "unknown". */
static const char *look_up(const char *path, const char *key, char line[LINE_SIZE])
{
    FILE *file = fopen(path, "r");
    const char *value = NULL;
    while (file && !value && fgets(line, LINE_SIZE, file)) {
        line[strcspn(line, "\n")] = '\0';
        if (strncmp(line, key, strlen(key)) == 0)
            value = strchr(line, ':');
    }
    if (file)
        fclose(file);
    return value ? value + strspn(value, ": \t") : "unknown";
}

/* getrusage() would count the parent's peak too. */
double peak_memory(void)
{
    char line[LINE_SIZE];
    const double kibibytes = strtod(look_up("/proc/self/status", "VmHWM", line), NULL);
    return kibibytes > 0 ? 1024 * kibibytes : NAN;
}

static n3p_mplu_info default_handle(void)
{
    n3p_mplu *lu = NULL;
    n3p_mplu_info info;
    const n3p_status status = n3p_mplu_create(&lu, 2048, NULL);
    require(status == N3P_OK, n3p_linear_last_error());
    n3p_mplu_get_info(lu, &info);
    n3p_mplu_free(lu);
    return info;
}

size_t our_threads(void)
{
    static size_t threads;
    if (threads == 0)
        threads = default_handle().threads;
    return threads;
}

void print_machine(void)
{
    char name[LINE_SIZE];
    char family[LINE_SIZE];
    begin_table("Part | As measured");
    cell("CPU | %s (family %s), %ld cores", look_up("/proc/cpuinfo", "model name", name),
         look_up("/proc/cpuinfo", "cpu family", family), sysconf(_SC_NPROCESSORS_ONLN));
    end_row();
    cell("newton3p | %s, %s kernel, %zu threads, built by %s", n3p_version(),
         default_handle().kernel, our_threads(), COMPILER);
    end_row();
    for (size_t k = 0; openblas_at(k); k++) {
        const openblas_build *build = openblas_at(k);
        cell("OpenBLAS %s | %s; %s kernel, %d threads", build->version,
             k == 0 ? "the system's, which newton3p links" : "from scipy-openblas32",
             build->kernel(), build->threads());
        end_row();
    }
}
