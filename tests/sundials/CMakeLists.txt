foreach(name linear_solver packages)
  n3p_add_test(sundials_${name} COUNT_ALLOCATIONS
    SOURCES test_${name}.c ${PROJECT_SOURCE_DIR}/bench/sundials/allen_cahn.c
    LIBRARIES newton3p::sundials_static n3p_sundials_packages PkgConfig::N3P_LAPACK)
  target_include_directories(test_sundials_${name} PRIVATE ${PROJECT_SOURCE_DIR}/bench)
endforeach()
target_sources(test_sundials_linear_solver PRIVATE ../linear/matrices.c)
target_link_libraries(test_sundials_linear_solver PRIVATE ${N3P_TMGLIB})
