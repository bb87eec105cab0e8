if(N3P_WITH_MPI)
  add_executable(bench_mpi main.c newton.c solves.c team.c ${PROJECT_SOURCE_DIR}/cli/mpi/heq_blocks.c)
  n3p_configure_target(bench_mpi)
  target_include_directories(bench_mpi PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(bench_mpi PRIVATE
    n3p_cli_support newton3p::mpi newton3p::problems newton3p_scalapack PkgConfig::N3P_LAPACK)
endif()
