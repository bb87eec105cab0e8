n3p_add_library(newton3p
  SOURCES
    arguments.c checker.c diagnosis.c differences.c globalization.c iteration.c jacobian.c
    line_search.c matrix.c options.c point.c recovery.c report.c rounding.c scaling.c solver.c
    step.c stopping.c subspace.c trust_region.c
  LAYERS linear
  BORROWS base)

add_subdirectory(jacobian/pattern)
add_subdirectory(anderson)
