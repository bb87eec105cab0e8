add_executable(test_mpi
  main.c mixture.c ranks.c test_linear.c test_linear_faults.c test_newton.c test_newton_faults.c
  ../linear/matrices.c ../support/allocations.c ${PROJECT_SOURCE_DIR}/cli/mpi/heq_blocks.c)
n3p_configure_target(test_mpi)
set_target_properties(test_mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(test_mpi PRIVATE
  ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/cli)
target_link_libraries(test_mpi PRIVATE newton3p::mpi_static newton3p::problems_static
  newton3p_scalapack ${N3P_TMGLIB} PkgConfig::N3P_LAPACK PkgConfig::N3P_CMOCKA)
target_link_options(test_mpi PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=free)

# Ranks wait for each other, so a core that another test holds slows them all.
foreach(ranks 1 2 3 4 6)
  add_test(NAME mpi_on_${ranks} COMMAND ${N3P_MPIRUN} ${ranks} 300 $<TARGET_FILE:test_mpi>)
  set_tests_properties(mpi_on_${ranks} PROPERTIES RUN_SERIAL ON)
endforeach()

if(TARGET newton3p_mpi_cli)
  add_test(NAME mpi_command COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/command.sh
    $<TARGET_FILE:newton3p_mpi_cli> $<TARGET_FILE:newton3p_cli> ${N3P_MPIRUN})
  set_tests_properties(mpi_command PROPERTIES RUN_SERIAL ON)
endif()
