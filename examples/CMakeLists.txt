# Each example checks its own answer and exits with 0 if it is right. The tests run them all.

function(add_example name source)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE ${ARGN})
  set_target_properties(example_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  if(source MATCHES "\\.c$")
    n3p_configure_target(example_${name})
  endif()
  add_test(NAME example_${name} COMMAND example_${name})
endfunction()

add_example(refactor refactor.c newton3p::linear)
add_example(replace_dgesv replace_dgesv.c newton3p::linear PkgConfig::N3P_LAPACK)
add_example(own_jacobian own_jacobian.c newton3p::newton3p)
add_example(bounds bounds.c newton3p::newton3p)
add_example(time_stepping time_stepping.c newton3p::newton3p)
add_example(fixed_point fixed_point.c newton3p::newton3p)
if(N3P_WITH_FFTW)
  add_example(continuation continuation.c newton3p::problems)
  add_example(paper_tables paper_tables.c newton3p::problems)
endif()
