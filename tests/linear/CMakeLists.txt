find_package(Threads REQUIRED)

add_library(n3p_test_matrices STATIC families.c host.c matrices.c plain_lu.c reference.c system.c
  twin.c)
n3p_configure_target(n3p_test_matrices)
target_include_directories(n3p_test_matrices PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(n3p_test_matrices PUBLIC
  newton3p::linear_static ${N3P_lapack_TARGET} ${N3P_TMGLIB} PkgConfig::N3P_CMOCKA Threads::Threads)

function(add_linear_test name)
  n3p_add_test(linear_${name} ${ARGN} SOURCES test_${name}.c LIBRARIES n3p_test_matrices)
endfunction()

foreach(name accuracy automatic concurrency errors estimates factorization giving_up hard_inputs
    kernels many methods stack sweep)
  add_linear_test(${name})
endforeach()
add_linear_test(allocations COUNT_ALLOCATIONS)
add_linear_test(banded COUNT_ALLOCATIONS)
if(N3P_WITH_SUPERLU)
  add_linear_test(sparse COUNT_ALLOCATIONS)
endif()
add_linear_test(environment)
add_linear_test(gmat LARGE)
add_linear_test(operator)
add_linear_test(krylov)
target_include_directories(test_linear_krylov PRIVATE ${PROJECT_SOURCE_DIR}/src)

foreach(name accuracy factorization sweep)
  n3p_add_test(linear_${name}_large SOURCES test_${name}.c LIBRARIES n3p_test_matrices LARGE)
  target_compile_definitions(test_linear_${name}_large PRIVATE LARGE_SIZES)
endforeach()
