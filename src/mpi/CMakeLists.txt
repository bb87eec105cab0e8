# The kernels and the steps on dense blocks, as a part to borrow from the linear library.
add_library(n3p_dense_archive STATIC
  "$<FILTER:$<TARGET_OBJECTS:n3p_linear_objects>,INCLUDE,/(dense|kernels)/[^/]+$>")
set_target_properties(n3p_dense_archive PROPERTIES
  LINKER_LANGUAGE C ARCHIVE_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

n3p_add_library(mpi
  SOURCES
    agreement.c descriptor.c grid.c linear.c
    factor_16_bit.c factor_scalapack.c factors.c interchange.c panel.c
    matrix.c operator.c substitution.c
    callbacks.c solver.c
  LAYERS newton3p
  BORROWS dense base
  USES scalapack lapack openmp threads)

# The borrowed kernels come with a public function, which only the linear library may export.
target_link_options(n3p_mpi PRIVATE LINKER:--exclude-libs,libn3p_dense_archive.a)

# The header includes MPI's, and a program calls MPI itself.
foreach(target n3p_mpi n3p_mpi_static)
  target_link_libraries(${target} INTERFACE $<BUILD_INTERFACE:MPI::MPI_C>)
endforeach()
