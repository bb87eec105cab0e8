#include "markdown.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void begin_table(const char *columns)
{
    printf("\n| %s |\n|---|", columns);
    for (const char *c = columns; *c; c++)
        if (*c == '|')
            printf("---|");
    putchar('\n');
    fflush(stdout);
}

void cell(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    printf("| ");
    vprintf(format, values);
    putchar(' ');
    va_end(values);
}

void end_row(void)
{
    puts("|");
    fflush(stdout);
}

void time_cell(const timing *t)
{
    if (isnan(t->seconds))
        cell("%s", t->wrong ? "failed" : "–");
    else if (t->seconds < 0.9995e-3)
        cell("%.3g µs", t->seconds * 1e6);
    else if (t->seconds < 0.9995)
        cell("%.3g ms", t->seconds * 1e3);
    else
        cell("%.*f s", t->seconds < 10 ? 2 : 1, t->seconds);
}

void ratio_cell(double ratio)
{
    if (isnan(ratio))
        cell("–");
    else
        cell("%.2f×", ratio);
}
