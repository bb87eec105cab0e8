/* All of the solver: statuses, the linear layer and Newton's method. The built-in problems are a
 * separate library, declared in <newton3p/problems.h>. */
#ifndef NEWTON3P_NEWTON3P_H
#define NEWTON3P_NEWTON3P_H

#include <newton3p/anderson.h>
#include <newton3p/linear.h>
#include <newton3p/newton.h>
#include <newton3p/operator.h>
#include <newton3p/pattern.h>
#include <newton3p/sparse.h>
#include <newton3p/status.h>

#endif
