foreach(name matrix_market delimited binary_files)
  n3p_add_test(${name} SOURCES test_${name}.c reading.c LIBRARIES n3p_cli_files)
endforeach()
n3p_add_test(memory_limit SOURCES test_memory_limit.c shell.c LIBRARIES n3p_cli_support)
n3p_add_test(output_file SOURCES test_output_file.c shell.c LIBRARIES n3p_cli_support)

if(NOT CMAKE_CROSSCOMPILING)
  foreach(name arguments heq gmat solve storage plot)
    n3p_add_test(command_${name} SOURCES test_${name}.c shell.c
      LIBRARIES newton3p::problems n3p_cli_files)
    add_dependencies(test_command_${name} newton3p_cli)
    target_compile_definitions(test_command_${name} PRIVATE
      COMMAND_FOLDER="$<TARGET_FILE_DIR:newton3p_cli>")
  endforeach()
  add_test(NAME command_with_numpy
    COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/with_numpy.sh $<TARGET_FILE:newton3p_cli>)
  set_tests_properties(command_with_numpy PROPERTIES SKIP_RETURN_CODE 77)
endif()

# Every build compiles the fuzzer's harness, so that it stays in step. tests/cli/fuzz.sh runs it.
add_library(n3p_fuzz_harness OBJECT fuzz_matrix_file.c)
n3p_configure_target(n3p_fuzz_harness)
target_link_libraries(n3p_fuzz_harness PRIVATE n3p_cli_files)
