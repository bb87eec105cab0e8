if(NOT TARGET n3p_sundials_packages)
  return()
endif()
add_executable(bench_sundials allen_cahn.c lapack_solver.c main.c
  ../speed/machine.c ../speed/markdown.c ../speed/measure.c ../speed/openblas.c)
n3p_configure_target(bench_sundials)
target_compile_definitions(bench_sundials PRIVATE
  COMPILER="${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}")
target_include_directories(bench_sundials PRIVATE ${PROJECT_SOURCE_DIR}/bench)
target_link_libraries(bench_sundials PRIVATE n3p_cli_support newton3p::sundials_static
  n3p_sundials_packages PkgConfig::N3P_LAPACK ${N3P_openmp_TARGET} ${CMAKE_DL_LIBS})
