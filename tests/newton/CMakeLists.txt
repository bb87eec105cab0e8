find_package(Threads REQUIRED)

add_library(n3p_newton_test_systems OBJECT bratu.c graphs.c network.c small.c spy.c)
n3p_configure_target(n3p_newton_test_systems)
target_include_directories(n3p_newton_test_systems PRIVATE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(n3p_newton_test_systems PRIVATE PkgConfig::N3P_CMOCKA)

function(add_newton_test name)
  n3p_add_test(newton_${name} ${ARGN} SOURCES test_${name}.c
    LIBRARIES n3p_newton_test_systems newton3p::problems_static Threads::Threads)
endfunction()

foreach(name arguments checker concurrency differences escalation globalization mgh report reuse
    staircases stopping unlike_unknowns zero_start)
  add_newton_test(${name})
endforeach()
add_newton_test(faults COUNT_ALLOCATIONS)
foreach(name full_size memory paper)
  add_newton_test(${name} LARGE)
endforeach()
set_tests_properties(newton_paper PROPERTIES COST 200)

target_sources(test_newton_mgh PRIVATE ${PROJECT_SOURCE_DIR}/bench/robustness/rescaled.c)
target_include_directories(test_newton_mgh PRIVATE ${PROJECT_SOURCE_DIR}/bench)

foreach(name colouring discovery)
  add_newton_test(${name} COUNT_ALLOCATIONS)
  target_include_directories(test_newton_${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
endforeach()

foreach(name checker_forms find_pattern sparse)
  add_newton_test(${name} COUNT_ALLOCATIONS)
endforeach()
target_sources(test_newton_sparse PRIVATE trial.c)

add_newton_test(matrix_free COUNT_ALLOCATIONS)
add_newton_test(impostors)
add_newton_test(promises)
target_sources(test_newton_promises PRIVATE ../linear/host.c)
add_newton_test(hard_cases)
target_sources(test_newton_hard_cases PRIVATE systems.c)
target_link_libraries(test_newton_hard_cases PRIVATE ${N3P_lapack_TARGET})
if(NOT N3P_SANITIZE)
  add_test(NAME newton_hard_cases_large COMMAND test_newton_hard_cases large)
  set_tests_properties(newton_hard_cases_large PROPERTIES LABELS large)
endif()
