# What every timed benchmark needs: the machine's description, the clock and the tables.
add_library(n3p_bench_timing STATIC machine.c markdown.c measure.c openblas.c)
n3p_configure_target(n3p_bench_timing)
target_compile_definitions(n3p_bench_timing PRIVATE
  COMPILER="${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}")
target_include_directories(n3p_bench_timing PUBLIC ${PROJECT_SOURCE_DIR}/bench)
target_link_libraries(n3p_bench_timing PUBLIC
  n3p_cli_support newton3p::linear_static PkgConfig::N3P_LAPACK ${N3P_openmp_TARGET}
  ${CMAKE_DL_LIBS})

add_executable(bench_speed
  linear_contenders.c main.c nonlinear_contenders.c section_cold.c section_driver.c section_lu.c
  section_solves.c section_step.c section_threads.c systems.c workloads.c)
n3p_configure_target(bench_speed)
target_link_libraries(bench_speed PRIVATE n3p_bench_timing n3p_peers newton3p::problems_static)
