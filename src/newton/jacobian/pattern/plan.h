/* What each stage of the search for a pattern costs, in calls of F. */
#ifndef N3P_PLAN_H
#define N3P_PLAN_H

#include "discovery.h"

/* Halving blocks doubles an equation's false candidates. With this many groups for each of its
 * true ones, a round removes nearly two thirds of the false. */
#define N3P_GROUPS_PER_ENTRY 2.3

/* The least number of bits whose blocks hold `count` unknowns. */
unsigned n3p_bits_to_hold(size_t count);

/* Whether entries keep near enough to the diagonal for that to be worth proving first. */
bool n3p_is_local(size_t n, size_t reach);

/* From blocks of 2^bits unknowns, with this many true ones in an equation, to the end. */
double n3p_descent_calls(double entries, unsigned bits);

/* The first round, which gives each part of an equation's blocks a group of its own. */
typedef struct {
    unsigned split; /* the bits that it resolves */
    size_t groups;
    double calls; /* with the descent that follows */
} n3p_opening;

/* Each equation lies within `span` adjacent blocks of 2^bits unknowns. */
n3p_opening n3p_plan_opening(size_t n, size_t entries, size_t span, unsigned bits);

#endif
