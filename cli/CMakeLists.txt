# What the command shares with the benchmarks: options, messages, files and plots.
add_library(n3p_cli_support STATIC
  support/arguments.c support/complain.c support/memory_limit.c support/output_file.c
  support/plot.c)
n3p_configure_target(n3p_cli_support)
target_include_directories(n3p_cli_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(n3p_cli_support PUBLIC m)

add_library(n3p_cli_files STATIC
  files/assembly.c files/cells.c files/delimited.c files/foreign.c files/labels.c files/layout.c
  files/matrix.c files/matrix_market.c files/npy.c files/number.c files/read.c files/reader.c
  files/source.c files/text.c files/write.c)
n3p_configure_target(n3p_cli_files)
target_include_directories(n3p_cli_files PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(n3p_cli_files PUBLIC m)
if(N3P_WITH_ZLIB)
  target_compile_definitions(n3p_cli_files PUBLIC N3P_WITH_ZLIB)
  target_link_libraries(n3p_cli_files PUBLIC PkgConfig::N3P_ZLIB)
endif()

add_executable(newton3p_cli
  gmat.c heq.c heq_solve.c heq_solvers.c heq_summary.c history.c linear_options.c linear_solve.c
  main.c progress.c solve.c storage.c system_files.c table.c)
n3p_configure_target(newton3p_cli)
set_target_properties(newton3p_cli PROPERTIES OUTPUT_NAME newton3p)
target_link_libraries(newton3p_cli PRIVATE n3p_cli_support n3p_cli_files newton3p::problems)

if(N3P_WITH_MPI)
  add_subdirectory(mpi)
endif()
