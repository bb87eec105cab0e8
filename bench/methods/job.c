#include "job.h"

#include <speed/machine.h>

#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* A faster solve is timed again, once its libraries are loaded and their threads started. */
static const double seconds_worth_warming = 0.5;
/* newton3p stops on an estimate of its error, so it is wrong only beyond this. */
static const double wrong_error = 10 * ACCURACY;

/* ---- The parent ---- */

static int wait_for(const char *program, FILE *mailbox)
{
    char name[] = "bench_methods";
    char flag[] = "--job";
    char *arguments[] = {name, flag, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(mailbox), STDIN_FILENO);
    pid_t child = 0;
    int status = 0;
    fflush(stdout);
    require(posix_spawnp(&child, program, &actions, NULL, arguments, environ) == 0 &&
                waitpid(child, &status, 0) == child,
            "could not run a child process");
    posix_spawn_file_actions_destroy(&actions);
    return status;
}

job_outcome run_job(const char *program, const job *task, const double *root, size_t n)
{
    FILE *mailbox = tmpfile();
    require(mailbox && fwrite(task, sizeof *task, 1, mailbox) == 1 &&
                fwrite(root, sizeof *root, n, mailbox) == n && fseek(mailbox, 0, SEEK_SET) == 0,
            "could not write a temporary file");
    const int status = wait_for(program, mailbox);
    job_outcome outcome;
    if (status != 0 || pread(fileno(mailbox), &outcome, sizeof outcome, 0) != sizeof outcome) {
        outcome = (job_outcome){{.seconds = NAN, .wrong = true}, .error = NAN, .peak_memory = NAN};
        if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
            snprintf(outcome.time.note, NOTE_SIZE, "unfinished after %zu s", task->time_limit);
        else
            snprintf(outcome.time.note, NOTE_SIZE, "its process failed");
    }
    outcome.time.name = NULL;
    fclose(mailbox);
    return outcome;
}

/* ---- The child ---- */

/* A process has one job, and the callbacks' user pointer belongs to the workload. */
static struct {
    job task;
    attempt run;
    bool (*solve)(attempt *run);
    double *root, root_size;
    bool answered, reached;
    double reached_error;
} current;

/* Gives up at the first entry beyond the limit, so that watching a peer costs it next to nothing.
 */
static double error_of(const double *x, double limit)
{
    double error = 0;
    for (size_t j = 0; j < current.run.work.problem.n; j++) {
        const double difference = fabs(x[j] - current.root[j]);
        const double size = current.task.componentwise ? fabs(current.root[j]) : current.root_size;
        if (!(difference <= limit * size))
            return INFINITY;
        error = difference > error * size ? difference / size : error;
    }
    return error;
}

int watched_residual(size_t n, const double *x, double *f, void *user)
{
    if (current.reached)
        return -1;
    current.run.outcome.calls++;
    const int outcome = current.run.work.problem.residual(n, x, f, user);
    current.reached_error = error_of(x, ACCURACY);
    current.reached = current.reached_error <= ACCURACY;
    return current.reached ? -1 : outcome;
}

bool root_was_reached(void)
{
    return current.reached;
}

attempt *accept_job(void)
{
    require(fread(&current.task, sizeof current.task, 1, stdin) == 1, "could not read the job");
    current.run = (attempt){.task = &current.task, .work = make_workload(current.task.work)};
    const size_t n = current.run.work.problem.n;
    current.run.x = allocate(n, 1, sizeof *current.run.x);
    current.root = allocate(n, 1, sizeof *current.root);
    require(fread(current.root, sizeof *current.root, n, stdin) == n, "could not read the root");
    for (size_t j = 0; j < n; j++)
        current.root_size = fmax(current.root_size, fabs(current.root[j]));
    return &current.run;
}

static void prepare(void *context)
{
    attempt *run = context;
    set_start(&run->work, run->x);
    run->outcome = (job_outcome){0};
    current.reached = false;
    alarm((unsigned)run->task->time_limit);
}

static void solve_once(void *context)
{
    current.answered = current.solve(context);
}

static bool check(void *context, char *note)
{
    attempt *run = context;
    alarm(0);
    run->outcome.error = current.reached ? current.reached_error : error_of(run->x, INFINITY);
    run->outcome.error = run->seeks_no_root ? NAN : run->outcome.error;
    memcpy(note, run->outcome.time.note, NOTE_SIZE);
    return current.answered && (run->seeks_no_root || run->outcome.error <= wrong_error);
}

void complete_job(bool (*solve)(attempt *run))
{
    const contender solver = {current.task.solver, &current.run, prepare, solve_once, check, true};
    const double memory_before = peak_memory();
    timing best;
    current.solve = solve;
    settings.rounds = 1;
    measure(&solver, 1, &best);
    const double memory = peak_memory();
    if (best.seconds < seconds_worth_warming) {
        timing warm;
        measure(&solver, 1, &warm);
        best = warm.seconds >= best.seconds ? best : warm;
    }
    job_outcome *outcome = &current.run.outcome;
    outcome->time = best;
    outcome->peak_memory = memory;
    outcome->added_memory = memory - memory_before;
    require(pwrite(STDIN_FILENO, outcome, sizeof *outcome, 0) == sizeof *outcome,
            "could not write the outcome");
}
