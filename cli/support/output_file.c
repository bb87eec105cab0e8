#include "output_file.h"

#include "complain.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const int interrupts[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
enum { INTERRUPT_COUNT = sizeof interrupts / sizeof interrupts[0] };

/* The file being written, where the signal handler can find it. */
static char draft[PATH_MAX + 32];

typedef struct {
    bool replace;        /* false for a device or a pipe */
    mode_t mode;         /* the old file's permissions, or those of a new one */
    char path[PATH_MAX]; /* with symbolic links followed, so that they survive */
    char folder[PATH_MAX];
} destination;

bool is_standard_stream(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static bool are_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* The open descriptor that path stands for, or -1. Opening or replacing its file would lose what
 * the shell has put there, as with >>. Devices such as /dev/null have nothing to lose. */
static int descriptor_behind(const char *path)
{
    if (is_standard_stream(path) || strcmp(path, "/dev/stdout") == 0)
        return STDOUT_FILENO;
    struct stat named;
    if (stat(path, &named) != 0 || S_ISCHR(named.st_mode))
        return -1;
    const char *numbered = strstr(path, "/fd/");
    const int candidates[] = {STDOUT_FILENO, STDERR_FILENO,
                              numbered ? (int)strtol(numbered + 4, NULL, 10) : -1};
    for (size_t k = 0; k < sizeof candidates / sizeof candidates[0]; k++) {
        struct stat held;
        if (candidates[k] >= 0 && fstat(candidates[k], &held) == 0 && are_same_file(&named, &held))
            return candidates[k];
    }
    return -1;
}

bool goes_to_standard_output(const char *path)
{
    return path && descriptor_behind(path) == STDOUT_FILENO;
}

static bool cannot_write(const char *path, int error)
{
    complain("cannot write %s: %s", path, strerror(error));
    return false;
}

static mode_t new_file_mode(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static bool locate(const char *path, destination *target)
{
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (!exists && errno != ENOENT)
        return cannot_write(path, errno);
    if (exists ? S_ISDIR(old.st_mode) : path[strlen(path) - 1] == '/')
        return cannot_write(path, EISDIR);
    if (exists && access(path, W_OK) != 0)
        return cannot_write(path, errno);
    target->replace = !exists || S_ISREG(old.st_mode);
    if (!target->replace)
        return true;

    target->mode = exists ? old.st_mode & 0777 : new_file_mode();
    if (!exists || !realpath(path, target->path))
        snprintf(target->path, sizeof target->path, "%s", path);
    char copy[PATH_MAX];
    memcpy(copy, target->path, strlen(target->path) + 1);
    snprintf(target->folder, sizeof target->folder, "%s", dirname(copy));
    return access(target->folder, W_OK | X_OK) == 0 || cannot_write(path, errno);
}

bool output_file_check(const char *path)
{
    destination target;
    if (!path)
        return true;
    const int descriptor = descriptor_behind(path);
    if (descriptor > STDERR_FILENO && (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY)
        return cannot_write(path, EBADF);
    return descriptor >= 0 || locate(path, &target);
}

static bool look_up(const char *path, int standard_descriptor, struct stat *file)
{
    return (is_standard_stream(path) ? fstat(standard_descriptor, file) : stat(path, file)) == 0;
}

bool output_spares_input(const char *output, const char *input)
{
    struct stat written;
    struct stat source;
    const bool same = output && input && look_up(output, STDOUT_FILENO, &written) &&
                      look_up(input, STDIN_FILENO, &source) && S_ISREG(written.st_mode) &&
                      are_same_file(&written, &source);
    if (same)
        complain("writing %s would overwrite the input %s", output, input);
    return !same;
}

/* Files that do not exist yet are the same if they have one name in one folder. */
static bool will_be_same_file(const char *first, const char *second)
{
    const char *const paths[] = {first, second};
    const char *names[2];
    struct stat folders[2];
    for (size_t k = 0; k < 2; k++) {
        const char *slash = strrchr(paths[k], '/');
        names[k] = slash ? slash + 1 : paths[k];
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%.*s.", (int)(names[k] - paths[k]), paths[k]);
        if (stat(folder, &folders[k]) != 0)
            return false;
    }
    return are_same_file(&folders[0], &folders[1]) && strcmp(names[0], names[1]) == 0;
}

bool outputs_differ(const char *first, const char *second)
{
    if (!first || !second)
        return true;
    struct stat a;
    struct stat b;
    const bool exist = look_up(first, STDOUT_FILENO, &a) && look_up(second, STDOUT_FILENO, &b);
    const bool same =
        exist ? !S_ISCHR(a.st_mode) && are_same_file(&a, &b) : will_be_same_file(first, second);
    if (same)
        complain("writing %s would overwrite the output %s", second, first);
    return !same;
}

static bool write_and_close(const char *path, FILE *stream, bool synchronize, file_writer *writer,
                            const void *content)
{
    if (!stream)
        return cannot_write(path, errno);
    bool written = writer(stream, content);
    if (written &&
        (fflush(stream) != 0 || ferror(stream) || (synchronize && fsync(fileno(stream)) != 0)))
        written = cannot_write(path, errno);
    if (fclose(stream) != 0 && written)
        written = cannot_write(path, errno);
    return written;
}

static void remove_draft_and_die(int number)
{
    unlink(draft);
    signal(number, SIG_DFL);
    raise(number);
}

static bool replace(const char *path, const destination *target, file_writer *writer,
                    const void *content)
{
    const int descriptor = mkstemp(draft);
    if (descriptor < 0)
        return cannot_write(path, errno);
    /* Some file systems have no permissions to set, which is no reason to fail. */
    (void)fchmod(descriptor, target->mode);
    bool written = write_and_close(path, fdopen(descriptor, "w"), true, writer, content);
    if (written && rename(draft, target->path) != 0)
        written = cannot_write(path, errno);
    if (!written)
        unlink(draft);
    return written;
}

bool output_file_write(const char *path, file_writer *writer, const void *content)
{
    const int descriptor = descriptor_behind(path);
    if (descriptor == STDOUT_FILENO)
        return writer(stdout, content);
    if (descriptor >= 0)
        return write_and_close(path, fdopen(dup(descriptor), "w"), false, writer, content);
    destination target;
    if (!locate(path, &target))
        return false;
    if (!target.replace)
        return write_and_close(path, fopen(path, "w"), false, writer, content);

    snprintf(draft, sizeof draft, "%s/.newton3p-XXXXXX", target.folder);
    void (*handlers[INTERRUPT_COUNT])(int);
    for (size_t k = 0; k < INTERRUPT_COUNT; k++) {
        handlers[k] = signal(interrupts[k], remove_draft_and_die);
        if (handlers[k] == SIG_IGN)
            signal(interrupts[k], SIG_IGN);
    }
    /* Turns a limit on file size into a failed write. */
    void (*const size_handler)(int) = signal(SIGXFSZ, SIG_IGN);

    const bool written = replace(path, &target, writer, content);

    signal(SIGXFSZ, size_handler);
    for (size_t k = 0; k < INTERRUPT_COUNT; k++)
        signal(interrupts[k], handlers[k]);
    return written;
}
