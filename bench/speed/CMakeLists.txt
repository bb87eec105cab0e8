add_executable(bench_speed
  linear_contenders.c machine.c main.c markdown.c measure.c nonlinear_contenders.c openblas.c
  section_cold.c section_driver.c section_lu.c section_solves.c section_step.c section_threads.c
  systems.c workloads.c)
n3p_configure_target(bench_speed)
target_compile_definitions(bench_speed PRIVATE
  COMPILER="${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}")
target_link_libraries(bench_speed PRIVATE
  n3p_cli_support n3p_peers newton3p::problems_static PkgConfig::N3P_LAPACK ${N3P_openmp_TARGET}
  ${CMAKE_DL_LIBS})
