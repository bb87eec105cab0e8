add_executable(newton3p_mpi_cli heq_blocks.c main.c ../heq_summary.c ../history.c ../linear_options.c)
n3p_configure_target(newton3p_mpi_cli)
set_target_properties(newton3p_mpi_cli PROPERTIES OUTPUT_NAME newton3p-mpi)
target_link_libraries(newton3p_mpi_cli PRIVATE n3p_cli_support newton3p::problems newton3p::mpi)
