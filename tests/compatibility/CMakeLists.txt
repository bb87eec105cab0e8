# What was released keeps working, in source and in binary.

add_executable(test_released_layout layout.c)
n3p_configure_target(test_released_layout)
set_target_properties(test_released_layout PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(test_released_layout PRIVATE ${PROJECT_SOURCE_DIR}/include)
add_test(NAME released_layout COMMAND test_released_layout)
set_tests_properties(released_layout PROPERTIES SKIP_RETURN_CODE 77)

if(N3P_WITH_FFTW AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF" AND NOT CMAKE_CROSSCOMPILING)
  add_test(NAME released_programs COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/released_programs.sh
    $<TARGET_FILE_DIR:newton3p::newton3p> ${CMAKE_C_COMPILER} ${N3P_SANITIZER_FLAGS})
  set_tests_properties(released_programs PROPERTIES
    ENVIRONMENT PKG_CONFIG=${PKG_CONFIG_EXECUTABLE} SKIP_RETURN_CODE 77)
endif()
