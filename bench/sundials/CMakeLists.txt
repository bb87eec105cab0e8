if(NOT TARGET n3p_sundials_packages)
  return()
endif()
add_executable(bench_sundials allen_cahn.c lapack_solver.c main.c)
n3p_configure_target(bench_sundials)
target_link_libraries(bench_sundials PRIVATE
  n3p_bench_timing newton3p::sundials_static n3p_sundials_packages)
