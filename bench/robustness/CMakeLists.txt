add_executable(bench_robustness attempt.c families.c main.c minpack_runs.c rescaled.c suites.c)
n3p_configure_target(bench_robustness)
target_link_libraries(bench_robustness PRIVATE n3p_cli_support n3p_judge n3p_peers)
