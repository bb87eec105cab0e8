n3p_add_library(problems
  SOURCES gmat.c heq.c mgh.c mgh_fixed.c mgh_variable.c planner.c skew_cubic.c
    models/boundary_value.c models/diodes.c models/equations.c models/equilibrium.c
    models/kinetics.c models/model.c models/polish.c models/power.c
    pde/beam.c pde/bratu.c pde/brusselator.c pde/bvp.c pde/convection_diffusion.c
    pde/jacobian.c pde/pde.c pde/poisson.c
  LAYERS newton3p
  USES fftw threads)

# For tests and benchmarks, and not installed: verdicts on answers to the models.
add_library(n3p_judge STATIC EXCLUDE_FROM_ALL judge/judge.c judge/plain_newton.c)
n3p_configure_target(n3p_judge)
target_include_directories(n3p_judge PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(n3p_judge PUBLIC newton3p::problems_static PRIVATE PkgConfig::N3P_LAPACK)
