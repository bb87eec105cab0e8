/* Markdown tables on stdout, a cell at a time. */
#ifndef N3P_BENCH_MARKDOWN_H
#define N3P_BENCH_MARKDOWN_H

#include "measure.h"
#include "support/complain.h"

/* columns is the header row without its outer bars: "n | time". */
void begin_table(const char *columns);

void cell(const char *format, ...) PRINTF_LIKE(1, 2);
void end_row(void);

/* The time in a unit that suits it, "failed", or a dash. */
void time_cell(const timing *t);

/* A ratio such as "3.12×", or a dash for NaN. */
void ratio_cell(double ratio);

#endif
