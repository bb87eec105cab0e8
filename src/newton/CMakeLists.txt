n3p_add_library(newton3p
  SOURCES
    arguments.c call.c iteration.c options.c report.c sizes.c solver.c walk.c weights.c
    jacobian/choice.c jacobian/matrix_free.c jacobian/renewal.c jacobian/structure.c
    jacobian/weighing.c
    jacobian/differences.c jacobian/entries.c jacobian/evaluation.c jacobian/factors.c
    jacobian/forcing.c jacobian/improvement.c jacobian/jacobian.c jacobian/products.c
    jacobian/reuse.c jacobian/stored.c jacobian/updates.c
    step/attempts.c step/diagnosis.c step/globalization.c step/line_search.c step/subspace.c
    step/transient.c step/trust_region.c step/watchdog.c step/zero.c
    stopping/flatness.c stopping/rounding.c stopping/stopping.c
  LAYERS linear
  BORROWS krylov base)

add_subdirectory(checker)
add_subdirectory(jacobian/pattern)
add_subdirectory(anderson)
