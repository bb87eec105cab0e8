#include "suites.h"

#include <stdio.h>

bool runs_peer(const selection *chosen, peer_id peer)
{
    return peer_available(peer) &&
           (chosen->peers == ALL_PEERS || (chosen->peers == CHEAP_PEERS && peer == PEER_MINPACK));
}

void count_calls(call_counts *counts, size_t ours, size_t ours_in_all, size_t hybrd)
{
    counts->runs++;
    counts->ours += ours;
    counts->ours_in_all += ours_in_all;
    counts->hybrd += hybrd;
}

void begin_calls_table(void)
{
    printf("| Calls of F | Runs that both solve | hybrd, to the root | newton3p, to the root | "
           "Ratio | newton3p, until it returns |\n"
           "|---|--:|--:|--:|--:|--:|\n");
}

void print_calls(const char *name, const call_counts *counts)
{
    if (counts->runs > 0) {
        printf("| %s | %zu | %zu | %zu | %.2f | %zu |\n", name, counts->runs, counts->hybrd,
               counts->ours, (double)counts->ours / (double)counts->hybrd, counts->ours_in_all);
    }
}
