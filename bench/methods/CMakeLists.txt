# What both programs need to run a job.
add_library(n3p_bench_jobs STATIC job.c workload.c)
n3p_configure_target(n3p_bench_jobs)
target_link_libraries(n3p_bench_jobs PUBLIC n3p_bench_timing newton3p::problems_static)

add_executable(bench_methods main.c reference.c sections.c solvers.c table.c)
n3p_configure_target(bench_methods)
target_include_directories(bench_methods PRIVATE ${PROJECT_SOURCE_DIR}/problems)
target_link_libraries(bench_methods PRIVATE n3p_bench_jobs n3p_peers PkgConfig::N3P_FFTW)

# PETSc loads MPI and a SuperLU of its own, so it gets its own program.
pkg_check_modules(N3P_PETSC QUIET IMPORTED_TARGET PETSc mpi-c)
if(N3P_PETSC_FOUND)
  add_executable(bench_methods_petsc petsc.c)
  n3p_configure_target(bench_methods_petsc)
  target_link_libraries(bench_methods_petsc PRIVATE n3p_bench_jobs PkgConfig::N3P_PETSC)
  add_dependencies(bench_methods bench_methods_petsc)
  target_compile_definitions(bench_methods PRIVATE
    PETSC_PROGRAM="$<TARGET_FILE:bench_methods_petsc>")
else()
  message(STATUS "newton3p: did not find PETSc, so the benchmarks leave it out")
endif()
