/* The first call in a new process, which pays for starting threads, binding symbols and touching
 * fresh memory. */
#include "machine.h"
#include "markdown.h"
#include "sections.h"
#include "workloads.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool time_first_call(char **argv)
{
    settings.only = argv[4];
    settings.rounds = 1;
    const comparison c = compare((workload)strtoul(argv[2], NULL, 10), strtoul(argv[3], NULL, 10));
    double seconds = NAN;
    for (size_t k = 0; k < c.count; k++)
        seconds = fmin(seconds, c.timings[k].seconds);
    return fwrite(&seconds, sizeof seconds, 1, stdout) == 1 && !any_answer_was_wrong();
}

static timing first_call(workload work, size_t n, const char *name)
{
    char words[3][64];
    snprintf(words[0], sizeof words[0], "%d", (int)work);
    snprintf(words[1], sizeof words[1], "%zu", n);
    snprintf(words[2], sizeof words[2], "%s", name);
    char *argv[] = {settings.program, (char[]){FIRST_CALL}, words[0], words[1], words[2], NULL};
    timing best = {.name = name, .seconds = NAN};
    int ends[2];
    require(pipe(ends) == 0, "could not make a pipe");
    for (size_t round = 0; round < settings.rounds; round++) {
        double seconds = NAN;
        require(run_child(argv, NULL, ends[1]) &&
                    read(ends[0], &seconds, sizeof seconds) == sizeof seconds,
                "a first call failed");
        best.seconds = fmin(best.seconds, seconds);
    }
    close(ends[0]);
    close(ends[1]);
    return best;
}

static void print_row(workload work, size_t n)
{
    const comparison warm = compare(work, n);
    const timing *ours = &warm.timings[OURS];
    const timing *peer = &warm.timings[IN_DOUBLE];
    const timing our_first = first_call(work, n, ours->name);
    const timing peer_first = first_call(work, n, peer->name);
    cell("%s | %zu", workload_name(work), n);
    time_cell(&our_first);
    time_cell(ours);
    cell("%s", peer->name);
    time_cell(&peer_first);
    time_cell(peer);
    ratio_cell(peer_first.seconds / our_first.seconds);
    ratio_cell(peer->seconds / ours->seconds);
    end_row();
}

void section_cold(const size_t *sizes)
{
    puts("A cold time is that of the only solve in a new process, the best of as many processes\n"
         "as there are rounds. Loading the program and making the problem are not timed.");
    begin_table("Problem | n | Cold | Warm | Peer | Its cold | Its warm | Our speed, cold | "
                "Our speed, warm");
    static const workload works[] = {WORK_GMAT, WORK_GAUSSIAN, WORK_HEQ};
    for (size_t k = 0; k < COUNT_OF(works); k++)
        for (const size_t *n = sizes; *n; n++)
            print_row(works[k], *n);
}
